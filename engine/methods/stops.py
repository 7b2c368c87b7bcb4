"""What the methods share in choosing a slider's values."""

from typing import TypeVar

import numpy as np

_Stop = TypeVar("_Stop")
_MOST_STOPS = 61


def thinned(stops: list[_Stop]) -> list[_Stop]:
    """As many as a hand can tell apart on a slider, evenly picked, with both ends."""
    picks = np.linspace(0, len(stops) - 1, min(len(stops), _MOST_STOPS)).round()
    return [stops[int(pick)] for pick in picks]


def roundest_between(low: float, high: float) -> float:
    """The number of fewest digits well inside an interval, so that it reads and types easily."""
    middle = (low + high) / 2
    for digits in range(1, 17):
        rounded = float(f"{middle:.{digits}g}")
        if abs(rounded - middle) < 0.49 * (high - low):
            return rounded
    return float(middle)
