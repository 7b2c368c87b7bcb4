"""Contraction for distances that count changes, so that an edge has either a change or none.

A site that changes twice shortens the distances between far objects. Lengths that are fitted to all
pairs are then never quite zero, and hide ancestors. So each edge is measured from nearby objects.
"""

import numpy as np

from engine.arrays import ROUNDING, Floats
from engine.fitting.least_squares import refit
from engine.matrix import DistanceMatrix
from engine.tree import Tree, traverse

#: How many small distances are examined, and the share of them that must be whole counts.
_FEWEST, _MOST, _WHOLE_SHARE = 10, 100, 0.8
#: For each number of changes between the closest pair, how far from whole a count may be.
_SLACK = {1: 0.15, 2: 0.05, 3: 0.05, 4: 0.05}
#: Half a change is what three letters at one site leave on an edge that needs none.
_NO_CHANGE = 0.55


def one_change(start: Tree, matrix: DistanceMatrix) -> float | None:
    """Find the distance that one change makes, if small distances are close to its multiples."""
    nodes = traverse(start).nodes
    order = nodes[nodes < start.object_count]
    near = np.concatenate([matrix.values[order[:-apart], order[apart:]] for apart in (1, 2, 3)])
    near = np.sort(near[near > ROUNDING * matrix._scale])[:_MOST]
    if len(near) < _FEWEST:
        return None
    for least, slack in _SLACK.items():
        counts = (near / near[0] * least).round(9)
        is_whole = np.abs(counts - counts.round()) < slack
        # Distances that are all much the same would pass for multiples of the smallest.
        if is_whole.mean() >= _WHOLE_SHARE and (counts[is_whole] > least + 0.5).any():
            return float(near[0] / least)
    return None


def without_unchanged_edges(start: Tree, matrix: DistanceMatrix, change: float) -> Tree:
    """Contract the edges of an NJ tree that have no change, never merging two objects."""
    counts = (_local_lengths(start, matrix.values) / change).round(6)
    fits_exactly = np.allclose(counts, start.lengths / change, rtol=0, atol=1e-5)
    order = np.argsort(counts, kind="stable")
    empty = order[counts[order] <= (0 if fits_exactly else _NO_CHANGE)]

    # A merged node takes its lowest number, which is its object's if it has one.
    owners, kept = list(range(start.node_count)), np.ones(len(counts), np.bool_)

    def owner(node: int) -> int:
        while owners[node] != node:
            owners[node] = owners[owners[node]]
            node = owners[node]
        return node

    for edge in empty.tolist():
        low, high = sorted(map(owner, start.edges[edge].tolist()))
        if high >= start.object_count:
            owners[high], kept[edge] = low, False
    numbers = np.unique(list(map(owner, range(start.node_count))), return_inverse=True)[1]
    return refit(Tree(numbers[start.edges[kept]], start.lengths[kept], start.labels), matrix)


def _local_lengths(start: Tree, values: Floats) -> Floats:
    """Measure each edge by the nearest object in each of the four branches that meet it."""
    traversal = traverse(start)
    nodes, parents = traversal.nodes.tolist(), traversal.parents.tolist()
    # In whole numbers, so that rounding cannot decide between two objects that are equally near.
    scaled = traversal.above(np.maximum(start.lengths, 0)) / start.lengths.max() * 1e6
    lengths = scaled.round().tolist()

    # By place: the distance to the nearest object in each branch below it, and that object's place.
    below: list[list[tuple[float, int]]] = [[] for _ in nodes]
    through = [(0.0, 0)] * len(nodes)
    for place in range(len(nodes) - 1, 0, -1):
        below[place] = below[place] or [(0.0, place)] * 2
        distance, nearest = min(below[place])
        through[place] = distance + lengths[place], nearest
        below[parents[place]].append(through[place])

    above: list[list[tuple[float, int]]] = [[] for _ in nodes]
    quartets = np.empty((len(nodes) - 1, 4), np.int64)
    for place, parent in enumerate(parents[1:], start=1):
        others = [one for one in below[parent] if one != through[place]] + above[parent]
        distance, nearest = min(others)
        above[place] = [(distance + lengths[place], nearest)]
        quartets[traversal.edges[place]] = [nodes[at] for _, at in others + below[place]]
    a, b, c, d = quartets.T
    across = values[a, c] + values[a, d] + values[b, c] + values[b, d]
    return across / 4 - (values[a, b] + values[c, d]) / 2
