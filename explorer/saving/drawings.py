"""Saves a whole drawing, so that it looks the same again without running a layout."""

from typing import Any, cast, get_args

import numpy as np

from engine.tree import Traversal, Tree, traverse
from explorer.saving.values import Value
from layouts.drawing import Drawing, Shape, TimeAxis
from layouts.ties import Twins

#: This is far past any path of the longest distances, and painting can still square it.
_FURTHEST = 1e150
#: A date that is a plain number has up to twelve digits.
_FURTHEST_DATE = 1e13


def drawing_json(drawing: Drawing) -> dict[str, Any]:
    twins, axis = drawing.twins, drawing.axis
    return {
        "positions": drawing.positions.ravel().tolist(),
        "nodes": drawing.traversal.nodes.tolist(),
        "parents": drawing.traversal.parents.tolist(),
        "edges": drawing.traversal.edges.tolist(),
        "shape": drawing.shape,
        "to_scale": bool(drawing.to_scale),
        "rooted": bool(drawing.is_rooted),
        "turns": drawing.turns.tolist(),
        "root_weights": drawing.root_weights.tolist(),
        "folded_into": drawing.folded_into.tolist(),
        "twins": twins and {"hubs": twins.hubs.tolist(), "symbols": twins.symbols.tolist()},
        "axis": axis
        and {
            "origin": axis.origin,
            "span": axis.span,
            "calendar": axis.is_calendar,
            "squeezed": axis.is_squeezed,
        },
        "shortened": drawing.is_shortened,
        "tilt": drawing.tilt,
    }


def read_drawing(saved: Value, tree: Tree) -> Drawing:
    traversal = _read_traversal(saved, tree)
    count = len(traversal.nodes)
    folded_into = saved["folded_into"].integers(range(-1, count), count)
    stand_ins = np.unique(folded_into[folded_into >= 0])
    are_groups = (folded_into[stand_ins] == stand_ins).all()
    have_objects = np.isin(stand_ins, folded_into[: tree.object_count]).all()
    saved["folded_into"].require(are_groups and have_objects, "does not describe groups")
    positions = saved["positions"].numbers(2 * count).reshape(count, 2)
    saved["positions"].require(np.abs(positions).max() < _FURTHEST, "has one that is out of range")
    # An older file has none of these four.
    later = {name: saved[name] for name in saved.members() if not saved[name].is_null}
    twins, axis, shortened, tilt = map(later.get, ("twins", "axis", "shortened", "tilt"))
    return Drawing(
        positions=positions,
        traversal=traversal,
        shape=cast(Shape, saved["shape"].name(get_args(Shape), "edge shape")),
        to_scale=saved["to_scale"].flag(),
        turns=saved["turns"].numbers(tree.object_count),
        root_weights=saved["root_weights"].numbers(tree.object_count),
        folded_into=folded_into,
        is_rooted=saved["rooted"].flag(),
        twins=None if twins is None else _read_twins(twins, traversal, tree.object_count),
        axis=None if axis is None else _read_axis(axis),
        is_shortened=shortened is not None and shortened.flag(),
        tilt=0.0 if tilt is None else tilt.number(),
    )


def _read_twins(saved: Value, traversal: Traversal, object_count: int) -> Twins:
    nodes = np.arange(count := len(traversal.nodes))
    hubs, symbols = (saved[name].integers(range(count), count) for name in ("hubs", "symbols"))
    by_place = hubs[traversal.nodes]
    entries = np.count_nonzero(by_place != by_place[traversal.parents])
    rules = (
        (hubs[hubs] == hubs) & ((hubs == nodes) | (hubs < object_count)),
        (symbols[symbols] == symbols) & (symbols[hubs] == hubs) & (hubs[symbols] == hubs),
        np.where(nodes < object_count, symbols < object_count, symbols == hubs),
    )
    are_connected = entries == len(np.unique(hubs)) - 1
    saved.require(are_connected and np.all(rules), "does not describe groups")
    return Twins(hubs, symbols)


def _read_axis(saved: Value) -> TimeAxis:
    origin, span = saved["origin"].number(), saved["span"].number()
    saved.require(abs(origin) < _FURTHEST_DATE and 0 < span < _FURTHEST_DATE, "is out of range")
    return TimeAxis(origin, span, saved["calendar"].flag(), saved["squeezed"].flag())


def _read_traversal(saved: Value, tree: Tree) -> Traversal:
    # A root in the middle of an edge is one node more than the tree has.
    count = tree.node_count + (saved["nodes"].length > tree.node_count)
    traversal = Traversal(
        saved["nodes"].integers(range(count), count),
        saved["parents"].integers(range(count), count),
        saved["edges"].integers(range(-1, len(tree.edges)), count),
    )
    saved.require(_is_preorder(traversal) and _follows(traversal, tree), "is not of its tree")
    return traversal


def _is_preorder(traversal: Traversal) -> bool:
    places = np.arange(len(traversal.nodes))
    if np.bincount(traversal.nodes).max() > 1 or (traversal.parents >= np.maximum(places, 1)).any():
        return False
    of_places = Tree(np.column_stack([traversal.parents, places])[1:], places[1:], ["root"])
    return np.array_equal(traverse(of_places, 0).nodes, places)


def _follows(traversal: Traversal, tree: Tree) -> bool:
    """Return whether each place is joined to its parent by the edge that it names."""
    if traversal.edges[0] != -1 or (traversal.edges[1:] < 0).any():
        return False
    above = traversal.nodes[traversal.parents]
    if len(traversal.nodes) > tree.node_count:
        halves = np.flatnonzero(traversal.parents == 0)[1:]
        if traversal.nodes[0] != tree.node_count or len(halves) != 2:
            return False
        above[halves] = traversal.nodes[halves[::-1]]
    drawn = np.column_stack([above, traversal.nodes])[1:]
    return np.array_equal(np.sort(drawn), np.sort(tree.edges[traversal.edges[1:]]))
