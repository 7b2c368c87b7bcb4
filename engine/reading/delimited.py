"""Splits delimited text into records, and each record into cells."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.importing import lazy_pattern
from engine.memory import check_memory
from engine.reading.delimiters import DECLARATION, delimiter_of
from engine.reading.numbers import NumberStyle, number_style
from engine.reading.source import Line, Source

_SAMPLE_LENGTH = 2000
_MOST_LINES_IN_A_CELL = 20_000
#: The rows of empty cells that a table may have. A spreadsheet can export about a million.
MAX_EMPTY_ROWS = 1_100_000
#: A line that is longer is counted before it is split.
_LONG_LINE = 2**20
#: The least memory that a column takes while its table is being judged.
_COLUMN_BYTES = 200
#: The line under the header of a table in Markdown or from a terminal.
_RULE = lazy_pattern(r"[\s|:+]*[-=]{3}[-=\s|:+]*")
csv.field_size_limit(2**30)  # a cell may hold a whole document


@dataclass(frozen=True)
class Delimited:
    source: Source
    delimiter: str
    style: NumberStyle

    @classmethod
    def sniff(cls, source: Source) -> "Delimited":
        return cls(source, *source.cached(_marks, lasts=True))

    def records(self) -> Iterator[Line]:
        """Yield the rows that are not empty. A row whose quoted cell spans lines comes whole."""
        lines, unread = self.source.lines(), deque[Line]()
        empty_rows, faults = 0, self.source.cached(_faults, lasts=True)
        if self.delimiter in faults:
            raise InputError(faults[self.delimiter])

        def following() -> Line | None:
            return unread.popleft() if unread else next(lines, None)

        while line := following():
            if len(line.text) > _LONG_LINE:
                self._check_width(line)
            if '"' in line.text and self._ends_inside_quotes(line.text):
                taken = [line]
                for more in islice(iter(following, None), _MOST_LINES_IN_A_CELL):
                    taken.append(more)
                    if '"' in more.text and not self._ends_inside_quotes('"' + more.text):
                        break
                if self._is_one_record(taken):
                    line = _joined(taken)
                elif (
                    self.delimiter in "\t "
                ):  # with these delimiters, many programs do not escape quotes
                    unread.extendleft(reversed(taken[1:]))
                else:
                    raise InputError(f"Line {line.number}: A quotation mark is never closed.")
            is_filled = line.text.strip(self.delimiter + ' \t"')
            if is_filled and not (_RULE.fullmatch(line.text) or DECLARATION.fullmatch(line.text)):
                yield line
            elif (empty_rows := empty_rows + 1) > MAX_EMPTY_ROWS:
                cause = f"Line {line.number}: The table has over {MAX_EMPTY_ROWS:,} empty rows."
                raise InputError(faults.setdefault(self.delimiter, cause))

    def _check_width(self, line: Line) -> None:
        cells = line.text.strip(self.delimiter).count(self.delimiter) + 1
        try:
            check_memory(_COLUMN_BYTES * cells, f"Line {line.number}: Its {cells:,} cells need")
        except InputError as fault:
            self.source.cached(_faults, lasts=True)[self.delimiter] = str(fault)
            raise

    def _ends_inside_quotes(self, text: str) -> bool:
        if _whole_cells(self.delimiter).fullmatch(text + self.delimiter):
            return False
        # A mark in the middle of a cell, as in 5" disk, opens nothing.
        return _quoted_cells(text + self.delimiter + "x", self.delimiter)[-1] != "x"

    def _is_one_record(self, lines: list[Line]) -> bool:
        """Return whether a cell that opens in the first line closes properly in the last."""
        mark = re.escape(self.delimiter)
        closes = re.match(rf'(?:[^"]|"")*+" *({mark}|$)', lines[-1].text) is not None
        if len(lines) < 2 or not closes or self._ends_inside_quotes('"' + lines[-1].text):
            return False
        tabs = {line.text.count("\t") for line in lines}
        is_each_a_row = self.delimiter == "\t" and len(tabs) == 1 and len(lines) > 2
        return not is_each_a_row

    def cells(self, text: str) -> list[str]:
        """Return a record's cells, trimmed, without the empty ones at its end."""
        cells = _split(text, self.delimiter)
        if " " in text or not text.isascii() or (self.delimiter != "\t" and "\t" in text):
            cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def cells_around(self, text: str, run: range, width: int) -> list[str] | None:
        """Return a full record's cells with those of `run` as one text, which is much quicker.

        Return None if the record is not of that width, or has quotes in or after the run.
        """
        delimiter, cut = self.delimiter, 0
        cells: list[str] = []
        if '"' in text:
            cut = text.find(delimiter, text.rfind('"')) + 1
            if not cut or not _whole_cells(delimiter).fullmatch(text, 0, cut):
                return None
            cells = _split(text[: cut - 1], delimiter)
        if len(cells) > run.start or len(cells) + text.count(delimiter, cut) != width - 1:
            return None
        cells += text[cut:].split(delimiter, run.start - len(cells))
        if run.stop < width:
            cells += cells.pop().rsplit(delimiter, width - run.stop)
        if " " in text or not text.isascii() or (delimiter != "\t" and "\t" in text):
            whole = run.start if len(run) > 1 else None
            cells = [cell if at == whole else cell.strip() for at, cell in enumerate(cells)]
        return cells if cells[-1].rpartition(delimiter)[2].strip() else None

    def first_and_rest(self, text: str) -> tuple[str, str] | None:
        """Return the first cell and the text of the others, unless those have quotes."""
        delimiter = self.delimiter
        text = text.strip() if delimiter == " " else text.rstrip(delimiter + " ")
        cut = text.find(delimiter, text.rfind('"') + 1)
        if cut >= 0 and len(first := _split(text[:cut], delimiter) or [""]) == 1:
            return first[0].strip(), text[cut + 1 :]
        return None

    def first_and_values(self, text: str) -> tuple[str, Floats]:
        """Return the first cell, and the others as numbers."""
        delimiter = self.delimiter
        if parts := self.first_and_rest(text):
            first, rest = parts
            filled = rest.lstrip(delimiter)
            values = self.style.plain_row(filled, None if delimiter == " " else delimiter)
            if values is not None:
                blanks = 0 if delimiter == " " else len(rest) - len(filled)
                return first, np.concatenate([np.full(blanks, np.nan), values])
        text = text.strip() if delimiter == " " else text.rstrip(delimiter + " ")
        cells = self.cells(text) or [""]
        return cells[0], self.style.each(cells[1:])


