"""The root by dates: the place whose distances to the objects follow their dates best."""

from dataclasses import dataclass

import numpy as np

from engine import progress
from engine.arrays import ROUNDING, Bools, Floats
from engine.tree.base import BaseTree, distances_from, traverse

#: How often the dates are shuffled, and the share of shuffles that may fit as well as the truth.
_SHUFFLES, _LEVEL = 99, 0.05
#: Below this R², dates explain too little for a rate, however many objects there are.
_LEAST_R_SQUARED = 0.1
#: With more dates than this, shuffled ones do not come near that R², and are not tried.
_BEYOND_CHANCE = 30_000
#: With lengths and dates scaled to about 1, smaller differences are rounding.
_CLOSE = 1e-9


@dataclass(frozen=True, eq=False)
class Regression:
    """The straight line through the objects' distances from a root, against their dates."""

    #: By object, its distance from the root.
    depths: Floats
    #: The distance that is gained in a unit of time.
    rate: float
    #: The date at which the line reaches the root; NaN unless the rate is positive.
    origin: float
    r_squared: float


def regression(tree: BaseTree, root: int, moments: Floats) -> Regression:
    """Fit the line. `moments` has each object's date, or NaN. Negative lengths count as zero."""
    depths = distances_from(tree, np.maximum(tree.lengths, 0.0), root)[: tree.object_count]
    known = ~np.isnan(moments)
    x, y = _centred(moments[known]), _centred(depths[known])
    rate = float(x @ y / (x @ x)) if x.any() else 0.0
    origin = moments[known].mean() - depths[known].mean() / rate if rate > 0 else np.nan
    return Regression(depths, rate, float(origin), rate * float(x @ y / (y @ y)) if rate else 0.0)


def _centred(values: Floats) -> Floats:
    """Subtract the mean. Values that differ only by rounding all give zero, and so no slope."""
    if not len(values) or np.ptp(values) <= ROUNDING * np.abs(values).max():
        return np.zeros(len(values))
    return values - values.mean()


def clock_root(tree: BaseTree, moments: Floats) -> tuple[int, float]:
    """Find the edge of the root by dates, and how far along it from its first end.

    It has the least sum of squares about the line, among the nodes and the best point of each
    edge. Places where distance does not rise with date count only if there is no other.
    """
    return clock_root_among(tree, moments, np.ones(len(tree.edges), np.bool_))


def clock_root_among(tree: BaseTree, moments: Floats, edges: Bools) -> tuple[int, float]:
    """Find the root by dates, as `clock_root` does, but only on the marked edges."""
    return _RootSearch(tree, ~np.isnan(moments), edges).best(moments)[:2]


def has_signal(tree: BaseTree, moments: Floats) -> bool:
    """Tell whether the dates fit the tree better than shuffled dates do, each at its best root."""
    known = ~np.isnan(moments)
    if known.sum() < 4 or not (tree.lengths > 0).any():
        return False
    search = _RootSearch(tree, known)
    if (found := search.best(moments)[2]) < _LEAST_R_SQUARED:
        return False
    if known.sum() > _BEYOND_CHANCE:
        return True
    # In the order of the labels, so that the answer does not depend on that of the rows.
    dated = sorted(np.flatnonzero(known).tolist(), key=tree.labels.__getitem__)
    random, shuffled, as_good = np.random.default_rng(0), moments.copy(), 0
    for done in range(_SHUFFLES):
        progress.report("Testing the dates", done / _SHUFFLES)
        shuffled[dated] = random.permutation(moments[dated])
        as_good += search.best(shuffled)[2] >= found - _CLOSE
        if (as_good + 1) / (_SHUFFLES + 1) > _LEVEL:
            return False
    return True


class _RootSearch:
    """Tries every point of a tree as the root, in O(n).

    Moving the root a distance t down an edge changes each object's distance d by s × t, where s
    is -1 below that edge and 1 elsewhere. So the sums of d, d² and d × date at each node follow
    from its parent's, and along an edge the sum of squares about the line is a parabola in t.
    """

    def __init__(self, tree: BaseTree, is_dated: Bools, edges: Bools | None = None) -> None:
        self._tree, self._is_dated = tree, is_dated
        self._traversal = traversal = traverse(tree)
        self._is_open = traversal.edges >= 0
        if edges is not None:
            self._is_open &= edges[traversal.edges]
        self._scale = float(tree.lengths.max(initial=0.0)) or 1.0
        self._lengths = lengths = traversal.above(np.maximum(tree.lengths, 0.0)) / self._scale
        self._depths = depths = traversal.path_sums(lengths)
        counted, count, up = self._by_place(1.0), int(is_dated.sum()) or 1, traversal.parents
        below = traversal.subtree_sums(counted)
        sum_s = count - 2 * below
        sum_d = (counted @ depths + traversal.path_sums(lengths * sum_s))[up]
        sum_sd = sum_d - 2 * (traversal.subtree_sums(counted * depths) - below * depths[up])
        steps = 2 * lengths * sum_sd + count * lengths**2
        sum_dd = (counted @ depths**2 + traversal.path_sums(steps))[up]
        # At the top of each edge: the sums of squares and products about the means.
        self._dd, self._sd = sum_dd - sum_d**2 / count, sum_sd - sum_s * sum_d / count
        self._ss = count - sum_s**2 / count

    def _by_place(self, of_dated: Floats | float) -> Floats:
        by_node = np.zeros(self._tree.node_count)
        by_node[np.flatnonzero(self._is_dated)] = of_dated
        return by_node[self._traversal.nodes]

    def best(self, moments: Floats) -> tuple[int, float, float]:
        """Return the best root's edge, its share of that edge, and R² there (0 if it falls)."""
        traversal, lengths = self._traversal, self._lengths
        y = self._by_place(_centred(moments[self._is_dated]))
        y /= np.linalg.norm(y) or 1.0
        sy = -2 * traversal.subtree_sums(y)
        dy = (y @ self._depths + traversal.path_sums(lengths * sy))[traversal.parents]
        # squares(t) = dd + 2 sd t + ss t² - (dy + sy t)²
        curvature = self._ss - sy**2
        # Where the sum is level along an edge, the end with the steeper line is the better.
        steeper_end = np.where(sy > _CLOSE, lengths, 0.0)
        best = np.divide(dy * sy - self._sd, curvature, out=steeper_end, where=curvature > _CLOSE)
        t = np.stack([np.clip(best, 0.0, lengths), np.zeros_like(lengths), lengths])
        spread, slope = self._dd + 2 * self._sd * t + self._ss * t**2, dy + sy * t
        rises = self._is_open & (slope > _CLOSE) & (spread > 0)
        squares = np.where(rises if rises.any() else self._is_open, spread - slope**2, np.inf)
        at = np.unravel_index((squares <= squares.min() + _CLOSE).argmax(), squares.shape)
        place = at[1]
        edge, down = int(traversal.edges[place]), float(t[at] / (lengths[place] or 1.0))
        is_reversed = self._tree.edges[edge, 0] == traversal.nodes[place]
        r_squared = min(float(slope[at] ** 2 / spread[at]), 1.0) if rises[at] else 0.0
        return edge, 1 - down if is_reversed else down, r_squared
