"""Gives a table's cells without what is no part of a matrix: rules, empty or ignored columns."""

from collections import Counter
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from math import isqrt

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, quoted
from engine.limits import current_limits
from engine.reading.batches import float_parser, parsed_ahead
from engine.reading.counting import has_more_cells, too_wide
from engine.reading.delimited import Delimited
from engine.reading.numbers import is_missing, looks_numeric
from engine.reading.similarities import Hint, Measure, measure_named
from engine.reading.source import Line, Source

#: Titles and the header are looked for in this many rows, and notes in as many at the end.
TOP_ROWS = 40
#: This many cells are enough to show what kind of row it is.
_TELLING_CELLS = 60
#: A wider row is not split. A narrower one is, so that a matrix past the limit is still recognised.
_MOST_CELLS = 200_000


@dataclass(frozen=True, eq=False)
class Grid:
    table: Delimited
    #: The cells of the first rows.
    top: Sequence[list[str]] = ()
    #: How many columns at the left are empty, but for titles.
    indent: int = 0
    ignored: frozenset[int] = frozenset()
    #: The line of a header that lacks the corner cell, if columns are to be counted.
    short_line: int = 0
    #: The column of the rows' names, which is read as if it were the first.
    label_column: int = 0

    @classmethod
    def of(cls, source: Source) -> "Grid":
        grid = cls(Delimited.sniff(source))
        lines: list[Line] = []
        with suppress(InputError):  # the reader of the whole file meets the error again
            lines.extend(islice(grid.records(), TOP_ROWS))
        top = [grid.cells(line) for line in lines]
        grid = replace(grid, indent=_common_indent(top))
        roles = dict(source.options.roles)
        if names := [name for name in roles if roles[name] == "ignored"]:
            grid = grid._ignoring(names, lines, top)
        return replace(grid, top=top if grid._is_as_written else [*map(grid.cells, lines)])

    def with_labels_first(self) -> "Grid":
        """Move the column whose cells match the header's names to the front, if it is elsewhere."""
        at = next((at for at, cells in enumerate(self.top[1:]) if mostly_numbers(cells)), None)
        if at is None or any(map(looks_numeric, self.top[at][:_TELLING_CELLS])):
            return self
        names, rows = set(self.top[at]) - {""}, self.top[at + 1 :]
        for column in (0, 1, 2, len(rows[0]) - 1):
            shared = names.intersection(cells[column] for cells in rows if column < len(cells))
            if len(shared) > max(2, len(rows) / 2):
                if column == 0:
                    break
                grid = replace(self, label_column=column)
                return replace(grid, top=[*map(grid._labelled, self.top)])
        return self

    def _labelled(self, cells: list[str]) -> list[str]:
        if not self.label_column or len(cells) < self.label_column:
            return cells
        at = self.label_column
        return ["".join(cells[at : at + 1]), *cells[:at], *cells[at + 1 :]]

    @property
    def _is_as_written(self) -> bool:
        return not (self.indent or self.ignored or self.label_column)

    def _ignoring(self, names: list[str], lines: list[Line], top: list[list[str]]) -> "Grid":
        short_line = 0
        for at, (cells, below) in enumerate(pairwise(top)):
            if not mostly_numbers(cells) and {*map(len, top[at + 1 : at + 3])} == {len(cells) + 1}:
                short_line, top[at] = lines[at].number, ["", *cells]
            if mostly_numbers(below):
                break
        ignored = set()
        for name in names:
            headers = (cells for cells in top if name in cells and not looks_numeric(name))
            if header := next(headers, None):
                ignored.add(header.index(name))
            elif name.isdecimal() and 0 < int(name[:9]) <= max(map(len, top), default=0):
                ignored.add(int(name) - 1)
            else:
                self.table.source.notice(f"There is no column {quoted(name)} to ignore.")
        return replace(self, ignored=frozenset(ignored), short_line=short_line)

    @property
    def is_whole(self) -> bool:
        """Return whether `top` holds every row."""
        return len(self.top) < TOP_ROWS

    def records(self) -> Iterator[Line]:
        source, most = self.table.source, current_limits().objects * 3 // 2
        # Splitting is slow, so it is spared if the file is too small for a matrix of that width.
        if source.options.read_as is None:
            most = min(most, 2 * isqrt(source.most_bytes))
        most = max(most, _MOST_CELLS)
        for record in self.table.records():
            if len(record.text) > most and has_more_cells(record.text, most, self.table.delimiter):
                raise too_wide(record.number)
            yield record

    def cells(self, record: Line) -> list[str]:
        cells = self.table.cells(record.text)
        if self._is_as_written:
            return cells
        if record.number == self.short_line:
            cells.insert(min(self.indent, _indent(cells)), "")
        start = min(self.indent, _indent(cells))
        kept = [cell for at, cell in enumerate(cells[start:], start) if at not in self.ignored]
        return self._labelled(kept)

    def numbers(self) -> Generator[tuple[Line, str, Floats], None, None]:
        """Yield each record with its first cell, and with the others as numbers."""
        table, parse = self.table, None
        if self._is_as_written:
            parse = float_parser(table.style, table.delimiter, takes_gaps=table.delimiter != " ")
        rows = ((record, table.first_and_rest(record.text)) for record in self.records())
        with parsed_ahead(table.source, rows, _rest, parse) as parsed:
            for (record, parts), values in parsed:
                if parts is None or values is None:
                    yield record, *self._first_and_values(record)
                else:
                    yield record, parts[0], values

    def _first_and_values(self, record: Line) -> tuple[str, Floats]:
        if self._is_as_written:
            return self.table.first_and_values(record.text)
        first, *rest = self.cells(record) or [""]
        values = self.table.style.plain_row("\t".join(rest), "\t")
        is_plain = values is not None and len(values) == len(rest)
        return first, np.asarray(values if is_plain else self.table.style.each(rest))


