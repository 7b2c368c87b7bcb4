"""Turns what the user named or dropped into a flat list of files."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from engine import progress
from engine.errors import InputError
from engine.limits import current_limits
from engine.reading.containers import is_container
from engine.reading.source import Source, naming_the_file, readable_name
from engine.reading.unread import why_unread
from engine.reading.zips import check_unpacked_size, entry_name, extract, opened_zip, zip_names
from engine.temporary import temporary_folder

#: Room for tables and notes beside the objects.
_SPARE_FILES = 1000
_FILES_BETWEEN_REPORTS = 2000


def gathered(given: Sequence[Source]) -> list[Source]:
    """List the files, opening folders and zips, without hidden ones or any common folder name."""
    files: list[Source] = []
    for source in given:
        source.name = readable_name(source.name)
        with naming_the_file(source.name):
            for file in _opened(source, is_alone=len(given) == 1):
                files.append(file)
                check_file_count(len(files))
                if len(files) % _FILES_BETWEEN_REPORTS == 0:
                    progress.report("Listing the files", 0.0)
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
    if count > (most := current_limits().objects) + _SPARE_FILES:
        raise InputError(f"There are too many files: the limit is {most:,} objects.")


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
                    inside = readable_name(path.relative_to(source.path).as_posix())
                    yield Source(path, f"{source.name}/{inside}")
    elif not is_alone and _is_hidden(source.name):
        return
    elif "/" not in source.name and _is_archive(source):
        yield from _unzipped(source)
    else:
        yield Source(source.path, source.name, source)


def _is_archive(source: Source) -> bool:
    """Return whether this is a zip of files, not a format like .docx that is a zip inside."""
    return (
        source.start.startswith((b"PK\x03\x04", b"PK\x05\x06"))
        and source.suffix != ".docx"
        and "word/document.xml" not in zip_names(source)
        and not (is_container(source) or why_unread(source))
    )


def _unzipped(source: Source) -> Iterator[Source]:
    """Unpack a zip. Entries are stored under numbers, so that no name in it is used as a path."""
    folder = temporary_folder()
    with opened_zip(source) as archive:
        named = {entry_name(entry): entry for entry in archive.infolist()}
        entries = {
            name: entry
            for name, entry in named.items()
            if not (name.endswith("/") or _is_hidden(name))
        }
        check_file_count(len(entries))
        check_unpacked_size(sum(entry.file_size for entry in entries.values()), Path(folder.name))
        for index, (name, entry) in enumerate(entries.items()):
            path = Path(folder.name, str(index))
            with progress.within("Unpacking", index, len(entries)):
                extract(archive, entry, path)
            yield Source(path, f"{source.name.removesuffix('.zip')}/{name.lstrip('/')}", folder)
