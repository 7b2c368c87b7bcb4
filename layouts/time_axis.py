"""The timeline: the rows of the rectangular layout, with each object at its date."""

from dataclasses import replace

import numpy as np

from engine.ancestry import descent
from engine.arrays import Floats
from engine.dataset import Distances
from engine.dates import Dates
from engine.queries import cache_for
from engine.reading.date_column import needed_dates
from engine.tree import Traversal, Tree
from engine.tree.clock import regression
from layouts.drawing import Drawing, TimeAxis
from layouts.to_scale import draw_rectangular

#: As shares of the dates' span: how long before them a root may lie before that time is squeezed,
#: the width that it then gets, and how far an undated twin stands from the last of its type.
_LONGEST_PAST, _SQUEEZED_WIDTH, _ASIDE = 0.35, 0.25, 0.04
#: An undated node precedes a child by at least this share of the time that their branch suggests.
_LEAST_SHARE = 0.2


def timeline(tree: Tree, data: Distances) -> Floats:
    """Place each object at its date as x, in decimal years, with the rows of `rectangular` as y.

    The result has the shape (nodes, 2). Other nodes stand at a rough estimate of their dates.

    Parameters
    ----------
    tree : Tree
        The drawing starts at its root, or else at the root by dates.
    data : Dataset
        What `engine.load` gave, with a column of dates.

    Notes
    -----
    A long time before the first object is squeezed, so x is no date there. It takes O(n log n)
    time.

    Examples
    --------
    >>> import engine
    >>> data = engine.load([[0], [2], [4]], metadata={"date": ["2001.5", "2002.5", "2004.5"]})
    >>> timeline(engine.build(data, "dated"), data)[:3, 0].tolist()
    [2001.5, 2002.5, 2004.5]
    """
    cache = cache_for(data, tree)
    dates, drawn = needed_dates(cache), descent(cache, tree).tree
    drawing = on_timeline(draw_rectangular(drawn, root=drawn.root), drawn, dates)
    return drawing.positions[: tree.node_count] + np.array([dates.span[0], 0.0])


def on_timeline(drawing: Drawing, tree: Tree, dates: Dates) -> Drawing:
    """Move the nodes of a rectangular drawing of a rooted tree along their rows, to their dates."""
    walk, (first, last), twins = drawing.shown, dates.span, drawing.twins
    span = last - first
    line = regression(tree, int(drawing.traversal.nodes[0]), dates.middles)
    # Where distance does not rise with date, any rate that keeps the tree's shape will do.
    rate = line.rate if line.rate > 0 else (line.depths.max() / span or 1.0)
    given = np.append(dates.middles - first, np.full(tree.node_count - tree.object_count, np.nan))
    durations = walk.above(np.maximum(tree.lengths, 0.0)) / rate
    x = _estimated(walk, given[walk.nodes], durations, span)[walk.places]
    if twins is not None:
        lasts = np.full(len(x), np.nan)
        np.fmax.at(lasts, twins.hubs, given)
        is_aside = twins.is_tied & np.isnan(given) & ~np.isnan(lasts[twins.hubs])
        x = np.where(is_aside, lasts[twins.hubs] + _ASIDE * span, x)[twins.symbols]
    if is_squeezed := bool(-x.min() > _LONGEST_PAST * span):
        width = _SQUEEZED_WIDTH * span
        past = np.log1p(np.maximum(-x, 0.0) / max(width, -x.min() / 2))
        x = np.where(x < 0, -width * past / past.max(), x)
    return replace(
        drawing,
        positions=np.column_stack([x, drawing.positions[:, 1]]),
        to_scale=False,
        axis=TimeAxis(first, span, dates.is_calendar, is_squeezed),
    )


def _estimated(walk: Traversal, given: Floats, durations: Floats, end: float) -> Floats:
    """By place, the `given` time, or else a weighted mean of what the neighbours suggest.

    A suggestion weighs less the longer the branches that it comes by. No estimate is later than a
    dated descendant, nor, where that allows it, earlier than the parent.
    """
    parents, steps, times = walk.parents.tolist(), durations.tolist(), given.tolist()
    is_dated = (~np.isnan(given)).tolist()
    variances = (durations / (durations.mean() or 1.0) + 0.1).tolist()
    sums, weights = [0.0] * len(times), [0.0] * len(times)
    latest = np.nan_to_num(given, nan=np.inf).tolist()
    roomy = latest.copy()
    for place in range(len(times) - 1, 0, -1):
        if is_dated[place]:
            mean, weight = times[place], 1 / variances[place]
        elif weights[place]:
            mean, weight = sums[place] / weights[place], 1 / (variances[place] + 1 / weights[place])
        else:
            continue
        up = parents[place]
        sums[up] += weight * (mean - steps[place])
        weights[up] += weight
        latest[up] = min(latest[up], latest[place])
        roomy[up] = min(roomy[up], roomy[place] - _LEAST_SHARE * steps[place])
    if not is_dated[0]:
        times[0] = min(sums[0] / weights[0], roomy[0])
    for place in range(1, len(times)):
        if not is_dated[place]:
            before, weight = times[parents[place]], 1 / variances[place]
            mean = (sums[place] + weight * (before + steps[place])) / (weights[place] + weight)
            times[place] = min(max(min(mean, roomy[place], end), before), latest[place])
    return np.array(times)
