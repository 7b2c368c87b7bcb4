"""CladeNet on one tree (Mansour 2013): greedy modularity, with lengths ignored."""

import heapq

import numpy as np

from engine.arrays import Ints
from engine.matrix import DistanceMatrix
from engine.tree import Tree, degrees


def cladenet(tree: Tree, _matrix: DistanceMatrix) -> Ints:
    """A community for every node, in O(n log n) time.

    Merging linked communities i and j gains 2(e_ij - a_i a_j). In a tree exactly one edge links
    them, so the best merge has the smallest product of degree sums, and gains while that product
    is below twice the number of edges. Products only grow, so the first loss ends the search.
    Ties go to the earlier edge.
    """
    totals = degrees(tree).tolist()
    leaders = list(range(tree.node_count))

    def leader(node: int) -> int:
        while leaders[node] != node:
            leaders[node] = leaders[leaders[node]]
            node = leaders[node]
        return node

    ends = tree.edges.tolist()
    queue = [(totals[one] * totals[other], edge) for edge, (one, other) in enumerate(ends)]
    heapq.heapify(queue)
    while queue and queue[0][0] < 2 * len(ends):
        queued_product, edge = heapq.heappop(queue)
        one, other = leader(ends[edge][0]), leader(ends[edge][1])
        if totals[one] * totals[other] > queued_product:
            heapq.heappush(queue, (totals[one] * totals[other], edge))
        else:
            leaders[other] = one
            totals[one] += totals[other]
    return np.array([leader(node) for node in range(tree.node_count)])
