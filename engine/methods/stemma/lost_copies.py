"""Adds lost copies to a minimum spanning tree, wherever they save enough of its length.

Two neighbours a and b of a node v may instead share a lost model with it. That shortens the tree
by (d(v, a) + d(v, b) - d(a, b))/2, which is the readings of v that neither of the two has.
"""

from collections.abc import Iterator

import numpy as np

from engine import progress
from engine.arrays import Floats, Ints
from engine.compiled import kernel
from engine.memory import check_memory

_MOST_ROUNDS = 50
#: Distances are rounded to this many digits, so that equal counts stay equal in any unit.
DIGITS = 9


def spanning_tree(distances: Floats, nodes: Ints) -> Ints:
    """Return the edges of the shortest tree on some nodes. Ties go to the earlier node."""
    edges = np.column_stack([np.full(len(nodes) - 1, nodes[0]), nodes[1:]])
    _grow(distances, edges, distances[nodes[0], nodes[1:]])
    return edges


@kernel
def _grow(distances: Floats, edges: Ints, gaps: Floats) -> None:
    """Run Prim's method. The rows past those that are settled hold each node's best edge so far."""
    for made in range(len(edges)):
        best = made
        for row in range(made + 1, len(edges)):
            is_earlier = gaps[row] == gaps[best] and edges[row, 1] < edges[best, 1]
            best = row if gaps[row] < gaps[best] or is_earlier else best
        gaps[made], gaps[best] = gaps[best], gaps[made]
        for end in range(2):
            edges[made, end], edges[best, end] = edges[best, end], edges[made, end]
        for row in range(made + 1, len(edges)):
            if distances[edges[made, 1], edges[row, 1]] < gaps[row]:
                gaps[row], edges[row, 0] = distances[edges[made, 1], edges[row, 1]], edges[made, 1]


def savings(distances: Floats, edges: Ints) -> Iterator[tuple[int, Ints, Floats]]:
    """Yield each inner node, its neighbours, and what a lost copy would save for each two."""
    ends = np.concatenate([edges, edges[:, ::-1]])
    ends = ends[np.lexsort(ends.T[::-1])]
    nodes, firsts = np.unique(ends[:, 0], return_index=True)
    for node, around in zip(nodes.tolist(), np.split(ends[:, 1], firsts[1:]), strict=False):
        if len(around) > 1:
            reach = distances[node, around]
            saved = (reach[:, None] + reach - distances[np.ix_(around, around)]) / 2
            np.fill_diagonal(saved, -np.inf)
            yield node, around, saved.round(DIGITS)


def with_lost_copies(given: Floats, price: float, too_far: float) -> Ints:
    """Return the edges of a tree in which a lost copy was added where it saved over `price`.

    An edge longer than `too_far` shows no descent, so it never makes a copy an ancestor.
    """
    count = len(given)
    check_memory(4 * given.nbytes, f"A stemma of {count:,} objects needs")
    distances = np.zeros((2 * count, 2 * count))
    distances[:count, :count] = given
    nodes, seen = np.arange(count), set[float]()
    while True:
        progress.report("Looking for lost copies", len(seen) / _MOST_ROUNDS)
        nodes, edges = _pruned_tree(distances, nodes, count)
        length = round(float(distances[edges[:, 0], edges[:, 1]].sum()), DIGITS)
        if length in seen or len(seen) == _MOST_ROUNDS:
            return np.searchsorted(nodes, edges)
        seen.add(length)
        forks = []
        for node, around, saved in savings(distances, edges):
            is_far = distances[node, around] > too_far
            if node < count and is_far.any() and (~is_far).sum() == 1:
                saved[np.ix_(is_far, ~is_far)] = np.inf
            one, other = divmod(int(saved.argmax()), len(around))
            if saved[one, other] > price:
                forks.append((-saved[one, other], [node, int(around[one]), int(around[other])]))
        free, touched = np.setdiff1d(np.arange(2 * count), nodes).tolist(), set[int]()
        for _, three in sorted(forks):
            if free and three[0] not in touched:
                touched.update(three)
                nodes = np.append(nodes, lost := free.pop(0))
                distances[lost] = distances[:, lost] = _median_row(distances, three)
                distances[lost, lost] = 0
        nodes.sort()


def _pruned_tree(distances: Floats, nodes: Ints, count: int) -> tuple[Ints, Ints]:
    """Span the nodes, without those lost copies at which the tree does not fork."""
    while True:
        edges = spanning_tree(distances, nodes)
        degrees = np.bincount(edges.ravel(), minlength=len(distances))
        is_needed = (nodes < count) | (degrees[nodes] > 2)
        if is_needed.all():
            return nodes, edges
        nodes = nodes[is_needed]


def _median_row(distances: Floats, three: list[int]) -> Floats:
    """Estimate the distances from the point where the paths between three nodes meet."""
    among = distances[np.ix_(three, three)]
    arms = among.sum(axis=1) - among.sum() / 4
    # Any other node lies behind at most one of the three. The other two reach it by this point.
    row: Floats = np.sort(distances[three] - arms[:, None], axis=0)[1:].mean(axis=0)
    row[three] = arms
    return np.maximum(row, 0).round(DIGITS)
