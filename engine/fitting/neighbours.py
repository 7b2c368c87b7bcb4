"""Each object's nearest neighbours, by the matrix and along a tree."""

from collections.abc import Callable

import numpy as np

from engine import progress
from engine.arrays import ROUNDING, Floats, Ints, frozen
from engine.cache import StageCache
from engine.fitting.neighbour_search import ROUNDS, Neighbours, search_neighbours
from engine.fitting.paths import Paths
from engine.fitting.sampling import by_label
from engine.matrix import DistanceMatrix
from engine.tree import Tree
from engine.twins import has_twins, twin_types

#: Rows are searched in blocks of this many cells, which stay in the processor's cache.
_BLOCK_CELLS = 2**17
#: Preservation is the mean over so many objects; in a large matrix, whose rows cost more, fewer.
_JUDGED, _JUDGED_IF_LARGE = 1000, 300


def _nearest(
    matrix: DistanceMatrix, objects: Ints, distances_from: Callable[[Ints], Floats], k: int
) -> Ints:
    """Return a row of the k nearest for each of `objects`. Ties go to the earlier label."""
    label_ranks, tolerance = np.argsort(by_label(matrix)), ROUNDING * matrix._scale
    found = np.empty((len(objects), k), np.int64)
    # Rows that are measured on demand cost less together.
    height = max(16 if matrix.is_large else 1, _BLOCK_CELLS // len(matrix))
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
    """Return a row of the k nearest neighbours for each object, in no order within the row.

    In a large matrix they are approximate, and no more than the search finds.
    """
    matrix = cache.matrix
    if matrix.is_large:
        return cache.get(_searched_objects).objects[:, :k]
    return _nearest(matrix, np.arange(len(matrix)), lambda rows: matrix.values[rows], k)


def rough_neighbours(cache: StageCache, k: int) -> Ints:
    """Give each object of a large matrix some near ones, by half the work of a proper search."""
    everyone = np.arange(len(cache.matrix))
    return _searched(cache.matrix, by_label(cache.matrix), everyone, ROUNDS // 2).objects[:, :k]


def searched_types(cache: StageCache) -> Neighbours:
    """Give each object of a large matrix about its nearest, among one object of each other type."""
    types, order = cache.get(twin_types), by_label(cache.matrix)
    if not has_twins(types):
        return cache.get(_searched_objects)
    return _searched(cache.matrix, order[types[order] == order], types)


def _searched_objects(cache: StageCache) -> Neighbours:
    return _searched(cache.matrix, by_label(cache.matrix), np.arange(len(cache.matrix)))


def _searched(
    matrix: DistanceMatrix, among: Ints, wanted: Ints, rounds: int = ROUNDS
) -> Neighbours:
    """Search among some objects, and give the rows of the `wanted` ones."""
    rows = np.zeros(len(matrix), np.int64)
    rows[among] = np.arange(len(among))
    found = search_neighbours(matrix, among, rounds)
    return Neighbours(frozen(found.objects[rows[wanted]]), frozen(found.distances[rows[wanted]]))


def nearest_among(matrix: DistanceMatrix, objects: Ints, k: int) -> Ints:
    """Return a row of the k nearest for each of `objects`, as if there were no others."""
    barred = np.full(len(matrix), np.inf)
    barred[objects] = 0.0
    return _nearest(matrix, objects, lambda rows: matrix.values[rows] + barred, k)


def neighbourhood_preservation(cache: StageCache, tree: Tree, k: int = 10) -> float:
    """Return the share of an object's k nearest in the matrix that are its k nearest in the tree.

    It is the mean over some hundreds of objects, evenly spread around the tree.
    """
    k = min(k, tree.object_count // 2)
    if not k:
        return 1.0
    matrix, paths = cache.matrix, Paths(tree)
    sample = paths.order[:: -(-len(matrix) // (_JUDGED_IF_LARGE if matrix.is_large else _JUDGED))]
    truth = _nearest(matrix, sample, lambda rows: np.array(matrix.block(rows)), k)
    along = _nearest(matrix, sample, lambda rows: np.array(list(map(paths.from_object, rows))), k)
    return float((truth[:, :, None] == along[:, None, :]).sum() / truth.size)
