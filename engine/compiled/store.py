"""Keeps machine code on disk. A cache that is damaged or cannot be written only costs time.

It holds nothing of the user's data, and each entry is named by all that it depends on. So every
installation shares it, wherever `LIVETREE_CACHE` points.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from engine.compiled.fingerprints import environment, fingerprint
from engine.private_files import clear_stale_drafts, make_private, replacing

#: Room for several versions of every kernel.
_MOST_FILES = 2000
_CHECKSUM_BYTES = 32


def key_for(name: str, *identity: object) -> str:
    """Name the entry for whatever `identity` describes. `name` is for those who look inside."""
    return f"{name}-{hashlib.sha256(environment() + fingerprint(identity)).hexdigest()[:32]}"


def _folders() -> list[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "livetree")]
    # The cache is only for Linux, and platformdirs takes longer to import than kernels to load.
    user_cache = os.environ.get("XDG_CACHE_HOME", "").strip() or os.path.expanduser("~/.cache")
    beside_source = Path(__file__).with_name("__pycache__")  # for an account without a home
    folders = Path(user_cache, "livetree", "kernels"), beside_source / "kernels"
    return [folder for folder in folders if folder.is_absolute()]


def read(key: str) -> bytes | None:
    """Return what was written, if it is whole and no other account could have changed it."""
    for folder in _folders():
        with suppress(OSError), open(folder / key, "rb") as file:
            status = os.fstat(file.fileno())
            checksum, content = file.read(_CHECKSUM_BYTES), file.read()
            is_private = status.st_uid == os.geteuid() and not status.st_mode & 0o022
            if is_private and checksum == _checksum(key, content):
                return content
    return None


def write(key: str, content: bytes) -> None:
    for folder in _folders():
        with suppress(OSError):
            make_private(folder)
            with replacing(folder / key, is_private=True, flushes=False) as file:
                file.write(_checksum(key, content) + content)
            _tidy(folder)
            return


def _tidy(folder: Path) -> None:
    clear_stale_drafts(folder)
    with suppress(OSError):
        if len(files := list(folder.iterdir())) > _MOST_FILES:
            for old in sorted(files, key=os.path.getatime)[: -_MOST_FILES // 2]:
                old.unlink()


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()
