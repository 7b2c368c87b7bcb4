"""A tree's edges and lengths. Its labels are those of the data."""

from typing import Any

from engine.errors import InputError
from engine.result import with_method_root
from engine.tree import Tree, degrees
from explorer.saving.values import Value


def tree_json(tree: Tree) -> dict[str, Any]:
    root = {} if tree.root is None else {"root": tree.root}
    approximate = {"approximate": True} if tree.is_approximate else {}
    edges, lengths = tree.edges.ravel().tolist(), tree.lengths.tolist()
    return {"edges": edges, "lengths": lengths, **root, **approximate}


def read_tree(saved: Value, labels: tuple[str, ...], method: str) -> Tree:
    lengths = saved["lengths"].numbers()
    edges = saved["edges"].integers(range(len(lengths) + 1), 2 * len(lengths))
    root = saved["root"].integer(0, len(lengths)) if "root" in saved.members() else None
    is_approximate = bool(saved.optional_flag("approximate"))
    try:
        tree = Tree(edges, lengths, labels, method, root=root, is_approximate=is_approximate)
    except InputError:
        raise saved.fault("is not a tree of the objects") from None
    saved.require((degrees(tree)[len(labels) :] > 1).all(), "has a leaf that is no object")
    return with_method_root(tree)
