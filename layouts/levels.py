"""Lays out a large tree by levels: a coarse tree by force, and the detail in the room around it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine import progress
from engine.arrays import Bools, Floats, Ints
from engine.tree import Tree
from layouts.arrangement import Arrangement, arrange, leaf_balance_node
from layouts.drawing import Drawing, merged_guide
from layouts.level_kernels import (
    FEW_NODES,
    MOST_CORNERS,
    NO_NODE,
    Points,
    Scratch,
    Walk,
    fill_rooms,
    find_pieces,
    find_rooms,
)

#: A layout that takes a tree, a guide, and the radius of each object's symbol.
DrawCoarse = Callable[[Tree, Drawing | None, Floats], Drawing]

#: No piece weighs more than this share of the tree. There are about twice as many pieces.
_PIECE_SHARE = 1 / 300
_HYPOTHETICAL_WEIGHT = 0.35
#: A coarse object of the usual size stands for this share of the heaviest piece.
_USUAL_LOAD, _LEAST_SIZE = 0.4, 0.55
#: For a piece of the usual size, how long its coarse edge is at a tip and elsewhere. A room between
#: two others is no wider than it is long.
_LENGTHS = (0.3, 1.8)
#: How far a room may reach from its coarse edge, as a multiple of the root of its weight.
_REACH = 1.9
#: How often the walls are moved in favour of the crowded rooms.
_ROUNDS = 4
_PIECES_AT_ONCE = 50


def by_levels(tree: Tree, guide: Drawing | None, sizes: Floats | None, draw: DrawCoarse) -> Drawing:
    """Lay out a tree without crossings, in time that is about linear.

    Each edge of the coarse tree stands for a piece of the tree, which is drawn around that edge.
    """
    arranged = arrange(tree, leaf_balance_node(tree), guide, circular=True)
    walk = _walk(tree, arranged, sizes)
    most = _PIECE_SHARE * walk.before[-1]
    pieces = _pieces(walk, most)
    owners = _owners(arranged, pieces)
    loads = np.bincount(owners, walk.weights).astype(np.float64)

    # In this unit, objects are about as far apart as forces would put them.
    unit = np.sqrt(most * _USUAL_LOAD)
    growths, has_objects = np.sqrt(loads) / unit, np.bincount(owners, arranged.is_object) > 0
    coarse, numbers = _coarse_tree(pieces, owners, growths, has_objects)
    if guide is not None:
        groups = numbers[arranged.by_node(owners)[: tree.object_count]]
        guide = merged_guide(guide, groups)
        guide = replace(guide, positions=guide.positions / unit)
    drawing = draw(coarse, guide, np.maximum(growths[has_objects], _LEAST_SIZE))

    spots = unit * drawing.positions[numbers] @ np.array([1, 1j])
    has_bottom = pieces[:, 3] != NO_NODE
    walk.points[pieces[has_bottom, 3]], walk.points[0] = spots[:-1][has_bottom], spots[-1]
    _fill(walk, pieces, *_rooms(walk.points[pieces[:, 0]], spots[:-1], loads[:-1]))
    positions = arranged.by_node(np.column_stack([walk.points.real, walk.points.imag]))
    return arranged.drawing(positions, to_scale=False, tilt=drawing.tilt)


def _walk(tree: Tree, arranged: Arrangement, sizes: Floats | None) -> Walk:
    traversal, count = arranged.traversal, tree.node_count
    weights = np.full(count, _HYPOTHETICAL_WEIGHT)
    weights[: tree.object_count] = 1.0 if sizes is None else sizes**2
    weights = weights[traversal.nodes]
    return Walk(
        parents=np.array(traversal.parents),
        ends=np.array(traversal.ends),
        depths=traversal.path_sums(np.ones(count, np.int64)),
        weights=weights,
        before=np.append(0.0, weights.cumsum()),
        points=np.zeros(count, np.complex128),
    )


def _pieces(walk: Walk, most: float) -> Ints:
    count = len(walk.parents)
    pieces = np.empty((count, 4), np.int64)
    found = find_pieces(walk, most, walk.weights.copy(), np.full(count, NO_NODE), pieces)
    return pieces[:found].copy()


def _owners(arranged: Arrangement, pieces: Ints) -> Ints:
    """By place, the piece that it is in, with that piece's bottom. The root is one more piece."""
    traversal = arranged.traversal
    is_top = np.zeros(len(traversal.nodes), np.bool_)
    is_top[pieces[:, 0]] = True
    heads = traversal.merged(is_top[traversal.parents])
    # A piece's run of siblings starts at its first node, and ends where its top's next one starts.
    keys = pieces[:, 0] * len(heads) + pieces[:, 1]
    by_key = keys.argsort()
    owners = by_key[
        keys[by_key].searchsorted(traversal.parents[heads] * len(heads) + heads, "right") - 1
    ]
    owners[0] = len(pieces)
    return owners


def _coarse_tree(
    pieces: Ints, owners: Ints, sizes: Floats, has_objects: Bools
) -> tuple[Tree, Ints]:
    """Make a tree with a node for each piece and one for the root. Give their numbers in it too."""
    numbers = np.argsort(np.argsort(~has_objects, kind="stable"))
    edges = np.column_stack([numbers[owners[pieces[:, 0]]], numbers[:-1]])
    lengths = sizes[:-1] * np.where(pieces[:, 3] == NO_NODE, *_LENGTHS)
    return Tree(edges, lengths, range(np.count_nonzero(has_objects))), numbers


def _rooms(starts: Points, ends: Points, loads: Floats) -> tuple[Points, Ints]:
    """Share out the space around the coarse edges. Give the rooms, and the counts of corners."""
    rooms = np.zeros((len(loads) + 1, MOST_CORNERS), np.complex128)
    counts, reaches = np.empty(len(loads), np.int64), _REACH * np.sqrt(loads)
    claims = reaches
    for _ in range(_ROUNDS):
        find_rooms(starts, ends, reaches, claims, rooms, counts)
        spokes = (rooms[:-1] - rooms[:-1, :1]) * (np.arange(MOST_CORNERS) < counts[:, None])
        areas = (spokes[:, :-1].conj() * spokes[:, 1:]).imag.sum(axis=1) / 2
        crowding = loads / np.maximum(areas, 1e-9)
        claims = claims * np.clip(crowding / np.median(crowding), 0.5, 2) ** 0.7
    return rooms, counts


def _fill(walk: Walk, pieces: Ints, rooms: Points, counts: Ints) -> None:
    _, first, end, bottom = pieces.T
    height = int((end - first - (walk.ends[bottom] - bottom) * (bottom != NO_NODE)).max()) + 5
    scratch = Scratch(
        pieces=np.empty((height, 6), np.int64),
        rooms=np.empty((height, MOST_CORNERS), np.complex128),
        room=np.empty(MOST_CORNERS, np.complex128),
        points=np.empty(FEW_NODES, np.complex128),
        weights=np.empty(FEW_NODES),
        parents=np.empty(FEW_NODES, np.int64),
        nodes=np.empty(FEW_NODES, np.int64),
    )
    for start in range(0, len(pieces), _PIECES_AT_ONCE):
        progress.report("Laying out the twigs", start / len(pieces))
        some = slice(start, start + _PIECES_AT_ONCE)
        fill_rooms(walk, pieces[some], rooms[some], counts[some], scratch)
