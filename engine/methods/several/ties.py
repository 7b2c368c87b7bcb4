"""Scores made safe to compare, so that a search takes the same turns in any unit."""

import math

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats

#: Irrational, so that scores from round distances never lie on the border between two levels.
_LEVEL = math.pi * 1e-11


def levelled(shares: ArrayLike) -> Floats:
    """Shares of the largest distance, made equal where they differ only by rounding."""
    return np.rint(np.divide(shares, _LEVEL)) * _LEVEL
