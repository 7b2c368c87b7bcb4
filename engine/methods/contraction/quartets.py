"""Measures each edge of a binary tree from the objects near it, and rearranges the tree there.

Let AB be a weighted mean of the distances between the objects of branches A and B. Whatever the
weights, the depths of the objects cancel out of these lengths:

    a leaf x between A and B      (xA + xB - AB) / 2
    the edge of AB|CD             (AC + BD - AB - CD) / 2, and the same with AD + BC

So each object can count by how precise its distances are, and the far ones can be left out.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.compiled import kernel, subkernel

NONE = -1


class Links(NamedTuple):
    """A binary tree. Each node has three slots, of which a leaf fills the first."""

    rows: Ints  # by node: its row in the matrix, or NONE
    neighbours: Ints
    lengths: Floats
    variances: Floats  # of the lengths
    is_due: Bools  # by node: whether its edges are to be measured again


class Branches(NamedTuple):
    """Room for the nearest objects of four branches, and for the search that finds them."""

    sizes: Ints
    rows: Ints
    depths: Floats
    weights: Floats
    waiting_depths: Floats  # a heap
    waiting_slots: Ints  # 3 × node + slot, of the edge that leads on

    @classmethod
    def with_room(cls, objects: int, nodes: int) -> "Branches":
        """Make room for so many objects of each branch, in a tree of so many nodes."""
        sizes, rows = np.zeros(4, np.int64), np.zeros((4, objects), np.int64)
        depths, weights = np.zeros((2, 4, objects))
        return cls(sizes, rows, depths, weights, np.zeros(nodes), np.zeros(nodes, np.int64))


@subkernel
def _variance(noise: Floats, distance: float) -> float:
    return float(noise[0] + distance * (noise[1] + distance * noise[2]))


@subkernel
def _push(depths: Floats, slots: Ints, size: int, depth: float, slot: int) -> None:
    at = size
    while at and depths[(at - 1) // 2] > depth:
        depths[at], slots[at] = depths[(at - 1) // 2], slots[(at - 1) // 2]
        at = (at - 1) // 2
    depths[at], slots[at] = depth, slot


@subkernel
def _drop_first(depths: Floats, slots: Ints, last: int) -> None:
    at, child = 0, 1
    while child < last:
        child += child + 1 < last and depths[child + 1] < depths[child]
        if depths[child] >= depths[last]:
            break
        depths[at], slots[at] = depths[child], slots[child]
        at, child = child, 2 * child + 1
    depths[at], slots[at] = depths[last], slots[last]


@subkernel
def _gather(links: Links, branches: Branches, side: int, start: int, slot: int) -> None:
    """List, nearest first, the objects that lie beyond one slot of a node."""
    depths, slots = branches.waiting_depths, branches.waiting_slots
    depths[0], slots[0] = max(links.lengths[start, slot], 0.0), 3 * start + slot
    waiting, found = 1, 0
    while waiting and found < branches.rows.shape[1]:
        depth, behind = depths[0], slots[0] // 3
        node = links.neighbours[behind, slots[0] % 3]
        waiting -= 1
        _drop_first(depths, slots, waiting)
        if links.rows[node] != NONE:
            branches.rows[side, found], branches.depths[side, found] = links.rows[node], depth
            found += 1
            continue
        for onward in range(3):
            if links.neighbours[node, onward] != behind:
                further = depth + max(links.lengths[node, onward], 0.0)
                _push(depths, slots, waiting, further, 3 * node + onward)
                waiting += 1
    branches.sizes[side] = found


@subkernel
def _weigh(branches: Branches, sides: int, noise: Floats) -> None:
    """Weight each object by the precision of its distance to the nearest of another branch."""
    for side in range(sides):
        beyond, total = np.inf, 0.0
        for other in range(sides):
            if other != side:
                beyond = min(beyond, branches.depths[other, 0])
        for at in range(branches.sizes[side]):
            branches.weights[side, at] = 1 / _variance(noise, branches.depths[side, at] + beyond)
            total += branches.weights[side, at]
        for at in range(branches.sizes[side]):
            branches.weights[side, at] /= total


@subkernel
def _between(
    values: Floats, branches: Branches, noise: Floats, one: int, other: int
) -> tuple[float, float]:
    """Return the mean distance between two branches, and its variance."""
    if branches.sizes[one] > branches.sizes[other]:
        one, other = other, one  # few rows and many columns are quicker to read
    mean = variance = 0.0
    for i in range(branches.sizes[one]):
        row = branches.rows[one, i]
        for j in range(branches.sizes[other]):
            weight = branches.weights[one, i] * branches.weights[other, j]
            distance = values[row, branches.rows[other, j]]
            mean += weight * distance
            variance += weight * weight * _variance(noise, distance)
    return mean, variance


@subkernel
def _slot_of(links: Links, node: int, neighbour: int) -> int:
    slot = 0
    while links.neighbours[node, slot] != neighbour:
        slot += 1
    return slot


@subkernel
def _record(links: Links, node: int, slot: int, length: float, variance: float) -> None:
    other = links.neighbours[node, slot]
    back = _slot_of(links, other, node)
    links.lengths[node, slot] = links.lengths[other, back] = length
    links.variances[node, slot] = links.variances[other, back] = variance


@subkernel
def _measure_leaves(
    values: Floats, links: Links, branches: Branches, noise: Floats, node: int
) -> None:
    for slot in range(3):
        _gather(links, branches, slot, node, slot)
    _weigh(branches, 3, noise)
    opposite_0, variance_0 = _between(values, branches, noise, 1, 2)
    opposite_1, variance_1 = _between(values, branches, noise, 0, 2)
    opposite_2, variance_2 = _between(values, branches, noise, 0, 1)
    opposite = opposite_0, opposite_1, opposite_2
    for slot in range(3):
        if links.rows[links.neighbours[node, slot]] != NONE:
            length = (opposite_0 + opposite_1 + opposite_2) / 2 - opposite[slot]
            _record(links, node, slot, length, (variance_0 + variance_1 + variance_2) / 4)


@subkernel
def _pairing(
    values: Floats, branches: Branches, noise: Floats, partner: int
) -> tuple[float, float]:
    """Return AB + CD and its variance, where A is branch 0 and B its partner."""
    near, near_variance = _between(values, branches, noise, 0, partner)
    far, far_variance = _between(values, branches, noise, partner % 3 + 1, (partner + 1) % 3 + 1)
    return near + far, near_variance + far_variance


@subkernel
def _fit(
    own: tuple[float, float], one: tuple[float, float], other: tuple[float, float]
) -> tuple[float, float, float]:
    """Return the length of a pairing's edge, its variance, and the pairing's χ²."""
    share = other[1] / (one[1] + other[1])
    length = (share * one[0] + (1 - share) * other[0] - own[0]) / 2
    variance = (share * one[1] + own[1]) / 4
    misfit = (one[0] - other[0]) ** 2 / (one[1] + other[1])
    return length, variance, misfit + min(length, 0.0) ** 2 / variance


@subkernel
def _swap(links: Links, node: int, slot: int, other: int, other_slot: int) -> None:
    """Exchange a branch of one node with a branch of its neighbour."""
    leaving, coming = links.neighbours[node, slot], links.neighbours[other, other_slot]
    leaving_back, coming_back = _slot_of(links, leaving, node), _slot_of(links, coming, other)
    links.neighbours[node, slot], links.neighbours[coming, coming_back] = coming, node
    links.neighbours[other, other_slot], links.neighbours[leaving, leaving_back] = leaving, other
    for end, back in ((leaving, leaving_back), (coming, coming_back)):
        _record(links, end, back, links.lengths[end, back], links.variances[end, back])
    for around in range(3):
        links.is_due[links.neighbours[node, around]] = True
        links.is_due[links.neighbours[other, around]] = True


@subkernel
def _measure_inner(
    values: Floats, links: Links, branches: Branches, noise: Floats, end: int, least_gain: float
) -> bool:
    """Measure the edge at 3 × node + slot, and tell whether a swap across it was worth making."""
    node, slot = end // 3, end % 3
    other = links.neighbours[node, slot]
    back = _slot_of(links, other, node)
    for turn in range(2):
        _gather(links, branches, turn, node, (slot + 1 + turn) % 3)
        _gather(links, branches, 2 + turn, other, (back + 1 + turn) % 3)
    _weigh(branches, 4, noise)
    ab = _pairing(values, branches, noise, 1)
    ac = _pairing(values, branches, noise, 2)
    ad = _pairing(values, branches, noise, 3)
    fits, best = (_fit(ab, ac, ad), _fit(ac, ab, ad), _fit(ad, ab, ac)), 0
    for rival in (1, 2):
        if fits[rival][2] < fits[best][2] - least_gain:
            best = rival
    _record(links, node, slot, fits[best][0], fits[best][1])
    if best:
        _swap(links, node, (slot + 2) % 3, other, (back + best) % 3)
    return best > 0


@kernel
def sweep(
    values: Floats, links: Links, branches: Branches, noise: Floats, least_gain: float
) -> int:
    """Measure the edges of each node that is due, and count the swaps that were made.

    The variance of a distance M is noise[0] + noise[1] M + noise[2] M². Two branches change places
    across an edge if that lowers χ² by more than `least_gain`.
    """
    swaps = 0
    for node in range(len(links.rows)):
        if links.rows[node] != NONE or not links.is_due[node]:
            continue
        links.is_due[node], has_leaf = False, False
        for slot in range(3):
            other = links.neighbours[node, slot]
            if links.rows[other] == NONE and not (other > node and links.is_due[other]):
                swaps += _measure_inner(values, links, branches, noise, 3 * node + slot, least_gain)
        for slot in range(3):
            has_leaf |= links.rows[links.neighbours[node, slot]] != NONE
        if has_leaf:
            _measure_leaves(values, links, branches, noise, node)
    return swaps
