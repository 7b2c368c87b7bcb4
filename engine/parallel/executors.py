"""Spreads work out through a standard `Executor`, either local or on Dask."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple, TypeVar

from engine import progress
from engine.errors import InputError
from engine.limits import Limits, current_limits, limited_to

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


class Workers(NamedTuple):
    #: None does the work on the caller's thread.
    executor: Executor | None
    threads: int


def core_count() -> int:
    """Count the cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def workers(scheduler: str | None = None) -> Iterator[Workers]:
    """Provide a Dask executor, or else local threads, since the work releases the GIL."""
    if scheduler is None and not current_limits().has_all_cores:
        yield Workers(None, 1)
        return
    if scheduler is None:
        with ThreadPoolExecutor(cores := core_count()) as pool:
            yield Workers(pool, cores)
        return
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install livetree with its 'dask' extra."
        ) from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {scheduler}.") from None
    with client:
        while not (threads := sum(client.nthreads().values())):
            progress.report("Waiting for a Dask worker", 0.0)
            wait([Future()], timeout=0.2)
        try:
            yield Workers(client.get_executor(pure=False), threads)
        except KilledWorker:
            raise InputError(
                "Each Dask worker that took one piece of the work died. They may need more memory."
            ) from None
        except Exception as error:
            if client.status == "running" and not isinstance(error, CancelledError):
                raise
            raise InputError(f"The Dask scheduler at {scheduler} was lost.") from None


def as_finished(
    pool: Workers, tasks: Iterable[tuple[_Key, Callable[[], _Value]]], activity: str, total: int
) -> Iterator[tuple[_Key, _Value]]:
    """Run tasks, only a few ahead of the workers, so that memory is flat and cancelling quick."""
    if pool.executor is None:
        for done, (key, task) in enumerate(tasks):
            progress.report(activity, done / total)
            with progress.within(activity, done, total):
                value = task()
            yield key, value
        return
    waiting = iter(tasks)
    running: dict[Future[_Value], _Key] = {}
    done, is_over = 0, threading.Event()
    # Threads cannot be killed, so their tasks end at the next report. An event cannot go to Dask.
    stop = is_over if isinstance(pool.executor, ThreadPoolExecutor) else None
    try:
        while True:
            for key, task in islice(waiting, 3 * pool.threads - len(running)):
                running[pool.executor.submit(_limited, current_limits(), stop, task)] = key
            if not running:
                return
            progress.report(activity, done / total)
            for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                done += 1
                yield running.pop(future), future.result()
    finally:
        is_over.set()
        for future in running:
            future.cancel()


def _limited(limits: Limits, stop: threading.Event | None, task: Callable[[], _Value]) -> _Value:
    def check(_activity: str, _share_done: float) -> None:
        if stop is not None and stop.is_set():
            raise progress.Cancelled

    with limited_to(limits), progress.watching(check):
        return task()
