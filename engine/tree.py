"""The one tree type, and the order in which to walk it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import ROUNDING, Bools, Floats, Ints, frozen
from engine.errors import InputError, counted
from engine.matrix import checked_labels


class Tree:
    """An unrooted tree with branch lengths.

    Nodes `0..n-1` are the objects, in the order of `labels`; the rest are hypothetical. An object
    with two or more edges is a live ancestor. `method` names what built the tree.

    >>> tree = Tree([[0, 1], [1, 2]], [1.0, 2.0], ["a", "b", "c"])
    >>> tree.node_count, tree.live_ancestors.tolist()
    (3, [1])
    """

    def __init__(
        self, edges: ArrayLike, lengths: ArrayLike, labels: Iterable[object], method: str = ""
    ) -> None:
        self._edges = frozen(np.array(edges, dtype=np.int64).reshape(-1, 2))
        self._lengths = frozen(np.array(lengths, dtype=np.float64))
        self._labels = checked_labels(labels)
        self._method = method
        if self._lengths.shape != (len(self._edges),) or not np.isfinite(self._lengths).all():
            raise InputError("A tree needs one finite length for each edge.")
        if not 1 <= self.object_count <= self.node_count:
            raise InputError(f"This tree needs between 1 and {self.node_count} labels.")
        in_range = ((self._edges >= 0) & (self._edges < self.node_count)).all()
        if not in_range or len(self._walk.nodes) != self.node_count:
            raise InputError(f"The edges do not join nodes 0 to {self.node_count - 1} in a tree.")

    @property
    def edges(self) -> Ints:
        """The (nodes - 1, 2) ends of the edges, read-only."""
        return self._edges

    @property
    def lengths(self) -> Floats:
        """Each edge's length, read-only. Negative lengths are kept as computed."""
        return self._lengths

    @property
    def labels(self) -> tuple[str, ...]:
        return self._labels

    @property
    def method(self) -> str:
        return self._method

    @property
    def object_count(self) -> int:
        return len(self._labels)

    @property
    def node_count(self) -> int:
        return len(self._edges) + 1

    @cached_property
    def live_ancestors(self) -> Ints:
        """The objects that have two or more edges."""
        return frozen(np.flatnonzero(degrees(self)[: self.object_count] > 1))

    @cached_property
    def _walk(self) -> "Walk":
        # Where the last edge starts is where a joining method finished, whatever the row order.
        return walk(self, int(self._edges[-1, 0]) if len(self._edges) else 0)

    def __repr__(self) -> str:
        return (
            f"<Tree of {counted(self.object_count, 'object')}, "
            f"{len(self.live_ancestors):,} live, {counted(self.node_count, 'node')}>"
        )


def degrees(tree: Tree) -> Ints:
    return np.bincount(tree.edges.ravel(), minlength=tree.node_count)


def negative_length_count(tree: Tree) -> int:
    """Lengths that are below zero by more than rounding."""
    return int((tree.lengths < -ROUNDING * np.abs(tree.lengths).max(initial=0.0)).sum())


@dataclass(frozen=True, eq=False)
class Walk:
    """A tree hung from a root, in preorder.

    Every array is indexed by *place* in that order: the root is at 0, a parent comes before its
    children, and the subtree of place p is `p:ends[p]`.
    """

    nodes: Ints
    parents: Ints  # the parent's place; 0 for the root
    edges: Ints  # the edge up to the parent; -1 for the root

    @cached_property
    def places(self) -> Ints:
        """The place of each node."""
        return np.argsort(self.nodes)

    @cached_property
    def ends(self) -> Ints:
        sizes = [1] * len(self.nodes)
        parents = self.parents.tolist()
        for place in range(len(sizes) - 1, 0, -1):
            sizes[parents[place]] += sizes[place]
        return np.arange(len(sizes)) + np.array(sizes)

    def above(self, by_edge: Floats) -> Floats:
        """A value of each edge, moved to the place below that edge; 0 at the root."""
        return np.append(by_edge, 0.0)[self.edges]

    def meeting_places(self, places: Ints) -> Ints:
        """Where each of the rising `places` meets the one before: the earliest parent between."""
        meets = np.zeros(len(places), np.int64)
        if len(places) > 1:
            meets[1:] = np.minimum.reduceat(self.parents[: places[-1] + 1], places[:-1] + 1)
        return meets

    def common_ancestors(self, ones: Ints, others: Ints) -> Ints:
        """Where pairs of different places meet, from a table of earliest parents over ranges."""
        earliest = [self.parents]
        while 2 ** len(earliest) <= len(self.parents):
            earliest.append(
                np.minimum(earliest[-1], np.roll(earliest[-1], -(2 ** len(earliest) // 2)))
            )
        first, last = np.minimum(ones, others) + 1, np.maximum(ones, others)
        level, table = np.log2(last - first + 1).astype(np.int64), np.array(earliest)
        return np.minimum(table[level, first], table[level, last - 2**level + 1])

    def merged(self, kept: Bools) -> Ints:
        """For each place, the highest that it reaches without crossing a `kept` edge."""
        top = np.where(kept, np.arange(len(kept)), self.parents)
        while not np.array_equal(top, higher := top[top]):
            top = higher
        return top

    def subtree_sums(self, values: np.ndarray) -> np.ndarray:
        running = np.concatenate([[0], np.cumsum(values)])
        return running[self.ends] - running[:-1]

    def path_sums(self, values: np.ndarray) -> np.ndarray:
        """For each place, the sum of `values` on the way down from the root, which is left out."""
        sums = values.tolist()
        sums[0] *= 0
        for place, parent in enumerate(self.parents.tolist()):
            sums[place] += sums[parent]
        return np.array(sums)


def walk(tree: Tree, root: int | None = None, branch_order: Floats | None = None) -> Walk:
    """Hang `tree` from `root`. Children follow `branch_order`, a key for each edge, if given."""
    if root is None:
        return tree._walk
    pairs = tree.edges.tolist()
    order = np.arange(len(pairs)) if branch_order is None else branch_order.argsort(kind="stable")
    around: list[list[tuple[int, int]]] = [[] for _ in range(tree.node_count)]
    for edge in order[::-1].tolist():
        one, other = pairs[edge]
        around[one].append((other, edge))
        around[other].append((one, edge))

    seen = [False] * tree.node_count
    seen[root] = True
    visits: list[tuple[int, int, int]] = []
    waiting = [(root, 0, -1)]
    while waiting:
        visit = waiting.pop()
        for neighbour, edge in around[visit[0]]:
            if not seen[neighbour]:
                seen[neighbour] = True
                waiting.append((neighbour, len(visits), edge))
        visits.append(visit)
    nodes, parents, edges = np.array(visits, dtype=np.int64).T.copy()
    return Walk(nodes, parents, edges)
