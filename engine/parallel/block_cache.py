"""Keeps slow blocks of distances on disk, keyed by content. A failure here only costs time."""

import os
import uuid
from contextlib import suppress
from pathlib import Path

import numpy as np
import platformdirs

from engine.arrays import Floats
from engine.limits import current_limits

MAX_BYTES = 2**30


class BlockCache:
    def __init__(self) -> None:
        chosen = os.environ.get("LIVETREE_CACHE") or platformdirs.user_cache_dir("livetree")
        self._folder = Path(chosen, "blocks")
        self._is_on = current_limits().has_disk_cache
        self._written = 0

    def read(self, key: str) -> Floats | None:
        if not self._is_on:
            return None
        path = self._folder / f"{key}.npy"
        with suppress(OSError, ValueError, EOFError):
            block: Floats = np.load(path)
            path.touch()
            return block
        return None

    def write(self, key: str, block: Floats) -> None:
        if not self._is_on:
            return
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            # Renamed once whole, so that an interrupted run leaves no half block.
            draft = self._folder / f"draft-{uuid.uuid4().hex}.npy"
            np.save(draft, block)
            draft.replace(self._folder / f"{key}.npy")
        self._written += block.nbytes
        if self._written > MAX_BYTES / 20:
            self.trim()

    def trim(self) -> None:
        """Delete the blocks used longest ago, down to the cap."""
        self._written, kept = 0, 0
        with suppress(OSError):
            files = [(path.stat(), path) for path in self._folder.glob("*.npy")]
            for status, path in sorted(files, key=lambda file: -file[0].st_mtime):
                kept += status.st_size
                if kept > MAX_BYTES:
                    path.unlink()
