"""Writes copies of a collection's files as a zip, sorted into folders. Originals are only read."""

import os
import re
import zipfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import IO

from engine import progress
from engine.collection import Collection
from engine.dataset import Dataset
from engine.errors import InputError, quoted
from engine.reading.documents import SUFFIXES
from explorer.file_names import UniqueNames, safe_name

_NOTE_NAME = "README.txt"
_STAND_INS = (
    "livetree did not have the original files below: they were moved, or the work was opened from "
    "a saved project. In their place are smaller pictures, or the plain text.\n\n"
)
_SUFFIX = re.compile(r"(\.[a-z\d]{1,8}(\.gz)?)?$", re.I)


def has_files(dataset: Dataset) -> bool:
    """Tell whether its objects are files, or texts that can be written as files."""
    if (collection := dataset.collection) is None:
        return False
    is_text = collection.kind == "documents" and not collection.is_aligned
    return is_text or _has_originals(collection) or collection.kind == "images"


def _has_originals(collection: Collection) -> bool:
    return bool(collection.files) and all(collection.files)


def stand_in_note(dataset: Dataset) -> str:
    """Warn if a zip could not hold the originals, as after opening a project; else return ""."""
    if (collection := dataset.collection) is None or _has_originals(collection):
        return ""
    remedy = "For the originals, drop their folder on the page; tags are kept."
    if collection.kind == "images":
        return f"A project holds only small pictures, and so will the zip. {remedy}"
    others = tuple(set(SUFFIXES) - {".txt"})
    is_converted = any(label.lower().endswith(others) for label in collection.labels)
    return f"A project holds only plain text, and so will the zip. {remedy}" * is_converted


def write_folders(
    dataset: Dataset, folders: Sequence[str], rest: str, file: IO[bytes], note: str = ""
) -> None:
    """Write each object into the folder that `folders` names for it, or with "" into `rest`.

    A `note` about the folders goes into a file beside them.
    """
    if (collection := dataset.collection) is None or not has_files(dataset):
        raise InputError("Only documents, images and folders of genomes can be written as files.")
    unique, stood_in = UniqueNames(_NOTE_NAME), []
    in_order = sorted(set(folders), key=lambda name: (not name, name))
    safe_folders = {name: unique.take(safe_name(name or rest)) for name in in_order}
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for index, (stem, suffix) in enumerate(_file_names(collection, folders)):
            progress.report("Packing the files", index / len(folders))
            start = f"{safe_folders[folders[index]]}/{safe_name(stem)}"
            if (original := _original(collection, index)) is not None:
                # Pictures are compressed already.
                packing = zipfile.ZIP_STORED if collection.kind == "images" else None
                archive.write(original, unique.take(start, suffix), packing)
                continue
            new_suffix, content = _stand_in(collection, index)
            archive.writestr(path := unique.take(start, new_suffix), content)
            if collection.kind == "images" or suffix not in ("", new_suffix):
                stood_in.append(path)
        if stood_in:
            note += _STAND_INS + "".join(f"{path}\n" for path in stood_in)
        if note:
            archive.writestr(_NOTE_NAME, note)


def _file_names(collection: Collection, folders: Sequence[str]) -> list[tuple[str, str]]:
    """Each object's stem and suffix. Files that would share a name keep their old folders."""

    def place(index: int) -> tuple[str, str]:
        return folders[index], collection.labels[index].rpartition("/")[2].casefold()

    counts, names = Counter(map(place, range(len(folders)))), []
    for index, label in enumerate(collection.labels):
        was_a_file = collection.kind == "images" or bool(
            collection.files and collection.files[index]
        )
        if was_a_file or label.lower().endswith(SUFFIXES):
            name = label if counts[place(index)] > 1 else label.rpartition("/")[2]
            stem, suffix, *_ = _SUFFIX.split(name, maxsplit=1)
            names.append((stem, suffix or ""))
        else:
            names.append((label, ""))
    return names


def _original(collection: Collection, index: int) -> Path | None:
    file = collection.files[index] if collection.files else None
    is_there = file is not None and file.path.is_file() and os.access(file.path, os.R_OK)
    return file.path if file and is_there else None


def _stand_in(collection: Collection, index: int) -> tuple[str, bytes]:
    """The suffix and the content of what livetree itself holds of an object."""
    from explorer.saving import jpegs

    if collection.kind == "images":
        return ".jpg", jpegs.preview(collection.originals[index], collection.thumbnails[index])
    if collection.kind == "documents":
        return ".txt", collection.items[index].encode(errors="replace")
    raise InputError(f"{quoted(collection.labels[index])} is no longer where it was read from.")
