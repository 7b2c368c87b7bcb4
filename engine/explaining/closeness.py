"""How close some objects are, measured against their distances to all the others."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Ints
from engine.fitting.sampling import column_sums
from engine.matrix import DistanceMatrix

_MOST_ROWS, _MOST_COLUMNS = 200, 4000
#: The objects are close, or loosely so, if `Closeness.share` reaches these.
_CLOSE, _LOOSE = 0.85, 0.65
_MORE = 10


class Closeness(NamedTuple):
    #: The chance that a member is nearer to another member than to an outsider. A tie is half.
    share: float
    #: The median distances from a member to another, and to an object outside.
    inside: float
    outside: float

    @property
    def is_close(self) -> bool:
        return self.share >= _CLOSE

    @property
    def is_loose(self) -> bool:
        return _LOOSE <= self.share < _CLOSE


class Rank(NamedTuple):
    #: 1 for the nearest.
    place: int
    #: How many others are exactly as far.
    ties: int


def closeness(matrix: DistanceMatrix, members: Ints) -> Closeness:
    """Judge two or more objects, which must not be all, from up to 200 of their rows.

    In a large matrix, those are compared with a few thousand members and as many outsiders.
    """
    rows, others = _spread(members, _MOST_ROWS), np.setdiff1d(np.arange(len(matrix)), members)
    if matrix.is_large:
        members, others = _spread(members, _MOST_COLUMNS), _spread(others, _MOST_COLUMNS)
    shares, insides, outsides = [], [], []
    blocks = matrix.block(rows, members), matrix.block(rows, others)
    for member, to_members, to_others in zip(rows, *blocks, strict=True):
        inside, outside = to_members[members != member], np.sort(to_others)
        nearer = (outside.searchsorted(inside, "left") + outside.searchsorted(inside, "right")) / 2
        shares.append(1 - nearer.mean() / len(outside))
        insides.append(np.median(inside))
        outsides.append(np.median(outside))
    return Closeness(float(np.mean(shares)), float(np.median(insides)), float(np.median(outsides)))


def rank(matrix: DistanceMatrix, one: int, other: int) -> Rank:
    """Find the place of `other` among the neighbours of `one`."""
    row = matrix.block([one])[0]
    rest, apart = np.delete(row, [one, other]), row[other]
    return Rank(1 + int((rest < apart).sum()), int((rest == apart).sum()))


def most_like(matrix: DistanceMatrix, members: Ints) -> Ints:
    """List the other objects that are nearest to these on average: ten, or fewer in small data."""
    rows = _spread(members, _MOST_ROWS)
    means = column_sums(matrix, rows, np.arange(len(matrix))) / len(rows)
    others = np.setdiff1d(np.arange(len(matrix)), members)
    count = min(_MORE, max(2, len(matrix) // 8))
    return others[np.argsort(means[others], kind="stable")[:count]]


def _spread(objects: Ints, most: int) -> Ints:
    return objects[:: -(-len(objects) // most)]
