"""Helps the methods to choose the values of their sliders."""

from typing import TypeVar

import numpy as np

_Stop = TypeVar("_Stop")
_MOST_STOPS = 61
#: Every slider that trades nodes for fit runs this way, as the chart of that trade does.
ANCESTOR_ENDS = ("more ancestors", "fewer")


def thinned(stops: list[_Stop]) -> list[_Stop]:
    """Pick evenly, with both ends, no more values than can be told apart on a slider."""
    picks = np.linspace(0, len(stops) - 1, min(len(stops), _MOST_STOPS)).round()
    return [stops[int(pick)] for pick in picks]


def roundest_between(low: float, high: float) -> float:
    """Return the number with the fewest digits that lies well inside an interval."""
    middle = (low + high) / 2
    for digits in range(1, 17):
        rounded = float(f"{middle:.{digits}g}")
        if abs(rounded - middle) < 0.49 * (high - low):
            return rounded
    return float(middle)
