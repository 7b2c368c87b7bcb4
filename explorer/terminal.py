"""What the command line prints, and where."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from engine import progress
from engine.errors import InputError

_QUIET_SECONDS = 1.0


def warn(message: str) -> None:
    print(f"livetree: {message}", file=sys.stderr, flush=True)


def emit(pieces: Iterable[str], path: str | None) -> None:
    """Write a result as UTF-8, whatever the terminal's code page."""
    encoded = (piece.encode() for piece in pieces)
    if path is None or path == "-":
        sys.stdout.buffer.writelines(encoded)
        sys.stdout.buffer.flush()
        return
    try:
        with open(path, "wb") as file:
            file.writelines(encoded)
    except OSError as error:
        raise InputError(f"{path}: The file cannot be written: {error.strerror}.") from None


@contextmanager
def showing_progress() -> Iterator[None]:
    """One line that rewrites itself, on a terminal and only once the work has proved long."""
    due, shown = time.monotonic() + _QUIET_SECONDS, ""

    def show(stage: str, share_done: float) -> None:
        nonlocal due, shown
        if time.monotonic() > due and sys.stderr.isatty():
            due, shown = time.monotonic() + 0.2, f"{stage}: {share_done:.0%}".ljust(len(shown))
            print(f"\r{shown}", end="", file=sys.stderr, flush=True)

    try:
        with progress.watching(show):
            yield
    finally:
        if shown:
            print(f"\r{' ' * len(shown)}\r", end="", file=sys.stderr, flush=True)
