"""Looks inside zip files, which many formats are built on."""

import shutil
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from engine import progress
from engine.errors import InputError
from engine.limits import current_limits
from engine.memory import in_units
from engine.reading.source import Source, store
from engine.temporary import storing

MAX_ZIP_BYTES = 8 * 2**30
_UTF_8_FLAG = 0x800


def zip_names(source: Source) -> list[str]:
    """Return the names in a zip file, or an empty list if it is not a sound zip."""
    return source.cached(_names, lasts=True) if source.start.startswith(b"PK") else []


def _names(source: Source) -> list[str]:
    with suppress(InputError), opened_zip(source) as archive:
        return archive.namelist()
    return []


@contextmanager
def opened_zip(source: Source) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(source.path) as archive:
            yield archive
    except (InputError, MemoryError, progress.Cancelled):
        raise
    except Exception as error:  # zipfile and each of its methods of packing raise their own kinds
        cause = getattr(error, "strerror", None) or "it is damaged or locked"
        raise InputError(f"The zip file cannot be unpacked: {cause}.") from None


def extract(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, path: Path) -> None:
    def pieces() -> Iterator[bytes]:
        with archive.open(entry) as packed:
            while piece := packed.read(2**22):
                yield piece
                progress.report("Unpacking", packed.tell() / entry.file_size)

    store(path, pieces())


def entry_name(entry: zipfile.ZipInfo) -> str:
    """Return an entry's name, as UTF-8 if it is valid: macOS and Linux do not declare that."""
    name = entry.filename
    if not entry.flag_bits & _UTF_8_FLAG:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return name.replace("\\", "/")


def check_unpacked_size(size: int, folder: Path) -> None:
    """Refuse a declared size that is too large. zipfile never unpacks more than is declared."""
    if size > MAX_ZIP_BYTES:
        raise InputError(
            f"It unpacks to {size / 2**30:,.1f} GB; the limit is {MAX_ZIP_BYTES >> 30} GB."
        )
    with storing():
        free = shutil.disk_usage(folder).free
    if 0 < free < size:  # some file systems always report 0
        raise InputError(
            f"Temporary files cannot be written: they need {in_units(size)}, "
            f"and their disk has {in_units(free)} free."
        )


def check_office_size(content: IO[bytes], limit: int) -> None:
    """Refuse a Word or Excel file, which is a zip, if it unpacks to more than `limit`."""
    limit = min(limit, current_limits().packed_bytes)
    with zipfile.ZipFile(content) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limit:
            raise InputError(f"It unpacks to more than the limit of {limit >> 20:,} MB.")
    content.seek(0)