@cache
def _whole_cells(delimiter: str) -> re.Pattern[str]:
    """Match cells that are wholly quoted or not at all, each with its delimiter."""
    mark = re.escape(delimiter)
    return re.compile(rf'(?:(?:"(?:[^"\n]++|"")*+"|[^"\n{mark}]*+){mark})*+')


def _faults(_: Source) -> dict[str, str]:
    """Start a record of the faults that took long to find, so that each is found only once."""
    return {}


def _marks(source: Source) -> tuple[str, NumberStyle]:
    delimiter = delimiter_of(source)
    rows = [_split(line.text[:_SAMPLE_LENGTH], delimiter) for line in source.head]
    # A long line was cut, perhaps inside its last number.
    cells = (cell for row in rows for cell in (row[1:-1] if len(row) > 50 else row[1:]))
    return delimiter, number_style(cells, source)


def _joined(lines: list[Line]) -> Line:
    """Join lines into one record, keeping the blank lines that separate a text's paragraphs."""
    first, *rest = lines
    breaks = (line.number - above.number for above, line in zip(lines, rest, strict=False))
    text = "".join("\n" * count + line.text for count, line in zip(breaks, rest, strict=True))
    return Line(first.number, first.text + text)


def _split(text: str, delimiter: str) -> list[str]:
    if '"' not in text or (delimiter == " " and text.count('"') == 1):
        return text.split() if delimiter == " " else text.split(delimiter)
    if delimiter == "\t" and "\n" not in text:
        try:
            return next(csv.reader([text], delimiter="\t", strict=True))
        except csv.Error:  # some quotes are part of the text
            return [_unquoted(cell.strip()) for cell in text.split("\t")]
    return _quoted_cells(text.strip() if delimiter == " " else text, delimiter)


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if re.fullmatch(r'"([^"]|"")*+"', cell) else cell


def _quoted_cells(text: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # a line break outside quotes, as a wrong delimiter gives
        return text.split(delimiter)
