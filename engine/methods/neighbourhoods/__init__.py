"""NJ and LNJ on distances that are lengthened between objects of different communities.

Where objects are only alike, and did not descend, most distances are much the same, and a tree of
them scatters groups that the nearest neighbours show plainly. Only the tree's shape comes from the
lengthened distances: its lengths are fitted to the true ones.
"""

from dataclasses import replace

import numpy as np

from engine import progress
from engine.ancestry import shows_descent
from engine.arrays import Ints
from engine.cache import StageCache
from engine.errors import InputError
from engine.fitting.least_squares import refit
from engine.fitting.sampling import sample_stage
from engine.fitting.scores import scores
from engine.matrix import DistanceMatrix
from engine.memory import check_memory
from engine.methods.live_joining import ALPHA, alpha_stops, lnj_stage
from engine.methods.method import LIVE, Method
from engine.methods.neighbor_joining import nj_stage
from engine.methods.neighbourhoods.communities import (
    FEWEST_TYPES,
    communities_stage,
    distinct_objects,
)
from engine.methods.neighbourhoods.lengthened import lengthened_cache
from engine.methods.neighbourhoods.scale import best_communities
from engine.tree import Tree

NJ, LNJ = "nj-neighbourhoods", "lnj-neighbourhoods"
#: The most by which neighbourhoods may multiply NJ's stress. On tree-like data they do more.
_MOST_STRESS = 1.25
_SAMPLED = 200


def median_distance(matrix: DistanceMatrix, objects: Ints) -> float:
    """The median distance between two of `objects`, or between those of a sample of them."""
    sample = np.random.default_rng(0).permutation(objects)[:_SAMPLED]
    pairs = matrix.block(sample, sample)[np.triu_indices(len(sample), 1)]
    return float(np.median(pairs)) if len(pairs) else 0.0


def lengthened_stage(cache: StageCache) -> StageCache:
    """Add to each distance up to the median distance, for the scales at which the pair is apart.

    The best scale has a third of the weight, and all the scales share the rest.
    """
    matrix, count = cache.matrix, len(cache.matrix)
    if count < 4:  # there is only one shape
        return StageCache(matrix, cache.dataset)
    if not matrix.is_large:
        check_memory(3 * 8 * count**2, f"The neighbourhoods of {count:,} objects need")
    median = median_distance(matrix, cache.get(distinct_objects))
    scales = cache.get(communities_stage)
    votes = np.vstack([scales, *[cache.get(best_communities)] * (len(scales) // 2)])
    if matrix.is_large:
        return lengthened_cache(cache, votes, median / len(votes))
    # Objects that are together at every scale gain the same.
    kinds, kind_of = np.unique(votes.T, axis=0, return_inverse=True)
    values = matrix.values.copy()
    for number, kind in enumerate(kinds):
        progress.report("Finding neighbourhoods", number / len(kinds))
        values[kind_of == number] += median * (kinds != kind).mean(axis=1)[kind_of]
    return StageCache(DistanceMatrix._without_copy(values, matrix.labels))


def _fitted(cache: StageCache, tree: Tree, method: str) -> Tree:
    lengths = refit(tree, cache.matrix).lengths
    return Tree(tree.edges, lengths, tree.labels, method, is_approximate=tree.is_approximate)


def _nj_stage(cache: StageCache) -> Tree:
    return _fitted(cache, cache.get(lengthened_stage).get(nj_stage), NJ)


def _lnj_stage(cache: StageCache, alpha: float) -> Tree:
    return _fitted(cache, cache.get(lengthened_stage).get(lnj_stage, alpha), LNJ)


def _alpha_stops(cache: StageCache) -> tuple[float, ...]:
    return cache.get(lengthened_stage).get(alpha_stops)


def _applies(cache: StageCache) -> bool:
    """A bare matrix may be of anything. Sequences and copies are known to come by descent."""
    dataset = cache.dataset
    is_descended = dataset is not None and dataset.collection is not None and shows_descent(dataset)
    return len(cache.matrix) >= FEWEST_TYPES and not is_descended


def neighbourhoods_help(cache: StageCache) -> bool:
    """Tell whether the objects are only alike, and a tree with neighbourhoods fits them well."""
    dataset, matrix = cache.dataset, cache.matrix
    if dataset is None or shows_descent(dataset):
        return False
    if matrix.is_large:
        return cache.get(sample_stage).get(neighbourhoods_help)
    if len(cache.get(distinct_objects)) < FEWEST_TYPES:
        return False
    try:
        stress = scores(cache.get(_nj_stage), matrix).stress
    except InputError:  # too little memory for a second matrix
        return False
    return stress <= _MOST_STRESS * scores(refit(cache.get(nj_stage), matrix), matrix).stress


def baseline_for(cache: StageCache) -> str:
    """Name the kind of NJ that suits the data."""
    return NJ if cache.get(neighbourhoods_help) else "nj"


_HOW = "Near neighbours stay together; lengths fit the data."
NEIGHBOURHOODS = {
    NJ: Method(
        _nj_stage,
        "NJ with neighbourhoods",
        f"All objects are leaves. {_HOW}",
        group=LIVE,
        divides=True,
        applies=_applies,
        baseline=NJ,
    ),
    LNJ: Method(
        _lnj_stage,
        "LNJ with neighbourhoods",
        f"Objects can lie inside the tree. {_HOW}",
        (replace(ALPHA, stops=_alpha_stops),),
        group=LIVE,
        divides=True,
        applies=_applies,
        baseline=NJ,
    ),
}
