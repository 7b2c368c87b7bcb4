"""Identical objects. Those that are all at distance 0 from each other are twins, of one type."""

from typing import NamedTuple

import numpy as np

from engine import progress
from engine.arrays import ROUNDING, Floats, Ints, frozen
from engine.cache import StageCache
from engine.identical import first_identical, groups_at_zero
from engine.matrix import label_order
from engine.tree import Traversal, Tree, traverse


class TypeCounts(NamedTuple):
    """A tree's size once its twins are merged."""

    nodes: int
    #: The nodes that hold objects, and those of them from which other types hang.
    types: int
    ancestors: int
    hypothetical: int
    #: The objects that are live in the tree, but only as a tie between twins.
    ties: int


def twin_types(cache: StageCache) -> Ints:
    """Give each object its type, which is named by the member whose label comes first.

    With missing calls, an object can be at 0 from two that differ. It then joins the type whose
    distances to all the others are most like its own.
    """
    matrix, order = cache.matrix, label_order(cache.matrix.labels)
    if not matrix.is_large:
        return frozen(_types_among(matrix.values, order, matrix._scale))
    firsts, types = first_identical(matrix), np.arange(len(matrix))
    for group in groups_at_zero(matrix, order[firsts[order] == order]):
        progress.report("Finding identical objects", 1.0)
        within = _types_among(matrix.block(group, group), np.arange(len(group)), matrix._scale)
        types[group] = group[within]
    return frozen(types[firsts])


def _types_among(values: Floats, order: Ints, scale: float) -> Ints:
    zero, types, ranks = ROUNDING * scale, np.arange(len(values)), np.argsort(order)
    same = np.array([np.count_nonzero(row <= zero) for row in values])
    members: dict[int, list[int]] = {}
    is_placed = np.zeros(len(values), np.bool_)
    # Well-called objects are at 0 from the fewest, so they found the types.
    for one in order[np.argsort(same[order], kind="stable")].tolist():
        if same[one] == 1:
            continue
        equal = np.flatnonzero((values[one] <= zero) & is_placed)
        found, counts = np.unique(types[equal], return_counts=True)
        whole = [at for at, count in zip(found, counts, strict=True) if count == len(members[at])]
        if len(whole) > 1:
            unlike = (np.abs(values[whole] - values[one]).mean(axis=1) / scale).round(9)
            whole = [whole[np.lexsort((ranks[whole], unlike))[0]]]
        types[one], is_placed[one] = whole[0] if whole else one, True
        members.setdefault(int(types[one]), []).append(one)
    for group in members.values():
        types[group] = min(group, key=ranks.__getitem__)
    return types


def has_twins(types: Ints) -> bool:
    return bool((types != np.arange(len(types))).any())


def merged_nodes(tree: Tree, types: Ints) -> Ints:
    """Give each node the one that stands for it, once the paths between twins are shrunk to points.

    That is the lowest-numbered object of its part. Where the paths of two types meet, the node
    goes to neither, so a type that the tree tears apart stays in several pieces.
    """
    traversal, count = traverse(tree), tree.object_count
    edge_claims, node_claims = _claims(traversal, types)
    is_free = node_claims == 1
    tops = traversal.merged(~((edge_claims > 0) & is_free & is_free[traversal.parents]))
    lowest = np.full(tree.node_count, tree.node_count)
    np.minimum.at(lowest, tops, traversal.nodes)
    return np.where(lowest[tops] < count, lowest[tops], traversal.nodes)[traversal.places]


def _claims(traversal: Traversal, types: Ints) -> tuple[Ints, Ints]:
    """Count, by place, the types whose paths use the edge above it, and those that use its node."""
    places = traversal.places[: len(types)]
    order = np.lexsort((places, types))
    places, follows = places[order], np.append(False, np.diff(types[order]) == 0)
    meets = places.copy()
    if follows.any():
        meets[follows] = traversal.common_ancestors(places[follows], np.roll(places, 1)[follows])
    tops = np.minimum.reduceat(meets, np.flatnonzero(~follows))

    def tally(some: Ints) -> Ints:
        return np.bincount(some, minlength=len(traversal.nodes))

    edges = traversal.subtree_sums(tally(places) - tally(meets[follows]) - tally(tops))
    return edges, edges + tally(tops)


def ancestor_nodes(tree: Tree, merged: Ints) -> Ints:
    """List the objects that stand for a type from which other types hang."""
    ends = merged[tree.edges]
    edges = np.bincount(ends[ends[:, 0] != ends[:, 1]].ravel(), minlength=tree.node_count)
    if tree.root is not None:
        edges[merged[tree.root]] += 1  # all the others hang from a root, even by one edge
    return np.flatnonzero(edges[: tree.object_count] > 1)


def ancestors_of(tree: Tree, types: Ints) -> Ints:
    """List every member of the types from which other types hang."""
    merged = merged_nodes(tree, types)
    return np.flatnonzero(np.isin(merged[: tree.object_count], ancestor_nodes(tree, merged)))


def type_counts(tree: Tree, types: Ints) -> TypeCounts:
    merged = merged_nodes(tree, types)
    standing, ancestors = np.unique(merged), ancestor_nodes(tree, merged)
    holders = int((standing < tree.object_count).sum())
    among_live = np.intersect1d(merged[tree.live_ancestors], ancestors)
    ties = len(tree.live_ancestors) - len(among_live)
    return TypeCounts(len(standing), holders, len(ancestors), len(standing) - holders, ties)
