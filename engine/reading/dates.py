"""Reads dates as people write them. How a date is read is decided for its whole column."""

import datetime
import math
import re
from collections.abc import Callable, Sequence
from itertools import filterfalse, islice

from engine.collection import Metadata
from engine.errors import Doubt, counted, listed, quoted
from engine.importing import lazy_pattern
from engine.reading import date_headers as headers
from engine.reading import date_spellings as spellings
from engine.reading.date_spellings import NO_DATE, ORDERS, Date, Order, Spelling, certain

Notice = Callable[[str], None]
#: The possible readings of each distinct cell in a column of dates.
Column = dict[str, Spelling]

YEAR_FIRST = lazy_pattern(
    r"(\d{4})(?:[-/](\d\d?|XX)(?:[-/](\d\d?|XX))?)?(?:[T ]\d\d:[\d:.Z+-]*)?", re.I | re.A
)
_CLEAN = lazy_pattern(r"\d{4}([.,]\d+|(-(?!00)(\d\d|XX)){0,2})", re.A)
_NUMBER = lazy_pattern(r"\d+([.,]\d+)?(e\+?\d\d?)?", re.A | re.I)
_PLAIN_NUMBER = lazy_pattern(r"-?\d+(\.\d{5,})?", re.A)
#: Every unmistakable date matches this, so most other columns need no closer look.
_SIGN_OF_DATE = lazy_pattern(r"\d[-/年년]|\d\. ?\d+\.|[^\d.,]\.? ?'?(1[5-9]|20)\d\d|\d\D{3,}\d\d")
_FIRST_LOOK, _SECOND_LOOK = 12, 300


def date_columns(header: Sequence[str], columns: Sequence[Sequence[str]]) -> set[int]:
    """Return the columns that hold dates, or parts of them."""
    parts = {at for date in headers.split_dates(header, columns) for at in date if at is not None}
    return parts | {at for at, name in enumerate(header) if _holds_dates(name, columns[at])}


def with_clean_dates(metadata: Metadata, notice: Notice) -> Metadata:
    """Rewrite every column of dates year first, and add a column for dates that came in parts."""
    columns = {
        name: _read(headers.promise_of(name), headers.known(cells))
        for name, cells in metadata.items()
        if _holds_dates(name, cells)
    }
    orders = {name: _best_orders(name, column) for name, column in columns.items()}
    settled = [best[0] for best in orders.values() if len(best) == 1]
    clean = dict(metadata)
    for name, column in columns.items():
        # The columns of one table are likely to use one order.
        order = next((one for one in settled if one in orders[name]), orders[name][0])
        _tell(name, column, order, orders[name], notice)
        respelled = {
            cell: str(spelling.dates[order])
            for cell, spelling in column.items()
            if order in spelling.dates and not _CLEAN.fullmatch(cell)
        }
        clean[name] = tuple(respelled.get(cell, cell) for cell in metadata[name])
    return clean | _whole_dates(clean)


def as_year(text: str) -> float:
    """Convert a year-first date to a decimal year, or NaN.

    An unknown month or day is the middle one.
    """
    if re.fullmatch(r"[12]\d{3}\.\d+", text):
        return float(text)
    if not (match := YEAR_FIRST.fullmatch(text)):
        return math.nan
    year, month, day = (int(part) if part and part.isdigit() else None for part in match.groups())
    try:
        date = datetime.date(year or 0, month or 7, day or (15 if month else 1))
    except ValueError:
        return math.nan
    return date.year + (date.timetuple().tm_yday - 1) / 366


def _holds_dates(header: str, cells: Sequence[str]) -> bool:
    promise = headers.promise_of(header)
    if promise in ("", "denial"):
        first = islice((cell for cell in dict.fromkeys(cells) if len(cell) > 5), _FIRST_LOOK)
        signs = filter(_SIGN_OF_DATE.search, filterfalse(_PLAIN_NUMBER.fullmatch, first))
        if not any(spellings.spelled(cell).is_plain for cell in signs):
            return False
    column = _read(promise, headers.known(cells)[:_SECOND_LOOK])
    found = [one for one in column.values() if one.dates]
    plain = sum(one.is_plain for one in found)
    if promise == "denial":
        plain = sum(one.is_plain and not one.lacks_century for one in found)
    if promise in ("date", "year", "hint"):
        # Any numbers include a few that look like dates, so most of them must.
        needed = 0.5 if plain else 0.7 if promise == "date" else 0.9
        return bool(found) and len(found) >= needed * len(column)
    readable = max(_count_in(order, column) for order in ORDERS)
    needed = 0.9 if all(one.lacks_century for one in found) else 0.7
    # An unpadded 1.2.21 counts only if most cells are unmistakable dates or years.
    years = sum(_CLEAN.fullmatch(cell) is not None for cell in column)
    return plain > 0 and 2 * (plain + years) > len(column) and readable >= needed * len(column)


