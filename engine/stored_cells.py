"""Distances that stay in an array or a mapped file of any type of number."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class StoredCells:
    #: A checked square, which is never written to.
    cells: np.ndarray
    #: The row of `cells` that each object has; None if they are the same.
    keep: Ints | None
    #: Whether the cells have noise of rounding, which is taken out as they are read.
    is_noisy: bool

    def block(self, rows: Ints, columns: Ints) -> Floats:
        is_run = len(columns) > 1 and (np.diff(columns) == 1).all()
        if is_run and self.keep is None and not self.is_noisy:
            return np.asarray(self.cells[rows, columns[0] : columns[-1] + 1], np.float64)
        return self.pairs(rows[:, None], columns)

    def pairs(self, ones: Ints, others: Ints) -> Floats:
        if self.keep is not None:
            ones, others = self.keep[ones], self.keep[others]
        values = np.asarray(self.cells[ones, others], np.float64)
        if self.is_noisy:
            mirrored = np.asarray(self.cells[others, ones], np.float64)
            values = (np.maximum(values, 0.0) + np.maximum(mirrored, 0.0)) / 2
            values[ones == others] = 0.0
        return values

    def taken(self, keep: Ints) -> "StoredCells":
        return replace(self, keep=keep if self.keep is None else self.keep[keep])

    def as_they_are(self) -> Floats | None:
        """Give the cells themselves, if they are the distances in double precision."""
        is_plain = self.keep is None and not self.is_noisy and self.cells.flags.c_contiguous
        return np.asarray(self.cells) if is_plain and self.cells.dtype == np.float64 else None
