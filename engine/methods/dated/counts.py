"""Contraction for distances that count changes, so that an edge has either a change or none.

A site that changes twice shortens the distances between far objects. Lengths that are fitted to all
pairs are then never quite zero, which hides ancestors, and too short, which lowers the rate. So
each edge is measured from the objects nearest to it.
"""

import numpy as np

from engine.arrays import ROUNDING, Ints
from engine.matrix import DistanceMatrix
from engine.tree import Tree, traverse

_FEWEST_TYPES, _MOST_ROWS, _MOST_ROWS_IF_LARGE = 6, 100, 40
#: Distances count as small up to this many times the smallest, and at least so many of them do.
_SMALL, _FEWEST_SMALL = 3.5, 30
#: For each number of changes between the closest pair, how far from whole a count may be.
_SLACK = {1: 0.15, 2: 0.05, 3: 0.05, 4: 0.05}
#: Half a change is what three letters at one site leave on an edge that needs none.
_NO_CHANGE = 0.55


def one_change(matrix: DistanceMatrix, rows: Ints) -> float | None:
    """Find the distance that one change makes, if small distances are close to its multiples."""
    if len(rows) < _FEWEST_TYPES:
        return None
    in_order = sorted(rows.tolist(), key=matrix.labels.__getitem__)
    most = _MOST_ROWS_IF_LARGE if matrix.is_large else _MOST_ROWS
    sample = matrix.block(in_order[:: 1 + len(rows) // most], rows)
    sample = sample[sample > ROUNDING * matrix._scale]
    if len(sample) < _FEWEST_SMALL:
        return None
    smallest, enough = sample.min(), np.partition(sample, _FEWEST_SMALL - 1)[_FEWEST_SMALL - 1]
    small = sample[sample <= max(_SMALL * smallest, enough) * (1 + 1e-9)]
    for least, slack in _SLACK.items():
        counts = (small / smallest * least).round(9)
        is_whole = np.abs(counts - counts.round()) < slack
        # Distances that are all much the same would pass for multiples of the smallest.
        if is_whole.mean() >= 0.8 and (counts[is_whole] > least + 0.5).mean() >= 0.1:
            return float(smallest / least)
    return None


def without_unchanged_edges(start: Tree, matrix: DistanceMatrix, rows: Ints, change: float) -> Tree:
    """Contract the edges that have no change, never merging two objects.

    `start` is an NJ tree whose objects are those `rows` of the matrix.
    """
    a, b, c, d = rows[_nearest_quartets(start)].T
    apart = matrix._pairs
    across = apart(a, c) + apart(a, d) + apart(b, c) + apart(b, d)
    lengths = across / 4 - (apart(a, b) + apart(c, d)) / 2
    counts = (lengths / change).round(6)
    fits_exactly = np.allclose(counts, start.lengths / change, rtol=0, atol=1e-5)
    order = np.argsort(counts, kind="stable")
    numbers = _merged(start, order[counts[order] <= (0 if fits_exactly else _NO_CHANGE)])

    edges = numbers[start.edges]
    kept, joins_objects = edges[:, 0] != edges[:, 1], edges.max(axis=1) < len(rows)
    lengths[joins_objects] = apart(*rows[edges[joins_objects]].T)
    return Tree(edges[kept], lengths[kept], start.labels)


def _merged(tree: Tree, edges: Ints) -> Ints:
    """Contract edges in turn, but none between two objects, and give each node its new number."""
    # A merged node takes its lowest number, which is its object's if it has one.
    owners, count = list(range(tree.node_count)), tree.object_count

    def owner(node: int) -> int:
        while owners[node] != node:
            owners[node] = owners[owners[node]]
            node = owners[node]
        return node

    for ends in tree.edges[edges].tolist():
        low, high = sorted(map(owner, ends))
        if high >= count:
            owners[high] = low
    return np.unique(list(map(owner, range(tree.node_count))), return_inverse=True)[1]


def _nearest_quartets(start: Tree) -> Ints:
    """By edge, find the nearest object in each of the two branches at either end.

    A leaf stands for both branches at its end.
    """
    traversal = traverse(start, start.object_count)
    # In whole numbers, so that rounding cannot decide between two objects that are equally near.
    lengths = (traversal.above(np.maximum(start.lengths, 0)) / start.lengths.max() * 1e6).round()
    size, parents = start.node_count, traversal.parents.tolist()
    # One number holds both a distance and a place, so that the least is the nearest object.
    steps = (lengths.astype(np.int64) * size).tolist()

    below: list[list[int]] = [[] for _ in parents]
    through = [0] * size
    for place in range(size - 1, 0, -1):
        below[place] = below[place] or [place, place]
        through[place] = min(below[place]) + steps[place]
        below[parents[place]].append(through[place])

    above: list[list[int]] = [[] for _ in parents]
    quartets = []
    for place, parent in enumerate(parents[1:], start=1):
        others = below[parent] + above[parent]
        others.remove(through[place])
        above[place].append(min(others) + steps[place])
        quartets += others + below[place]
    by_place = traversal.nodes[np.reshape(quartets, (-1, 4)) % size]
    return by_place[np.argsort(traversal.edges[1:])]
