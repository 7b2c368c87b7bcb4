"""A drawing, whole, so that no layout has to run for it to look the same again."""

from typing import Any, cast, get_args

import numpy as np

from engine.tree import Tree, Walk, walk
from explorer.saving.values import Value
from layouts.drawing import Drawing, Shape


def drawing_json(drawing: Drawing) -> dict[str, Any]:
    return {
        "positions": drawing.positions.ravel().tolist(),
        "nodes": drawing.hung.nodes.tolist(),
        "parents": drawing.hung.parents.tolist(),
        "edges": drawing.hung.edges.tolist(),
        "shape": drawing.shape,
        "to_scale": bool(drawing.to_scale),
        "rooted": bool(drawing.is_rooted),
        "turns": drawing.turns.tolist(),
        "root_weights": drawing.root_weights.tolist(),
        "folded_into": drawing.folded_into.tolist(),
    }


def read_drawing(saved: Value, tree: Tree) -> Drawing:
    hung = _read_walk(saved, tree)
    count = len(hung.nodes)
    folded_into = saved["folded_into"].integers(range(-1, count), count)
    stand_ins = np.unique(folded_into[folded_into >= 0])
    are_groups = (folded_into[stand_ins] == stand_ins).all()
    have_objects = np.isin(stand_ins, folded_into[: tree.object_count]).all()
    saved["folded_into"].require(are_groups and have_objects, "does not describe groups")
    return Drawing(
        positions=saved["positions"].numbers(2 * count).reshape(count, 2),
        hung=hung,
        shape=cast(Shape, saved["shape"].name(get_args(Shape), "edge shape")),
        to_scale=saved["to_scale"].flag(),
        turns=saved["turns"].numbers(tree.object_count),
        root_weights=saved["root_weights"].numbers(tree.object_count),
        folded_into=folded_into,
        is_rooted=saved["rooted"].flag(),
    )


def _read_walk(saved: Value, tree: Tree) -> Walk:
    # A root in the middle of an edge is one node more than the tree has.
    count = tree.node_count + (len(saved["nodes"].entries()) > tree.node_count)
    hung = Walk(
        saved["nodes"].integers(range(count), count),
        saved["parents"].integers(range(count), count),
        saved["edges"].integers(range(-1, len(tree.edges)), count),
    )
    saved.require(_is_preorder(hung) and _follows(hung, tree), "is not of its tree")
    return hung


def _is_preorder(hung: Walk) -> bool:
    places = np.arange(len(hung.nodes))
    if len(set(hung.nodes)) < len(places) or (hung.parents >= np.maximum(places, 1)).any():
        return False
    of_places = Tree(np.column_stack([hung.parents, places])[1:], places[1:], ["root"])
    return np.array_equal(walk(of_places, 0).nodes, places)


def _follows(hung: Walk, tree: Tree) -> bool:
    """Whether each place hangs from its parent by the edge that it names."""
    if hung.edges[0] != -1 or (hung.edges[1:] < 0).any():
        return False
    above = hung.nodes[hung.parents]
    if len(hung.nodes) > tree.node_count:
        halves = np.flatnonzero(hung.parents == 0)[1:]
        if hung.nodes[0] != tree.node_count or len(halves) != 2:
            return False
        above[halves] = hung.nodes[halves[::-1]]
    drawn = np.column_stack([above, hung.nodes])[1:]
    return np.array_equal(np.sort(drawn), np.sort(tree.edges[hung.edges[1:]]))
