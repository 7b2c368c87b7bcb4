"""Decides when a kernel that the cache lacks runs as plain Python, so that nobody waits for it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.compiled import store

#: With larger arrays, one call could cost more time than compiling.
_MOST_ELEMENTS = 200 * 200
#: Once all runs together have lost this much time in plain Python, compiling is the better deal.
_MOST_SECONDS = 12.0


@dataclass
class _Permit:
    every_kernel: bool
    #: The processor time that has been spent in plain Python, and in compiling.
    seconds: float = 0.0
    compiling: float = 0.0


_permit: ContextVar[_Permit | None] = ContextVar("permit", default=None)


@contextmanager
def without_waiting(every_kernel: bool = False) -> Iterator[None]:
    """Run `interpretable` kernels on small arrays as plain Python, if the cache lacks them.

    `every_kernel` is for data that is known: it runs all kernels that way, whatever the size, and
    reductions too, so that sums may round otherwise.
    """
    token = _permit.set(permit := _Permit(every_kernel))
    try:
        yield
    finally:
        _permit.reset(token)
        if permit.seconds and not every_kernel:
            store.write(_tally_key(), repr(_earlier_seconds() + permit.seconds).encode())


def is_allowed(is_interpretable: bool, values: list[Any]) -> bool:
    if (permit := _permit.get()) is None:
        return False
    return permit.every_kernel or (
        is_interpretable
        and all(np.size(one) <= _MOST_ELEMENTS for one in values)
        and _earlier_seconds() + permit.seconds < _MOST_SECONDS
    )


def as_plain_python(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a kernel's function with NumPy's numbers, which divide by zero as compiled code does."""
    given = (np.array(one)[()] if type(one) in (int, float) else one for one in arguments)
    with np.errstate(all="ignore"):
        result = function(*given)
    return tuple(map(_plain, result)) if isinstance(result, tuple) else _plain(result)


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def interpreted(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Do the same, and count its time."""
    permit = _permit.get()
    assert permit is not None
    start = time.thread_time() - permit.compiling
    result = as_plain_python(function, *arguments)
    permit.seconds += time.thread_time() - permit.compiling - start
    return result


@contextmanager
def uncounted() -> Iterator[None]:
    """Leave out of the tally the compiling of a reduction that an interpreted kernel calls."""
    start = time.thread_time()
    try:
        yield
    finally:
        if permit := _permit.get():
            permit.compiling += time.thread_time() - start


def _tally_key() -> str:
    return store.key_for("interpreted")


def _earlier_seconds() -> float:
    return float(store.read(_tally_key()) or 0)
