"""The ticks of an axis of dates or of heights, at every level of zoom."""

import math
from calendar import isleap
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate

import numpy as np

from engine.arrays import ROUNDING
from explorer.scene.schema import Ticks
from layouts.drawing import TimeAxis

#: A finer level would only show once the view is some hundred times closer.
_MOST_TICKS = 800
#: The ticks go on past the last date by this share of the dates' span.
_BEYOND = 0.05
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_MONTH_STEPS = (6, 3, 2, 1)
_DAYS_OF_THE_MONTH = ((1, 15), (1, 8, 15, 22), (1, 5, 10, 15, 20, 25), range(1, 32))

#: The usual distance between the ticks, and each one's moment and label.
_Level = tuple[float, list[tuple[float, str]]]


@lru_cache(maxsize=16)
def tick_levels(axis: TimeAxis, first: float) -> Sequence[Ticks]:
    """List ever finer sets of round dates or numbers, from x = `first` to past the last date."""
    # The first day of a year or a month has its date at noon, but the tick at its start.
    low = axis.origin + first - axis.is_calendar / 365
    high = axis.origin + (1 + _BEYOND) * axis.span
    levels = []
    for step, ticks in (_of_calendar if axis.is_calendar else _of_numbers)(low, high):
        ticks = [tick for tick in ticks if low <= tick[0] <= high]
        if len(ticks) > _MOST_TICKS:
            break
        if ticks:
            moments, labels = zip(*ticks, strict=True)
            x = np.array(moments) - axis.origin
            levels.append(Ticks(x, labels, float(np.diff(x).min(initial=step))))
    return levels


@lru_cache(maxsize=16)
def height_levels(top: float) -> Sequence[Ticks]:
    """List ever finer sets of round heights, from that of the root at x = 0 down to zero."""
    levels = []
    for step, ticks in _of_numbers(0.0, top * (1 + ROUNDING), least_power=-15):
        if len(ticks) > _MOST_TICKS:
            break
        heights, labels = zip(*reversed(ticks), strict=True)
        levels.append(Ticks(top - np.array(heights), labels, step))
    return levels


def _of_numbers(
    low: float, high: float, least_power: int = -9, comma: str = ","
) -> Iterator[_Level]:
    for power in range(math.floor(math.log10(high - low)), least_power - 1, -1):
        for step in (5 * 10.0**power, 2 * 10.0**power, 10.0**power):
            numbers = (step * at for at in range(math.ceil(low / step), int(high // step) + 1))
            yield step, [(one, f"{one:{comma}.{max(0, -power)}f}") for one in numbers]


def _of_calendar(low: float, high: float) -> Iterator[_Level]:
    yield from _of_numbers(low, high, least_power=0, comma="")
    months = [month for year in range(math.floor(low), int(high) + 1) for month in _months(year)]
    for step in _MONTH_STEPS:
        yield step / 12, [(start, name) for start, _, _, name in months[::step]]
    for days in _DAYS_OF_THE_MONTH:
        ticks = [
            (start + (day - 0.5) * day_length, f"{day} {name}")
            for start, day_length, day_count, name in months
            for day in days
            if day <= day_count
        ]
        yield (days[1] - days[0]) / 366, ticks


def _months(year: int) -> Iterator[tuple[float, float, int, str]]:
    """Give each month's start, the length of a day in years, its number of days, and its name."""
    counts = [days + (month == 1 and isleap(year)) for month, days in enumerate(_DAYS)]
    for before, days, name in zip(accumulate([0, *counts]), counts, _MONTHS, strict=False):
        yield year + before / sum(counts), 1 / sum(counts), days, f"{name} {year}"
