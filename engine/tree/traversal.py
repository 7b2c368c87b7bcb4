"""The order in which to walk a tree, and the sums that follow from it without recursion."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.compiled import interpretable, kernel


@dataclass(frozen=True, eq=False)
class Traversal:
    """A tree's nodes in preorder, from one of them as the root.

    Every array is indexed by *place* in that order: the root is at 0, a parent comes before its
    children, and the subtree of place p is `p:ends[p]`.
    """

    nodes: Ints
    parents: Ints  # the parent's place; 0 for the root
    edges: Ints  # the edge up to the parent; -1 for the root

    @cached_property
    def places(self) -> Ints:
        """Each node's place in the order."""
        return np.argsort(self.nodes)

    @cached_property
    def ends(self) -> Ints:
        # The last place of a subtree is reached by way of last children.
        last = np.arange(len(self.nodes))
        np.maximum.at(last, self.parents, last.copy())
        while not np.array_equal(last, lower := last[last]):
            last = lower
        return last + 1

    def above(self, by_edge: Floats) -> Floats:
        """For each place, the value of the edge up to its parent; 0 at the root."""
        return np.append(by_edge, 0.0)[self.edges]

    def meeting_places(self, places: Ints) -> Ints:
        """For ascending `places`, the lowest common ancestor of each and the one before it."""
        meets = np.zeros(len(places), np.int64)
        if len(places) > 1:
            meets[1:] = np.minimum.reduceat(self.parents[: places[-1] + 1], places[:-1] + 1)
        return meets

    def common_ancestors(self, ones: Ints, others: Ints) -> Ints:
        """The lowest common ancestor of each pair of different places, by range minima."""
        earliest = [self.parents]
        while 2 ** len(earliest) <= len(self.parents):
            earliest.append(
                np.minimum(earliest[-1], np.roll(earliest[-1], -(2 ** len(earliest) // 2)))
            )
        first, last = np.minimum(ones, others) + 1, np.maximum(ones, others)
        level, table = np.log2(last - first + 1).astype(np.int64), np.array(earliest)
        return np.minimum(table[level, first], table[level, last - 2**level + 1])

    def path(self, start: int, end: int) -> Ints:
        """The places on the way from one place to another, with both ends."""
        up, down = [start], [end]
        while up[-1] != down[-1]:
            later = up if up[-1] > down[-1] else down
            later.append(int(self.parents[later[-1]]))
        return np.array(up + down[-2::-1])

    def merged(self, kept: Bools) -> Ints:
        """For each place, the highest that it reaches without crossing a `kept` edge."""
        top = np.empty(len(kept), np.int64)
        _find_tops(self.parents, np.array(kept), top)
        return top

    def subtree_sums(self, values: np.ndarray) -> np.ndarray:
        running = np.concatenate([[0], values.cumsum()])
        return running[self.ends] - running[:-1]

    def path_sums(self, values: np.ndarray) -> np.ndarray:
        """For each place, the sum of `values` on the way down from the root, which is left out."""
        if np.iscomplexobj(values):
            return self.path_sums(values.real) + 1j * self.path_sums(values.imag)
        sums = values.astype(np.float64)
        _sum_downward(self.parents, sums)
        return sums.astype(np.result_type(values, np.int64), copy=False)


def preorder(edges: Ints, root: int, branch_order: Floats | None = None) -> Traversal:
    """Walk from `root`. Children follow `branch_order`, a key for each edge, if it is given."""
    count = len(edges) + 1
    order = np.arange(count - 1) if branch_order is None else branch_order.argsort(kind="stable")
    last_end, earlier_end = np.full(count, -1, np.int64), np.empty(2 * len(order), np.int64)
    visits = np.empty((3, count), np.int64)
    ends = edges[order].ravel()
    reached = _visit(ends, int(root), last_end, earlier_end, np.empty_like(visits), visits)
    nodes, parents, ranks = visits[:, :reached]
    return Traversal(nodes, parents, np.append(order, -1)[ranks])


@interpretable
@kernel
def _visit(
    ends: Ints, root: int, last_end: Ints, earlier_end: Ints, waiting: Ints, visits: Ints
) -> int:
    """Fill the columns of `visits` with node, parent's place and edge; return how many.

    A cycle would keep the walk going for ever, and gives 0.

    Edge e has the `ends` 2e and 2e + 1. Those at one node are chained from `last_end`, which
    starts as -1, through `earlier_end`.
    """
    for end in range(len(ends)):
        earlier_end[end], last_end[ends[end]] = last_end[ends[end]], end
    waiting[0, 0], waiting[1, 0], waiting[2, 0] = root, 0, -1
    height, place = 1, 0
    while height and place < len(last_end):
        height -= 1
        node, edge = waiting[0, height], waiting[2, height]
        visits[0, place], visits[1, place], visits[2, place] = node, waiting[1, height], edge
        end = last_end[node]
        while end >= 0:
            if end // 2 != edge:
                if height == len(last_end):
                    return 0
                waiting[0, height], waiting[1, height] = ends[end ^ 1], place
                waiting[2, height] = end // 2
                height += 1
            end = earlier_end[end]
        place += 1
    return 0 if height else place


@interpretable
@kernel
def _find_tops(parents: Ints, kept: Bools, top: Ints) -> None:
    top[0] = 0
    for place in range(1, len(parents)):
        top[place] = place if kept[place] else top[parents[place]]


@interpretable
@kernel
def _sum_downward(parents: Ints, sums: Floats) -> None:
    sums[0] = 0.0
    for place in range(1, len(parents)):
        sums[place] += sums[parents[place]]
