"""Runs cases in another process, which is killed if one takes too much time or memory."""

import multiprocessing
import os
import tempfile
import time
import traceback
import warnings
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from engine import InputError
from tests.fuzz.cases import attempt

READ, REFUSED, FAILED = "read", "refused", "failed"
_ROOT = str(Path(__file__).parents[2])
_POLL_SECONDS = 0.05
#: A worker that gets no processor time at all for this long is waiting for something in vain.
_MOST_IDLE_SECONDS = 180


class Caps(NamedTuple):
    #: Processor time for one case, which unlike the clock does not depend on other programs.
    seconds: float = 10
    megabytes: int = 1500


class Outcome(NamedTuple):
    kind: str
    #: The reader that was used, the message, or a line that is the same for each case of one fault.
    summary: str | None
    details: str = ""


class Worker:
    """Runs `function` on each case. The process is started again after it has died."""

    def __init__(self, function=attempt):
        self._function, self._process = function, None
        #: The processor time of all the cases so far.
        self.seconds = 0.0

    def __enter__(self):
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        return self

    def __exit__(self, *_):
        self._stop()
        self._folder.cleanup()

    def run(self, case, caps):
        if self._process is None:
            self._start()
        before = spent = self._spent()
        last_busy, name = time.monotonic(), next(iter(case.files))
        self._pipe.send(case)
        try:
            while not self._pipe.poll(_POLL_SECONDS):
                if (now := self._spent()) > spent:
                    spent, last_busy = now, time.monotonic()
                if self._watched.memory_info().rss > caps.megabytes << 20:
                    return self._killed(f"Over {caps.megabytes} MB of memory, from {name}")
                if spent - before > caps.seconds:
                    return self._killed(f"Over {caps.seconds} s of processor time, from {name}")
                if time.monotonic() - last_busy > _MOST_IDLE_SECONDS:
                    return self._killed(f"Waiting for ever, from {name}")
            outcome, spent = self._pipe.recv(), self._spent()
            return outcome
        except (EOFError, ConnectionError, psutil.NoSuchProcess):
            return self._killed(f"The process died, from {name}")
        finally:
            self.seconds += spent - before

    def _spent(self):
        return sum(self._watched.cpu_times()[:2])

    def _killed(self, summary):
        self._stop()
        return Outcome(FAILED, summary)

    def _start(self):
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        arguments = far_end, self._function, self._folder.name
        self._process = context.Process(target=_serve, args=arguments)
        self._process.start()
        far_end.close()
        self._watched = psutil.Process(self._process.pid)
        self._pipe.recv()  # its imports are done, and do not count against a case

    def _stop(self):
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._process = None


def _serve(pipe, function, folder):
    tempfile.tempdir = os.environ["LIVETREE_CACHE"] = folder
    # An overflow in NumPy is only a warning, and would otherwise pass as a result.
    warnings.simplefilter("error", RuntimeWarning)
    pipe.send(None)
    with suppress(EOFError):
        while True:
            pipe.send(_outcome(function, pipe.recv()))


def _outcome(function, case):
    try:
        return Outcome(READ, function(case))
    except BaseException as error:  # a panic in a Rust library is not an Exception
        is_refusal = isinstance(error, InputError)
        if is_refusal and "\n" not in str(error):
            return Outcome(REFUSED, str(error))
        frames = traceback.extract_tb(error.__traceback__)
        own = [one for one in frames if one.filename.startswith(_ROOT)]
        last = [one for one in own if "site-packages" not in one.filename][-1]
        what = "A message of several lines" if is_refusal else type(error).__name__
        place = f"{Path(last.filename).relative_to(_ROOT).as_posix()}:{last.lineno}"
        return Outcome(FAILED, f"{what} at {place}", traceback.format_exc()[-6000:])
