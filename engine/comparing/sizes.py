"""Compares the sizes of trees like with like: a root alone makes no tree larger."""

from dataclasses import replace

from engine.cache import StageCache
from engine.fitting.scores import Scores
from engine.tree import Tree, degrees, traverse
from engine.twins import merged_nodes, twin_types


def root_only_nodes(cache: StageCache, tree: Tree, merges_twins: bool) -> int:
    """Count the hypothetical nodes that the tree would not have if it were unrooted."""
    if tree.root is None or tree.root < tree.object_count:
        return 0
    walk, edge_counts = traverse(tree, tree.root), degrees(tree)
    # The root may stand on a stalk. Without it, the stalk goes, and so does a fork of only two.
    spare, edges_above = [], 0
    for node in walk.nodes.tolist():
        branches, edges_above = edge_counts[node] - edges_above, 1
        if node >= tree.object_count and branches <= 2:
            spare.append(node)
        if node < tree.object_count or branches != 1:
            break
    if merges_twins and spare:  # a node between twins is not counted in the first place
        merged = merged_nodes(tree, cache.get(twin_types))
        spare = [node for node in spare if merged[node] == node]
    return len(spare)


def without_root(scores: Scores, root_only: int) -> Scores:
    return replace(
        scores, nodes=scores.nodes - root_only, hypothetical=scores.hypothetical - root_only
    )
