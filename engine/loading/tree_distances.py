"""The distances between a tree's objects along it, as a matrix that may be large."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.loading.imported import path_lengths
from engine.matrix import DistanceMatrix, is_divided
from engine.measured_matrix import MeasuredMatrix
from engine.parallel.blocks import Pairwise
from engine.tree import Tree, traverse


def tree_matrix(tree: Tree, divide: bool | None) -> DistanceMatrix:
    """Negative lengths count as zero."""
    if not is_divided(tree.object_count, divide):
        return DistanceMatrix._without_copy(path_lengths(tree), tree.labels)
    traversal = traverse(tree)
    lengths = traversal.above(np.maximum(tree.lengths, 0))
    depths = traversal.path_sums(lengths)
    # Objects that are no way apart get one place, which makes them identical.
    places = traversal.merged(lengths > 0)[traversal.places[: tree.object_count]]
    # Between two places in preorder, the highest parent is their common ancestor.
    highest = [depths[traversal.parents]]
    while 2 ** len(highest) <= len(depths):
        highest.append(np.minimum(highest[-1], np.roll(highest[-1], -(2 ** len(highest) // 2))))
    settings = {"depths": depths, "highest": np.array(highest)}
    work = Pairwise(places[:, None], _paths_between, settings, paired=_paired_paths)
    return MeasuredMatrix(work, tree.labels, is_large=True)


def _paths_between(some: Ints, others: Ints, depths: Floats, highest: Floats) -> Floats:
    return _paired_paths(some[:, None], others, depths, highest)


def _paired_paths(some: Ints, others: Ints, depths: Floats, highest: Floats) -> Floats:
    """`highest[k, p]` is the least depth of a parent of the 2^k places from p on."""
    ones, others = some[..., 0], others[..., 0]
    last = np.maximum(ones, others)
    first = np.minimum(np.minimum(ones, others) + 1, last)
    level = np.frexp(last - first + 1)[1] - 1
    meeting = np.minimum(highest[level, first], highest[level, last - (1 << level) + 1])
    return np.where(ones == others, 0.0, depths[ones] + depths[others] - 2 * meeting)
