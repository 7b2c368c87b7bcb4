"""What is inside a zip file, which many formats are."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from engine.errors import InputError
from engine.reading.source import Source

MAX_ZIP_BYTES = 8 * 2**30
_UTF_8_FLAG = 0x800


def zip_names(source: Source) -> list[str]:
    """Empty for a file that is no sound zip."""
    if source.start.startswith(b"PK"):
        with suppress(InputError), opened_zip(source) as archive:
            return archive.namelist()
    return []


@contextmanager
def opened_zip(source: Source) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(source.path) as archive:
            yield archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        cause = getattr(error, "strerror", None) or "it is damaged or locked"
        raise InputError(f"The zip file cannot be unpacked: {cause}.") from None


def entry_name(entry: zipfile.ZipInfo) -> str:
    """macOS and Linux write UTF-8 without saying so. DOS's letters are hardly ever valid UTF-8."""
    name = entry.filename
    if not entry.flag_bits & _UTF_8_FLAG:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return name.replace("\\", "/")


def check_unpacked_size(size: int) -> None:
    """zipfile never yields more of an entry than the size that the archive declares."""
    if size > MAX_ZIP_BYTES:
        raise InputError(
            f"It unpacks to {size / 2**30:,.1f} GB; the limit is {MAX_ZIP_BYTES >> 30} GB."
        )


def check_office_size(content: IO[bytes], limit: int) -> None:
    """Word and Excel files are zip archives, and can unpack to far more than they seem."""
    with zipfile.ZipFile(content) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limit:
            raise InputError(f"It unpacks to more than the limit of {limit >> 20:,} MB.")
    content.seek(0)
