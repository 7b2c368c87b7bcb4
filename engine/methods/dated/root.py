"""Finds the root of a tree of types: by the order of their dates first, and then by the clock."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats, Ints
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
    edge, share = clock_root_among(tree, dates.middles, of_edges == fewest)
    end = int(tree.edges[edge, round(share)])
    # An object at the edge's end may be too late to be above what lies on the other side.
    if min(share, 1 - share) < _CLOSE and (end >= tree.object_count or of_objects[end] == fewest):
        by_clock, root = tree._with_root(end), end
    else:
        by_clock, root = rooted_on_edge(tree, edge, share), tree.node_count

    candidates = np.flatnonzero(dates.is_known & (of_objects == fewest)).tolist()
    if not candidates:
        return by_clock
    line = regression(by_clock, root, dates.middles)
    has_older = dates.earliest > dates.latest.min()
    depths = (line.depths / (line.depths.max() or 1.0)).round(9)
    first = min(candidates, key=lambda one: (has_older[one], depths[one], tree.labels[one]))
    fits = _fits_at_root(tree, first, regions, dates.middles, max(line.rate, 0.0))
    return tree._with_root(first) if fits else by_clock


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
    return all(before[others].mean() <= allowed for others in regions.neighbours(first))


class _Regions:
    """The parts into which the dated objects cut a tree."""

    def __init__(self, tree: Tree, dates: Dates) -> None:
        self._tree, self._dates = tree, dates
        self._traversal = traversal = traverse(tree)
        spare = tree.node_count - tree.object_count
        is_dated = np.append(dates.is_known, np.zeros(spare, np.bool_))[traversal.nodes]
        # The first row is of the upper ends of the edges, and the second of the lower.
        ends = np.stack([traversal.parents, np.arange(tree.node_count)])
        self._is_border = is_dated[ends] & (traversal.edges >= 0)
        #: For each end of an edge that is a dated object: that object, and the edge's region.
        self._objects = traversal.nodes[ends[self._is_border]]
        self._regions = np.tile(traversal.merged(is_dated[ends[0]]), (2, 1))[self._is_border]

    def neighbours(self, one: int) -> Iterator[Ints]:
        """Yield the nearest dated objects in each direction from a dated one, if there are any."""
        is_other = self._objects != one
        for region in self._regions[~is_other]:
            if len(others := self._objects[is_other & (self._regions == region)]):
                yield others

    def reversals(self) -> tuple[Floats, Floats]:
        """Count the objects that are older than their nearest dated ancestor, for every root.

        The counts are for a root on each edge and at each object, and leave out one constant.
        A root that leaves a region makes the object that it passes the ancestor of that region.
        """
        traversal, dates = self._traversal, self._dates
        # With dates as ranks, one whole number sorts by region and then by date.
        ranks = np.unique([dates.earliest, dates.latest], return_inverse=True)[1].reshape(2, -1)
        starts = self._regions * ranks.size
        earliest, latest = starts + ranks[:, self._objects]
        latest.sort()
        older = np.zeros(self._is_border.shape)
        older[self._is_border] = latest.searchsorted(earliest) - latest.searchsorted(starts)
        at_nodes = traversal.path_sums(older[1] - older[0])
        on_edges = (at_nodes - older[1])[np.argsort(traversal.edges)[1:]]
        return on_edges, at_nodes[traversal.places[: self._tree.object_count]]
