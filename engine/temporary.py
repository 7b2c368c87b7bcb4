"""Private temporary folders, which a later run clears if this one is killed.

A run keeps them all in one folder, and holds a lock on a file in it. The system lifts that lock
however the run ends, and unlike a process's number it means the same in every container.
"""

import atexit
import os
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from engine.errors import InputError
from engine.private_files import is_own

_PREFIX = "livetree-run-"
_LOCK = "in-use"
_making = threading.Lock()
_run: "RunFolder | None" = None


class RunFolder:
    """A new folder in `parent` that only its owner can read, and that is in use until released."""

    def __init__(self, parent: Path) -> None:
        from filelock import FileLock

        self.path = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent))
        self._lock = FileLock(self.path / _LOCK, mode=0o600, thread_local=False)
        # Where the file system has no locks, no other run can take this one's either.
        with suppress(OSError, NotImplementedError):
            self._lock.acquire()
        (self.path / "started").touch(0o600)
        self._process = os.getpid()

    def release(self) -> None:
        self._lock.release()

    def remove(self) -> None:
        if os.getpid() == self._process:  # a forked child shares the folder, and ends sooner
            self.release()
            shutil.rmtree(self.path, ignore_errors=True)


def ended_runs(parent: Path) -> list[Path]:
    """List this user's folders in `parent` whose runs are over."""
    from filelock import FileLock

    ended = []
    for folder in parent.glob(f"{_PREFIX}*"):
        lock = FileLock(folder / _LOCK, timeout=0, mode=0o600)
        try:
            # Before it is marked as started, a folder's run may not have taken its lock yet.
            if not is_own(folder) or folder.is_symlink() or not (folder / "started").exists():
                continue
            lock.acquire()
        except (OSError, NotImplementedError):  # a lock that is held raises a kind of OSError
            continue
        lock.release()
        ended.append(folder)
    return ended


def clear_ended_runs() -> None:
    """Delete the temporary files that killed runs have left."""
    with suppress(OSError):
        for folder in ended_runs(Path(tempfile.gettempdir())):
            shutil.rmtree(folder, ignore_errors=True)


def temporary_folder() -> tempfile.TemporaryDirectory[str]:
    """Return a private folder, which is deleted once nothing refers to the result."""
    global _run
    with _making, storing():
        # A system may sweep its temporary folder while a run goes on.
        if _run is None or not _run.path.exists():
            clear_ended_runs()
            _run = RunFolder(Path(tempfile.gettempdir()))
            atexit.register(_run.remove)
        return tempfile.TemporaryDirectory(dir=_run.path, ignore_cleanup_errors=True)


@contextmanager
def storing() -> Iterator[None]:
    """Word a failure to write a temporary file, such as a full disk, for the user."""
    try:
        yield
    except OSError as error:
        cause = error.strerror if tempfile.tempdir else "There is no folder for them"
        raise InputError(f"Temporary files cannot be written: {cause}.") from None
