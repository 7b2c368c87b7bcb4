"""Writes files that only their owner can read, and files that are either whole or absent."""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

_DRAFT = ".livetree-{}.part"
#: A draft that nothing has written to for this long was left by a killed run.
_STALE_SECONDS = 3600


def cache_folder(name: str) -> Path:
    """Return where a kind of cached file goes. The folder may not exist yet."""
    if chosen := os.environ.get("LIVETREE_CACHE"):
        return Path(chosen, name)
    import platformdirs

    return Path(platformdirs.user_cache_dir("livetree"), name)


def is_own(path: Path) -> bool:
    """Tell whether this user owns a file. On Windows, the profile's folders see to that."""
    return not hasattr(os, "geteuid") or path.lstat().st_uid == os.geteuid()


def make_private(folder: Path) -> None:
    """Make a folder, or close an existing one to other accounts. A failure raises `OSError`."""
    folder.mkdir(0o700, parents=True, exist_ok=True)
    if not is_own(folder.resolve()):
        raise PermissionError(0, "The folder belongs to another account")
    if folder.stat().st_mode & 0o077:
        folder.chmod(0o700)


@contextmanager
def replacing(target: Path, is_private: bool = False, flushes: bool = True) -> Iterator[IO[bytes]]:
    """Open a draft, which takes the place of `target` only once all of it has been written.

    With `flushes`, that holds even if the power fails.
    """
    draft = target.with_name(_DRAFT.format(os.urandom(6).hex()))
    mode = 0o600 if is_private or target.exists() else 0o666
    try:
        with open(draft, "xb", opener=lambda path, flags: os.open(path, flags, mode)) as file:
            yield file
            if flushes:
                file.flush()
                os.fsync(file.fileno())
        if not is_private and target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def clear_stale_drafts(folder: Path) -> None:
    with suppress(OSError):
        for draft in folder.glob(_DRAFT.format("*")):
            if is_own(draft) and draft.stat().st_mtime < time.time() - _STALE_SECONDS:
                draft.unlink()
