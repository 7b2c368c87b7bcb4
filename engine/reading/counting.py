"""Counts what a reader has seen so far, so that a file that is too large is refused early."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np

from engine import progress
from engine.errors import InputError
from engine.limits import current_limits
from engine.memory import check_memory
from engine.reading.source import Line

_Item = TypeVar("_Item")

_ITEMS_BETWEEN_REPORTS = 2**10
#: The least memory that a `Line` and its place in a list take, besides its characters.
LINE_BYTES = 130
_BYTES_BETWEEN_CHECKS = 2**26
#: A longer line is counted before it is split.
_LONG_LINE, _LONGEST_COUNTED = 2**20, 2**24
#: A row of a matrix may have this many cells besides its distances, such as the words of its name.
_SPARE_CELLS = 1000


def check_objects_so_far(count: int, line: int) -> None:
    """Refuse a file that has shown too many objects by this line, however many more follow."""
    if count > (most := current_limits().objects):
        raise InputError(
            f"Line {line}: There are at least {count:,} objects; the limit is {most:,}."
        )


def reported(items: Sequence[_Item], activity: str) -> Iterator[_Item]:
    """Go through a list, and report the progress through a long one."""
    for start in range(0, len(items), _ITEMS_BETWEEN_REPORTS):
        if start:
            progress.report(activity, start / len(items))
        yield from items[start : start + _ITEMS_BETWEEN_REPORTS]


def has_more_cells(text: str, most: int, delimiter: str = " ") -> bool:
    """Return whether a line has over `most` cells. Empty ones at its end do not count."""
    if len(text) < 2 * most:
        return False
    if delimiter == " ":
        # Counting the blanks is far quicker than splitting at them.
        is_ascii = text.isascii() and len(text) < _LONGEST_COUNTED
        if is_ascii and np.count_nonzero(np.frombuffer(text.encode(), np.uint8) <= ord(" ")) < most:
            return False
        return len(text.split(None, most)) > most
    return text.rstrip(delimiter + " ").count(delimiter) >= most


def check_matrix_row(line: Line, delimiter: str = " ") -> None:
    """Refuse a long line that has far more cells than a row of the largest matrix."""
    if len(line.text) > _LONG_LINE:
        most = current_limits().objects
        if has_more_cells(line.text, most + _SPARE_CELLS, delimiter):
            raise too_wide(line.number)


def too_wide(line: int) -> InputError:
    most = current_limits().objects
    return InputError(f"Line {line}: The row is past the limit of {most:,} objects.")


class MemoryTally:
    """Adds up the least memory that a reader needs, and refuses the file once that cannot fit."""

    def __init__(self) -> None:
        self._size, self._next_check = 0, _BYTES_BETWEEN_CHECKS

    def add(self, size: int, line: int) -> None:
        self._size += size
        if self._size > self._next_check:
            check_memory(self._size, f"Line {line}: The file so far needs")
            self._next_check = self._size + _BYTES_BETWEEN_CHECKS
