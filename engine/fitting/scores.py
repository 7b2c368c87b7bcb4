"""How well a tree's path lengths match the matrix."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import interpretable, kernel, reduction
from engine.dataset import Distances, matrix_for
from engine.errors import InputError
from engine.fitting.paths import path_lengths
from engine.fitting.sampling import pair_count, scored_pairs
from engine.matrix import DistanceMatrix
from engine.tree import Tree, negative_length_count, traverse


@dataclass(frozen=True)
class Scores:
    """A tree's size, and its fit to a matrix M by its path lengths d."""

    objects: int
    live: int
    hypothetical: int
    nodes: int
    #: The sum of the lengths, negative ones as computed.
    total_length: float
    negative_lengths: int
    #: The sum over pairs of (M - d)².
    q: float
    #: The square root of Q over the sum of M²; it has no unit.
    stress: float
    #: The number of pairs from which `q` and `stress` are estimated; 0 if they come from all.
    sampled_pairs: int = 0


def scores(tree: Tree, matrix: Distances) -> Scores:
    """Count a tree's nodes, and measure how well its path lengths d fit the distances M.

    The result has `objects`, `live`, `hypothetical`, `nodes`, `total_length`, `negative_lengths`,
    `q`, which is Σ(M - d)² over all pairs, and `stress`, which is √(q / ΣM²). If the matrix
    `is_large`, those two are estimated from `sampled_pairs` pairs. Otherwise that is 0.

    Parameters
    ----------
    tree : Tree
        The tree to score.
    matrix : DistanceMatrix, array or DataFrame
        The distances between the tree's objects. They are matched by label; the rows of a plain
        array are taken in the order of `tree.labels`.

    Notes
    -----
    It takes O(n²) time and O(n) memory; from a sample, O(n log n) time. Q is the error that the
    promotion of Araújo et al. 2017 keeps small.

    Examples
    --------
    >>> from engine import nj
    >>> distances = [[0, 3, 4], [3, 0, 5], [4, 5, 0]]
    >>> scores(nj(distances), distances).stress
    0.0
    """
    matrix = matrix_for(tree, matrix)
    q, squares, sampled = (_sampled_squares if matrix.is_large else _all_squares)(tree, matrix)
    return Scores(
        objects=tree.object_count,
        live=len(tree.live_ancestors),
        hypothetical=tree.node_count - tree.object_count,
        nodes=tree.node_count,
        total_length=float(tree.lengths.sum()),
        negative_lengths=negative_length_count(tree),
        q=q,
        stress=math.sqrt(q / squares) if squares else 0.0,
        sampled_pairs=sampled,
    )


def _all_squares(tree: Tree, matrix: DistanceMatrix) -> tuple[float, float, int]:
    residuals = measure_residuals(tree, matrix)
    return residuals.q, residuals.matrix_squares, 0


def _sampled_squares(tree: Tree, matrix: DistanceMatrix) -> tuple[float, float, int]:
    """Estimate Q and the sum of M², and count the sample unless it has every pair."""
    ones, others, distances = scored_pairs(matrix)
    residuals, count = distances - path_lengths(tree, ones, others), len(distances)
    weight = pair_count(len(matrix)) / max(count, 1)
    q, squares = (weight * float(np.square(one).sum()) for one in (residuals, distances))
    return q, squares, count if weight > 1 else 0


@dataclass(frozen=True)
class Residuals:
    q: float
    matrix_squares: float
    #: By place in `traverse(tree)`: the sum of M - d over the pairs that the edge above parts.
    across: Floats


def check_same_objects(tree: Tree, matrix: DistanceMatrix) -> None:
    if tree.labels != matrix.labels:
        raise InputError("The tree and the matrix must have the same labels, in the same order.")


def measure_residuals(
    tree: Tree, matrix: DistanceMatrix, lengths: Floats | None = None
) -> Residuals:
    """Sum the differences M - d, with `lengths` in place of the tree's if they are given."""
    check_same_objects(tree, matrix)
    traversal = traverse(tree)
    places = np.flatnonzero(traversal.nodes < tree.object_count)
    meets = traversal.meeting_places(places)
    depths = traversal.path_sums(traversal.above(tree.lengths if lengths is None else lengths))
    ends = np.zeros(tree.node_count)
    q, squares = _sum_residuals(matrix.values, traversal.nodes[places], places, meets, depths, ends)
    return Residuals(q, squares, traversal.subtree_sums(ends))


@reduction
def _sum_of_squares(row: Floats) -> float:
    total = 0.0
    for column in range(len(row)):
        total += row[column] * row[column]
    return total


@interpretable
@kernel
def _sum_residuals(
    values: Floats, objects: Ints, places: Ints, meets: Ints, depths: Floats, ends: Floats
) -> tuple[float, float]:
    """Compute Q and the sum of M².

    Each residual is added to `ends` at both objects and taken off twice where they meet, so that
    a subtree's sum holds just the pairs that leave it.
    """
    q = squares = 0.0
    for first in range(len(objects)):
        row = values[objects[first]]
        # Reading the row in order also brings it into the cache for the scattered reads below.
        squares += _sum_of_squares(row) / 2
        start = meet = places[first]
        start_depth = meet_depth = depths[start]
        row_total = at_meet = 0.0
        for second in range(first + 1, len(objects)):
            if meets[second] < meet:
                ends[meet] -= 2 * at_meet
                meet, meet_depth, at_meet = meets[second], depths[meets[second]], 0.0
            place = np.uint64(places[second])
            path = start_depth + depths[place] - 2 * meet_depth
            residual = row[np.uint64(objects[second])] - path
            q += residual * residual
            ends[place] += residual
            row_total += residual
            at_meet += residual
        ends[meet] -= 2 * at_meet
        ends[start] += row_total
    return q, squares
