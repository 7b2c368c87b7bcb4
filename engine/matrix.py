"""The distance matrix, and when it counts as large."""

import copy
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine import progress
from engine.arrays import Floats, Ints, frozen
from engine.errors import InputError, Offer, counted, quoted
from engine.frames import is_frame, square_frame
from engine.limits import current_limits
from engine.markup import MOST_ROWS, matrix_html
from engine.matrix_checks import MAX_DISTANCE as MAX_DISTANCE
from engine.matrix_checks import CellError as CellError
from engine.matrix_checks import cell_name as cell_name
from engine.matrix_checks import check_and_mend, check_stored
from engine.matrix_checks import lower_tiles as lower_tiles
from engine.matrix_checks import noise_level as noise_level
from engine.memory import check_memory, has_memory
from engine.stored_cells import StoredCells

#: What an object costs in a divided tree: its label, its nodes, and its share of the work on them.
BYTES_FOR_AN_OBJECT = 2500
_CELLS_IN_A_STRIP = 2**22
_ROWS_FOR_SCALE = 8
#: Some objects, by their numbers.
Objects = Ints | Sequence[int] | slice


class DistanceMatrix:
    """Distances between labelled objects: square, symmetric, finite, none negative.

    Parameters
    ----------
    values : array, DataFrame or DistanceMatrix, shape (n, n)
        The distances, which are copied. Differences of rounding size between d(a, b) and d(b, a)
        are averaged; any other fault raises `InputError`. A DataFrame's columns are matched to its
        index by name, so they may be in another order. An array that is too large for an exact
        tree is not copied, and must not be changed afterwards. It may be a mapped file.
    labels : iterable, optional
        A different name for each row, kept as text. By default they are those of `values`, or else
        "1", "2", and so on.

    Notes
    -----
    The checks take O(n²) time, and a copy 8n² bytes.

    Examples
    --------
    >>> DistanceMatrix([[0, 2], [2, 0]], ["a", "b"]).labels
    ('a', 'b')
    """

    #: False if a script gave bare numbers, whose rows can only be matched by their order.
    _has_names = True
    _is_large = False
    #: All the distances, once they are in memory. Until then they come from `_unheld_block`.
    _held: Floats | None = None
    _cells: StoredCells
    _labels: tuple[str, ...]

    def __init__(
        self, values: "ArrayLike | DistanceMatrix", labels: Iterable[object] | None = None
    ) -> None:
        if is_frame(values):
            values, names = square_frame(values, needs_labels=labels is None)
            labels = names if labels is None else labels
        elif isinstance(values, DistanceMatrix):
            labels = values.labels if labels is None else labels
            if values.is_large:
                # It cannot be copied, so this becomes one of its kind, with the same source.
                vars(self).update(vars(values._renamed(labels)))
                self.__class__ = type(values)
                return
            values = values.values
        try:
            given = real_array(values)
        except (TypeError, ValueError) as error:
            raise InputError(f"Distances must be a square table of numbers: {error}") from None
        if given.ndim != 2 or given.shape[0] != given.shape[1]:
            raise InputError(f"Distances must be a square table, not of shape {given.shape}.")
        if is_divided(len(given), None):
            self._refer_to(given, labels)
            self._is_large = True
        else:
            self._adopt(np.array(given, np.float64, order="C"), labels)
        self._has_names = labels is not None

    @staticmethod
    def _without_copy(values: Floats, labels: Iterable[object] | None) -> "DistanceMatrix":
        """Take over an array that nobody else holds, as the engine's readers do."""
        matrix = DistanceMatrix.__new__(DistanceMatrix)
        matrix._adopt(values, labels)
        return matrix

    @staticmethod
    def _stored(
        values: np.ndarray,
        labels: Iterable[object] | None,
        divide: bool | None = None,
        keep: Ints | None = None,
        average: bool = False,
    ) -> "DistanceMatrix":
        """Refer to a square array or mapped file, which is checked but neither copied nor changed.

        `keep` lists the rows to use, which `labels` name. With `average`, the two directions of a
        distance may differ.
        """
        matrix = DistanceMatrix.__new__(DistanceMatrix)
        matrix._is_large = is_divided(len(values if keep is None else keep), divide)
        matrix._refer_to(values, labels, keep, average)
        return matrix

    def _adopt(self, values: Floats, labels: Iterable[object] | None) -> None:
        self._labels = _labels_for(len(values), labels)
        if (largest := check_and_mend(values, self._labels)) is not None:
            self._scale = largest or 1.0
        self._held = frozen(values)

    def _refer_to(
        self,
        values: np.ndarray,
        labels: Iterable[object] | None,
        keep: Ints | None = None,
        average: bool = False,
    ) -> None:
        self._labels = _labels_for(len(values if keep is None else keep), labels)
        is_noisy, largest = check_stored(values, keep, self._labels, average)
        self._cells, self._scale = StoredCells(values, keep, is_noisy), largest or 1.0

    @property
    def values(self) -> Floats:
        """The (n, n) distances, read-only. If they cannot fit in memory, it raises `InputError`."""
        if self._held is None:
            self._held = frozen(self._all_values())
        return self._held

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
        if self._held is None:
            return self._unheld_block(self._numbers(rows), self._numbers(columns))
        if isinstance(rows, slice) or isinstance(columns, slice):
            return self._held[rows, columns]
        return self._held[self._numbers(rows)[:, None], self._numbers(columns)]

    def _block_task(self, rows: Ints, columns: Ints) -> Callable[[], Floats]:
        """A call that gives a writable block, and can be sent to another process."""
        return partial(np.array, self.block(rows, columns))

    def _pairs(self, ones: Ints, others: Ints) -> Floats:
        """The distance from each of `ones` to the object at the same place in `others`."""
        if self._held is not None:
            return self._held[ones, others]
        ones, others = np.broadcast_arrays(ones, others)
        found = self._unheld_pairs(self._numbers(ones.ravel()), self._numbers(others.ravel()))
        return found.reshape(ones.shape)

    def _strips(self) -> Iterator[Floats]:
        """Yield all the rows in order, some at a time, without holding them."""
        height = max(1, _CELLS_IN_A_STRIP // len(self))
        for top in range(0, len(self), height):
            yield self.block(slice(top, top + height))

    def _glance(self, rows: Objects, columns: Objects) -> Floats:
        """A small block by the quickest way, whose last digits may differ from those of `block`."""
        return self.block(rows, columns)

    def _part(self, keep: Ints) -> "DistanceMatrix":
        """The distances among some of the objects. It is large only if it has to be."""
        return self._taken(keep, self.is_large and not fits_exactly(len(keep)))

    def _reordered(self, order: Ints) -> "DistanceMatrix":
        return self._taken(order, self.is_large)

    def _renamed(self, labels: Iterable[object]) -> "DistanceMatrix":
        matrix = copy.copy(self)
        matrix._labels, matrix._has_names = _labels_for(len(self), labels), True
        return matrix

    def _divided(self) -> "DistanceMatrix":
        """The same distances, to be treated as large whatever their number."""
        matrix = copy.copy(self)
        matrix._is_large = True
        return matrix

    def _taken(self, keep: Ints, is_large: bool) -> "DistanceMatrix":
        labels = [self._labels[one] for one in keep]
        if not is_large:
            return DistanceMatrix._without_copy(self.block(keep, keep), labels)
        cells = self._cells if self._held is None else StoredCells(self._held, None, False)
        matrix = DistanceMatrix.__new__(DistanceMatrix)
        matrix._cells, matrix._labels = cells.taken(self._numbers(keep)), checked_labels(labels)
        matrix._is_large = True
        return matrix

    def _unheld_block(self, rows: Ints, columns: Ints) -> Floats:
        return self._cells.block(rows, columns)

    def _unheld_pairs(self, ones: Ints, others: Ints) -> Floats:
        return self._cells.pairs(ones, others)

    def _all_values(self) -> Floats:
        if "_cells" in vars(self) and (plain := self._cells.as_they_are()) is not None:
            return plain.view()
        values, top = self._empty_square(), 0
        for strip in self._strips():
            progress.report("Reading the distances", top / len(self))
            values[top : top + len(strip)] = strip
            top += len(strip)
        return values

    def _empty_square(self) -> Floats:
        count = len(self)
        subject = f"All the distances of {count:,} objects at once need"
        check_memory(16 * count**2, subject)
        try:
            return np.empty((count, count))
        except MemoryError:
            raise InputError(f"{subject} more memory than is free.") from None

    def _numbers(self, objects: Objects) -> Ints:
        """List some objects' numbers, none negative."""
        count = len(self)
        if isinstance(objects, slice):
            return np.arange(*objects.indices(count))
        numbers = np.asarray(objects)
        if numbers.dtype == np.bool_:
            return np.arange(count)[numbers]
        if not numbers.size:
            return np.empty(0, np.int64)
        if numbers.ndim != 1 or numbers.dtype.kind not in "iu":
            raise IndexError("Objects are given as a slice, or as a list of their numbers.")
        if (lowest := numbers.min()) < -count or numbers.max() >= count:
            raise IndexError(f"An object's number is out of bounds for {count:,} objects.")
        numbers = numbers.astype(np.int64, copy=False)
        return numbers % count if lowest < 0 else numbers

    @cached_property
    def _scale(self) -> float:
        """The largest distance, to which tolerances are relative; 1 if all are zero.

        A large matrix may give the largest of a few rows.
        """
        if not self.is_large:
            return float(self.values.max()) or 1.0
        places = np.linspace(0, len(self) - 1, _ROWS_FOR_SCALE).astype(np.int64)
        return float(self.block(label_order(self.labels)[places]).max()) or 1.0

    def __len__(self) -> int:
        return len(self._labels)

    def __repr__(self) -> str:
        return f"<DistanceMatrix of {counted(len(self), 'object')}>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An array comes out of a pickle writable. Older pickles have it as `_values`."""
        vars(self).update(state)
        if (held := vars(self).pop("_values", self._held)) is not None:
            self._held = frozen(held)

    def _repr_html_(self) -> str:
        return matrix_html(self._glance(slice(MOST_ROWS), slice(MOST_ROWS)), self._labels)


def real_array(values: Any) -> np.ndarray:
    """Take an array of real numbers as it is, and convert anything else to one."""
    if type(values) in (np.ndarray, np.memmap) and values.dtype.kind in "biuf":
        return np.asanyarray(values)
    return np.asarray(values, dtype=np.float64)


def check_object_count(count: int) -> None:
    if count < 1:
        raise InputError("The matrix has no objects.")
    if count > (most := current_limits().objects):
        raise InputError(f"There are {count:,} objects; the limit is {most:,}.")


def fits_exactly(count: int) -> bool:
    """Tell whether an exact tree of so many objects is built, unless the user asks otherwise."""
    return count <= current_limits().exact_objects and has_memory(16 * count**2)


def is_divided(count: int, divide: bool | None) -> bool:
    """Tell whether a matrix of so many objects is large. Refuse it if its tree cannot fit."""
    check_object_count(count)
    if divide or (divide is None and not fits_exactly(count)):
        check_memory(BYTES_FOR_AN_OBJECT * count, f"{count:,} objects need")
        return True
    try:
        check_room_for(count)
    except InputError as error:
        raise InputError(str(error), Offer("divide", "Build the tree in parts")) from None
    return False


def way_to_exact(matrix: DistanceMatrix) -> str:
    """Say how to get what only exact trees offer, from a large matrix."""
    if fits_exactly(len(matrix)):
        return "Exact trees fit here: ask for them with Read it another way, or --no-divide."
    return "Use it on fewer objects, such as a selection that is rebuilt exactly."


def check_room_for(count: int) -> None:
    """Refuse before allocating, if the matrix and one working copy cannot fit in memory."""
    check_object_count(count)
    check_memory(16 * count**2, f"{count:,} objects need")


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


def _labels_for(count: int, labels: Iterable[object] | None) -> tuple[str, ...]:
    names = checked_labels(range(1, count + 1) if labels is None else labels)
    if len(names) != count:
        raise InputError(
            f"The matrix has {counted(count, 'row')} but {counted(len(names), 'label')}."
        )
    return names


def label_order(labels: tuple[str, ...]) -> Ints:
    """Sort the rows by label, so that ties can be broken whatever the order of the rows."""
    return np.array(sorted(range(len(labels)), key=labels.__getitem__), dtype=np.int64)
