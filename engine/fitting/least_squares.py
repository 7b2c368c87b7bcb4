"""Least-squares branch lengths, without ever forming the pairs-by-edges matrix.

Q(b) = ΣM² - 2h·b + bᵀGb, where h_e sums M over the pairs that edge e parts. At a node whose
branches hold n_i of the N objects, let D_i be the sum of the paths into branch i, and S = ΣD_i.
The normal equations Gb = h then read, for that node alone,

    (N - 2n_i) D_i + n_i S = h_i

and an edge's length is the sum over its two ends of (2D_i - S)/N. So G⁻¹h takes O(n).
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine import progress
from engine.arrays import Bools, Floats, Ints, frozen
from engine.dataset import Distances, matrix_for
from engine.errors import InputError
from engine.fitting.sampled_residuals import ACTIVITY, SampledResiduals
from engine.fitting.sampling import once_per_matrix, pair_count, scored_pairs
from engine.fitting.scores import check_same_objects, measure_residuals
from engine.identical import first_identical
from engine.matrix import DistanceMatrix
from engine.tree import Traversal, Tree, traverse
from engine.twins import has_twins, merged_nodes

#: A weighted fit has no such shortcut, and takes O(n³).
MAX_WEIGHTED_OBJECTS = 2000
#: Sampled sums are corrected by the residuals that they leave, until Q/ΣM² gains less than this.
_SETTLED, _MOST_CORRECTIONS = 1e-8, 16


@dataclass(frozen=True, eq=False)
class EdgeSums:
    """What a plain fit needs to know of a tree and a matrix, by place in the tree's walk."""

    traversal: Traversal
    count: int
    below: Floats  # objects
    h: Floats
    matrix_squares: float

    @classmethod
    def of(cls, tree: Tree, matrix: DistanceMatrix) -> "EdgeSums":
        """Add up the distances across each edge; for a large matrix, estimate those sums."""
        check_same_objects(tree, matrix)
        recent = _recent_sums(matrix)
        for edges, sums in recent.copy():
            if np.array_equal(edges, tree.edges):
                return sums
        recent.append((tree.edges, sums := cls._measured(tree, matrix)))
        return sums

    @classmethod
    def _measured(cls, tree: Tree, matrix: DistanceMatrix) -> "EdgeSums":
        traversal = traverse(tree)
        below = traversal.subtree_sums(traversal.nodes < len(matrix)).astype(np.float64)
        blank = cls(traversal, len(matrix), below, np.zeros(tree.node_count), 0.0)
        if matrix.is_large:
            return blank._estimated(tree, matrix) if len(matrix) > 1 else blank
        # With no lengths, the residuals are the distances themselves.
        sums = measure_residuals(tree, matrix, np.zeros_like(tree.lengths))
        return replace(blank, h=frozen(sums.across), matrix_squares=sums.matrix_squares)

    def _estimated(self, tree: Tree, matrix: DistanceMatrix) -> "EdgeSums":
        """Fill in `h`. Only what the best lengths so far leave over is taken from the samples.

        So the error is that of sampling the residuals, which are far smaller than the distances.
        """
        residuals, free = SampledResiduals(tree, matrix), self.distinct()
        by_edge = np.argsort(self.traversal.edges)[1:]
        squares = np.square(scored_pairs(matrix).distances).mean() * pair_count(self.count)
        h, lengths = np.zeros((2, len(free)))
        for done in range(_MOST_CORRECTIONS):
            progress.report(ACTIVITY, done / _MOST_CORRECTIONS)
            step = self.traversal.above(residuals.across(lengths[by_edge]))
            change = self._solve(free, step)
            h, lengths = h + step, lengths + change
            if (step * change).sum() <= _SETTLED * squares:  # what the step takes off Q
                break
        return replace(self, h=frozen(h), matrix_squares=float(squares))

    @cached_property
    def lengths(self) -> Floats:
        """The lengths that fit best, none negative."""
        return frozen(plain_lengths(self, self.distinct()))

    def distinct(self) -> Bools:
        """Mark one edge for each split of the objects, since a second would make G singular."""
        below, is_object = self.below.astype(np.int64), self.traversal.nodes < self.count
        first: Ints = np.cumsum(is_object) - is_object
        spans = np.where(
            first > 0, first * self.count + below, below * self.count + self.count - below
        )
        real = np.flatnonzero((below > 0) & (below < self.count))
        found = np.zeros(len(below), np.bool_)
        found[real[np.unique(spans[real], return_index=True)[1]]] = True
        return found

    def solve(self, free: Bools) -> Floats:
        """Find the best lengths with all but the `free` edges held at zero."""
        return self._solve(free, self.h)

    def _solve(self, free: Bools, h: Floats) -> Floats:
        edges, places, beyond = self._ends
        kept = np.flatnonzero(free[edges])
        edges, nodes = edges[kept], self.traversal.merged(free)[places[kept]]
        terms = _end_terms(nodes, beyond[kept], h[edges], self.count)
        return np.bincount(edges, terms, len(free)).astype(np.float64, copy=False)

    @cached_property
    def _ends(self) -> tuple[Ints, Ints, Floats]:
        """Both ends of every edge: the edge, the place, and the objects beyond; the most first."""
        edges = np.arange(len(self.below))
        places = np.concatenate([self.traversal.parents, edges])
        beyond = np.concatenate([self.below, self.count - self.below])
        order = np.argsort(-beyond, kind="stable")
        return np.tile(edges, 2)[order], places[order], beyond[order]

    def slope(self, lengths: Floats) -> Floats:
        """Compute Gb - h, which is half the gradient of Q."""
        below, count, traversal = self.below, self.count, self.traversal
        # The paths from a node down to its objects, and to all objects.
        down = traversal.subtree_sums(lengths * below) - lengths * below
        everywhere = down[0] + traversal.path_sums(lengths * (count - 2 * below))
        return (count - 2 * below) * down + below * everywhere - self.h


