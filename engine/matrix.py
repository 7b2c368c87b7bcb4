"""The distance matrix, and the checks that every matrix passes."""

import copy
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Bools, Floats, Ints, frozen
from engine.errors import InputError, counted, quoted
from engine.frames import is_frame, square_frame
from engine.limits import current_limits
from engine.markup import matrix_html
from engine.memory import check_memory, has_memory

#: Sums of squared distances must stay finite.
MAX_DISTANCE = 1e100
#: What single precision, or printing six digits, can do to a distance.
_NOISE = 1e-5
_TILE = 256
#: Some objects, by their numbers.
Objects = Ints | Sequence[int] | slice


class CellError(InputError):
    """A fault in one cell. A reader that knows the row's line adds it to the message."""

    is_asymmetry = False

    def __init__(self, message: str, row: int = 0) -> None:
        super().__init__(message)
        self.row = row


class DistanceMatrix:
    """Distances between labelled objects: square, symmetric, finite, none negative.

    Parameters
    ----------
    values : array, DataFrame or DistanceMatrix, shape (n, n)
        The distances, which are copied. Differences of rounding size between d(a, b) and d(b, a)
        are averaged; any other fault raises `InputError`. A DataFrame's columns are matched to its
        index by name, so they may be in another order.
    labels : iterable, optional
        A different name for each row, kept as text. By default they are those of `values`, or else
        "1", "2", and so on.

    Notes
    -----
    The checks take O(n²) time, and the matrix 8n² bytes.

    Examples
    --------
    >>> DistanceMatrix([[0, 2], [2, 0]], ["a", "b"]).labels
    ('a', 'b')
    """

    #: False if a script gave bare numbers, whose rows can only be matched by their order.
    _has_names = True
    _is_large = False

    def __init__(
        self, values: "ArrayLike | DistanceMatrix", labels: Iterable[object] | None = None
    ) -> None:
        if is_frame(values):
            values, names = square_frame(values, needs_labels=labels is None)
            labels = names if labels is None else labels
        elif isinstance(values, DistanceMatrix):
            labels = values.labels if labels is None else labels
            values = values.values
        try:
            given = np.asarray(values, dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"Distances must be a square table of numbers: {error}") from None
        if given.ndim != 2 or given.shape[0] != given.shape[1]:
            raise InputError(f"Distances must be a square table, not of shape {given.shape}.")
        check_object_count(len(given))
        self._adopt(given.copy(), labels)
        self._has_names = labels is not None

    @classmethod
    def _without_copy(cls, values: Floats, labels: Iterable[object] | None) -> "DistanceMatrix":
        """Take over an array that nobody else holds, as the engine's readers do."""
        matrix = cls.__new__(cls)
        matrix._adopt(values, labels)
        return matrix

    def _adopt(self, values: Floats, labels: Iterable[object] | None) -> None:
        self._labels = checked_labels(range(1, len(values) + 1) if labels is None else labels)
        if len(self._labels) != len(values):
            raise InputError(
                f"The matrix has {counted(len(values), 'row')} "
                f"but {counted(len(self._labels), 'label')}."
            )
        _check_range(values, self._labels)
        noise = noise_level(values)
        _check_signs(values, self._labels, noise)
        _symmetrise(values, self._labels, noise)
        self._values = frozen(values)

    @property
    def values(self) -> Floats:
        """The (n, n) distances, read-only."""
        return self._values

    @property
    def labels(self) -> tuple[str, ...]:
        """The names of the objects, in the order of the rows."""
        return self._labels

    @property
    def is_large(self) -> bool:
        """Whether trees of it are built in parts, and figures come from sampled pairs."""
        return self._is_large

    def block(self, rows: Objects, columns: Objects = slice(None)) -> Floats:
        """Give the distances from some objects to others, without needing all of `values`.

        Parameters
        ----------
        rows, columns : slice, or array of ints
            The objects, by their numbers. By default, the columns are all of them.

        Notes
        -----
        The time is proportional to the size of the block. The result may be read-only.

        Examples
        --------
        >>> DistanceMatrix([[0, 3, 4], [3, 0, 5], [4, 5, 0]]).block([2], [0, 1]).tolist()
        [[4.0, 5.0]]
        """
        if isinstance(rows, slice) or isinstance(columns, slice):
            return self._values[rows, columns]
        return self._values[np.ix_(rows, columns)]

    def _pairs(self, ones: Ints, others: Ints) -> Floats:
        """The distance from each of `ones` to the object at the same place in `others`."""
        return self._values[ones, others]

    def _part(self, keep: Ints) -> "DistanceMatrix":
        """The distances among some of the objects. It is large only if it has to be."""
        labels = [self._labels[one] for one in keep]
        return DistanceMatrix._without_copy(self.block(keep, keep), labels)

    def _divided(self) -> "DistanceMatrix":
        """The same distances, to be treated as large whatever their number."""
        matrix = copy.copy(self)
        matrix._is_large = True
        return matrix

    @cached_property
    def _scale(self) -> float:
        """The largest distance, to which tolerances are relative; 1 if all are zero."""
        return float(self._values.max()) or 1.0

    def __len__(self) -> int:
        return len(self._labels)

    def __repr__(self) -> str:
        return f"<DistanceMatrix of {counted(len(self), 'object')}>"

    def __setstate__(self, state: dict[str, object]) -> None:
        """An array comes out of a pickle writable."""
        vars(self).update(state)
        frozen(self._values)

    def _repr_html_(self) -> str:
        return matrix_html(self._values, self._labels)


