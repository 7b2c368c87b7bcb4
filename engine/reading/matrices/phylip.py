"""PHYLIP distance matrices.

The format does not say which triangle it holds or where a name ends, and rows may wrap. So each
shape is tried with each way of naming, and the count of values decides. A wrong guess fails
within a few rows; when all fail, the one that got furthest says what is wrong.
"""

from collections.abc import Iterator
from itertools import chain, islice, product
from operator import attrgetter

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, counted, quoted
from engine.reading.batches import float_parser, parsed_ahead
from engine.reading.counting import check_matrix_row
from engine.reading.margins import is_note, is_total
from engine.reading.matrices.grid import TOP_ROWS, hint_of, tell_left_out
from engine.reading.matrices.phylip_lines import Lines, Naming, Shape, guessed_rows
from engine.reading.matrices.phylip_opening import count_line, is_value
from engine.reading.matrices.rows import Row, assemble
from engine.reading.matrices.storage import Square
from engine.reading.numbers import NumberStyle, number_style
from engine.reading.repair import RawMatrix
from engine.reading.source import Line, Source

#: A square, and then the lower and the upper triangle, each without its diagonal and with it.
_SHAPES: tuple[Shape, ...] = (
    lambda _row, count: count,
    lambda row, _count: row,
    lambda row, _count: row + 1,
    lambda row, count: count - row - 1,
    lambda row, count: count - row,
)


def _to_first_tab(text: str, _values: int) -> tuple[str, str]:
    name, _, rest = text.partition("\t")
    return name, rest


def _first_word(text: str, _values: int) -> tuple[str, str]:
    name, *rest = text.split(None, 1) or [""]
    return name, "".join(rest)


def _ten_characters(text: str, _values: int) -> tuple[str, str]:
    return text[:10], text[10:]


def _all_but_the_values(text: str, values: int) -> tuple[str, str]:
    name, *rest = text.rsplit(None, values) or [""]
    return name, " ".join(rest)


class _Mismatch(Exception):
    def __init__(self, message: str, rows_read: int, closeness: int = 0) -> None:
        super().__init__(message)
        self.reach = (rows_read, closeness)


def read_phylip(source: Source) -> RawMatrix:
    first = count_line(source)
    if first is None:
        raise InputError("A PHYLIP matrix starts with a line that holds the number of objects.")
    count = int(first.text.split()[0])
    square = Square(count, source.options)
    # Sample no more lines than there are objects, so that notes below are not included.
    sample = [line.text[:2000] for line in source.head if line.number > first.number][:count]
    style = number_style(
        (word for text in sample for word in text.split()[1:-1] or text.split()[1:]), source
    )

    namings: list[Naming] = [_first_word, _ten_characters]
    if any("\t" in text.strip() for text in sample):
        namings.insert(0, _to_first_tab)
    # Only with evidence of names in several words: else a surplus value would pass for a word.
    if any(not is_value(word) for text in sample for word in text.split()[1:2]):
        namings.append(_all_but_the_values)

    failures, parse = [], float_parser(style, " ")
    for naming, shape in product(namings, _SHAPES):
        guesses = guessed_rows(_lines_below(first, source), count, naming, shape)
        try:
            with parsed_ahead(source, guesses, attrgetter("text"), parse) as parsed:
                rows, gaps, notes = _read_rows(Lines(parsed), square, naming, shape, style)
        except _Mismatch as mismatch:
            failures.append(mismatch.with_traceback(None))
        else:
            tell_left_out(source, notes, "no part of the matrix")
            raw = assemble(rows, lambda *cell: gaps.get(cell, "NaN"), values=square.values)  # noqa: B023
            titles = [line.text for line in source.head if line.number < first.number]
            raw.hint = hint_of(source, reversed(titles))
            return raw
    raise InputError(str(max(failures, key=lambda failure: failure.reach)))


def _lines_below(first: Line, source: Source) -> Iterator[Line]:
    for line in source.lines():
        if line.number > first.number:
            check_matrix_row(line)
            yield line


def _read_rows(
    lines: Lines, square: Square, naming: Naming, shape: Shape, style: NumberStyle
) -> tuple[list[Row], dict[tuple[int, int], str], list[Line]]:
    """Return the rows, the text of the first missing value on each line, and the notes below."""
    count = square.count
    rows: list[Row] = []
    gaps: dict[tuple[int, int], str] = {}

    def mismatch(line: Line, message: str, closeness: int, *unread: Line) -> _Mismatch:
        # One faulty row may fit a wrong shape, so the rows after it get a say.
        later = enumerate(islice(chain(unread, lines), 3), start=len(rows) + 1)
        fitting = sum(len(one.text.split()) == 1 + shape(row, count) for row, one in later)
        return _Mismatch(f"Line {line.number}: {message}", len(rows) + fitting, closeness)

    def line_by_line(first: Line, index: int, wanted: int) -> Row:
        name, text = naming(first.text, wanted)
        name, found = name.strip(), 0
        pieces: list[Floats] = []
        for line in chain([Line(first.number, text)], lines):
            values = style.plain_row(line.text, None)
            if values is None:
                words = line.text.split()
                bad = next((at for at, word in enumerate(words) if not is_value(word)), None)
                if bad == 0 and pieces:
                    raise mismatch(first, _miscount(name, found, wanted), found - wanted, line)
                if bad is not None:
                    fault = f"{quoted(words[bad])} in the row of {quoted(name)} is not a number."
                    raise mismatch(line, fault, found + bad)
                values = style.each(words)
                gap = int(np.isnan(values).argmax())
                gaps[index, found + gap] = words[gap]
            pieces.append(values)
            found += len(values)
            if found >= wanted:
                break
        if found != wanted:
            raise mismatch(first, _miscount(name, found, wanted), -abs(found - wanted))
        return Row(first.number, name, np.concatenate(pieces))

    for index in range(count):
        wanted = shape(index, count)
        if (row := lines.whole_row(wanted)) is None:
            if (first := next(lines, None)) is None:
                break
            row = line_by_line(first, index, wanted)
        row.values = square.kept(index, row.values)
        rows.append(row)

    promised = counted(count, "object")
    if len(rows) < count:
        raise _Mismatch(f"The file promises {promised} but ends after {len(rows):,}.", len(rows))
    notes: list[Line] = []
    for line in (line for line in lines if not line.text.startswith("#")):
        if len(notes) == TOP_ROWS or not _is_remark(line.text):
            raise mismatch(line, f"The file goes on after the {promised} that it promises.", 0)
        notes.append(line)
    return rows, gaps, notes


def _is_remark(text: str) -> bool:
    """Return whether a line is a note.

    A lone word, or words and then numbers, could be an extra row.
    """
    words = text.split()
    return is_note(text) or is_total(words[0]) or (len(words) > 1 and not is_value(words[-1]))


def _miscount(name: str, found: int, wanted: int) -> str:
    return f"{quoted(name)} has {counted(found, 'distance')}, not {wanted:,}."
