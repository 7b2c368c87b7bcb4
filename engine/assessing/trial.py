"""Measures how much of a known tree the methods recover."""

from collections.abc import Iterable
from itertools import compress
from typing import NamedTuple

import numpy as np

from engine.ancestry import NOBODY, descent, nearest_ancestors
from engine.arrays import Ints
from engine.cache import StageCache
from engine.comparing.splits import edge_splits
from engine.fitting.sampling import check_not_large
from engine.fitting.scores import Scores
from engine.methods import METHODS
from engine.methods.neighbourhoods import NEIGHBOURHOODS
from engine.reading.date_column import dates_stage
from engine.result import Result, build
from engine.tree import Tree
from engine.twins import ancestors_of, twin_types

_SPLIT_BY_SPLIT = "A trial lists the objects of every split"


class Recovery(NamedTuple):
    """Counts the true items, the true ones that were found, and the false ones that were found."""

    true: int
    found: int
    false: int


class Trial(NamedTuple):
    ancestors: Recovery
    #: Only splits with several objects on both sides are counted.
    splits: Recovery
    scores: Scores
    #: The share of the objects whose nearest sampled ancestor is right; None without dates.
    sources: float | None


def usual_methods(cache: StageCache) -> dict[str, Result]:
    """Run, with default settings, every method that takes any matrix and is not a search.

    Those with neighbourhoods are left out, as they are not meant for objects that descend.
    """
    check_not_large(_SPLIT_BY_SPLIT, cache.matrix)
    return {
        name: build(cache, name, {})
        for name, method in METHODS.items()
        if method.suits(cache) and name not in NEIGHBOURHOODS
    }


def trial(cache: StageCache, truth: Tree, result: Result) -> Trial:
    """Compare a tree with the true one. Twins count as one, since no method can tell them apart."""
    check_not_large(_SPLIT_BY_SPLIT, cache.matrix)
    types = cache.get(twin_types)
    standing = sum(1 << one for one in set(types.tolist()))
    first, count = standing & -standing, standing.bit_count()

    def compared(true: set[int], found: set[int]) -> Recovery:
        return Recovery(len(true), len(true & found), len(found - true))

    def ancestors(tree: Tree) -> set[int]:
        return set(types[ancestors_of(tree, types)].tolist())

    def splits(some: Iterable[int]) -> set[int]:
        sides = ((~one if one & first else one) & standing for one in some)
        return {side for side in sides if 1 < side.bit_count() < count - 1}

    # A true branch on which nothing changed leaves no trace, so it is neither missed nor false.
    true = edge_splits(truth)
    traceable = splits(compress(true, truth.lengths > 0))
    found = splits(edge_splits(result.tree)) - (splits(true) - traceable)
    sources = None
    if has_sources(cache, truth):
        sources = right_sources(cache, truth, nearest_ancestors(descent(cache, result.tree)))
    of_ancestors = compared(ancestors(truth), ancestors(result.tree))
    return Trial(of_ancestors, compared(traceable, found), result.scores, sources)


def has_sources(cache: StageCache, truth: Tree) -> bool:
    """Tell whether the truth has a direction, and dates give one to the other trees."""
    return truth.root is not None and cache.get(dates_stage) is not None


def right_sources(cache: StageCache, truth: Tree, sources: Ints) -> float:
    """Return the share of the objects whose nearest sampled ancestor is the given one."""
    return float(np.mean(sources == nearest_ancestors(cache.get(descent, truth))))


def closest_earlier(cache: StageCache) -> Ints:
    """Name the sources by SeqTrack's rule: the closest earlier sample; of several, the first."""
    check_not_large("SeqTrack's rule needs the distances of all pairs", cache.matrix)
    dates = cache.get(dates_stage)
    assert dates is not None
    moments, sources = dates.middles, np.full(len(cache.matrix), NOBODY)
    order = np.argsort(moments, kind="stable")
    for one in order:
        if len(earlier := order[moments[order] < moments[one]]):
            sources[one] = earlier[cache.matrix.values[one, earlier].argmin()]
    return sources
