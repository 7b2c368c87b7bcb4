"""Knows whether any user is waiting, so that work which nobody asked for can give way."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from engine import progress
from engine.cache import StageCache

_Value = TypeVar("_Value")

#: Time in which a result reaches the screen, and in which a user's next action often follows.
_QUIET_SECONDS = 0.5
_PAINTING_SECONDS = 0.3

_lock = threading.Lock()
_running = 0
_last_activity = 0.0


def note_activity() -> None:
    global _last_activity
    _last_activity = time.monotonic()


@contextmanager
def working() -> Iterator[None]:
    """Enclose work that a user is waiting for."""
    global _running
    with _lock:
        _running += 1
    try:
        yield
    finally:
        note_activity()
        with _lock:
            _running -= 1


def giving_way(work: Callable[[], _Value], cache: StageCache) -> Callable[[], _Value]:
    """On large data, make work pause after the user acts, so that the answer is painted first."""
    works_until = 0.0

    def pause(_activity: str, _share_done: float) -> None:
        nonlocal works_until
        now = time.monotonic()
        if works_until < now < _last_activity + _PAINTING_SECONDS:
            time.sleep(_last_activity + _PAINTING_SECONDS - now)
            works_until = time.monotonic() + _PAINTING_SECONDS  # so that it is never starved

    def paused_work() -> _Value:
        with progress.also_watching(pause):
            progress.report("Working", 0.0)
            return work()

    return paused_work if cache.matrix.is_large else work


def is_idle() -> bool:
    return not _running and time.monotonic() > _last_activity + _QUIET_SECONDS