def _read(promise: headers.Promise, cells: Sequence[str]) -> Column:
    words = {cell: spellings.spelled(cell) for cell in cells if not _NUMBER.fullmatch(cell.strip())}
    # Among plain dates, a number is a date that a spreadsheet has lost the format of.
    if 2 * sum(one.is_plain for one in words.values()) >= len(cells):
        promise = "date"
    return {cell: words.get(cell) or _number(cell.strip(), promise) for cell in cells}


def _number(cell: str, promise: headers.Promise) -> Spelling:
    number = float(cell.replace(",", "."))
    if (1000 if promise in ("date", "year") else 1900) <= number < 2100:
        return certain(Date(int(number)))
    if promise not in ("date", "hint"):
        return NO_DATE
    digits = f"{number:.0f}" if number.is_integer() else ""
    if len(digits) in (6, 8, 12, 14) and "19" <= digits < "21":
        date = spellings.date_of(digits[:4], digits[4:6], digits[6:8])
        if date and date.month:
            return certain(date)
    if date := spellings.from_unix(number):
        return certain(date)
    if promise != "date":
        return NO_DATE
    if len(digits) in (7, 8) and "19" <= digits[-4:] < "21":
        return spellings.spelled(f"{digits[:-6]} {digits[-6:-4]} {digits[-4:]}")
    # 11.2021 is a month.
    return spellings.spelled(cell) if number < 13 else certain(spellings.from_excel(number))


def _count_in(order: Order, column: Column) -> int:
    return sum(order in spelling.dates for spelling in column.values())


def _best_orders(header: str, column: Column) -> list[Order]:
    """Return the orders in which the most cells are dates, the likeliest first."""
    counts = {order: _count_in(order, column) for order in ORDERS}
    best = [order for order in ORDERS if counts[order] == max(counts.values())]
    if (named := headers.order_named(header)) in best:
        return [named]
    if "year first" in best and len(best) > 1:
        # 21/11/05 rarely has the year first, so that is believed only if it gives fewer distinct
        # years.
        years = [{one.dates[at].year for one in column.values() if at in one.dates} for at in best]
        return [best[-1], *best[:-1]] if len(years[-1]) < len(years[0]) else best[:-1]
    return best


def _tell(name: str, column: Column, order: Order, best: list[Order], notice: Notice) -> None:
    dates = {cell: one.dates[order] for cell, one in column.items() if order in one.dates}

    def doubt(how: str, cells: list[str], other: Callable[[str], str] = lambda _: "") -> None:
        for cell in cells[:1]:
            example = f"{quoted(cell)} is {dates[cell]}{other(cell)}"
            notice(Doubt(f"The dates in {quoted(name)} were read {how}: {example}."))

    if rival := next((one for one in best if one != order), None):
        others = {cell: one.dates[rival] for cell, one in column.items() if rival in one.dates}
        differing = [cell for cell in dates if others.get(cell, dates[cell]) != dates[cell]]
        doubt(order, differing, lambda cell: f". With the {rival}, it would be {others[cell]}")
    old = [cell for cell in dates if column[cell].lacks_century and dates[cell].year < 1970]
    doubt("without their century", old)
    counts = [cell for cell in dates if re.fullmatch(r"\d{5}([.,]\d+)?", cell.strip())]
    doubt("as Excel's counts of days", counts)
    if unread := [cell for cell in column if cell not in dates]:
        notice(
            f"In {quoted(name)}, {counted(len(unread), 'value')} could not be read as a date, "
            f"and stayed as written: {listed(unread, 3)}."
        )


def _whole_dates(metadata: Metadata) -> dict[str, tuple[str, ...]]:
    names, columns = list(metadata), list(metadata.values())
    found = {}
    for parts in headers.split_dates(names, columns):
        if parts.year is not None and headers.known(columns[parts.month]):
            rows = zip(*(columns[at] for at in parts if at is not None), strict=True)
            dates = tuple(map(_whole_date, rows))
            name = headers.name_of_whole(names[parts.year])
            if any(dates) and dates not in columns:
                found[f"{name} (from {names[parts.year]})" if name in metadata else name] = dates
    return found


def _whole_date(cells: Sequence[str]) -> str:
    """Combine year, month and day into a date, dropping the last parts if they are invalid."""
    parts = ["" if (part := headers.part_number(cell)) is None else f"{part:02}" for cell in cells]
    dates = (spellings.date_of(*parts[:count]) for count in (3, 2, 1))
    return str(next(filter(None, dates), ""))
