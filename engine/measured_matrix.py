"""Distances that a metric measures when they are asked for."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from engine import progress
from engine.arrays import Floats, Ints
from engine.errors import InputError, Offer
from engine.matrix import DistanceMatrix, Objects, cell_name, checked_labels
from engine.parallel.blas import one_blas_thread
from engine.parallel.blocks import (
    MEASURING,
    Pairwise,
    all_pairs,
    exact_block,
    exact_tile,
    quick_block,
    some_pairs,
)
from engine.parallel.executors import as_finished, workers

#: Up to so many objects, all the distances are measured at once, which takes 128 MB.
ALWAYS_HELD = 4000
DROP_INCOMPLETE = Offer("drop_incomplete", "Leave out what cannot be compared")
_CELLS_IN_A_STRIP = 2**24


class GapWords(NamedTuple):
    """What to call a distance that comes out as NaN, and one that comes out as infinite."""

    unknown: str = "unknown"
    infinite: str = "infinite"

    def sentence(self, labels: Sequence[str], distance: float) -> str:
        """Tell of the distance between the two objects that `labels` names."""
        fault = self.unknown if np.isnan(distance) else self.infinite
        return f"T{cell_name(list(labels), 0, 1)[1:]} is {fault}."


class MeasuredMatrix(DistanceMatrix):
    """A matrix that holds the objects in place of their distances, until `values` is asked for.

    Unless it is large, every way to ask gives the same numbers to the last digit. A large one takes
    the metric's quickest way. A distance that is not finite raises `InputError` wherever it is met.
    """

    def __init__(
        self,
        work: Pairwise,
        labels: Iterable[object],
        scheduler: str | None = None,
        words: GapWords = GapWords(),  # noqa: B008
        is_large: bool = False,
    ) -> None:
        self._work, self._labels, self._scheduler = work, checked_labels(labels), scheduler
        self._words, self._is_large = words, is_large
        #: The distances that were measured only because their tiles were.
        self._wasted = 0
        self._measuring = threading.Lock()

    @property
    def values(self) -> Floats:
        while self._held is None:
            if not self._measuring.acquire(timeout=0.1):
                progress.report(MEASURING, 0.0)  # so that waiting can be cancelled
                continue
            try:
                return super().values
            finally:
                self._measuring.release()
        return self._held

    def _all_values(self) -> Floats:
        values = all_pairs(self._work, len(self), self._scheduler, self._empty_square())
        everyone = np.arange(len(self))
        return self._checked(values, everyone[:, None], everyone)

    def _unheld_block(self, rows: Ints, columns: Ints) -> Floats:
        work = self._work
        if self.is_large or work.suits_single_rows:
            return self._glance(rows, columns)
        down, across = (len(np.unique(side // work.block_size)) for side in (rows, columns))
        self._wasted += max(0, down * across * work.block_size**2 - len(rows) * len(columns))
        if len(self) <= ALWAYS_HELD or 4 * self._wasted > len(self) ** 2:
            return self.values[np.ix_(rows, columns)]
        return self._checked(exact_block(work, rows, columns), rows[:, None], columns)

    def _glance(self, rows: Objects, columns: Objects) -> Floats:
        if self._held is not None:
            return self.block(rows, columns)
        rows, columns = self._numbers(rows), self._numbers(columns)
        block = quick_block(self._work, rows, columns, self.is_large)
        return self._checked(block, rows[:, None], columns)

    def _block_task(self, rows: Ints, columns: Ints) -> Callable[[], Floats]:
        if self._held is not None or not self.is_large:
            return super()._block_task(rows, columns)
        needed, places = np.unique(np.concatenate([rows, columns]), return_inverse=True)
        return partial(self._taken(needed, True).block, places[: len(rows)], places[len(rows) :])

    def _unheld_pairs(self, ones: Ints, others: Ints) -> Floats:
        if not self.is_large:
            return self.values[ones, others]
        return self._checked(some_pairs(self._work, ones, others), ones, others)

    def _strips(self) -> Iterator[Floats]:
        if self._held is not None:
            yield from super()._strips()
            return
        count, size = len(self), self._work.block_size
        everyone = np.arange(count)
        height = max(1, _CELLS_IN_A_STRIP // count) if self.is_large else size
        width = 16 * size if self.is_large else size
        with one_blas_thread(), workers(self._scheduler) as team:
            for top in range(0, count, height):
                rows, lefts = everyone[top : top + height], range(0, count, width)
                tasks = (
                    (left, self._block_task(rows, everyone[left : left + width]))
                    if self.is_large
                    else (left, exact_tile(self._work, top // size, left // size))
                    for left in lefts
                )
                strip = np.empty((len(rows), count))
                with progress.within(MEASURING, top // height, -(-count // height)):
                    for left, tile in as_finished(team, tasks, MEASURING, len(lefts)):
                        strip[:, left : left + width] = tile
                yield self._checked(strip, rows[:, None], everyone)

    def _taken(self, keep: Ints, is_large: bool) -> DistanceMatrix:
        if self._held is not None and not is_large:
            return super()._taken(keep, is_large)
        if not self.is_large and not self._work.suits_single_rows:
            return super()._taken(keep, is_large)  # other tiles would give other last digits
        keep = self._numbers(keep)
        labels = [self._labels[one] for one in keep.tolist()]
        return MeasuredMatrix(self._work.taken(keep), labels, None, self._words, is_large)

    def _checked(self, distances: Floats, ones: Ints, others: Ints) -> Floats:
        """Refuse a distance that is not finite. `ones` and `others` broadcast to their shape."""
        if self._work.risks is None or not distances.size or distances.max() < np.inf:
            return distances
        at = np.unravel_index(np.isfinite(distances).argmin(), distances.shape)
        pair = sorted(side[at] for side in np.broadcast_arrays(ones, others))
        names = [self._labels[one] for one in pair]
        raise InputError(self._words.sentence(names, distances[at]), DROP_INCOMPLETE)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_measuring"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._measuring = threading.Lock()
