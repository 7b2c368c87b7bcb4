"""Stores files that arrive from the browser in pieces."""

from pathlib import Path

from engine.errors import InputError
from engine.limits import limited_to
from engine.reading.gathering import check_file_count
from engine.reading.source import Source
from engine.temporary import temporary_folder
from explorer.state.allowance import OWNERS_ALLOWANCE, Allowance
from explorer.state.unpacked import unpacked_size

MAX_UPLOAD_BYTES = 4 * 2**30


class Upload:
    """Stores one upload in a private folder, which is deleted once no source refers to it.

    The names that the browser sends are never used as paths.
    """

    def __init__(
        self, promised_bytes: int, promised_files: int = 1, allowance: Allowance = OWNERS_ALLOWANCE
    ) -> None:
        self._allowance = allowance
        self._check_count(promised_files)
        if allowance.quota is None and promised_bytes > MAX_UPLOAD_BYTES:
            raise InputError(
                f"That is {promised_bytes / 2**30:.1f} GB, and the page takes up to "
                f"{MAX_UPLOAD_BYTES >> 30} GB. Name it on the command line instead."
            )
        self._folder = temporary_folder()
        self._bytes_left = max(0, promised_bytes)
        self._files: dict[int, Source] = {}
        if allowance.quota is not None:
            allowance.quota.take(allowance.visitor, self._folder, self._bytes_left)

    def add(self, number: int, name: str, piece: bytes) -> None:
        self._bytes_left -= len(piece)
        if self._bytes_left < 0:
            raise InputError("The upload is larger than the browser said it was.")
        path = Path(self._folder.name, f"{number:d}")
        self._files.setdefault(number, Source(path, name or "unnamed", self._folder))
        self._check_count(len(self._files))
        try:
            with path.open("ab") as file:
                file.write(piece)
        except OSError as error:
            raise InputError(f"The upload cannot be stored: {error.strerror}.") from None

    @property
    def files(self) -> dict[int, Source]:
        """Return the files. On a shared server, their unpacked size must fit the quota too."""
        if (quota := self._allowance.quota) is not None:
            size = 0
            for source in self._files.values():
                size += unpacked_size(source.path.read_bytes(), quota.per_upload - size)
            quota.take(self._allowance.visitor, self._folder, size)
        return self._files

    def _check_count(self, count: int) -> None:
        with limited_to(self._allowance.limits):
            check_file_count(count)