def check_object_count(count: int) -> None:
    if count < 1:
        raise InputError("The matrix has no objects.")
    if count > (most := current_limits().objects):
        raise InputError(f"There are {count:,} objects; the limit is {most:,}.")


def fits_exactly(count: int) -> bool:
    """Tell whether an exact tree of so many objects is built, unless the user asks otherwise."""
    return count <= current_limits().exact_objects and has_memory(16 * count**2)


def check_room_for(count: int) -> None:
    """Refuse before allocating, if the matrix and one working copy cannot fit in memory."""
    check_object_count(count)
    check_memory(16 * count**2, f"{count:,} objects need")


def noise_level(values: Floats) -> float:
    """Estimate how far from 0 rounding can leave a distance that should be zero."""
    sample = values[:: max(1, len(values) // 16)]
    sample = np.append(sample[np.isfinite(sample)], 0.0)
    # By the median, because one huge distance must not pass real faults off as noise.
    return max(_NOISE / 10 * float(np.median(sample)), 1e-15 * float(sample.max()))


def checked_labels(labels: Iterable[object]) -> tuple[str, ...]:
    names = tuple(str(label) for label in labels)
    if "" in names:
        row = names.index("")
        raise CellError(f"Object {row + 1} has no label.", row)
    for name, count in Counter(names).items():
        if count > 1:
            again = names.index(name, names.index(name) + 1)
            raise CellError(f"The label {quoted(name)} is used more than once.", again)
    return names


def label_order(labels: tuple[str, ...]) -> Ints:
    """Sort the rows by label, so that ties can be broken whatever the order of the rows."""
    return np.array(sorted(range(len(labels)), key=labels.__getitem__), dtype=np.int64)


def cell_name(labels: tuple[str, ...] | list[str], row: int, column: int) -> str:
    other = "itself" if row == column else quoted(labels[column])
    return f"the distance from {quoted(labels[row])} to {other}"


def _cell_error(labels: tuple[str, ...], row: int, column: int, fault: str) -> CellError:
    name = cell_name(labels, row, column)
    return CellError(f"{name[0].upper()}{name[1:]} is {fault}.", row)


def _first(mask: Bools) -> tuple[int, int]:
    row, column = np.unravel_index(int(mask.argmax()), mask.shape)
    return int(row), int(column)


def _check_range(values: Floats, labels: tuple[str, ...]) -> None:
    if values.min() >= -MAX_DISTANCE and values.max() <= MAX_DISTANCE:
        return
    row, column = _first(~((values >= -MAX_DISTANCE) & (values <= MAX_DISTANCE)))
    value = values[row, column]
    if np.isnan(value):
        fault = "NaN (not a number)"
    elif np.isinf(value):
        fault = "infinite"
    else:
        fault = f"{value:g}, beyond the limit of {MAX_DISTANCE:g}"
    raise _cell_error(labels, row, column, fault)


def _check_signs(values: Floats, labels: tuple[str, ...], noise: float) -> None:
    diagonal = values.diagonal()
    if (np.abs(diagonal) > noise).any():
        row = int((np.abs(diagonal) > noise).argmax())
        fault = f"{diagonal[row]:g}, not 0"
        if np.allclose(diagonal, 1) or np.allclose(diagonal, 100):
            fault += ": these look like similarities, not distances"
        raise _cell_error(labels, row, row, fault)
    np.fill_diagonal(values, 0.0)
    lowest = values.min()
    if lowest < -noise:
        row, column = _first(values < -noise)
        raise _cell_error(labels, row, column, f"negative ({values[row, column]:g})")
    if lowest < 0:
        np.maximum(values, 0.0, out=values)


def lower_tiles(size: int) -> Iterator[tuple[slice, slice]]:
    """Cut the lower triangle into pieces that can be transposed in the processor's cache."""
    for top in range(0, size, _TILE):
        for left in range(0, top + 1, _TILE):
            yield slice(top, top + _TILE), slice(left, left + _TILE)


def _symmetrise(values: Floats, labels: tuple[str, ...], floor: float) -> None:
    for rows, columns in lower_tiles(len(values)):
        below, above = values[rows, columns], values[columns, rows].T
        if np.array_equal(below, above):
            continue
        apart = np.abs(below - above) > _NOISE * np.maximum(below, above) + floor
        if apart.any():
            down, across = _first(apart.T)[::-1]
            row, column = rows.start + down, columns.start + across
            fault = (
                f"{values[row, column]:.10g}, but {cell_name(labels, column, row)} "
                f"is {values[column, row]:.10g}"
            )
            error = _cell_error(labels, row, column, fault)
            error.is_asymmetry = True
            raise error
        below[...] = above[...] = (below + above) / 2
