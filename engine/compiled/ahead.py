"""Fills the cache in a process of low priority, which keeps the compiler off this one's GIL."""

import os
import sys
import threading
from contextlib import suppress
from typing import TYPE_CHECKING

from engine.compiled import store
from engine.compiled.functions import has_missed
from engine.compiled.signatures import Unsupported

if TYPE_CHECKING:
    import subprocess

_FINISHED = b"finished"
_NICENESS = 19


def compile_ahead(module: str) -> "subprocess.Popen[bytes] | None":
    """Start running a module that calls the usual kernels, unless the cache has them all.

    The process ends with this one, or once the standard input of the result is closed.
    """
    if not has_missed.is_set() and (mark := _mark(module)) and store.read(mark) == _FINISHED:
        return None
    import subprocess

    # With -P, files in the user's folder cannot pass for modules.
    start = (
        f"import sys; sys.path[:] = {list(map(str, sys.path))!r}; "
        f"from {__name__} import _run; _run({module!r}, {_NICENESS})"
    )
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", start],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),
        )
    except OSError:
        return None


def _mark(module: str) -> str | None:
    """Return the entry which says that the module has run to its end."""
    with suppress(Unsupported):
        return store.key_for("ahead", module)
    return None


def _run(module: str, niceness: int) -> None:
    import runpy

    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    if hasattr(os, "nice"):
        os.nice(niceness)
    threading.Thread(target=end_with_parent, daemon=True).start()
    mark = _mark(module)
    if mark:
        store.write(mark, b"")
    runpy.run_module(module, run_name="__main__")
    if mark:
        store.write(mark, _FINISHED)
