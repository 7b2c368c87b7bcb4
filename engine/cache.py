"""Caches everything that is computed from one matrix, keyed by its inputs."""

import copy
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

from engine import progress
from engine.dataset import Dataset
from engine.matrix import DistanceMatrix

_Value = TypeVar("_Value")
_MOST_VALUES = 512
_MOST_SPARE_VALUES = 1536


class StageCache:
    """Runs each stage `function(cache, *arguments)` once, however many threads ask for it."""

    def __init__(self, matrix: DistanceMatrix, dataset: Dataset | None = None) -> None:
        """`dataset` is the matrix's origin, which stages need for resampling or naming clades."""
        self.matrix, self.dataset = matrix, dataset
        self._values: OrderedDict[Hashable, Any] = OrderedDict()
        #: The values that rest on a search which was stopped early. They are never shared.
        self._cut_short: OrderedDict[Hashable, Any] = OrderedDict()
        #: The values that were worked out before anyone asked. They push none of the others out.
        self._spare: OrderedDict[Hashable, Any] = OrderedDict()
        self._is_ahead = False
        self._running: dict[Hashable, tuple[str, float]] = {}
        self._changed = threading.Condition()

    def for_another_user(self) -> "StageCache":
        """Return a cache that shares all finished work with this one, and no stopped search."""
        other = copy.copy(self)
        other._cut_short = OrderedDict()
        return other

    def for_working_ahead(self) -> "StageCache":
        """Return a cache that shares all work with this one, and keeps what it adds apart."""
        other = copy.copy(self)
        other._is_ahead = True
        return other

    def shares_with(self, other: "StageCache") -> bool:
        return self._values is other._values

    def get(self, function: Callable[..., _Value], *arguments: Hashable) -> _Value:
        key = (function, *arguments)
        while True:
            with self._changed:
                for values in self._cut_short, self._values, self._spare:
                    if key in values:
                        if values is self._cut_short:
                            progress.note_cut_short()
                        values.move_to_end(key)
                        return cast(_Value, values[key])
                if (report := self._running.get(key)) is None:
                    self._running[key] = ("Working", 0.0)
                    break
                self._changed.wait(0.1)
                if key not in self._running:
                    continue
            # The other thread may be another user's, whose search this one cannot stop.
            if progress.is_asked_to_stop():
                return self._compute(key, function, arguments)
            # Passing the other thread's progress on also lets this one be cancelled.
            progress.report(*report)
        try:
            with progress.also_watching(lambda *report: self._running.__setitem__(key, report)):
                return self._compute(key, function, arguments)
        finally:
            with self._changed:
                del self._running[key]
                self._changed.notify_all()

    def put(self, value: object, function: Callable[..., Any], *arguments: Hashable) -> None:
        """Take a stage's value that is known already."""
        with self._changed:
            self._values.setdefault((function, *arguments), value)

    def _compute(
        self, key: Hashable, function: Callable[..., _Value], arguments: tuple[Hashable, ...]
    ) -> _Value:
        with progress.outcome() as outcome:
            value = function(self, *arguments)
        with self._changed:
            usual = self._spare if self._is_ahead else self._values
            values = self._cut_short if outcome.is_cut_short else usual
            value = values.setdefault(key, value)
            if len(values) > (_MOST_SPARE_VALUES if values is self._spare else _MOST_VALUES):
                values.popitem(last=False)
        return value
