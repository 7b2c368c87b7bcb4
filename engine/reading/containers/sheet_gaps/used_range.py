"""Keeps track of where a sheet's filled cells lie, and refuses a sheet that is too large."""

from typing import NamedTuple

from engine.errors import InputError
from engine.limits import current_limits
from engine.memory import check_memory

#: Calamine's own limit on the rectangle around a sheet's cells, and what it takes for each.
MAX_CELLS, _CELL_BYTES = 100_000_000, 32
#: The gaps in a smaller rectangle are not worth closing.
_SMALL_AREA = 2**18
#: A smaller sheet is measured whatever it declares, since that takes no time.
_SMALL_BYTES = 2**16

#: For each sheet whose gaps were closed, by its place in the book: its rows' true numbers from 0.
TrueRows = dict[int, list[int]]


class Closed(NamedTuple):
    content: bytes
    rows: TrueRows


class UsedRange:
    def __init__(self) -> None:
        self._rows: set[int] = set()
        self._left, self._right, self._row_of_right = 2**32, -1, 0

    def add(self, row: int, left: int, right: int) -> None:
        self._rows.add(row)
        if left < self._left:
            self._left = left
        if right > self._right:
            self._right, self._row_of_right = right, row

    @property
    def width(self) -> int:
        return max(0, self._right - self._left + 1)

    def rows_to_keep(self) -> list[int]:
        """Return the filled rows if the others should be taken out, or else an empty list."""
        self.check()
        rows = sorted(self._rows)
        height = rows[-1] - rows[0] + 1 if rows else 0
        area = height * self.width
        has_gaps = height > 2 * len(rows) or area > _most_cells()
        return rows if area > _SMALL_AREA and has_gaps else []

    def check(self) -> None:
        height = len(self._rows)
        shape = (
            f"A sheet has {height:,} rows and reaches out to the cell "
            f"{_column_name(self._right)}{self._row_of_right + 1}"
        )
        if (cells := height * self.width) > _most_cells():
            raise InputError(
                f"{shape}. That makes {cells:,} cells; the limit is {_most_cells():,}."
            )
        check_memory(_CELL_BYTES * cells, f"{shape}. That needs")


def _most_cells() -> int:
    return min(MAX_CELLS, current_limits().table_cells)


def is_plainly_full(declared_cells: int, size: int) -> bool:
    """Return whether a large sheet's size in bytes fits the count of cells that it declares.

    Such a sheet has no gap worth closing, and measuring it would only slow its reading.
    """
    is_full = size > _SMALL_BYTES and 4 * declared_cells <= size <= 1000 * declared_cells
    if not is_full or declared_cells > _most_cells():
        return False
    check_memory(_CELL_BYTES * declared_cells, f"A sheet of {declared_cells:,} cells needs")
    return True


def check_text_size(size: int) -> None:
    """Refuse texts that are stored once, but stand in so many cells that they pass the limit."""
    if size > (most := current_limits().packed_bytes):
        raise InputError(f"Its repeated cells unpack to more than the limit of {most >> 20:,} MB.")
    check_memory(2 * size, "Its repeated cells need")


def _column_name(column: int) -> str:
    name = ""
    while column >= 0:
        name, column = chr(ord("A") + column % 26) + name, column // 26 - 1
    return name
