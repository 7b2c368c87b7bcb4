"""Serves a matrix one row at a time, in any order, without holding it in memory."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.limits import current_limits
from engine.matrix import DistanceMatrix
from engine.measured_matrix import MeasuredMatrix
from engine.temporary import storing, temporary_folder


class RowReader(NamedTuple):
    #: Gives an object's distances to all, as `values` has them.
    row: Callable[[int], Floats]
    #: The matrix's `_scale`.
    scale: float


@contextmanager
def row_reader(matrix: DistanceMatrix) -> Iterator[RowReader]:
    """Take O(n²) time and O(n) memory. Most metrics are slow for one row, so theirs go to disk."""
    if matrix._held is not None or not isinstance(matrix, MeasuredMatrix):
        yield RowReader(lambda one: matrix.block(slice(one, one + 1))[0], matrix._scale)
    elif matrix._work.suits_single_rows:
        largest = max(float(strip.max()) for strip in matrix._strips())
        yield RowReader(lambda one: matrix.block([one])[0], largest or 1.0)
    elif not current_limits().has_disk_cache:
        yield RowReader(matrix.values.__getitem__, matrix._scale)
    else:
        with temporary_folder() as folder, storing(), Path(folder, "rows").open("w+b") as file:
            largest, size = 0.0, 8 * len(matrix)
            for strip in matrix._strips():
                file.write(strip.data)
                largest = max(largest, float(strip.max()))

            def row(one: int) -> Floats:
                file.seek(int(one) * size)
                return np.frombuffer(file.read(size))

            yield RowReader(row, largest or 1.0)
