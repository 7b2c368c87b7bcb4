"""Neighbor-Joining: the baseline, and the tree that other methods start from."""

import math

from engine.cache import StageCache
from engine.matrix import DistanceMatrix
from engine.methods.joining.loop import join_all
from engine.tree import Tree


def nj(matrix: DistanceMatrix) -> Tree:
    """The Neighbor-Joining tree (Saitou and Nei 1987): every object is a leaf.

    Exact, in about O(n²) time and one working copy of the matrix. The tree does not depend on
    the unit of the distances or on the order of the rows.

    >>> nj(DistanceMatrix([[0, 3, 4], [3, 0, 5], [4, 5, 0]])).lengths.tolist()
    [1.0, 2.0, 3.0]
    """
    return join_all(matrix, math.inf)[0]


def nj_stage(cache: StageCache) -> Tree:
    return nj(cache.matrix)
