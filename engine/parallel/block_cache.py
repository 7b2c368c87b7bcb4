"""Keeps slow distances and learned features on disk, by content. A failure only costs time."""

from contextlib import suppress

import numpy as np

from engine.arrays import Floats
from engine.limits import current_limits
from engine.private_files import cache_folder, clear_stale_drafts, make_private, replacing

MAX_BYTES = 2**30


class BlockCache:
    def __init__(self) -> None:
        self._folder = cache_folder("blocks")
        self._written = 0
        self._is_on = False
        if current_limits().has_disk_cache:
            with suppress(OSError):
                make_private(self._folder)
                self._is_on = True

    def read(self, key: str) -> Floats | None:
        if not self._is_on:
            return None
        path = self._folder / f"{key}.npy"
        with suppress(OSError, ValueError, EOFError):
            block: Floats = np.load(path)
            with suppress(OSError):  # a cache that cannot be written is still worth reading
                path.touch()
            return block
        return None

    def write(self, key: str, block: Floats) -> None:
        if not self._is_on:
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
        if not self._is_on:
            return
        clear_stale_drafts(self._folder)
        with suppress(OSError):
            files = [(path.stat(), path) for path in self._folder.glob("*.npy")]
            for status, path in sorted(files, key=lambda file: -file[0].st_mtime):
                kept += status.st_size
                if kept > MAX_BYTES:
                    path.unlink()
