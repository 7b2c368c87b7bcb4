"""A result as Newick. The text itself is made by `engine.tree.newick`."""

from engine.arrays import Floats
from engine.result import Built
from engine.rooting import rooted
from engine.tree import Tree, degrees
from engine.tree.newick import ancestors_as_tips, newick, ordered_newick
from engine.tree.pruning import restricted

__all__ = ["ancestors_as_tips", "newick", "result_newick", "result_newick_in_order"]


def result_newick(result: Built, tips_only: bool) -> str:
    """Write the tree from the root that the user chose, or else from its own if it has one."""
    return _from_root(result).to_newick(tips_only=tips_only)


def result_newick_in_order(result: Built, top: int, ranks: Floats, tips_only: bool) -> str:
    """Write the tree like a drawing that starts at `top` and has the objects in that order."""
    return ordered_newick(_from_root(result), top, ranks, tips_only)


def _from_root(result: Built) -> Tree:
    if result.root is None:
        return result.tree
    tree, former = rooted(result.tree, result.root).tree, result.tree.root
    # A former root between two branches would have one child, which some programs refuse.
    is_spare = former is not None and former >= tree.object_count and degrees(tree)[former] == 2
    return restricted(tree, range(tree.object_count)) if is_spare else tree
