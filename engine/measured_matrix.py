"""Distances that a metric measures when they are asked for."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints, frozen
from engine.matrix import DistanceMatrix, Objects, check_room_for, checked_labels, fits_exactly
from engine.parallel.blocks import Pairwise, all_pairs

_ROWS_FOR_SCALE = 8


class MeasuredMatrix(DistanceMatrix):
    """A matrix that holds the objects in place of their distances."""

    def __init__(self, work: Pairwise, labels: Iterable[object], scheduler: str | None) -> None:
        self._work, self._labels, self._scheduler = work, checked_labels(labels), scheduler

    @cached_property
    def values(self) -> Floats:
        check_room_for(len(self))
        return frozen(all_pairs(self._work, len(self), self._scheduler))

    def block(self, rows: Objects, columns: Objects = slice(None)) -> Floats:
        work, everyone = self._work, np.arange(len(self))
        block = work.between(work.rows[rows], work.rows[columns], **work.settings)
        block[everyone[rows][:, None] == everyone[columns]] = 0.0
        return block

    def _pairs(self, ones: Ints, others: Ints) -> Floats:
        parts = [slice(start, start + 32) for start in range(0, len(ones), 32)]
        return np.concatenate([[], *(self.block(ones[at], others[at]).diagonal() for at in parts)])

    def _part(self, keep: Ints) -> DistanceMatrix:
        work = replace(self._work, rows=self._work.rows[keep])
        part = MeasuredMatrix(work, [self._labels[one] for one in keep], self._scheduler)
        if not fits_exactly(len(keep)):
            return part._divided()
        return DistanceMatrix._without_copy(
            all_pairs(work, len(keep), self._scheduler), part.labels
        )

    @cached_property
    def _scale(self) -> float:
        rows = np.linspace(0, len(self) - 1, _ROWS_FOR_SCALE).astype(np.int64)
        return float(self.block(rows).max()) or 1.0

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
