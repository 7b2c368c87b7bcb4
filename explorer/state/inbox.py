"""Files that arrive from the browser in pieces."""

import tempfile
from pathlib import Path

from engine.errors import InputError

MAX_UPLOAD_BYTES = 4 * 2**30


class Upload:
    """A private folder, deleted with this object. The browser's names are never used as paths."""

    def __init__(self, promised_bytes: int) -> None:
        if promised_bytes > MAX_UPLOAD_BYTES:
            raise InputError(
                f"That is {promised_bytes / 2**30:.1f} GB, and the page takes up to "
                f"{MAX_UPLOAD_BYTES >> 30} GB. Name it on the command line instead."
            )
        self._folder = tempfile.TemporaryDirectory(prefix="livetree-")
        self._bytes_left = promised_bytes
        self.files: dict[str, Path] = {}

    def add(self, name: str, piece: bytes) -> None:
        self._bytes_left -= len(piece)
        if self._bytes_left < 0:
            raise InputError("The upload is larger than the browser said it was.")
        path = self.files.setdefault(name, Path(self._folder.name, str(len(self.files))))
        try:
            with path.open("ab") as file:
                file.write(piece)
        except OSError as error:
            raise InputError(f"The upload cannot be stored: {error.strerror}.") from None
