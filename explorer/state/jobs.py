"""Runs work off the event loop, letting a newer request replace an older one."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import param

from engine import progress
from engine.compiled import COMPILING, is_compiling, without_waiting
from engine.errors import InputError
from engine.limits import limited_to
from explorer.state import idle
from explorer.state.allowance import OWNERS_ALLOWANCE, Allowance

#: Runs a function on the thread that owns the state. It may be called from any thread.
Dispatch = Callable[[Callable[[], object]], object]

#: Work shorter than this shows no progress.
_TICK_SECONDS = 0.3
#: Replaced work may finish within this time, so that a tree follows a slider while it is dragged.
_GRACE_SECONDS = 0.08
#: Shorter pauses are left to add up.
_SHORTEST_PAUSE = 0.01


class Status(NamedTuple):
    activity: str
    share_done: float | None = None


def shown_status(reported: Status) -> Status:
    """What to show of work that last reported this. The compiler makes no reports."""
    return Status(COMPILING) if is_compiling() else reported


@dataclass
class _Request:
    work: Callable[[], Any]
    deliver: Callable[[Any], object]
    number: int
    status: Status = field(default=Status("Working"))
    stop: threading.Event = field(default_factory=threading.Event)
    finished: threading.Event = field(default_factory=threading.Event)


class Job(param.Parameterized):
    """Runs one request at a time. Its parameters change only on the thread that owns the state."""

    busy = param.Boolean(default=False)
    status = param.ClassSelector(class_=Status, doc="Set once the work has proved long.")
    error = param.ClassSelector(class_=InputError)

    def __init__(self, dispatch: Dispatch, allowance: Allowance = OWNERS_ALLOWANCE) -> None:
        super().__init__()
        self._dispatch, self._allowance = dispatch, allowance
        self._lock = threading.Lock()
        self._waiting: _Request | None = None
        self._stop = threading.Event()
        self._has_thread = False
        self._newest = self._oldest_wanted = 0

    def start(
        self, work: Callable[[], Any], deliver: Callable[[Any], object], interim: bool = False
    ) -> None:
        """Start work in place of earlier work. With `interim`, the earlier may still deliver."""
        self._newest += 1
        if not interim:
            self._oldest_wanted = self._newest
        self.param.update(busy=True, error=None)
        with self._lock:
            self._waiting = _Request(work, deliver, self._newest)
            self._stop = self._waiting.stop
            if not self._has_thread:
                self._has_thread = True
                threading.Thread(target=self._work_through, daemon=True).start()

    def stop_searching(self) -> None:
        """Have the newest work deliver the best that it has found."""
        self._stop.set()

    def cancel(self) -> None:
        self._newest = self._oldest_wanted = self._newest + 1
        with self._lock:
            self._waiting = None
        self.param.update(busy=False, status=None, error=None)

    def _work_through(self) -> None:
        while True:
            with self._lock:
                request, self._waiting = self._waiting, None
                if request is None:
                    self._has_thread = False
                    return
            threading.Thread(target=self._tick, args=(request,), daemon=True).start()
            self._run(request)
            request.finished.set()

    def _run(self, request: _Request) -> None:
        grace_ends = time.monotonic() + _GRACE_SECONDS

        def check_wanted() -> None:
            replaced = request.number < self._newest and time.monotonic() > grace_ends
            if replaced or request.number < self._oldest_wanted:
                raise progress.Cancelled

        def watch(activity: str, share_done: float) -> None:
            check_wanted()
            request.status = Status(activity, share_done)
            pause_ends = time.monotonic() + seconds_to_pause()
            while (pause := pause_ends - time.monotonic()) > _SHORTEST_PAUSE:
                time.sleep(min(pause, _GRACE_SECONDS))
                check_wanted()

        value, error, processor = None, None, self._allowance.processor
        try:
            with (
                processor.job_of(self._allowance.visitor)
                if processor
                else nullcontext(lambda: 0.0) as seconds_to_pause,
                idle.working(),
                without_waiting(),
                limited_to(self._allowance.limits),
                progress.watching(watch),
                progress.stoppable(request.stop),
            ):
                value = request.work()
        except progress.Cancelled:
            return
        except InputError as fault:
            error = fault.with_traceback(None)
        except MemoryError:
            error = InputError("There is not enough memory for this many objects.")
        except Exception as fault:
            logging.getLogger(__name__).exception("Unexpected failure")
            error = InputError(
                f"livetree failed ({type(fault).__name__}); the terminal has details."
            )
        self._on_state_thread(request, lambda: self._finish(request, value, error))

    def _finish(self, request: _Request, value: Any, error: InputError | None) -> None:
        if error is None:
            request.deliver(value)
        if request.number == self._newest:
            self.param.update(busy=False, status=None, error=error)

    def _tick(self, request: _Request) -> None:
        """Show the status on a timer, since it can change without a report."""

        def show() -> None:
            if self.busy:
                self.status = shown_status(request.status)

        while not request.finished.wait(_TICK_SECONDS):
            self._on_state_thread(request, show)

    def _on_state_thread(self, request: _Request, action: Callable[[], None]) -> None:
        def if_still_wanted() -> None:
            if request.number >= self._oldest_wanted:
                action()

        if request.number >= self._oldest_wanted:
            self._dispatch(if_still_wanted)
