"""The checks that the cells of every matrix pass. They need little memory beside the cells."""

from collections.abc import Iterator

import numpy as np

from engine import progress
from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError, quoted

#: Sums of squared distances must stay finite.
MAX_DISTANCE = 1e100
#: What single precision, or printing six digits, can do to a distance.
_NOISE = 1e-5
_TILE = 256
#: A mapped file is read in pieces of this side, so that its columns too come in whole pages.
_PIECE = 1024
_CHECKING = "Checking the distances"


class CellError(InputError):
    """A fault in one cell. A reader that knows the row's line adds it to the message."""

    is_asymmetry = False

    def __init__(self, message: str, row: int = 0) -> None:
        super().__init__(message)
        self.row = row


def noise_level(values: np.ndarray) -> float:
    """Estimate how far from 0 rounding can leave a distance that should be zero."""
    sample = values[:: max(1, len(values) // 16)]
    sample = np.append(sample[np.isfinite(sample)].astype(np.float64), 0.0)
    # By the median, because one huge distance must not pass real faults off as noise.
    middles = [(len(sample) - 1) // 2, len(sample) // 2]
    median = np.partition(sample, middles)[middles].mean()  # `np.median` imports much
    return max(_NOISE / 10 * float(median), 1e-15 * float(sample.max()))


def cell_name(labels: tuple[str, ...] | list[str], row: int, column: int) -> str:
    other = "itself" if row == column else quoted(labels[column])
    return f"the distance from {quoted(labels[row])} to {other}"


def lower_tiles(size: int, side: int = _TILE) -> Iterator[tuple[slice, slice]]:
    """Cut the lower triangle into pieces that can be transposed in the processor's cache."""
    for top in range(0, size, side):
        for left in range(0, top + 1, side):
            yield slice(top, top + side), slice(left, left + side)


def check_and_mend(values: Floats, labels: tuple[str, ...]) -> float | None:
    """Refuse any fault of an array, and take the noise of rounding out of it.

    Return its largest distance, unless mending may have changed that.
    """
    lowest, highest = _checked_range(values, labels)
    is_mended = bool(values.diagonal().any())
    noise = noise_level(values)
    _check_diagonal(values.diagonal(), labels, noise)
    np.fill_diagonal(values, 0.0)
    if lowest < 0 and _has_negative_noise(values, labels, noise):
        np.maximum(values, 0.0, out=values)
    for rows, columns in lower_tiles(len(values)):
        below, above = values[rows, columns], values[columns, rows].T
        if _is_uneven(below, above, labels, noise, rows.start, columns.start):
            below[...] = above[...] = (below + above) / 2
            is_mended = True
    return None if is_mended else highest


def check_stored(
    cells: np.ndarray, keep: Ints | None, labels: tuple[str, ...], may_be_uneven: bool
) -> tuple[bool, float]:
    """Refuse any fault among the kept rows of an array that is neither copied nor changed.

    Return whether it needs mending as it is read, and its largest distance once mended.
    """
    count = len(labels)

    def read(rows: slice, columns: slice) -> Floats:
        piece = cells[rows, columns] if keep is None else cells[np.ix_(keep[rows], keep[columns])]
        return np.array(piece, np.float64)

    noise = noise_level(cells)
    diagonal = np.array(cells.diagonal()[slice(None) if keep is None else keep], np.float64)
    if np.abs(diagonal).max() <= MAX_DISTANCE:
        _check_diagonal(diagonal, labels, noise)
    is_noisy, largest = bool(diagonal.any()), 0.0
    for rows, columns in lower_tiles(count, _PIECE):
        top, left = rows.start, columns.start
        progress.report(_CHECKING, min(1.0, (top**2 + 2 * _PIECE * left) / count**2))
        above, below = read(columns, rows), read(rows, columns)
        for piece, corner in (above, (left, top)), (below, (top, left)):
            lowest = _checked_range(piece, labels, *corner)[0]
            if top == left:
                np.fill_diagonal(piece, 0.0)
            if lowest < 0 and _has_negative_noise(piece, labels, noise, *corner):
                is_noisy = True
                np.maximum(piece, 0.0, out=piece)
        allowed = np.inf if may_be_uneven else noise
        if _is_uneven(below, above.T, labels, allowed, top, left):
            is_noisy, below = True, (below + above.T) / 2
        largest = max(largest, float(below.max()))
    return is_noisy, largest


def _cell_error(labels: tuple[str, ...], row: int, column: int, fault: str) -> CellError:
    name = cell_name(labels, row, column)
    return CellError(f"{name[0].upper()}{name[1:]} is {fault}.", row)


def _first(mask: Bools) -> tuple[int, int]:
    row, column = np.unravel_index(int(mask.argmax()), mask.shape)
    return int(row), int(column)


def _checked_range(
    piece: Floats, labels: tuple[str, ...], top: int = 0, left: int = 0
) -> tuple[float, float]:
    lowest, highest = float(piece.min()), float(piece.max())
    if lowest >= -MAX_DISTANCE and highest <= MAX_DISTANCE:
        return lowest, highest
    row, column = _first(~((piece >= -MAX_DISTANCE) & (piece <= MAX_DISTANCE)))
    value = piece[row, column]
    if np.isnan(value):
        fault = "NaN (not a number)"
    elif np.isinf(value):
        fault = "infinite"
    else:
        fault = f"{value:g}, beyond the limit of {MAX_DISTANCE:g}"
    raise _cell_error(labels, top + row, left + column, fault)


def _check_diagonal(diagonal: Floats, labels: tuple[str, ...], noise: float) -> None:
    if (np.abs(diagonal) > noise).any():
        row = int((np.abs(diagonal) > noise).argmax())
        fault = f"{diagonal[row]:g}, not 0"
        if np.allclose(diagonal, 1) or np.allclose(diagonal, 100):
            fault += ": these look like similarities, not distances"
        raise _cell_error(labels, row, row, fault)


def _has_negative_noise(
    piece: Floats, labels: tuple[str, ...], noise: float, top: int = 0, left: int = 0
) -> bool:
    """Tell whether a cell is just below 0. One that is further below is refused."""
    lowest = piece.min()
    if lowest < -noise:
        row, column = _first(piece < -noise)
        raise _cell_error(labels, top + row, left + column, f"negative ({piece[row, column]:g})")
    return bool(lowest < 0)


def _is_uneven(
    below: Floats, above: Floats, labels: tuple[str, ...], noise: float, top: int, left: int
) -> bool:
    """Tell whether the two directions differ by rounding. A greater difference is refused."""
    if np.array_equal(below, above):
        return False
    apart = np.abs(below - above) > _NOISE * np.maximum(below, above) + noise
    if apart.any():
        down, across = _first(apart.T)[::-1]
        row, column = top + down, left + across
        fault = (
            f"{below[down, across]:.10g}, but {cell_name(labels, column, row)} "
            f"is {above[down, across]:.10g}"
        )
        error = _cell_error(labels, row, column, fault)
        error.is_asymmetry = True
        raise error
    return True
