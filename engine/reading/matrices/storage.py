"""Holds the rows of a matrix while its file is read: in memory, or on disk if it is large."""

from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.limits import current_limits
from engine.matrix import check_object_count, check_room_for
from engine.reading.counting import MemoryTally, check_objects_so_far
from engine.reading.mapping import empty_square, is_mapped, mapped_floats
from engine.reading.options import Options

#: No file is made until so many rows have shown that a matrix is really there.
_ROWS_ON_TRUST = 64
#: Rows of unknown number go into several files. The size of one is counted in cells.
_FILES_FOR_A_SQUARE, _SMALLEST_FILE = 16, 2**20


class Square:
    """The matrix of a file that declares its size, so that each row goes straight to its place."""

    def __init__(self, count: int, options: Options) -> None:
        self.count, self._options = count, options
        self._first_row = _ROWS_ON_TRUST if is_mapped(count, options) else 0

    @cached_property
    def values(self) -> Floats:
        return empty_square(self.count, self._options)

    def kept(self, row: int, numbers: Floats) -> Floats:
        if row < self._first_row:
            return numbers
        place = self.values[row, : len(numbers)]
        place[:] = numbers
        return place


class RowStore:
    """The rows of a file that does not declare its size. They are then copied into the matrix."""

    def __init__(self, options: Options) -> None:
        self._options, self._memory = options, MemoryTally()
        self._rows = self._widest = 0
        self._next_check = 0.0
        self._is_mapped, self._room = False, np.empty(0)

    def kept(self, numbers: Floats, line: int) -> Floats:
        self._rows, self._widest = self._rows + 1, max(self._widest, len(numbers))
        if self._rows > _ROWS_ON_TRUST and self._widest > self._next_check:
            self._is_mapped = self._is_mapped or self._needs_files(line)
            self._next_check = 1.01 * self._widest
        if not self._is_mapped:
            self._memory.add(2 * numbers.nbytes, line)  # in its row, and then in the matrix
            return numbers
        if len(numbers) > len(self._room):
            size = max(self._widest**2 // _FILES_FOR_A_SQUARE, _SMALLEST_FILE, len(numbers))
            self._room = mapped_floats(size)
        place, self._room = self._room[: len(numbers)], self._room[len(numbers) :]
        place[:] = numbers
        return place

    def _needs_files(self, line: int) -> bool:
        try:
            return is_mapped(min(self._widest, current_limits().objects), self._options, copies=2)
        except InputError as error:
            raise InputError(f"Line {line}: {error}", error.offer) from None


def most_held() -> int:
    """Return the most objects in a format that can only be read into memory."""
    return min(current_limits().objects, current_limits().exact_objects)


def check_held(count: int, line: int | None = None) -> None:
    """Refuse too many objects for such a format. With a `line`, more may follow."""
    if line is None:
        check_object_count(count)
    else:
        check_objects_so_far(count, line)
    if count > most_held():
        found = "There are" if line is None else f"Line {line}: There are at least"
        raise InputError(
            f"{found} {count:,} objects; the limit is {most_held():,} in this format. "
            "A larger matrix can be a PHYLIP file, a square table or a NumPy array."
        )
    if line is None:
        check_room_for(count)