@once_per_matrix
def _recent_sums(_matrix: DistanceMatrix) -> deque[tuple[Ints, EdgeSums]]:
    """The sums of the latest shapes. Building, refitting and finding clades ask for the same."""
    return deque(maxlen=2)


def _end_terms(nodes: Ints, beyond: Floats, h: Floats, count: int) -> Floats:
    """(2D - S)/N at each end of an edge. A node's first branch, its largest, may have N = 2n."""
    firsts = np.full(nodes.max(initial=-1) + 1, len(nodes))
    np.minimum.at(firsts, nodes, np.arange(len(nodes)))
    is_used = firsts < len(nodes)
    firsts, node = firsts[is_used], (is_used.cumsum() - 1)[nodes]
    spare = count - 2 * beyond
    inverse = np.divide(1, spare, out=np.zeros_like(spare), where=spare != 0)
    inverse[firsts] = 0
    k, small_h = 1 + np.bincount(node, beyond * inverse), np.bincount(node, h * inverse)
    s = (h[firsts] + spare[firsts] * small_h) / (spare[firsts] * k + beyond[firsts])
    d = (h - beyond * s[node]) * inverse
    d[firsts] = s * k - small_h
    return (2 * d - s[node]) / count


def best_lengths(
    solve: Callable[[Bools], Floats],
    slope: Callable[[Floats], Floats],
    allowed: Bools,
    noise: Floats,
) -> Floats:
    """Non-negative least squares by block principal pivoting (Júdice and Pires 1994).

    All edges on the wrong side swap at once. When that stops helping, only the last one does,
    which is slow but sure to end. A slope within `noise` counts as level.
    """
    free, fewest, patience = allowed.copy(), len(allowed) + 1, 0
    while True:
        progress.report(ACTIVITY, 0.5)
        lengths = solve(free)
        wrong = np.flatnonzero(allowed & np.where(free, lengths < 0, slope(lengths) < -noise))
        # Patience can run out altogether only by rounding, about an edge of no length.
        if not len(wrong) or patience < -100 - 5 * len(allowed):
            return np.maximum(lengths, 0)
        fewest, patience = (len(wrong), 10) if len(wrong) < fewest else (fewest, patience - 1)
        free[wrong if patience > 0 else wrong[-1]] ^= True


def plain_lengths(sums: EdgeSums, allowed: Bools, allow_negative: bool = False) -> Floats:
    if not allowed.any():
        return np.zeros(len(allowed))
    if allow_negative:
        return sums.solve(allowed)
    return best_lengths(sums.solve, sums.slope, allowed, 1e-11 * np.abs(sums.h))


