"""Guesses which lines of a PHYLIP matrix make each row, so that they can be parsed ahead."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

from engine.arrays import Floats
from engine.errors import InputError
from engine.reading.matrices.rows import Row
from engine.reading.source import Line

#: Gives the number of values in a row, from its index and the number of objects.
Shape = Callable[[int, int], int]
#: Splits a row's first line into its name and the rest, given the number of values.
Naming = Callable[[str, int], tuple[str, str]]
#: No more characters than this are gathered in search of a row's end.
_LONGEST_ROW = 2**24


class Guess(NamedTuple):
    """Lines that seem to be one row, and the name and the text of the values that it then has."""

    lines: list[Line]
    wanted: int
    name: str
    text: str


def guessed_rows(
    lines: Iterator[Line], count: int, naming: Naming, shape: Shape
) -> Iterator[Guess]:
    """Take each line for a row, with the indented lines below it if it is not indented itself."""
    held: list[Line] = []
    length, row = 0, 0

    def guess() -> Guess:
        wanted = shape(min(row, count - 1), count)
        name, text = naming(held[0].text, wanted)
        return Guess(held, wanted, name, " ".join([text, *(line.text for line in held[1:])]))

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


class Lines:
    """Gives a matrix line by line, or a whole row at once where that was parsed already."""

    def __init__(self, parsed: Iterator[tuple[Guess, Floats | None]]) -> None:
        self._parsed, self._unread = parsed, deque[Line]()

    def __iter__(self) -> "Lines":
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
