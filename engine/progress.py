"""Lets long work tell its caller how far it is, and lets the caller stop it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

Watcher = Callable[[str, float], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
_stop: ContextVar[threading.Event | None] = ContextVar("stop", default=None)


class Cancelled(Exception):
    """Raised by a watcher to abandon the work that it watches."""


def report(activity: str, share_done: float) -> None:
    watcher = _watcher.get()
    if watcher is not None:
        watcher(activity, share_done)


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    """Send this thread's reports to `watcher`."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def also_watching(listener: Watcher) -> AbstractContextManager[None]:
    """Send reports to `listener`, as well as to whoever watches already."""
    outer = _watcher.get()

    def both(activity: str, share_done: float) -> None:
        listener(activity, share_done)
        if outer is not None:
            outer(activity, share_done)

    return watching(both)


def within(activity: str, done: int, total: int) -> AbstractContextManager[None]:
    """Report the progress of the enclosed work as one of `total` equal parts of `activity`."""
    outer = _watcher.get()

    def scaled(_inner_activity: str, share_done: float) -> None:
        if outer is not None:
            outer(activity, (done + share_done) / total)

    return watching(scaled)


@contextmanager
def stoppable(stop: threading.Event) -> Iterator[None]:
    """Once `stop` is set, searches inside end early. Other work goes on."""
    token = _stop.set(stop)
    try:
        yield
    finally:
        _stop.reset(token)


def is_asked_to_stop() -> bool:
    return (stop := _stop.get()) is not None and stop.is_set()


class _Stopped(Exception):
    pass


@contextmanager
def until_stopped() -> Iterator[None]:
    """Leave the block at the next report if asked to stop, so a search can give its best so far."""

    def check(_activity: str, _share_done: float) -> None:
        if is_asked_to_stop():
            raise _Stopped

    try:
        with also_watching(check):
            yield
    except _Stopped:
        note_cut_short()


@dataclass
class Outcome:
    #: Whether the work rests on a search that was stopped early.
    is_cut_short: bool = False


_outcome: ContextVar[Outcome | None] = ContextVar("outcome", default=None)


def note_cut_short() -> None:
    if (current := _outcome.get()) is not None:
        current.is_cut_short = True


@contextmanager
def outcome() -> Iterator[Outcome]:
    """Find out whether the enclosed work was cut short. If so, the work around it was too."""
    token = _outcome.set(inner := Outcome())
    try:
        yield inner
    finally:
        _outcome.reset(token)
        if inner.is_cut_short:
            note_cut_short()
