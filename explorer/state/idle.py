"""Knows whether any user is waiting, so that work which nobody asked for can give way."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

#: Time in which a result reaches the screen, and in which a user's next action often follows.
_QUIET_SECONDS = 0.5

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


def is_idle() -> bool:
    return not _running and time.monotonic() > _last_activity + _QUIET_SECONDS
