"""Chooses the column that dates the objects, and reads its cells as ranges of time."""

import datetime
import math
import re
from calendar import monthrange
from collections.abc import Sequence

import numpy as np

from engine.arrays import frozen
from engine.cache import StageCache
from engine.collection import Metadata
from engine.dataset import Dataset
from engine.dates import Dates, decimal_year
from engine.errors import InputError, counted, listed, quoted
from engine.importing import lazy_pattern
from engine.reading import date_headers as headers
from engine.reading.dates import YEAR_FIRST, date_columns
from engine.reading.options import NO_COLUMN

_Range = tuple[float, float]
_DECIMAL_YEAR = lazy_pattern(r"[12]\d{3}[.,]\d+", re.A)
_PLAIN_NUMBER = lazy_pattern(r"-?\d{1,12}([.,]\d+)?", re.A)
#: TreeTime writes an uncertain date as [2002.2:2004.3], and ISO 8601 as 2002-03/2004-04.
_INTERVAL = lazy_pattern(r"\[([^:]+):([^:]+)\]|(\d{4}[\d-]*)/(\d{4}[\d-]*)", re.A)
#: Dates of something other than the taking of a sample or the making of a copy.
_OTHER_EVENT = lazy_pattern(
    r"(?i)birth|\bdob\b|submi|releas|publi[sc]|entered|upload|updat|modif|receiv|sequenc"
)
_MISSING = -math.inf, math.inf


def date_range(cell: str) -> _Range | None:
    """Read a year-first date as its first and last moment, in decimal years."""
    cell = cell.strip()
    if _DECIMAL_YEAR.fullmatch(cell):
        return (moment := float(cell.replace(",", "."))), moment
    if interval := _INTERVAL.fullmatch(cell):
        start, end = (date_range(part) for part in interval.groups() if part)
        return (start[0], end[1]) if start and end and start[0] <= end[1] else None
    if not (match := YEAR_FIRST.fullmatch(cell)):
        return None
    year = int(match[1])
    month, day = (int(part) if part and part.isdigit() else None for part in match.groups()[1:])
    try:
        if month is None:
            first, last = datetime.date(year, 1, 1), datetime.date(year, 12, 31)
        elif day is None:
            first = datetime.date(year, month, 1)
            last = first.replace(day=monthrange(year, month)[1])
        else:
            first = last = datetime.date(year, month, day)
    except ValueError:
        return None
    return decimal_year(first), decimal_year(last)


def moments_of(text: str, dates: Dates) -> _Range:
    """Read a date that the user typed, to compare it with `dates`."""
    if dates.is_calendar:
        if found := date_range(text):
            return found
        raise InputError(f"{quoted(text)} is no date. Write it as 2019, 2019-05 or 2019-05-31.")
    if not _PLAIN_NUMBER.fullmatch(text.strip()):
        raise InputError(f"{quoted(text)} is no number, as those in {quoted(dates.column)} are.")
    return (moment := float(text.replace(",", "."))), moment


def read_dates(name: str, cells: Sequence[str]) -> Dates | None:
    """Read a column. Give None if no cell of it is a date."""
    written = headers.known(cells)
    ranges = {cell: found for cell in written if (found := date_range(cell))}
    numbers = {cell: cell.strip() for cell in written if _PLAIN_NUMBER.fullmatch(cell.strip())}
    # Among counts of days, a few may have four digits and so look like years.
    is_calendar = len(numbers.keys() - ranges.keys()) <= len(ranges.keys() - numbers.keys()) or (
        len(ranges) >= 0.9 * len(written)
    )
    if not is_calendar:
        ranges = {cell: (float(text.replace(",", ".")),) * 2 for cell, text in numbers.items()}
    elif all(cell.strip()[4:] in (".0", ",0") for cell in ranges):
        # pandas writes whole years so, in a column with gaps.
        ranges = {cell: found for cell in ranges if (found := date_range(cell.strip()[:4]))}
    if not ranges:
        return None
    earliest, latest = np.array([ranges.get(cell, _MISSING) for cell in cells]).T.copy()
    unread = tuple(cell for cell in written if cell not in ranges)
    return Dates(name, frozen(earliest), frozen(latest), is_calendar, unread)


def dated_columns(metadata: Metadata) -> list[str]:
    """List the columns that could date the objects, the default first."""
    names, columns = list(metadata), list(metadata.values())
    found = [
        name
        for name in (names[at] for at in sorted(date_columns(names, columns)))
        if (dates := read_dates(name, metadata[name])) and dates.is_calendar and _vary(dates)
    ]
    # A year that has its month in another column stands for the whole date, which is added last.
    for parts in headers.split_dates(names, columns):
        if parts.year is not None and (year := names[parts.year]) in found:
            whole = headers.name_of_whole(year)
            for name in (whole, f"{whole} (from {year})"):
                if name in found[found.index(year) + 1 :]:
                    found.insert(found.index(year), found.pop(found.index(name)))
    return sorted(found, key=lambda name: bool(_OTHER_EVENT.search(name)))


def _vary(dates: Dates) -> bool:
    """Tell whether any object is surely older than another."""
    return bool(dates.latest.min() < dates.earliest.max())


def dates_of(dataset: Dataset) -> Dates | None:
    """Read the dates of the column that was chosen, or else of the default one."""
    name = dataset.date_column
    if name is None:
        usual = (one for one in dated_columns(dataset.metadata) if not _OTHER_EVENT.search(one))
        name = next(usual, None)
    if name is None or name not in dataset.metadata:
        return None
    dates = read_dates(name, dataset.metadata[name])
    return dates if dates and _vary(dates) else None


def same_dates(one: Dataset, other: Dataset) -> bool:
    """Tell whether two data sets of the same objects are dated alike."""

    def cells(dataset: Dataset) -> tuple[object, ...]:
        dates = dates_of(dataset)
        return (dates.column, dataset.metadata[dates.column]) if dates else ()

    return cells(one) == cells(other)


def dates_stage(cache: StageCache) -> Dates | None:
    return dates_of(cache.dataset) if cache.dataset else None


def stray_warning(dataset: Dataset, dates: Dates) -> str:
    """Name the objects whose date lies far from all others, or return ""."""
    if not len(strays := dates.strays):
        return ""
    names = listed([dataset.matrix.labels[one] for one in strays], 2)
    cell = dataset.metadata[dates.column][strays[0]]
    return f"Check the date of {names}: {quoted(cell)} is far from all the others."


def needed_dates(cache: StageCache) -> Dates:
    if (dates := cache.get(dates_stage)) is None:
        raise InputError(
            "The data has no dates by which some objects are older than others. "
            "Add a table with the objects' names and a column of dates, such as 2021-03-15."
        )
    return dates


def check_date_column(name: str, metadata: Metadata) -> list[str]:
    """Refuse a column that dates nothing, and return notices of the cells that are ignored."""
    if name not in metadata:
        if name == NO_COLUMN:
            return []
        raise InputError(
            f"There is no column {quoted(name)} to take dates from. "
            f"The metadata has: {listed(list(metadata)) or 'none'}."
        )
    if (dates := read_dates(name, metadata[name])) is None:
        example = next(filter(None, metadata[name]), "")
        raise InputError(f"The column {quoted(name)} has no dates: it has {quoted(example)}.")
    if not _vary(dates):
        raise InputError(f"By the column {quoted(name)}, no object is older than another.")
    if not dates.unread:
        return []
    return [
        f"In {quoted(name)}, {counted(len(dates.unread), 'value')} could not be read as a date: "
        f"{listed(dates.unread, 3)}. Those objects count as undated."
    ]
