"""Text in columns: which character parts them, and each record's cells."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.reading.numbers import NumberStyle, looks_numeric, number_style
from engine.reading.source import Line, Source

_DELIMITERS = "\t;,| "
_SAMPLE_LENGTH = 2000
_MOST_LINES_IN_A_CELL = 2000
csv.field_size_limit(2**30)  # a cell may hold a whole document


@dataclass(frozen=True)
class Delimited:
    source: Source
    delimiter: str
    style: NumberStyle

    @classmethod
    def sniff(cls, source: Source) -> "Delimited":
        """The delimiter is the one that lays bare the most numbers."""
        sample = [line.text[:_SAMPLE_LENGTH] for line in source.head]

        def numbers(delimiter: str) -> list[str]:
            rows = [_split(text, delimiter) for text in sample]
            # A long line was cut, perhaps inside its last number.
            rows = [row[:-1] if len(row) > 50 else row for row in rows]
            return [cell for row in rows if len(row) > 1 for cell in row[1:] if looks_numeric(cell)]

        found = {delimiter: numbers(delimiter) for delimiter in _DELIMITERS}
        # Spaces part words in labels and titles too, so they must win clearly.
        delimiter = max(found, key=lambda mark: len(found[mark]) / (3 if mark == " " else 1))
        # A table of words may have no numbers, or have them inside its sentences.
        if delimiter == " " or not found[delimiter]:
            delimiter = next(
                (mark for mark in _DELIMITERS[:-1] if _parts_evenly(source, mark)), delimiter
            )
        return cls(source, delimiter, number_style(found[delimiter], source))

    def records(self) -> Iterator[Line]:
        """The rows that hold something. One whose quoted cell spans lines comes whole."""
        lines = self.source.lines()
        for line in lines:
            text = line.text
            if self._ends_inside_quotes(text):
                for more in islice(lines, _MOST_LINES_IN_A_CELL):
                    text += "\n" + more.text
                    if more.text.count('"') % 2 and not self._ends_inside_quotes(text):
                        break
                else:
                    raise InputError(f"Line {line.number}: A quotation mark is never closed.")
            if text.strip(self.delimiter + ' \t"'):
                yield Line(line.number, text)

    def _ends_inside_quotes(self, text: str) -> bool:
        if '"' not in text or text.count('"') % 2 == 0:
            return False
        # A mark in the middle of a cell, as in 5" disk, opens nothing.
        return _split(text + self.delimiter + "x", self.delimiter)[-1] != "x"

    def cells(self, text: str) -> list[str]:
        """A record's cells, trimmed, less the empty ones at its end."""
        cells = [cell.strip() for cell in _split(text, self.delimiter)]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def first_and_values(self, text: str) -> tuple[str, Floats]:
        """The first cell, and the others as numbers."""
        delimiter = self.delimiter
        text = text.strip() if delimiter == " " else text.rstrip(delimiter + " ")
        cut = text.find(delimiter, text.rfind('"') + 1)
        if cut >= 0 and len(first := _split(text[:cut], delimiter) or [""]) == 1:
            rest = text[cut + 1 :]
            filled = rest.lstrip(delimiter)
            values = self.style.plain_row(filled, None if delimiter == " " else delimiter)
            if values is not None:
                blanks = 0 if delimiter == " " else len(rest) - len(filled)
                return first[0].strip(), np.concatenate([np.full(blanks, np.nan), values])
        cells = self.cells(text) or [""]
        return cells[0], self.style.each(cells[1:])


def _parts_evenly(source: Source, delimiter: str) -> bool:
    """Whether the first records have equal numbers of cells, and not by decimal commas."""
    table = Delimited(source, delimiter, NumberStyle())
    try:
        rows = [_split(record.text, delimiter) for record in islice(table.records(), 20)]
    except InputError:
        return False
    if not rows or (delimiter == "," and re.search(r" \d+,\d", source.opening)):
        return False
    return len(rows[0]) > 1 and all(len(row) == len(rows[0]) for row in rows)


def _split(text: str, delimiter: str) -> list[str]:
    if '"' not in text:
        return text.split() if delimiter == " " else text.split(delimiter)
    text = text.strip() if delimiter == " " else text
    try:
        return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # a line break outside quotes, as a wrong delimiter gives
        return text.split(delimiter)
