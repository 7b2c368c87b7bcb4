"""Compares the number of nodes with the stress, along the sliders of the live-tree methods."""

from dataclasses import dataclass, replace

import numpy as np

from engine.cache import StageCache
from engine.fitting.least_squares import refit
from engine.fitting.scores import Scores, scores
from engine.methods import METHODS
from engine.methods.neighbourhoods import LNJ
from engine.result import slider_stops
from engine.tree import Tree
from engine.twins import twin_types, type_counts

#: Each line of the chart: a method, and how its lengths are fitted.
LINES = (("contract", "built"), ("promote", "built"), ("lnj", "built"), ("lnj", "refit"))
_POINTS_ON_A_LINE, _POINTS_IF_LARGE = 16, 5


def lines_with(method: str) -> tuple[tuple[str, str], ...]:
    """The lines for data that opened with `method`. With neighbourhoods, it replaces plain LNJ."""
    return (*LINES[:2], (LNJ, "built"), LINES[3]) if method == LNJ else LINES


@dataclass(frozen=True)
class Point:
    method: str
    fit: str
    value: float
    scores: Scores


def counted_as_drawn(cache: StageCache, tree: Tree, found: Scores, merges_twins: bool) -> Scores:
    """Count a type as one ancestor at most, and as one node if twins are merged."""
    counts = type_counts(tree, cache.get(twin_types))
    if merges_twins:
        found = replace(found, nodes=counts.nodes, hypothetical=counts.hypothetical)
    return replace(found, live=counts.ancestors)


def line(cache: StageCache, method: str, fit: str, merges_twins: bool) -> tuple[Point, ...]:
    entry = METHODS[method]
    stops = slider_stops(cache, method, {})
    points, count = [], _POINTS_IF_LARGE if cache.matrix.is_large else _POINTS_ON_A_LINE
    for index in np.unique(np.linspace(0, len(stops) - 1, count).round().astype(int)):
        tree = cache.get(entry.function, stops[index])
        tree = tree if fit == "built" else refit(tree, cache.matrix)
        found = counted_as_drawn(cache, tree, scores(tree, cache.matrix), merges_twins)
        points.append(Point(method, fit, stops[index], found))
    return tuple(points)
