"""From a file's rows of numbers, square or triangular, to a checked matrix."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError, counted, quoted
from engine.matrix import (
    CellError,
    DistanceMatrix,
    cell_name,
    check_object_count,
    checked_labels,
    lower_tiles,
)
from engine.reading.numbers import describe_non_number


@dataclass
class Row:
    line: int
    label: str
    values: Floats  # NaN where a cell holds no number


def assemble(
    rows: list[Row], cell_text: Callable[[int, int], str | None], columns: Ints | None = None
) -> DistanceMatrix:
    """The matrix of `rows`, whose values are freed on the way.

    `cell_text(row, position)` quotes the file when a cell is at fault. `columns` gives each
    row's own position among the values, if the columns are in another order than the rows.
    """
    count = len(rows)
    check_object_count(count)
    try:
        labels = checked_labels(row.label for row in rows)
        starts = _row_starts([len(row.values) for row in rows])
        values = np.empty((count, count))
        for index, (row, start) in enumerate(zip(rows, starts, strict=True)):
            if start + len(row.values) > count:
                raise CellError(
                    f"{quoted(row.label)} has {counted(len(row.values), 'value')}, but there "
                    f"{'is' if count == 1 else 'are'} only {counted(count, 'object')}.",
                    index,
                )
            values[index] = np.nan
            values[index, start : start + len(row.values)] = row.values
            if columns is not None:
                values[index] = values[index, columns]
            row.values = np.empty(0)

        hole = _fill_triangle(values)
        if hole is not None:
            index, column = hole
            position = (column if columns is None else columns[column]) - starts[index]
            fault = describe_non_number(cell_text(index, position))
            raise CellError(f"T{cell_name(labels, index, column)[1:]} is {fault}.", index)
        return DistanceMatrix._without_copy(values, labels)
    except CellError as error:
        raise InputError(f"Line {rows[error.row].line}: {error}") from None


def _row_starts(lengths: list[int]) -> list[int]:
    """The column of each row's first value: 0, unless an upper triangle was written flush left."""
    count = len(lengths)
    for skipped in (0, 1):
        if count > 1 and lengths == [count - skipped - row for row in range(count)]:
            return [row + skipped for row in range(count)]
    return [0] * count


def _fill_triangle(values: Floats) -> tuple[int, int] | None:
    """Mirror a triangle onto a blank one. Returns the first cell that still lacks a number."""
    if not np.isnan(values.min()):
        return None
    count = len(values)
    if np.isnan(values.diagonal()).all():
        np.fill_diagonal(values, 0.0)
    # Mostly, so that one stray cell is blamed itself, and not the blank triangle around it.
    filled_below = sum(int((~np.isnan(values[row, :row])).sum()) for row in range(count))
    filled_above = sum(int((~np.isnan(values[row, row + 1 :])).sum()) for row in range(count))
    side = None
    if 4 * min(filled_below, filled_above) < max(filled_below, filled_above):
        side = "lower" if filled_below > filled_above else "upper"
    for row in range(count):
        first = row if side == "upper" else 0
        holes = np.isnan(values[row, first : row + 1 if side == "lower" else count])
        if holes.any():
            return row, first + int(holes.argmax())
    for rows, columns in lower_tiles(count):
        below, above = values[rows, columns], values[columns, rows].T
        np.copyto(below, above, where=np.isnan(below))
        np.copyto(above, below, where=np.isnan(above))
    return None
