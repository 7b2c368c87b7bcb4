"""Finds the root of a tree of types: by the order of their dates first, and then by the clock."""

from bisect import bisect_left
from collections import defaultdict

import numpy as np

from engine.arrays import Floats
from engine.dates import Dates
from engine.tree import Tree, traverse
from engine.tree.base import distances_from
from engine.tree.clock import clock_root_among, regression
from engine.tree.roots import rooted_on_edge

#: Two lengths that differ by less than this share of the longest are equal.
_CLOSE = 1e-9


def rooted_by_dates(tree: Tree, dates: Dates) -> Tree:
    """Root the tree where the fewest objects are older than their nearest dated ancestor.

    Of those places, take the first case if it fits there, or else the best for a clock.
    """
    if tree.node_count == 1:
        return tree._with_root(0)
    regions = _Regions(tree, dates)
    of_edges, of_objects = regions.reversals()
    fewest = of_edges.min()
    by_clock = _rooted_at(tree, *clock_root_among(tree, dates.middles, of_edges == fewest))
    assert by_clock.root is not None
    line = regression(by_clock, by_clock.root, dates.middles)
    could_be_first = dates.is_known & (dates.earliest <= dates.latest.min())
    candidates = np.flatnonzero(could_be_first & (of_objects == fewest))
    if len(candidates):
        depths = (line.depths / (line.depths.max() or 1.0)).round(9)
        first = int(min(candidates, key=lambda one: (depths[one], tree.labels[one])))
        if _fits_at_root(tree, first, regions, dates.middles, max(line.rate, 0.0)):
            return tree._with_root(first)
    return by_clock


def _rooted_at(tree: Tree, edge: int, share: float) -> Tree:
    """Root the tree on an edge, or at its end if the place is there."""
    if _CLOSE < share < 1 - _CLOSE:
        return rooted_on_edge(tree, edge, share)
    return tree._with_root(int(tree.edges[edge, round(share)]))


def _fits_at_root(
    tree: Tree, first: int, regions: "_Regions", moments: Floats, rate: float
) -> bool:
    """Tell whether the oldest object is the ancestor of its neighbours, and not their sibling.

    If a neighbour is d away and t later, their common ancestor lies (d - rate × t) / 2 before the
    oldest. Chance may make that a part of a mean edge: the more forks were sampled, the larger.
    """
    live, hypothetical = len(tree.live_ancestors), tree.node_count - tree.object_count
    if not hypothetical:
        return True
    step = tree.lengths.mean()
    allowed = step * (np.sqrt(live / hypothetical) / 4 + _CLOSE)
    distances = distances_from(tree, tree.lengths, first)[: tree.object_count]
    before = (distances - rate * (moments - moments[first])) / 2
    return all(before[others].mean() <= allowed for others in regions.neighbours(first) if others)


class _Regions:
    """The parts into which the dated objects cut a tree. Each is named by its first place."""

    def __init__(self, tree: Tree, dates: Dates) -> None:
        self._tree, self._dates = tree, dates
        self._traversal = traversal = traverse(tree)
        spare = tree.node_count - tree.object_count
        is_dated = np.append(dates.is_known, np.zeros(spare, np.bool_))[traversal.nodes]
        #: By place, the region of the edge above it.
        self._regions = traversal.merged(is_dated[traversal.parents])
        #: By region, the dated objects on its border.
        self._borders: dict[int, list[int]] = defaultdict(list)
        nodes, self._is_dated = traversal.nodes.tolist(), is_dated
        for place, up in enumerate(traversal.parents.tolist()[1:], start=1):
            self._borders[self._regions[place]] += [nodes[at] for at in (up, place) if is_dated[at]]

    def neighbours(self, one: int) -> list[list[int]]:
        """List the nearest dated objects in each direction from a dated one."""
        borders = (border for border in self._borders.values() if one in border)
        return [[other for other in border if other != one] for border in borders]

    def reversals(self) -> tuple[Floats, Floats]:
        """Count the objects that are older than their nearest dated ancestor, for every root.

        The counts are for a root on each edge and at each object, and leave out one constant.
        A root that leaves a region makes the object that it passes the ancestor of that region.
        """
        traversal, earliest = self._traversal, self._dates.earliest
        ends = {at: sorted(self._dates.latest[border]) for at, border in self._borders.items()}

        def older_than(end: int, place: int) -> int:
            if not self._is_dated[end]:
                return 0
            return bisect_left(ends[self._regions[place]], earliest[traversal.nodes[end]])

        entering, leaving = np.zeros((2, len(traversal.nodes)))
        for place, up in enumerate(traversal.parents.tolist()[1:], start=1):
            entering[place], leaving[place] = older_than(up, place), older_than(place, place)
        at_nodes = traversal.path_sums(leaving - entering)
        on_edges = (at_nodes - leaving)[np.argsort(traversal.edges)[1:]]
        return on_edges, at_nodes[traversal.places[: self._tree.object_count]]
