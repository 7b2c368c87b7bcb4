"""PHYLIP distance matrices.

The format does not say which triangle it holds or where a name ends, and rows may wrap. So each
shape is tried with each way of naming, and the count of values decides. A wrong guess fails
within a few rows; when all fail, the one that got furthest says what is wrong.
"""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import chain, islice, product
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, counted, quoted
from engine.reading.batches import float_parser, parsed_ahead
from engine.reading.counting import check_matrix_row
from engine.reading.margins import is_note, is_total
from engine.reading.matrices.grid import TOP_ROWS, hint_of, tell_left_out
from engine.reading.matrices.phylip_opening import count_line, is_value
from engine.reading.matrices.rows import Row, assemble
from engine.reading.matrices.storage import Square
from engine.reading.numbers import NumberStyle, number_style
from engine.reading.repair import RawMatrix
from engine.reading.source import Line, Source

_Shape = Callable[[int, int], int]
_Naming = Callable[[str, int], tuple[str, str]]

#: The number of values in a row, from its index and the number of objects.
_SHAPES: tuple[_Shape, ...] = (
    lambda _row, count: count,
    lambda row, _count: row,
    lambda row, _count: row + 1,
    lambda row, count: count - row - 1,
    lambda row, count: count - row,
)
#: No more characters than this are gathered in search of a row's end.
_LONGEST_ROW = 2**24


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


class _Guess(NamedTuple):
    """Lines that seem to be one row, and the name and the text of the values that it then has."""

    lines: list[Line]
    wanted: int
    name: str
    text: str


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

    namings: list[_Naming] = [_first_word, _ten_characters]
    if any("\t" in text.strip() for text in sample):
        namings.insert(0, _to_first_tab)
    # Only with evidence of names in several words: else a surplus value would pass for a word.
    if any(not is_value(word) for text in sample for word in text.split()[1:2]):
        namings.append(_all_but_the_values)

    failures, parse = [], float_parser(style, " ")
    for naming, shape in product(namings, _SHAPES):
        guesses = _guessed_rows(_lines_below(first, source), count, naming, shape)
        try:
            with parsed_ahead(source, guesses, attrgetter("text"), parse) as parsed:
                rows, gaps, notes = _read_rows(_Lines(parsed), square, naming, shape, style)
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


def _guessed_rows(
    lines: Iterator[Line], count: int, naming: _Naming, shape: _Shape
) -> Iterator[_Guess]:
    """Take each line for a row, with the indented lines below it if it is not indented itself."""
    held: list[Line] = []
    length, row = 0, 0

    def guess() -> _Guess:
        wanted = shape(min(row, count - 1), count)
        name, text = naming(held[0].text, wanted)
        return _Guess(held, wanted, name, " ".join([text, *(line.text for line in held[1:])]))

    try:
        for line in lines:
            goes_on = held and line.text[:1] == " " != held[0].text[:1]
            if held and not (goes_on and len(held) <= count and length < _LONGEST_ROW):
                yield guess()
                held, length, row = [], 0, row + 1
            held.append(line)
            length += len(line.text)
    except InputError:  # the lines above may have an earlier fault
        yield from [guess()] if held else []
        raise
    yield from [guess()] if held else []


class _Lines:
    """Gives a matrix line by line, or a whole row at once where that was parsed already."""

    def __init__(self, parsed: Iterator[tuple[_Guess, Floats | None]]) -> None:
        self._parsed, self._unread = parsed, deque[Line]()

    def __iter__(self) -> "_Lines":
        return self

    def __next__(self) -> Line:
        if not self._unread:
            self._unread.extend(next(self._parsed)[0].lines)
        return self._unread.popleft()

    def whole_row(self, wanted: int) -> Row | None:
        """Take the next row, if it is a name and just so many plain numbers."""
        if self._unread or (following := next(self._parsed, None)) is None:
            return None
        guess, values = following
        if values is not None and len(values) == wanted == guess.wanted:
            return Row(guess.lines[0].number, guess.name.strip(), values)
        self._unread.extend(guess.lines)
        return None


def _read_rows(
    lines: _Lines, square: Square, naming: _Naming, shape: _Shape, style: NumberStyle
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
