"""How close some objects are, measured against their distances to all the others."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints

_MOST_ROWS = 200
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


def closeness(distances: Floats, members: Ints) -> Closeness:
    """Judge two or more objects, which must not be all, from up to 200 of their rows."""
    is_member = np.zeros(len(distances), bool)
    is_member[members] = True
    shares, insides, outsides = [], [], []
    for member in members[:: -(-len(members) // _MOST_ROWS)]:
        row = distances[member]
        inside, outside = row[members[members != member]], np.sort(row[~is_member])
        nearer = (outside.searchsorted(inside, "left") + outside.searchsorted(inside, "right")) / 2
        shares.append(1 - nearer.mean() / len(outside))
        insides.append(np.median(inside))
        outsides.append(np.median(outside))
    return Closeness(float(np.mean(shares)), float(np.median(insides)), float(np.median(outsides)))


def rank(distances: Floats, one: int, other: int) -> Rank:
    """Find the place of `other` among the neighbours of `one`."""
    rest = np.delete(distances[one], [one, other])
    apart = distances[one, other]
    return Rank(1 + int((rest < apart).sum()), int((rest == apart).sum()))


def most_like(distances: Floats, members: Ints) -> Ints:
    """List the other objects that are nearest to these on average: ten, or fewer in small data."""
    means = distances[members[:: -(-len(members) // _MOST_ROWS)]].mean(axis=0)
    others = np.setdiff1d(np.arange(len(distances)), members)
    count = min(_MORE, max(2, len(distances) // 8))
    return others[np.argsort(means[others], kind="stable")[:count]]
