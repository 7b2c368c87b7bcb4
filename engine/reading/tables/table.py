"""Reads a table with a row for each object, leaving out its titles, totals and notes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from engine.collection import Metadata
from engine.errors import Doubt, InputError, Offer, counted, quoted
from engine.limits import current_limits
from engine.memory import check_memory
from engine.reading.delimited import Delimited
from engine.reading.margins import is_total
from engine.reading.names import known_share
from engine.reading.numbers import NumberStyle
from engine.reading.source import Line, Source
from engine.reading.tables.frame import Frame, Row

_SAMPLE_ROWS, _FEWEST_SAMPLE_ROWS, _SAMPLE_LENGTH = 200, 12, 2**20
_MOST_TITLES, _MOST_FOOTERS = 100, 50
#: The least memory that a column takes while it is judged, besides its cells.
_COLUMN_BYTES = 300
#: A column counts as so many cells against the limit on an array, as judging it takes far longer.
_CELLS_FOR_A_COLUMN = 16


@dataclass(frozen=True, eq=False)
class Table:
    text: Delimited
    frame: Frame | None
    #: The columns' names as in the file, with "" where there is none.
    header: list[str]
    first_line: int
    #: The first rows, from which the columns are judged.
    sample: list[list[str]]

    @classmethod
    def of(cls, source: Source, has_header: bool | None = None) -> "Table":
        text = Delimited.sniff(source)
        top, is_whole = _top(text)
        frame = Frame(top, text.delimiter)
        for _ in range(_MOST_TITLES):
            if len(top) < 2 or not frame.is_title(top[0], top[1]):
                break
            top.pop(0)
        if has_header is None:
            is_known = known_share(top[0].cells, source.known_names) >= 0.8
            has_header = is_known or frame.is_header(top[0], top[1:])
        names = top.pop(0).cells if has_header else []
        if has_header and len(top) > 1 and frame.is_units(top[0]):
            source.notice(f"Line {top.pop(0).line} describes the columns, and was left out.")
        if not top:
            raise InputError("The table has a header but no rows.")
        first_line = top[0].line
        while is_whole and len(top) > 1 and frame.is_footer(top[-1], top[:-1]):
            top.pop()
        body = [row.cells for row in top if row.cells != names and not frame.is_comment(row)]
        width = max(len(names), frame.width)
        lacking = sum(width - len(row) for row in body)
        if lacking * current_limits().objects > len(body) * current_limits().array_cells:
            _count_lacking(text, width)
        _check_room(width, len(body), first_line)
        # R leaves out the name of the column of labels.
        lacks_corner = len(names) == width - 1 and all(len(row) == width for row in body)
        header = [""] * lacks_corner + names
        return cls(
            text,
            frame,
            _padded(header, width),
            first_line,
            [_padded(row, width)[:width] for row in body] or [[""] * width],
        )

    @classmethod
    def bare(cls, source: Source, style: NumberStyle) -> "Table":
        """Read a table that livetree wrote itself: tabs, a header, and no titles or notes."""
        text = Delimited(source, "\t", style)
        (_, header, _), *body = _top(text)[0]
        if not body:
            raise InputError("The table has a header but no rows.")
        _check_room(len(header), len(body), 1)
        return cls(text, None, header, 2, [_padded(row.cells, len(header)) for row in body])

    @property
    def has_header(self) -> bool:
        return any(self.header)

    @cached_property
    def titles(self) -> list[str]:
        """Return a unique title for each column."""
        found: dict[str, None] = {}
        for at, name in enumerate(self.header, 1):
            found[f"{name} ({at})" if name in found else name or f"column {at}"] = None
        return list(found)

    @cached_property
    def _places(self) -> dict[str, int]:
        places = {str(at + 1): at for at in range(len(self.header))}
        for at, title in reversed(list(enumerate(self.titles))):
            places[title.lstrip("#").casefold()] = at
        return places | {title: at for at, title in enumerate(self.titles)}

    def find(self, column: str) -> int | None:
        """Find a column by its title, in any letter case, or else by its number from 1."""
        return self._places.get(column, self._places.get(column.strip().lstrip("#").casefold()))

    def rows(
        self,
        source: Source,
        limit: int,
        unsplit: range | None = None,
        must_end_whole: bool = False,
    ) -> Iterator[tuple[int, list[str]]]:
        """Yield each row's line and all its cells. Lines left out below get a notice in `source`.

        In a plain row, the cells of the `unsplit` columns come as one text, which is much quicker.
        """
        width, count = len(self.header), 0
        held: list[Row] = []
        lacking = 0
        # The number of cells, empty ones too, in the last row and in the shortest before it.
        last = shortest = width
        for record, is_apart in _records(self.text):
            if record.number < self.first_line:
                continue
            if unsplit and not held and count < limit and (cells := self._plain(record, unsplit)):
                count, shortest, last = count + 1, min(shortest, last), width
                yield record.number, cells
                continue
            row = Row(record.number, self.text.cells(record.text), is_apart)
            if not row.cells or (self.frame and self.frame.is_comment(row)):
                continue
            if row.cells == self.header[: len(row.cells)] and len(row.cells) > 1 and count:
                continue  # the header again, where two files were put together
            held.append(row)
            if (
                count
                and len(held) < _MOST_FOOTERS
                and self.frame
                and self.frame.is_footer(row, held[:-1])
            ):
                continue
            shortest, last = min(shortest, last), record.text.count(self.text.delimiter) + 1
            for line, cells, _ in held:
                if count == limit:
                    raise InputError(f"Line {line}: The table is past the limit of {limit:,} rows.")
                if len(cells) > width:
                    found, columns = counted(len(cells), "cell"), counted(width, "column")
                    raise InputError(
                        f"Line {line}: This row has {found}, but the table has {columns}."
                    )
                if len(cells) < width:
                    _check_lacking(lacking := lacking + width - len(cells), line)
                count += 1
                yield line, _padded(cells, width)
            held.clear()
        if count > 1 and last < width - 2 and shortest >= width and not held:
            message = (
                f"Line {record.number}: The last row has only {last:,} of {width:,} cells, "
                "so the file may be cut short."
            )
            if must_end_whole and not source.options.drop_incomplete:
                raise InputError(message, Offer("drop_incomplete", "Read it all the same"))
            source.notice(Doubt(message))
        for notice in self.text.source.notices:
            source.notice(notice)
        if held:
            lines = f"Lines {held[0].line} to {held[-1].line} were"
            source.notice(
                f"{lines if held[1:] else f'Line {held[0].line} was'} left out, as totals or "
                f"notes: {quoted(held[0].first, 40)}."
            )

    def _plain(self, record: Line, unsplit: range) -> list[str] | None:
        """Split a record around the `unsplit` columns, if it is surely a full row of data."""
        width, delimiter = len(self.header), self.text.delimiter
        if delimiter == " " or (self.frame and self.frame.width != width):
            return None
        if not (cells := self.text.cells_around(record.text, unsplit, width)):
            return None
        first = (cells[0] if unsplit.start else cells[0].partition(delimiter)[0]).strip()
        is_margin = is_total(first) or first.startswith("#") or first.endswith(":")
        return None if is_margin or first in ("", self.header[0]) else cells

    @property
    def expected_rows(self) -> float:
        """Estimate the number of rows from the size of the file, which is too low for gzip."""
        length = sum(len(cell) + 1 for row in self.sample[:_FEWEST_SAMPLE_ROWS] for cell in row)
        return (
            self.text.source.path.stat().st_size / length * len(self.sample[:_FEWEST_SAMPLE_ROWS])
        )

    def facts(self, rows: Sequence[Sequence[str]], wanted: Sequence[int]) -> Metadata:
        """Turn rows that hold only the `wanted` columns into metadata, dropping empty columns."""
        columns = zip(wanted, zip(*rows, strict=True), strict=True)
        return {self.titles[at]: values for at, values in columns if any(values)}


def _records(text: Delimited) -> Iterator[tuple[Line, bool]]:
    """Yield each record, and whether an empty line comes before it."""
    expected = 1
    for record in text.records():
        yield record, record.number > expected
        expected = record.number + 1 + (record.text.count("\n") if "\n" in record.text else 0)


def _top(text: Delimited) -> tuple[list[Row], bool]:
    """Return the first rows, and whether they are the whole table."""
    top, length = [], 0
    for record, is_apart in _records(text):
        if cells := text.cells(record.text):
            top.append(Row(record.number, cells, is_apart))
        length += len(record.text)
        if len(top) > (_SAMPLE_ROWS if length < _SAMPLE_LENGTH else _FEWEST_SAMPLE_ROWS):
            return top, False
    if not top:
        raise InputError("The table is empty.")
    return top, True


def _check_lacking(cells: int, line: int) -> None:
    """Limit the cells that fill up short rows, by which a small file could be a huge table."""
    if cells > (most := current_limits().array_cells):
        raise InputError(f"Line {line}: The table is past the limit of {most:,} empty cells.")


def _count_lacking(text: Delimited, width: int) -> None:
    """Go through a table of very short rows, which is far quicker than filling them up."""
    rows, lacking = (row for row in text.records() if not row.text.startswith("#")), 0
    for line, row in islice(rows, current_limits().objects):
        _check_lacking(lacking := lacking + max(0, width - len(text.cells(row))), line)


def _check_room(width: int, rows: int, line: int) -> None:
    """Refuse a table with too many columns to judge from that many rows."""
    if width > (most := current_limits().array_cells // _CELLS_FOR_A_COLUMN):
        raise InputError(f"Line {line}: The table is past the limit of {most:,} columns.")
    check_memory(width * (_COLUMN_BYTES + 16 * rows), f"Line {line}: {width:,} columns need")


def _padded(cells: list[str], width: int) -> list[str]:
    return cells + [""] * (width - len(cells)) if len(cells) < width else cells
