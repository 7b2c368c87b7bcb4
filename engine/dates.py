"""The objects' dates, as numbers. `reading/date_column.py` finds them in the metadata."""

import datetime
import math
from calendar import isleap
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, frozen

#: Among this many dates, one is a stray if its gap to the rest is so many times their span.
_FEWEST_TO_JUDGE, _FAR = 6, 3


@dataclass(frozen=True, eq=False)
class Dates:
    """Each object's date as a range of decimal years, which is one point for a whole date.

    A missing date runs from -inf to inf, so that it is neither before nor after any other.
    """

    column: str
    earliest: Floats
    latest: Floats
    #: False for a column of plain numbers, such as days since the first case.
    is_calendar: bool = True
    #: The cells that hold something, but no date.
    unread: tuple[str, ...] = ()

    def __eq__(self, other: object) -> bool:
        """Dates that were read twice are equal, so that a root by them is the same choice."""
        return isinstance(other, Dates) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @cached_property
    def _key(self) -> tuple[str, bytes, bytes]:
        return self.column, self.earliest.tobytes(), self.latest.tobytes()

    @cached_property
    def is_known(self) -> Bools:
        return frozen(np.isfinite(self.earliest))

    @cached_property
    def middles(self) -> Floats:
        """The middle of each range; NaN for a missing date."""
        middles = np.full(len(self.earliest), np.nan)
        known = self.is_known
        middles[known] = (self.earliest[known] + self.latest[known]) / 2
        return frozen(middles)

    @property
    def span(self) -> tuple[float, float]:
        """The first and the last moment that any known date allows."""
        known = self.is_known
        return float(self.earliest[known].min()), float(self.latest[known].max())

    @property
    def unit(self) -> str:
        return "year" if self.is_calendar else f"unit of {self.column}"

    @property
    def strays(self) -> Ints:
        """The objects of the first or the last date, if it is so far off that it may be a slip."""
        moments = np.unique(self.middles[self.is_known])
        found = np.zeros(len(self.middles), np.bool_)
        if len(moments) >= _FEWEST_TO_JUDGE:
            far = _FAR * (moments[-2] - moments[1])
            found |= (self.middles == moments[0]) & (moments[1] - moments[0] > far)
            found |= (self.middles == moments[-1]) & (moments[-1] - moments[-2] > far)
        return np.flatnonzero(found)

    def text(self, moment: float) -> str:
        """Write a moment as a date, year first."""
        if self.is_calendar and datetime.MINYEAR <= moment < datetime.MAXYEAR:
            return day_of(moment).isoformat()
        return f"{moment:.6g}"

    def within(self, first: float, last: float) -> Bools:
        """Tell which objects have a date that may lie between two moments."""
        return self.is_known & (self.latest >= first) & (self.earliest <= last)


def decimal_year(day: datetime.date) -> float:
    """Give the noon of a day as a decimal year."""
    return day.year + (day.timetuple().tm_yday - 0.5) / (365 + isleap(day.year))


def day_of(moment: float) -> datetime.date:
    year = math.floor(moment)
    days = math.floor((moment - year) * (365 + isleap(year)))
    return datetime.date(year, 1, 1) + datetime.timedelta(days)
