"""Locates a table's header and rows, among its titles, units, totals and notes."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from engine.importing import lazy_pattern
from engine.reading.margins import is_note, is_total
from engine.reading.numbers import is_missing, looks_numeric
from engine.reading.tables import header_words

_DATE_OR_LIST = lazy_pattern(r"\d{1,4}[-/.]\w{1,3}[-/.]\w{1,4}\b.*|\[[-+.\d\s].*\]", re.DOTALL)
#: These could be names, unless they come below a total or a mean.
_STATISTIC = lazy_pattern(r"(?i)s\.?[de]\.?m?|min(imum)?|max(imum)?|n|count|var(iance)?|range|cv")
_UNITS = lazy_pattern(r"(?i)|#.*|\(?units?\)?")
#: At most this many columns are examined, which is plenty to tell a header from a row.
_MOST_COLUMNS = 200


class Row(NamedTuple):
    line: int
    #: The row's cells, without the empty ones at its end.
    cells: list[str]
    #: Whether an empty line comes before it.
    is_apart: bool = False

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def first(self) -> str:
        return next(filter(None, self.cells), "")


def _is_datum(cell: str) -> bool:
    return looks_numeric(cell) or _DATE_OR_LIST.fullmatch(cell) is not None


class Frame:
    """Holds the shape that most top rows share. Titles and notes are the rows that lack it."""

    def __init__(self, top: Sequence[Row], delimiter: str) -> None:
        self._is_spaced = delimiter == " "
        wide = [row for row in top if len(row.filled) > 1] or top
        #: The empty columns at the left, and the count of all columns.
        self.indent = min(row.cells.index(row.first) for row in wide)
        lengths = Counter(len(row.cells) for row in (wide if 3 * len(wide) > len(top) else top))
        often = max(2, max(lengths.values()) / 4)
        self.width = max([size for size in lengths if lengths[size] >= often] or lengths)
        body = [row for row in wide if 2 * len(row.cells) > self.width][1:] or wide
        self._columns = {
            at: [row.cells[at] for row in body if at < len(row.cells)]
            for at in range(self.indent, min(self.width, _MOST_COLUMNS))
        }
        self._numeric = [
            at
            for at, cells in self._columns.items()
            if 2 * sum(map(_is_datum, cells)) > sum(not is_missing(cell) for cell in cells)
        ]

    def _data(self, row: Row) -> int:
        """Count the numeric columns that have a number, date or list in this row."""
        return sum(_is_datum(row.cells[at]) for at in self._numeric if at < len(row.cells))

    def _words(self, row: Row) -> int:
        """Count the numeric columns that have a word in this row."""
        cells = (row.cells[at] for at in self._numeric if at < len(row.cells))
        return sum(not (_is_datum(cell) or is_missing(cell)) for cell in cells)

    def is_title(self, row: Row, following: Row) -> bool:
        columns, filled = self.width - self.indent, len(row.filled)
        is_short = len(row.cells) < self.width
        if filled < 2:
            return columns > 2 or is_short
        if row.first.endswith(":") and (is_short or columns == 2):
            return True
        if row.first.startswith("#"):
            has_sequel = following.first.startswith("#") and not following.first.startswith("#q2:")
            has_sequel &= is_short or len(following.cells) >= len(row.cells)
            if has_sequel or abs(len(row.cells) - self.width) > 1 or row.first == "#":
                return has_sequel or len(row.cells) != self.width
        if self._words(following) > max(self._data(following), len(self._numeric) / 2):
            # Of two rows of words above the numbers, the header has more different ones.
            more = len(set(following.filled)) - len(set(row.filled))
            if more > 0 or (more == 0 and following.is_apart):
                return True
        if self._is_spaced and len(row.cells) not in (self.width - 1, self.width):
            return True
        if self._data(row) and (not is_short or 2 * len(row.cells) > max(self.width, 4)):
            return False
        return 2 * filled <= columns or (is_short and (following.is_apart or is_note(row.first)))

    def is_header(self, row: Row, below: Sequence[Row]) -> bool:
        cells = row.cells[self.indent :]
        if not any(cells[:1]) or header_words.names_objects(cells[0]):
            return True
        if not self._numeric:
            return not self._is_like_the_rest(row, below)
        if self._words(row) >= max(1, self._data(row)):
            return True
        numbers, *rest = (self._measures(one) for one in (row, *below[:3]))
        if header_words.names_variables(cells[0]) or _are_whole_above_fractions(numbers, rest):
            return True
        has_corner = len(cells) > 3 or len(numbers) < len(cells)
        return has_corner and any(
            test(numbers) and not any(map(test, rest)) for test in (_are_years, _is_scale)
        )

    def _measures(self, row: Row) -> list[str]:
        return [
            row.cells[at]
            for at in self._numeric
            if at < len(row.cells) and _is_datum(row.cells[at])
        ]

    def _is_like_the_rest(self, row: Row, below: Sequence[Row]) -> bool:
        """Return whether the row's words recur in their columns, or are sentences as those are."""
        again = 0
        for at in range(self.indent, min(len(row.cells), _MOST_COLUMNS)):
            cell, column = row.cells[at], [one.cells[at] for one in below if at < len(one.cells)]
            if len(cell.split()) > 5 and 2 * sum(len(one.split()) > 5 for one in column) > len(
                column
            ):
                return True
            again += cell == "?" or (bool(cell) and cell in column)
        return again > 0 and 2 * again >= min(len(row.cells), _MOST_COLUMNS) - self.indent

    def is_units(self, row: Row) -> bool:
        """Return whether the row just below the header gives the columns' units or types."""
        if not _UNITS.fullmatch("".join(row.cells[self.indent :][:1])) or self._data(row):
            return False
        return row.first.startswith("#q2:") or bool(self._numeric)

    def is_comment(self, row: Row) -> bool:
        return (
            row.first.startswith("#") and 2 * len(row.filled) <= self.width and not self._data(row)
        )

    def is_footer(self, row: Row, above: Sequence[Row]) -> bool:
        """Return whether a row that has no data below it is a total or a note."""
        if _STATISTIC.fullmatch(row.first) and any(is_total(one.first) for one in above[-5:]):
            return True
        first, is_full = row.first, len(row.cells) == self.width
        at = row.cells.index(first)
        column = self._columns.get(at, [])
        if is_total(first):
            return column.count(first) < 2 and self.width - self.indent > 1
        if at > self.indent and self._data(row) == len(row.filled):  # totals without a name
            return sum(not cell for cell in self._columns[self.indent]) < 2
        if self.width - self.indent < 2:
            return False
        is_mostly_numbers = 2 * len(self._numeric) >= len(self._columns)
        if is_full and not (self._is_spaced and is_mostly_numbers):
            return first.endswith(":") and 2 * self._data(row) <= len(self._numeric)
        if self._is_spaced and is_mostly_numbers:
            return self._words(row) > self._data(row) or len(row.cells) == 1
        if self._data(row) > 1:
            return False
        longest = max((len(cell.split()) for cell in column if cell != first), default=0)
        is_sentence = len(first.split()) > longest + (len(row.filled) > 1)
        is_lone = len(row.filled) == 1 and is_mostly_numbers
        return is_lone or is_sentence or is_note(first) or (row.is_apart and not self._data(row))


def _are_years(cells: Sequence[str]) -> bool:
    are_years = all(re.fullmatch(r"(18|19|20)\d\d", cell) for cell in cells)
    return are_years and len(set(cells)) == len(cells) > 1


def _is_scale(cells: Sequence[str]) -> bool:
    """Return whether numbers head columns, as counts, times or wavelengths do."""
    try:
        numbers = [float(cell) for cell in cells]
    except ValueError:
        return False
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    if not steps or min(steps) <= 0:
        return False
    is_even = max(steps) - min(steps) < 1e-6 * max(steps)
    is_count = is_even and steps[0] == 1 and numbers[0] in (0, 1) and len(numbers) > 2
    return is_count or len(numbers) > (4 if is_even else 9)


def _are_whole_above_fractions(cells: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    others = [cell for row in below for cell in row]
    are_numbers = len(set(cells)) == len(cells) > 3 and all(map(str.isdigit, cells))
    return are_numbers and 5 * sum(map(str.isdigit, others)) < len(others)