def refit(tree: Tree, matrix: Distances, *, power: int = 0, allow_negative: bool = False) -> Tree:
    """Give a tree the branch lengths that fit the distances best, by least squares.

    Parameters
    ----------
    tree : Tree
        The tree whose shape is kept.
    matrix : DistanceMatrix, array or DataFrame
        The distances between the tree's objects. They are matched by label; the rows of a plain
        array are taken in the order of `tree.labels`.
    power : {0, 1, 2}, optional
        Each pair's squared error is weighted by 1/M**power, where M is its distance.
    allow_negative : bool, optional
        Whether a length may be below zero.

    Notes
    -----
    Araújo 2019 fits live trees by least squares. Unweighted, it takes O(n²) time and O(n) memory;
    weighted, O(n³) time, for up to 2,000 objects. Distances cannot tell where on its branch a root
    lies, so it keeps its share of that branch. If the matrix `is_large`, the unweighted fit is to
    sampled pairs, in O(n log n) time, and the new tree `is_approximate`.

    Examples
    --------
    >>> path = Tree([[0, 1], [1, 2]], [9, 9], "abc")
    >>> refit(path, [[0, 1, 3], [1, 0, 2], [3, 2, 0]]).lengths.round(9).tolist()
    [1.0, 2.0]
    """
    matrix = matrix_for(tree, matrix)
    if power not in (0, 1, 2):
        raise InputError(f"power must be 0, 1 or 2, not {power!r}.")
    if power and len(matrix) > MAX_WEIGHTED_OBJECTS:
        raise InputError(f"A weighted fit takes up to {MAX_WEIGHTED_OBJECTS:,} objects.")
    if power and matrix.is_large:
        matrix = DistanceMatrix(matrix.block(slice(None)), matrix.labels)
    sums = EdgeSums.of(tree, matrix)
    if power and matrix.values.any():
        by_place = _weighted_lengths(sums, matrix, power, allow_negative)
    elif allow_negative:
        by_place = plain_lengths(sums, sums.distinct(), allow_negative)
    else:
        by_place = sums.lengths
    lengths = by_place[np.argsort(sums.traversal.edges)[1:]]
    if matrix.is_large and not power:
        lengths[_ties(tree, matrix)] = 0.0  # sampling would leave identical objects slightly apart
    if tree.root is not None and tree.root >= tree.object_count:
        halves = np.flatnonzero((tree.edges == tree.root).any(axis=1))
        before = np.maximum(tree.lengths[halves], 0.0)
        if len(halves) == 2 and before.any():
            lengths[halves] = lengths[halves].sum() * before / before.sum()
    return tree._with_lengths(lengths, is_estimate=matrix.is_large)


_identical = once_per_matrix(first_identical)


def _ties(tree: Tree, matrix: DistanceMatrix) -> Bools:
    """Mark the edges of no length that lie between identical objects."""
    if tree.lengths.all() or not has_twins(types := _identical(matrix)):
        return np.zeros(len(tree.edges), np.bool_)
    ends = merged_nodes(tree, types)[tree.edges]
    return (ends[:, 0] == ends[:, 1]) & (tree.lengths == 0)


def _weighted_lengths(
    sums: EdgeSums, matrix: DistanceMatrix, power: int, allow_negative: bool
) -> Floats:
    values, traversal = matrix.values, sums.traversal
    # Identical objects weigh as much as the closest different ones, and not without end.
    weights = (matrix._scale / np.maximum(values, values[values > 0].min())) ** power
    np.fill_diagonal(weights, 0)
    places = traversal.places[: sums.count, None]
    inside = ((np.arange(len(traversal.nodes)) <= places) & (places < traversal.ends)).astype(
        np.float64
    )

    def across(pair_values: Floats) -> Floats:
        """L x for the Laplacian L and each edge's side x: |yᵀL x| sums over the pairs both part."""
        return (np.diag(pair_values.sum(axis=1)) - pair_values) @ inside

    g, h = np.abs(inside.T @ across(weights)), (inside * across(weights * values)).sum(axis=0)

    def solve(free: Bools) -> Floats:
        lengths = np.zeros(len(free))
        lengths[free] = np.linalg.solve(g[np.ix_(free, free)], h[free])
        return lengths

    if allow_negative:
        return solve(sums.distinct())
    return best_lengths(solve, lambda lengths: g @ lengths - h, sums.distinct(), 1e-9 * np.abs(h))
