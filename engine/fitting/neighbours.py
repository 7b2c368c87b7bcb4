"""Each object's nearest neighbours, by the matrix and along a tree."""

from collections.abc import Callable
from functools import partial

import numpy as np

from engine.arrays import ROUNDING, Floats, Ints
from engine.cache import StageCache
from engine.fitting.paths import Paths
from engine.matrix import DistanceMatrix, label_order
from engine.tree import Tree


def _nearest(distances: Floats, own: int, k: int, by_label: Ints, tolerance: float) -> Ints:
    """Of equally near objects, those with the earlier labels."""
    row = distances[by_label]
    row[by_label == own] = np.inf
    edge = np.partition(row, k - 1)[k - 1]
    inside, tied = (
        np.flatnonzero(row < edge - tolerance),
        np.flatnonzero(np.abs(row - edge) <= tolerance),
    )
    return by_label[np.concatenate([inside, tied])[:k]]


def _finder(matrix: DistanceMatrix, k: int) -> Callable[[Floats, int], Ints]:
    return partial(
        _nearest, k=k, by_label=label_order(matrix.labels), tolerance=ROUNDING * matrix._scale
    )


def nearest_neighbours(cache: StageCache, k: int) -> Ints:
    """(n, k), in no particular order within a row."""
    nearest = _finder(cache.matrix, k)
    return np.array([nearest(row, own) for own, row in enumerate(cache.matrix.values)])


def neighbourhood_preservation(cache: StageCache, tree: Tree, k: int = 10) -> float:
    """The share of an object's k nearest in the matrix that are its k nearest in the tree.

    It is the mean over up to 1,000 objects, evenly spread around the tree.
    """
    k = min(k, tree.object_count // 2)
    if not k:
        return 1.0
    nearest, paths = _finder(cache.matrix, k), Paths(tree)
    truth = cache.get(nearest_neighbours, k)
    shared = [
        len(set(nearest(paths.from_object(own), own).tolist()) & set(truth[own].tolist()))
        for own in paths.order[:: -(-tree.object_count // 1000)]
    ]
    return float(np.mean(shared)) / k