def _rest(row: tuple[Line, tuple[str, str] | None]) -> str:
    return row[1][1] if row[1] else ""


def _indent(cells: list[str]) -> int:
    return next((at for at, cell in enumerate(cells) if cell), 0)


def _common_indent(top: list[list[str]]) -> int:
    """Count the empty columns left of the table, ignoring titles and notes that start there."""
    rows = [cells for cells in top if mostly_numbers(cells[_indent(cells) :])]
    starts = Counter(map(_indent, rows))
    usual = max(starts, key=lambda start: (starts[start], -start), default=0)
    if any(_indent(cells) < usual and sum(map(bool, cells)) > 3 for cells in rows):
        return min(starts)
    return usual


def is_word(cell: str) -> bool:
    return not looks_numeric(cell) and not is_missing(cell)


def mostly_numbers(cells: list[str]) -> bool:
    """Return whether a row holds numbers, whatever its first cell is."""
    filled = list(
        islice((one for one in cells[1:] or cells if not is_missing(one)), _TELLING_CELLS)
    )
    return 2 * sum(map(looks_numeric, filled)) > len(filled) - (len(filled) > 1)


def hint_of(source: Source, titles: Iterable[str]) -> Hint | None:
    """Find what the titles above a matrix, nearest first, or the file's name call its numbers."""
    for title in titles:
        if measure := measure_named(title):
            return Hint(measure, f"the file says {quoted(title.strip('# '))}")
    # A name is reason enough to ask, but not to convert.
    if measure_named(source.name.rpartition("/")[2]) in (Measure.SIMILARITY, Measure.KINSHIP):
        return Hint(Measure.EITHER, "the file's name says so")
    return None


def tell_left_out(source: Source, lines: Sequence[tuple[int, str]], what: str) -> None:
    """Give a notice of lines that are not part of the matrix. Each is its number and its start."""
    if lines:
        (first, text), (last, _) = lines[0], lines[-1]
        place = f"Line {first} was" if first == last else f"Lines {first} to {last} were"
        source.notice(f"{place} left out as {what}: {quoted(text, 40)}.")
