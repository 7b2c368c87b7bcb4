"""Assembles a file's rows of numbers, square or triangular, into one square array."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError, counted, quoted
from engine.matrix import check_room_for
from engine.reading.mapping import rows_of, strips, tiles
from engine.reading.numbers import NumberStyle, describe_non_number, is_missing, looks_numeric
from engine.reading.repair import RawMatrix


@dataclass
class Row:
    line: int
    label: str
    values: Floats  # NaN where a cell holds no number


def assemble(
    rows: list[Row],
    cell_text: Callable[[int, int], str | None],
    columns: Ints | None = None,
    values: Floats | None = None,
) -> RawMatrix:
    """Assemble the matrix of `rows`, freeing their values on the way.

    `cell_text(row, position)` quotes the file when a cell is at fault. `columns` gives each
    row's own position among the values, if the columns are in another order than the rows.
    `values` is the square to fill, if it is not to be a new one in memory.
    """
    count = len(rows)
    if values is None:
        check_room_for(count)
        values = np.empty((count, count))
    starts = row_starts([len(row.values) for row in rows])
    for index, row, start in zip(rows_of(count, "Filling the matrix"), rows, starts, strict=True):
        if (end := start + len(row.values)) > count:
            raise InputError(
                f"Line {row.line}: {quoted(row.label)} has {counted(len(row.values), 'value')}, "
                f"but the matrix has {counted(count, 'row')}."
            )
        values[index, start:end] = row.values  # which may be in this row already
        if end - start < count:
            values[index, :start] = values[index, end:] = np.nan
        if columns is not None:
            values[index] = values[index, columns]
        row.values = np.empty(0)
    has_diagonal = not np.isnan(values.diagonal()).all()
    side = fill_triangle(values)

    def describe_gap(row: int, column: int) -> str:
        position = (column if columns is None else columns[column]) - starts[row]
        return describe_non_number(cell_text(row, position))

    labels, lines = [row.label for row in rows], [row.line for row in rows]
    return RawMatrix(
        values, labels, lines, describe_gap, has_diagonal=has_diagonal, is_lower=side == "lower"
    )


def numbered(count: int) -> list[str]:
    """Return the labels 1, 2, 3… for objects that the file does not name."""
    return [str(row + 1) for row in range(count)]


def is_staircase(rows: Sequence[list[str]]) -> bool:
    """Return whether these first rows hold one number, then two, and so on, and nothing else."""
    return all(len(cells) == at + 1 for at, cells in enumerate(rows)) and all(
        looks_numeric(cell) or (at and is_missing(cell))
        for at, cells in enumerate(rows)
        for cell in cells
    )


def _is_upper_staircase(rows: Sequence[list[str]]) -> bool:
    return all(
        len(cells) == len(rows[0]) - at > 0 and all(map(looks_numeric, cells[:9]))
        for at, cells in enumerate(rows)
    )


def is_named_by_numbers(rows: Sequence[list[str]]) -> bool:
    """Return whether the first column of a triangle is unlike the rest, and so names its rows."""
    if len(rows) < 3 or not (is_staircase(rows) or _is_upper_staircase(rows)):
        return False
    firsts, seconds = [cells[0] for cells in rows], [cells[1] for cells in rows if len(cells) > 1]
    if len(set(firsts)) < len(firsts) or not all(map(str.isdecimal, firsts)):
        return False
    return (
        firsts == numbered(len(rows))
        or not any(map(str.isdecimal, seconds))
        or not any(cell.strip("0.,") for cell in seconds)
    )


def is_bare_triangle(rows: Sequence[list[str]]) -> bool:
    """Return whether a triangle lacks labels and diagonal, and so has an object more than rows."""
    if len(rows) < 2 or is_named_by_numbers(rows):
        return False
    if is_staircase(rows):
        edge = [cells[-1] for cells in rows]
    elif _is_upper_staircase(rows):
        edge = [cells[0] for cells in rows]
    else:
        return False
    return steady_value(NumberStyle(any("," in cell for cell in edge)).each(edge)) is None


def steady_value(diagonal: Floats) -> int | None:
    """Return 0, 1 or 100 if most of a diagonal holds that value, else None. A blank counts as 0."""
    filled = np.nan_to_num(diagonal)
    shares = {top: np.isclose(filled, top, rtol=1e-3, atol=1e-3).mean() for top in (0, 1, 100)}
    return next((top for top in shares if shares[top] > 0.7), None)


def triangle_rows(numbers: Floats, labels: Sequence[str], side: str, diagonal: bool) -> RawMatrix:
    """Assemble a matrix from one run of numbers. `side` is "lower", "upper" or "both"."""
    count = len(labels)
    lengths = [row_length(row, count, side, diagonal) for row in range(count)]
    if sum(lengths) != len(numbers):
        raise InputError(
            f"{counted(count, 'object')} need {counted(sum(lengths), 'distance')} in this layout, "
            f"but the file has {len(numbers):,}."
        )
    pieces = np.split(numbers, np.cumsum(lengths)[:-1])
    if side == "both" and not diagonal:
        pieces = [np.insert(piece, row, np.nan) for row, piece in enumerate(pieces)]
    rows = [Row(0, label, piece) for label, piece in zip(labels, pieces, strict=True)]
    raw = assemble(rows, lambda _row, _position: "?")
    raw.lines, raw.describe_gap = (), lambda _row, _column: "missing or not a number"
    return raw


def row_length(row: int, count: int, side: str, diagonal: bool) -> int:
    return {"lower": row, "upper": count - row - 1, "both": count - 1}[side] + diagonal


def row_starts(lengths: list[int]) -> list[int]:
    """Return each row's first column: 0, except in an upper triangle written flush left."""
    count = len(lengths)
    for skipped in (0, 1):
        if count > 1 and lengths == [count - skipped - row for row in range(count)]:
            return [row + skipped for row in range(count)]
    return [0] * count


def fill_triangle(values: Floats) -> str | None:
    """Fill a blank diagonal, mirror a triangle onto a blank one, and say which was given."""
    count = len(values)
    if not any(np.isnan(values[rows].min()) for rows in strips(count)):
        return None
    if np.isnan(values.diagonal()).all():
        np.fill_diagonal(values, 0.0)
    # A triangle need only be mostly blank, so that a stray cell is blamed and not the blanks.
    filled_below = filled_above = 0
    for row in rows_of(count):
        is_filled = ~np.isnan(values[row])
        filled_below += int(np.count_nonzero(is_filled[:row]))
        filled_above += int(np.count_nonzero(is_filled[row + 1 :]))
    if 4 * min(filled_below, filled_above) >= max(filled_below, filled_above):
        return None
    mirror_into_gaps(values)
    return "lower" if filled_below > filled_above else "upper"


def mirror_into_gaps(values: Floats) -> None:
    for rows, columns in tiles(len(values), "Filling the matrix"):
        below, above = values[rows, columns], values[columns, rows].T
        if np.isnan(below).any():
            np.copyto(below, above, where=np.isnan(below))
        np.copyto(above.T, below.T, where=np.isnan(above.T))
