"""Writes the command line's results, warnings and progress."""

import codecs
import errno
import io
import os
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from engine import progress
from engine.compiled import COMPILING, is_compiling
from engine.errors import InputError
from engine.private_files import clear_stale_drafts, replacing
from engine.reading.source import readable_name

_QUIET_SECONDS, _REFRESH_SECONDS = 1.0, 0.2
#: What stands for a sign that a terminal's code page lacks. Any other becomes an escape.
_SPELLED = {"α": "alpha", "δ": "delta", "−": "-", "≤": "<=", "≥": ">=", "→": "->", "²": "^2"}
_SPELLED |= {"×": "x", "…": "...", "–": "-", "—": "-", "’": "'", "“": '"', "”": '"'}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    sign = error.object[error.start]
    return _SPELLED.get(sign) or sign.encode("ascii", "backslashreplace").decode(), error.start + 1


codecs.register_error("spell-out", _spell_out)


def ending_signals() -> list[signal.Signals]:
    """List the signals of a closed terminal and of `kill`, unless they are ignored, as by nohup."""
    found = (getattr(signal, name, None) for name in ("SIGTERM", "SIGHUP", "SIGBREAK"))
    return [one for one in found if one and signal.getsignal(one) is not signal.SIG_IGN]


@contextmanager
def any_terminal() -> Iterator[None]:
    """Run a command that copes with a narrow code page, and that cleans up when told to end."""
    first = sys.__stdout__
    if first is not None and first is sys.stdout and isinstance(first.buffer, io.RawIOBase):
        # Without a buffer, as under `python -u`, a write to a full disk can be cut short unseen.
        sys.stdout = open(1, "w", encoding=first.encoding, closefd=False)  # noqa: SIM115
    for name in "stdout", "stderr":
        if (stream := getattr(sys, name)) is None:  # it was closed before the command began
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell-out")
    is_main = threading.current_thread() is threading.main_thread()
    usual = {
        one: signal.signal(one, lambda number, _frame: sys.exit(128 + number))
        for one in (ending_signals() if is_main else ())
    }
    try:
        yield
    finally:
        for one, handler in usual.items():
            signal.signal(one, handler)
        with _writing_to_standard_output():
            sys.stdout.flush()


def _abandon(stream: IO[str]) -> None:
    """Point a stream that has failed at nothing, or Python complains again as it exits."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def _writing_to_standard_output() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        _abandon(sys.stdout)
        # Windows reports a closed pipe as an invalid argument.
        if error.errno == errno.EPIPE or (os.name == "nt" and error.errno == errno.EINVAL):
            raise BrokenPipeError from None
        raise InputError(f"The output cannot be written: {error.strerror}.") from None


def _tell(text: str, stream: IO[str]) -> None:
    """Write something that the work can do without, in case nobody is listening any more."""
    try:
        print(text, end="", file=stream, flush=True)
    except OSError:
        _abandon(stream)


def say(message: str) -> None:
    _tell(f"{readable_name(message)}\n", sys.stdout)


def warn(message: str) -> None:
    _tell(f"livetree: {readable_name(message)}\n", sys.stderr)


@contextmanager
def output(path: str | None) -> Iterator[IO[bytes]]:
    """Open standard output, or a file that is replaced only once all has been written."""
    if path is None or path == "-":
        with _writing_to_standard_output():
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        return
    try:
        target = Path(path).resolve()
        is_special = os.path.exists(path) and not os.path.isfile(path)  # such as a pipe
        with open(path, "wb") if is_special else replacing(target) as file:
            yield file
        clear_stale_drafts(target.parent)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: The file cannot be written: {error.strerror}.") from None


def emit(pieces: Iterable[str], path: str | None) -> None:
    """Write a result as UTF-8, whatever the terminal's code page."""
    with output(path) as file:
        file.writelines(piece.encode(errors="replace") for piece in pieces)


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show progress on one line that rewrites itself, on a terminal and once the work is long."""
    if not sys.stderr.isatty():
        yield
        return
    latest, done = [""], threading.Event()

    def note(activity: str, share_done: float) -> None:
        latest[0] = f"{activity}: {share_done:.0%}"

    # A thread shows it, since the compiler makes no reports.
    def show() -> None:
        shown, pause = "", _QUIET_SECONDS
        while not done.wait(pause):
            if shown := (COMPILING if is_compiling() else latest[0]).ljust(len(shown)):
                _tell(f"\r{shown}", sys.stderr)
            pause = _REFRESH_SECONDS
        if shown:
            _tell(f"\r{' ' * len(shown)}\r", sys.stderr)

    shower = threading.Thread(target=show, daemon=True)
    shower.start()
    try:
        with progress.watching(note):
            yield
    finally:
        done.set()
        shower.join()


@contextmanager
def stopping_on_interrupt(is_search: bool) -> Iterator[None]:
    """The first Ctrl+C ends a search with its best so far; the second ends the command."""
    if not is_search or threading.current_thread() is not threading.main_thread():
        yield
        return
    stop = threading.Event()

    def on_interrupt(*_details: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, usual)

    usual = signal.signal(signal.SIGINT, on_interrupt)
    try:
        with progress.stoppable(stop):
            yield
    finally:
        signal.signal(signal.SIGINT, usual)
