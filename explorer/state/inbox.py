"""Files that arrive from the browser in pieces."""

import tempfile
from pathlib import Path

from engine.errors import InputError
from engine.reading.gathering import check_file_count
from engine.reading.source import Source

MAX_UPLOAD_BYTES = 4 * 2**30


class Upload:
    """A private folder, deleted with its files' sources. Sent names are never used as paths."""

    def __init__(self, promised_bytes: int, promised_files: int = 1) -> None:
        check_file_count(promised_files)
        if promised_bytes > MAX_UPLOAD_BYTES:
            raise InputError(
                f"That is {promised_bytes / 2**30:.1f} GB, and the page takes up to "
                f"{MAX_UPLOAD_BYTES >> 30} GB. Name it on the command line instead."
            )
        self._folder = tempfile.TemporaryDirectory(prefix="livetree-")
        self._bytes_left = promised_bytes
        self.files: dict[int, Source] = {}

    def add(self, number: int, name: str, piece: bytes) -> None:
        self._bytes_left -= len(piece)
        if self._bytes_left < 0:
            raise InputError("The upload is larger than the browser said it was.")
        path = Path(self._folder.name, f"{number:d}")
        self.files.setdefault(number, Source(path, name or "unnamed", self._folder))
        check_file_count(len(self.files))
        try:
            with path.open("ab") as file:
                file.write(piece)
        except OSError as error:
            raise InputError(f"The upload cannot be stored: {error.strerror}.") from None
