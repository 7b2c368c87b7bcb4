"""Neighbor-Joining: the baseline, and the tree that other methods start from."""

import math

from engine.cache import StageCache
from engine.dataset import Distances
from engine.methods.divided import cache_of, joined, on_parts
from engine.methods.divided.division import nj_of_part
from engine.methods.joining.loop import join_all
from engine.tree import Tree


def nj(matrix: Distances) -> Tree:
    """Build the Neighbor-Joining tree, in which every object is a leaf.

    Parameters
    ----------
    matrix : DistanceMatrix, array or DataFrame
        The distances, or the result of `engine.load`.

    Notes
    -----
    The method is that of Saitou and Nei 1987. The search is exact, and takes about O(n²) time and
    one working copy of the matrix. The tree depends on neither the unit of the distances nor the
    order of the rows. A matrix that `is_large` is built in parts, in about O(n) time.

    Examples
    --------
    >>> nj([[0, 3, 4], [3, 0, 5], [4, 5, 0]]).lengths.tolist()
    [1.0, 2.0, 3.0]
    """
    return nj_stage(cache_of(matrix))


def nj_stage(cache: StageCache) -> Tree:
    if cache.matrix.is_large:
        return joined(cache, on_parts(cache, nj_of_part), "nj")
    return join_all(cache.matrix, math.inf)[0]
