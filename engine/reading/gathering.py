"""From what the user named or dropped to a flat list of files."""

import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from engine import progress
from engine.errors import InputError
from engine.matrix import MAX_OBJECTS
from engine.reading.containers.spreadsheets import is_spreadsheet, zip_names
from engine.reading.source import Source, blamed

MAX_ZIP_BYTES = 8 * 2**30
#: Room for tables and notes beside the objects.
MAX_FILES = MAX_OBJECTS + 1000


def gathered(given: Sequence[Source]) -> list[Source]:
    """Folders and zips opened, hidden files dropped, and names cut to below any common folder."""
    files: list[Source] = []
    for source in given:
        with blamed(source.name):
            for file in _opened(source, is_alone=len(given) == 1):
                files.append(file)
                check_file_count(len(files))
    if not files:
        raise InputError(
            f"{given[0].name}: There are no files in it." if given else "No files came."
        )
    # Loose files beside one folder, such as its metadata, do not keep its name in every label.
    nested = [file for file in files if "/" in file.name]
    if (
        len(given) > 1
        and len({file.name.partition("/")[0] for file in nested}) == 1
        and len(files) - len(nested) < 3
    ):
        for file in nested:
            file.name = file.name.partition("/")[2]
    while len({file.name.partition("/")[0] for file in files}) == 1 and all(
        "/" in file.name for file in files
    ):
        for file in files:
            file.name = file.name.partition("/")[2]
    return sorted(files, key=lambda file: file.name)


def check_file_count(count: int) -> None:
    if count > MAX_FILES:
        raise InputError(f"There are too many files: the limit is {MAX_OBJECTS:,} objects.")


def _is_hidden(name: str) -> bool:
    unseen = ("__MACOSX", "Thumbs.db", "desktop.ini")
    parts = [part for part in name.split("/") if part not in (".", "..")]
    return any(part.startswith((".", "~$")) or part in unseen for part in parts)


def _opened(source: Source, is_alone: bool) -> Iterator[Source]:
    if source.path.is_dir():
        for folder, subfolders, names in os.walk(source.path):
            subfolders[:] = [name for name in subfolders if not _is_hidden(name)]
            for path in (Path(folder, name) for name in names if not _is_hidden(name)):
                if path.is_file():
                    yield Source(path, f"{source.name}/{path.relative_to(source.path).as_posix()}")
    elif not is_alone and _is_hidden(source.name):
        return
    elif _is_archive(source) and "/" not in source.name:
        yield from _unzipped(source)
    else:
        yield Source(source.path, source.name, source)


def _is_archive(source: Source) -> bool:
    if not source.start.startswith((b"PK\x03\x04", b"PK\x05\x06")) or source.suffix in (
        ".docx",
        ".xlsx",
    ):
        return False
    return not is_spreadsheet(source) and "word/document.xml" not in zip_names(source)


def _unzipped(source: Source) -> Iterator[Source]:
    """Entries are stored under numbers, so that no name in the archive is ever used as a path."""
    folder = tempfile.TemporaryDirectory(prefix="livetree-")
    try:
        with zipfile.ZipFile(source.path) as archive:
            named = {entry.filename.replace("\\", "/"): entry for entry in archive.infolist()}
            entries = {
                name: entry
                for name, entry in named.items()
                if not (name.endswith("/") or _is_hidden(name))
            }
            check_file_count(len(entries))
            # zipfile never yields more of an entry than the size that the archive declares.
            size = sum(entry.file_size for entry in entries.values())
            if size > MAX_ZIP_BYTES:
                raise InputError(
                    f"It unpacks to {size / 2**30:,.1f} GB; the limit is {MAX_ZIP_BYTES >> 30} GB."
                )
            for index, (name, entry) in enumerate(entries.items()):
                progress.report("Unpacking", index / len(entries))
                path = Path(folder.name, str(index))
                with archive.open(entry) as packed, path.open("wb") as file:
                    shutil.copyfileobj(packed, file)
                yield Source(path, f"{source.name.removesuffix('.zip')}/{name.lstrip('/')}", folder)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        cause = getattr(error, "strerror", None) or "it is damaged or locked"
        raise InputError(f"The zip file cannot be unpacked: {cause}.") from None
