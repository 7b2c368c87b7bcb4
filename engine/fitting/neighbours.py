"""Each object's nearest neighbours, by the matrix and along a tree."""

from collections.abc import Callable

import numpy as np

from engine import progress
from engine.arrays import ROUNDING, Floats, Ints
from engine.cache import StageCache
from engine.fitting.paths import Paths
from engine.matrix import DistanceMatrix, label_order
from engine.tree import Tree

#: Rows are searched in blocks of this many cells, which stay in the processor's cache.
_BLOCK_CELLS = 2**17


def _nearest(
    matrix: DistanceMatrix, objects: Ints, distances_from: Callable[[Ints], Floats], k: int
) -> Ints:
    """Return a row of the k nearest for each of `objects`. Ties go to the earlier label."""
    label_ranks, tolerance = np.argsort(label_order(matrix.labels)), ROUNDING * matrix._scale
    found = np.empty((len(objects), k), np.int64)
    height = max(1, _BLOCK_CELLS // len(matrix))
    for top in range(0, len(objects), height):
        progress.report("Finding nearest neighbours", top / len(objects))
        rows = objects[top : top + height]
        block = distances_from(rows)
        block[np.arange(len(rows)), rows] = np.inf
        edges = np.partition(block, k - 1)[:, k - 1]
        is_near = block <= edges[:, None] + tolerance
        for row, edge in enumerate(edges.tolist()):
            near = is_near[row].nonzero()[0]
            if len(near) > k:
                ranks = np.where(block[row, near] < edge - tolerance, -1, label_ranks[near])
                near = near[ranks.argpartition(k - 1)[:k]]
            found[top + row] = near
    return found


def nearest_neighbours(cache: StageCache, k: int) -> Ints:
    """Return a row of the k nearest neighbours for each object, in no order within the row."""
    matrix = cache.matrix
    return _nearest(matrix, np.arange(len(matrix)), lambda rows: matrix.values[rows], k)


def nearest_among(matrix: DistanceMatrix, objects: Ints, k: int) -> Ints:
    """Return a row of the k nearest for each of `objects`, as if there were no others."""
    barred = np.full(len(matrix), np.inf)
    barred[objects] = 0.0
    return _nearest(matrix, objects, lambda rows: matrix.values[rows] + barred, k)


def neighbourhood_preservation(cache: StageCache, tree: Tree, k: int = 10) -> float:
    """Return the share of an object's k nearest in the matrix that are its k nearest in the tree.

    It is the mean over up to 1,000 objects, evenly spread around the tree.
    """
    k = min(k, tree.object_count // 2)
    if not k:
        return 1.0
    matrix, paths = cache.matrix, Paths(tree)
    sample = paths.order[:: -(-tree.object_count // 1000)]
    truth = _nearest(matrix, sample, lambda rows: matrix.values[rows], k)
    along = _nearest(matrix, sample, lambda rows: np.array(list(map(paths.from_object, rows))), k)
    return float((truth[:, :, None] == along[:, None, :]).sum() / truth.size)
