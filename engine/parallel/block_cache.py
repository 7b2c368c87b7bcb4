"""Keeps arrays that are slow to make on disk, by content. A failure here only costs time."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from engine.limits import current_limits
from engine.private_files import cache_folder, clear_stale_drafts, make_private, replacing

MAX_BYTES = 2**30


def content_key(kind: str, parts: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(len(part).to_bytes(8))
        digest.update(part)
    return f"{kind}-{digest.hexdigest()[:40]}"


class BlockCache:
    def __init__(self) -> None:
        self._folder = cache_folder("blocks")
        self._written = 0
        self.is_on = False
        if current_limits().has_disk_cache:
            with suppress(OSError):
                make_private(self._folder)
                self.is_on = True

    def read(self, key: str) -> np.ndarray | None:
        if not self.is_on:
            return None
        path = self._folder / f"{key}.npy"
        with suppress(OSError, ValueError, EOFError):
            block: np.ndarray = np.load(path)
            with suppress(OSError):  # a cache that cannot be written is still worth reading
                path.touch()
            return block
        return None

    def write(self, key: str, block: np.ndarray) -> None:
        if not self.is_on:
            return
        path = self._folder / f"{key}.npy"
        with suppress(OSError), replacing(path, is_private=True, flushes=False) as file:
            np.save(file, block)
        self._written += block.nbytes
        if self._written > MAX_BYTES / 20:
            self.trim()

    def trim_if_grown(self) -> None:
        if self._written:
            self.trim()

    def trim(self) -> None:
        """Delete the blocks used longest ago, down to the cap."""
        self._written, kept = 0, 0
        if not self.is_on:
            return
        clear_stale_drafts(self._folder)
        with suppress(OSError):
            files = [(path.stat(), path) for path in self._folder.glob("*.npy")]
            for status, path in sorted(files, key=lambda file: -file[0].st_mtime):
                kept += status.st_size
                if kept > MAX_BYTES:
                    path.unlink()
