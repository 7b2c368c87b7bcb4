"""Pies and collapsed groups: each is laid out as one node, which frees its room for the rest."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.tree import Traversal, Tree, traverse
from layouts.arrangement import arrange
from layouts.drawing import Drawing, drawn_lengths, merged_guide
from layouts.ties import Twins

#: Groups of objects, no two of which overlap.
Folds = tuple[tuple[int, ...], ...]
#: A layout. It takes a tree, a guide, a root, and the radius of each object's symbol.
Draw = Callable[[Tree, Drawing | None, int | None, Floats | None], Drawing]


class Room(NamedTuple):
    """By node: the one whose position it shares, and the radius that it needs, in symbols."""

    spots: Ints
    sizes: Floats


def with_pies(
    tree: Tree, twins: Twins, room: Room, guide: Drawing | None, root: int | None, draw: Draw
) -> Drawing:
    """Draw a tree with its twins tied."""
    spots = room.spots
    count, walk = tree.object_count, twins.rewired(traverse(tree, root))
    tops = walk.merged(spots[walk.nodes] == walk.nodes)
    small, small_node = _contracted(tree, walk, tops, np.maximum(tree.lengths, 0.0))
    groups = small_node[:count]
    drawing = draw(
        small,
        guide and merged_guide(guide, groups),
        None if root is None else int(small_node[root]),
        _largest(room.sizes[:count], groups),
    )
    if root is None:
        root = int(spots[np.flatnonzero(small_node == drawing.traversal.nodes[0])[0]])
    whole = replace(
        drawing,
        positions=drawing.positions[small_node],
        turns=drawing.turns[groups],
        root_weights=(drawing.root_weights / np.bincount(groups))[groups],
        folded_into=np.full(tree.node_count, -1),
        twins=twins,
    )
    return replace(whole, traversal=arrange(tree, root, whole, circular=False).traversal)


def folded(
    tree: Tree, whole: Drawing, room: Room, folds: Folds, clades: Ints, draw: Draw
) -> Drawing:
    """Draw `tree` like `whole`. A group that is not together in this tree becomes several."""
    walk, count, twins = (
        traverse(tree, int(whole.traversal.nodes[0])),
        tree.object_count,
        whole.twins,
    )
    walk = walk if twins is None else twins.rewired(walk)
    spots, parts = room.spots, clades[:count] + len(folds)
    for number, members in enumerate(folds):
        parts[list(members)] = number
    # A pie is collapsed whole or not at all.
    is_split = np.isin(spots[:count], spots[:count][parts != parts[spots[:count]]])
    parts = np.where(is_split, clades[spots[:count]] + len(folds), parts)

    is_inside = _inner_edges(walk, parts, len(folds))
    tops = walk.merged(~is_inside)
    is_inside &= np.bincount(tops, walk.nodes < count, len(tops))[tops] > 1
    tops = walk.merged(~is_inside & (spots[walk.nodes] == walk.nodes))
    stand_ins = np.where(np.isin(tops, tops[is_inside]), walk.nodes[tops], -1)[walk.places]

    small, small_node = _contracted(tree, walk, tops, drawn_lengths(tree)[0])
    groups = small_node[:count]
    guide = merged_guide(whole, groups)
    shrink = np.sqrt(small.object_count / len(np.unique(spots[:count])))
    drawing = draw(
        small,
        replace(guide, positions=guide.positions * shrink),
        int(small_node[walk.nodes[0]]),
        _largest(np.where(stand_ins < 0, room.sizes, 1.0)[:count], groups),
    )
    positions = drawing.positions[small_node]
    if whole.axis is not None:
        positions[:, 0] = whole.positions[
            np.where(stand_ins < 0, np.arange(len(tops)), stand_ins), 0
        ]
    return replace(whole, positions=positions, folded_into=stand_ins)


def _inner_edges(walk: Traversal, parts: Ints, fold_count: int) -> Bools:
    """By place, whether its edge is inside one of the first parts, at nodes that no other needs."""
    places = walk.places[: len(parts)]
    order = np.lexsort((places, parts))
    places, parts = places[order], parts[order]
    is_first = np.append(True, parts[1:] != parts[:-1])
    meets = places.copy()
    meets[~is_first] = walk.common_ancestors(places[:-1][~is_first[1:]], places[~is_first])
    # Counted upward from its members, less where they meet, a part adds 1 up to its top node.
    meets[is_first] = tops = np.minimum.reduceat(meets, np.flatnonzero(is_first))

    def edges_of(is_wanted: Bools) -> Ints:
        joins = np.bincount(meets[is_wanted], minlength=len(walk.nodes))
        return walk.subtree_sums(np.bincount(places[is_wanted], minlength=len(joins)) - joins)

    claims = edges_of(np.ones(len(parts), np.bool_)) + np.bincount(tops, minlength=len(walk.nodes))
    is_inner = edges_of(parts < fold_count) > 0
    inner: Bools = is_inner & (claims == 1) & (claims[walk.parents] == 1)
    return inner


def _contracted(tree: Tree, walk: Traversal, tops: Ints, lengths: Floats) -> tuple[Tree, Ints]:
    """Shrink each place into its top. Return that tree, and each node's number in it."""
    sizes = np.bincount(tops, walk.nodes < tree.object_count, len(tops))
    standing = np.flatnonzero(tops == np.arange(len(tops)))
    standing = standing[np.argsort(sizes[standing] == 0, kind="stable")]  # objects come first
    numbers = np.empty(len(tops), np.int64)
    numbers[standing] = np.arange(len(standing))
    depths = walk.path_sums(walk.above(lengths))
    children = standing[standing > 0]
    parents = tops[walk.parents[children]]
    small = Tree(
        np.column_stack([numbers[parents], numbers[children]]),
        depths[children] - depths[parents],
        range(np.count_nonzero(sizes)),
        is_approximate=tree.is_approximate,
    )
    return small, numbers[tops][walk.places]


def _largest(sizes: Floats, groups: Ints) -> Floats:
    largest = np.ones(groups.max() + 1)
    np.maximum.at(largest, groups, sizes)
    return largest
