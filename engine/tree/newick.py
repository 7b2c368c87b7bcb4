"""Newick, with live ancestors as labels on inner nodes."""

import re

import numpy as np

from engine.arrays import Floats, Ints
from engine.tree.base import AnyTree, BaseTree, degrees, traverse

# An unquoted underscore means a space to many programs, so it is quoted too.
_SAFE_LABEL = re.compile(r"[A-Za-z0-9.|/+#@%&*!?~^$-]+")
APPROXIMATE_MARK = "[&&NHX:approximate=true]"


def newick(tree: BaseTree) -> str:
    """Write the tree on one line, from its root if it has one."""
    if tree.root is not None and tree.root < tree.object_count and degrees(tree)[tree.root] == 1:
        # Many programs would lose an object that is the root and has only one child.
        tree = _as_tips(tree, np.array([tree.root]))
    traversal = traverse(tree, _top_node(tree) if tree.root is None else tree.root)
    names = [_label(label) for label in tree.labels]
    names += [""] * (tree.node_count - tree.object_count)
    ending = APPROXIMATE_MARK * tree.is_approximate + ";\n"
    if tree.node_count == 2 == tree.object_count:
        # Neither object is the other's ancestor.
        half = _number(tree.lengths[0] / 2)
        return f"({names[0]}:{half},{names[1]}:{half}){ending}"

    lengths = traversal.above(tree.lengths).tolist()
    tails = [
        f"{names[node]}:{_number(length)}" if place else names[node]
        for place, (node, length) in enumerate(zip(traversal.nodes.tolist(), lengths, strict=True))
    ]
    ends = traversal.ends.tolist()
    pieces: list[str] = []
    open_places: list[int] = []
    for place, end in enumerate(ends):
        if end > place + 1:
            pieces.append("(")
            open_places.append(place)
            continue
        pieces.append(tails[place])
        while open_places and ends[open_places[-1]] == end:
            pieces.append(")" + tails[open_places.pop()])
        pieces.append("," if open_places else ending)
    return "".join(pieces)


def _top_node(tree: BaseTree, wanted: int | None = None) -> int:
    """Some programs drop the top node's label, so it is hypothetical where there is a choice."""
    nodes = traverse(tree, wanted).nodes
    suitability = 2 * (degrees(tree)[nodes] > 1) + (nodes >= tree.object_count)
    return int(nodes[suitability.argmax()])


def ordered_newick(tree: BaseTree, top: int, ranks: Floats, tips_only: bool) -> str:
    """Write the tree with each node's branches in the order of their objects' `ranks`.

    A tree without a root starts at the node `top` if that is suitable.
    """
    if tree.root is None and tree.node_count > 2:
        is_suitable = tips_only and degrees(tree)[top] > 1
        tree = tree._with_root(top if is_suitable else _top_node(tree, top))
    tree = ancestors_as_tips(tree) if tips_only else tree
    traversal = traverse(tree, tree.root)
    by_node = np.append(ranks, np.zeros(tree.node_count - tree.object_count))
    counts = traversal.subtree_sums(traversal.nodes < tree.object_count)
    means = traversal.subtree_sums(by_node[traversal.nodes]) / np.maximum(counts, 1)
    order = traversal.edges[1:][means[1:].argsort(kind="stable")]
    return newick(tree._reshaped(tree.edges[order], tree.lengths[order], tree.labels, tree.root))


def ancestors_as_tips(tree: AnyTree) -> AnyTree:
    """Make each live ancestor a tip of length zero, on a new node that takes its place."""
    return _as_tips(tree, tree.live_ancestors)


def _as_tips(tree: AnyTree, objects: Ints) -> AnyTree:
    moved = np.arange(tree.node_count)
    moved[objects] = tree.node_count + np.arange(len(objects))
    edges = np.concatenate([np.column_stack([moved[objects], objects]), moved[tree.edges]])
    lengths = np.append(np.zeros(len(objects)), tree.lengths)
    root = None if tree.root is None else int(moved[tree.root])
    return tree._reshaped(edges, lengths, tree.labels, root)


def _label(text: str) -> str:
    return text if _SAFE_LABEL.fullmatch(text) else "'" + text.replace("'", "''") + "'"


def _number(length: float) -> str:
    return f"{length + 0.0:.15g}"
