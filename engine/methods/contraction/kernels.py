"""The order in which edges are contracted. See `fitting/least_squares.py` for the algebra.

Edge e has the ends 2e and 2e + 1. Each node keeps a linked list of its ends, and each end its
term of the edge's length b and of (G⁻¹)_ee. A contraction changes only the merged node's terms.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.compiled import kernel, subkernel

NONE = -1


class Ends(NamedTuple):
    nodes: Ints
    beyond: Floats  # the objects on the edge's other side
    h: Floats
    following: Ints  # the node's next end
    length_terms: Floats
    variance_terms: Floats
    first_of: Ints  # by node
    has_object: Bools  # by node
    depths: Floats  # by node: the mean path to the objects outside its largest branch
    keys: Floats  # by edge: its rise in Q; negative for a negative edge; infinite if barred


@subkernel
def _refresh(ends: Ends, node: int, count: int) -> None:
    largest = end = ends.first_of[node]
    while end != NONE:
        largest = end if ends.beyond[end] > ends.beyond[largest] else largest
        end = ends.following[end]
    k, small_h = 1.0, 0.0
    end = ends.first_of[node]
    while end != NONE:
        if end != largest:
            k += ends.beyond[end] / (count - 2 * ends.beyond[end])
            small_h += ends.h[end] / (count - 2 * ends.beyond[end])
        end = ends.following[end]
    spare = count - 2 * ends.beyond[largest]
    divisor = spare * k + ends.beyond[largest]
    s = (ends.h[largest] + spare * small_h) / divisor
    ends.depths[node] = (s - s * k + small_h) / (count - ends.beyond[largest])

    end = ends.first_of[node]
    while end != NONE:
        d, s_slope, d_slope = s * k - small_h, 1 / divisor, k / divisor
        if end != largest:
            end_spare = count - 2 * ends.beyond[end]
            d, s_slope = (
                (ends.h[end] - ends.beyond[end] * s) / end_spare,
                spare / divisor / end_spare,
            )
            d_slope = (1 - ends.beyond[end] * s_slope) / end_spare
        ends.length_terms[end] = (2 * d - s) / count
        ends.variance_terms[end] = (2 * d_slope - s_slope) / count
        length = ends.length_terms[end] + ends.length_terms[end ^ 1]
        key = length * abs(length) / (ends.variance_terms[end] + ends.variance_terms[end ^ 1])
        joins_objects = ends.has_object[node] and ends.has_object[ends.nodes[end ^ 1]]
        ends.keys[end >> 1] = np.inf if joins_objects else key
        end = ends.following[end]


@subkernel
def _contract(ends: Ends, edge: int) -> int:
    """Merge the edge's two nodes, and return the one that stays."""
    kept, gone = ends.nodes[2 * edge], ends.nodes[2 * edge + 1]
    first = NONE
    for node in (kept, gone):
        end = ends.first_of[node]
        while end != NONE:
            after = ends.following[end]
            if end >> 1 != edge:
                ends.nodes[end], ends.following[end], first = kept, first, end
            end = after
    ends.first_of[kept], ends.keys[edge] = first, np.inf
    ends.has_object[kept] |= ends.has_object[gone]
    return int(kept)


@kernel
def contraction_order(
    ends: Ends, count: int, noise: float, edges: Ints, keys: Floats, reaches: Floats
) -> None:
    """Fill in each contracted edge, its key, and the size of the distances that decide its length.

    Of keys within `noise`, the first edge wins.
    """
    for end in range(len(ends.nodes)):
        ends.following[end], ends.first_of[ends.nodes[end]] = ends.first_of[ends.nodes[end]], end
    for node in range(len(ends.first_of)):
        _refresh(ends, node, count)
    for step in range(len(edges)):
        best, to_beat = NONE, np.inf
        for edge in range(len(ends.keys)):
            if ends.keys[edge] < to_beat:
                best, to_beat = edge, ends.keys[edge] - 1e-9 * abs(ends.keys[edge]) - noise
        edges[step], keys[step] = best, ends.keys[best]
        weight = reach = 0.0
        for end in (2 * best, 2 * best + 1):
            weight += abs(ends.variance_terms[end])
            reach += abs(ends.variance_terms[end]) * (2 * ends.depths[ends.nodes[end]]) ** 2
        reaches[step] = np.sqrt(reach / weight)
        _refresh(ends, _contract(ends, best), count)
