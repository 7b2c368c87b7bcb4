"""The start of the `livetree` command, which prepares the process and then imports the rest."""

import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext

from explorer.lasting import without_collecting


def main(arguments: Sequence[str] | None = None) -> int:
    """Return the exit status. Without `arguments`, the process is the command's own."""
    is_own_process = arguments is None
    if is_own_process:
        # OpenBLAS's idle threads otherwise spin for 2**28 cycles, on cores that ours need.
        os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")
    try:
        with without_collecting() if is_own_process else nullcontext():
            from explorer.commands import run

        return run(list(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        return 130
