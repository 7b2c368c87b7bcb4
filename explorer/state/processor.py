"""Shares the processor among the visitors of a server, by pausing their long work."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

#: A job is left alone for this much processor time, so that sliders and small data never wait.
_FREE_SECONDS = 1.0
#: Python runs on one core at a time, so one visitor must leave a part even of that to the rest.
_MOST_CORES_EACH = 0.75
_SHARE_OF_ALL_CORES = 0.5


class SharedProcessor:
    def __init__(
        self,
        cores: int,
        clock: Callable[[], float] = time.monotonic,
        thread_clock: Callable[[], float] = time.thread_time,
    ) -> None:
        self._cores, self._clock, self._thread_clock = cores, clock, thread_clock
        self._lock = threading.Lock()
        self._jobs: Counter[str] = Counter()
        #: When each visitor will have earned the time that their long jobs have used.
        self._earned_at: dict[str, float] = {}

    @contextmanager
    def job_of(self, visitor: str) -> Iterator[Callable[[], float]]:
        """Count this thread as a visitor's job. Yield a function that says how long to pause."""
        counted, last_asked = self._thread_clock() + _FREE_SECONDS, self._clock()

        def seconds_to_pause() -> float:
            nonlocal counted, last_asked
            used, now = self._thread_clock() - counted, self._clock()
            began, last_asked = last_asked, now
            if used < 0:
                return 0.0
            counted += used
            with self._lock:
                share = min(_MOST_CORES_EACH, _SHARE_OF_ALL_CORES * self._cores / len(self._jobs))
                earned_at = max(self._earned_at.get(visitor, began), began) + used / share
                self._earned_at[visitor] = earned_at
            return max(0.0, earned_at - now)

        with self._lock:
            self._jobs[visitor] += 1
        try:
            yield seconds_to_pause
        finally:
            with self._lock:
                self._jobs -= Counter([visitor])
                if visitor not in self._jobs:
                    self._earned_at.pop(visitor, None)
