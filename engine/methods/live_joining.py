"""Live Neighbor-Joining, and the values of α that matter for a matrix."""

import math
from functools import partial
from itertools import pairwise

import numpy as np

from engine import progress
from engine.arrays import ROUNDING, Floats
from engine.cache import StageCache
from engine.dataset import Distances
from engine.matrix import DistanceMatrix
from engine.methods.divided import cache_of, joined, on_parts, typical_part
from engine.methods.joining.kernels import Joins
from engine.methods.joining.loop import join_all
from engine.methods.stops import roundest_between, thinned
from engine.plugins import Parameter
from engine.tree import Tree

_ACTIVITY = "Scaling the slider to the data"


def lnj(matrix: Distances, alpha: float = 1.0) -> Tree:
    """Build the Live Neighbor-Joining tree, in which objects may be the ancestors of others.

    Parameters
    ----------
    matrix : DistanceMatrix, array or DataFrame
        The distances, or the result of `engine.load`.
    alpha : float, optional
        A number above 0. A smaller one gives more live ancestors.

    Notes
    -----
    The method is that of Telles et al. 2018. Each step joins the best pair under a new node if its
    score is below `alpha` times that of the best triple, and otherwise joins two nodes under an
    object. The search is exact, and takes about O(n²) time and one working copy of the matrix. A
    matrix that `is_large` is built in parts, in about O(n) time, and `alpha` applies in each.

    Examples
    --------
    >>> star = [[0, 1, 1, 1], [1, 0, 2, 2], [1, 2, 0, 2], [1, 2, 2, 0]]
    >>> lnj(star).live_ancestors.tolist()
    [0]
    """
    return lnj_stage(cache_of(matrix), alpha)


def lnj_stage(cache: StageCache, alpha: float) -> Tree:
    alpha = ALPHA.checked(alpha)
    if not cache.matrix.is_large:
        return join_all(cache.matrix, alpha)[0]
    # For twins a pair and a triple score the same, so α alone decides.
    forks = math.inf if alpha > 1 else 0
    return joined(cache, on_parts(cache, partial(_lnj_of_part, alpha)), "lnj", forks)


def _lnj_of_part(alpha: float, matrix: DistanceMatrix, stand_ins: int) -> Tree:
    return join_all(matrix, alpha, leaves=stand_ins)[0]


def alpha_stops(cache: StageCache) -> tuple[float, ...]:
    """Find values of α that go in even steps from the most live ancestors to none.

    The useful range narrows as n grows, and is seldom centred on 1. The ratios S/T met at both
    extremes of α give an axis on which the count changes about evenly; some more runs, each where
    the count is least known, make that axis true.
    """
    matrix = cache.matrix
    if matrix.is_large:
        return cache.get(typical_part).get(alpha_stops)
    runs = _affordable_runs(len(matrix))
    ratios, most_live = _extremes(matrix, runs)
    if not len(ratios):
        return (1.0,)
    axis = np.concatenate([[ratios[0] * 0.98], ratios, [ratios[-1] * 1.02]])
    # Halfway between two ratios, rounding cannot decide a join.
    candidates = [roundest_between(low, high) for low, high in pairwise(axis)]

    counts = {0: most_live, len(candidates) - 1: 0}
    home = int(np.searchsorted(ratios, 1.0 - ROUNDING))
    candidates[home], counts[home] = 1.0, len(cache.get(lnj_stage, 1.0).live_ancestors)
    for run in range(2, runs):
        unknown = [
            (abs(counts[low] - counts[high]), high - low, low)
            for low, high in pairwise(sorted(counts))
            if high - low > 1 and abs(counts[low] - counts[high]) > 1
        ]
        if not unknown:
            break
        _, width, low = max(unknown)
        with progress.within(_ACTIVITY, run, runs):
            middle = low + width // 2
            counts[middle] = len(lnj(matrix, candidates[middle]).live_ancestors)
    return tuple(candidates[index] for index in _even_steps(counts, home))


def alpha_for(cache: StageCache, share: float) -> float:
    """Find an α of at most 1 at which this share of the objects are live, or somewhat more."""
    if cache.matrix.is_large:
        return cache.get(typical_part).get(alpha_for, share)
    count = len(cache.matrix)
    wanted = min(math.ceil(share * count), (count - 2) // 2)

    def live_at(alpha: float) -> int:
        return len(cache.get(lnj_stage, alpha).live_ancestors)

    if live_at(1.0) >= wanted:
        return 1.0
    ratios = _ratios(join_all(cache.matrix, math.inf, score_all_triples=True)[1])
    ratios = np.unique(ratios[ratios < 1].round(12))
    if not len(ratios):
        return 1.0
    axis = [ratios[0] * 0.98, *ratios, 1.0]
    # Each live join changes the later ones, so the count only roughly falls along this axis.
    low, high = 0, len(axis) - 1
    for _ in range(_affordable_runs(count) // 2 + 1):
        if high - low < 2:
            break
        middle = (low + high) // 2
        live = live_at(roundest_between(axis[middle], axis[middle + 1]))
        low, high = (middle, high) if live >= wanted else (low, middle)
        if wanted <= live <= 1.3 * wanted:
            break
    return roundest_between(axis[low], axis[low + 1])


def _ratios(joins: Joins) -> Floats:
    """The ratios S/T of the best pair's score to the best triple's."""
    usable = (joins.pair_scores > 0) & (joins.triple_scores > 0)
    return joins.pair_scores[usable] / joins.triple_scores[usable]


def _affordable_runs(count: int) -> int:
    """Choose how often to run LNJ: up to 120 times on a small matrix, and 5 on a large one.

    The axis has a ratio for each join, so a large matrix's needs the least correcting.
    """
    fewest = np.clip(2e8 / count**2, 5, 10)
    return int(np.clip(2e7 / count**2, fewest, 120))


def _extremes(matrix: DistanceMatrix, runs: int) -> tuple[Floats, int]:
    """Run at both extremes of α, for the sorted ratios S/T met and the most live ancestors."""
    found, most_live = [], 0
    for run, alpha in enumerate((1e-9, math.inf)):
        with progress.within(_ACTIVITY, run, runs):
            tree, joins = join_all(matrix, alpha, score_all_triples=True)
        most_live = max(most_live, len(tree.live_ancestors))
        found.append(_ratios(joins))
    ratios = np.sort(np.concatenate(found))
    return ratios[np.diff(ratios, prepend=0.0) > 1e-10 * ratios], most_live


def _even_steps(counts: dict[int, int], home: int) -> list[int]:
    """Pick indices at which the count of ancestors, interpolated between runs, falls evenly.

    `home` is among them, so that the slider can return to the default.
    """
    known = sorted(counts)
    everywhere = np.interp(np.arange(known[-1] + 1), known, [counts[index] for index in known])
    falling = np.minimum.accumulate(everywhere).round()
    # One index for each count, and a measured one where there is a choice.
    index_of = {count: index for index, count in reversed(list(enumerate(falling)))}
    index_of |= {counts[index]: index for index in known if counts[index] == falling[index]}
    index_of[falling[home]] = home
    return sorted({home, *thinned(sorted(index_of.values()))})


ALPHA = Parameter(
    name="alpha",
    symbol="α",
    help="A smaller α makes more objects ancestors. At 1, neither kind of join is favoured.",
    default=1.0,
    lowest=0.0,
    lowest_allowed=False,
    stops=alpha_stops,
    ends=("more ancestors", "fewer"),
)
