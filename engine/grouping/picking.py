"""Picks sets of objects from a tree or a matrix. The objects are the nodes below `count`."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Bools, Ints
from engine.cache import StageCache
from engine.fitting.neighbours import searched_types
from engine.tree import Traversal


def subtree(traversal: Traversal, count: int, node: int) -> Ints:
    place = traversal.places[node]
    nodes = traversal.nodes[place : traversal.ends[place]]
    return nodes[nodes < count]


def enclosing_subtree(traversal: Traversal, count: int, objects: Sequence[int]) -> Ints:
    """Return the objects of the smallest subtree that holds `objects` and at least one more."""
    held = traversal.subtree_sums(np.isin(traversal.nodes, objects))
    fitting = (held == len(objects)) & (
        traversal.subtree_sums(traversal.nodes < count) > len(objects)
    )
    return subtree(traversal, count, traversal.nodes[np.flatnonzero(fitting).max(initial=0)])


def connecting_edges(traversal: Traversal, is_chosen: Bools) -> Bools:
    """Return, for each place, whether the edge above it lies between two chosen places."""
    below = traversal.subtree_sums(is_chosen)
    return (below > 0) & (below < below[0])


def between(traversal: Traversal, count: int, objects: Sequence[int]) -> Ints:
    """Return the objects, and the live ancestors on the paths between them."""
    places = np.flatnonzero(connecting_edges(traversal, np.isin(traversal.nodes, objects)))
    nodes = np.union1d(traversal.nodes[np.append(places, traversal.parents[places])], objects)
    return nodes[nodes < count]


def outliers(cache: StageCache) -> Ints:
    """Return the objects whose nearest distinct neighbour is past Tukey's far fence, Q3 + 3 IQR."""
    if cache.matrix.is_large:
        rows = cache.get(searched_types).distances
        gaps = rows.min(axis=1, initial=np.inf, where=rows > 0)
    else:
        gaps = np.array([row.min(initial=np.inf, where=row > 0) for row in cache.matrix.values])
    gaps[np.isinf(gaps)] = 0.0
    low, high = np.quantile(gaps, [0.25, 0.75])
    # If most gaps are equal, the fence alone would make every larger gap an outlier.
    return np.flatnonzero(gaps > max(high + 3 * (high - low), 2 * high))
