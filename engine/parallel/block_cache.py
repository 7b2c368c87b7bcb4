"""Keeps what is slow to make on disk, by content. A failure here only costs time."""

import hashlib
import io
import zlib
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from engine.limits import current_limits
from engine.private_files import cache_folder, clear_stale_drafts, make_private, replacing

MAX_BYTES = 2**30
_CHECKSUM_BYTES = 4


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
        if (content := self._read(f"{key}.npy")) is not None:
            with suppress(ValueError, EOFError):
                return np.asarray(np.load(io.BytesIO(content)))
        return None

    def write(self, key: str, block: np.ndarray) -> None:
        np.save(content := io.BytesIO(), block)
        self._write(f"{key}.npy", content.getvalue())

    def read_bytes(self, key: str) -> bytes | None:
        """Read an entry that is not an array. For small ones, this is several times as quick."""
        entry = self._read(f"{key}.bin") or b""
        content = entry[_CHECKSUM_BYTES:]
        return content if content and entry.startswith(_checksum(content)) else None

    def write_bytes(self, key: str, content: bytes) -> None:
        self._write(f"{key}.bin", _checksum(content) + content)

    def _read(self, name: str) -> bytes | None:
        if not self.is_on:
            return None
        path = self._folder / name
        with suppress(OSError):
            content = path.read_bytes()
            with suppress(OSError):  # a cache that cannot be written is still worth reading
                path.touch()
            return content
        return None

    def _write(self, name: str, content: bytes) -> None:
        if not self.is_on:
            return
        path = self._folder / name
        with suppress(OSError), replacing(path, is_private=True, flushes=False) as file:
            file.write(content)
        self._written += len(content)
        if self._written > MAX_BYTES / 20:
            self.trim()

    def trim_if_grown(self) -> None:
        if self._written:
            self.trim()

    def trim(self) -> None:
        """Delete the entries used longest ago, down to the cap."""
        self._written, kept = 0, 0
        if not self.is_on:
            return
        clear_stale_drafts(self._folder)
        with suppress(OSError):
            paths = [path for path in self._folder.iterdir() if path.suffix in (".npy", ".bin")]
            files = [(path.stat(), path) for path in paths]
            for status, path in sorted(files, key=lambda file: -file[0].st_mtime):
                kept += status.st_size
                if kept > MAX_BYTES:
                    path.unlink()


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES)
