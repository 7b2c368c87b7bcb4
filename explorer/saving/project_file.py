"""Writing, recognising and reading a project as a whole."""

import sys
import zipfile
from typing import IO, Any
from weakref import WeakKeyDictionary

import numpy as np

from engine import progress
from engine.cache import StageCache
from engine.errors import InputError
from engine.grouping.naming import prepare_names
from engine.loading.changes import subset
from engine.reading.source import Source, naming_the_file
from engine.reading.zips import zip_names
from engine.twins import twin_types
from explorer.saving.archive import ArchiveReader, ArchiveWriter, opened
from explorer.saving.choices import choices_json, read_choices
from explorer.saving.data import data_json, distance_bytes, read_data, write_data_entries
from explorer.saving.packing import packed
from explorer.saving.pictures import picture_json, read_picture
from explorer.saving.values import Value, too_new
from explorer.state.picture import Picture
from explorer.state.project import Project

SUFFIX = ".livetree"
VERSION = 1
_INDEX = "livetree-project.json"
#: Where a zip has the name of its first entry.
_FIRST_NAME_OFFSET = 30
#: A recovery copy holds the same large pictures again after each change of the selection.
_packed_pictures: WeakKeyDictionary[Picture, dict[str, Any]] = WeakKeyDictionary()


def write_project(project: Project, file: IO[bytes], packs_arrays: bool = True) -> None:
    """Write a project into a file, which is left open and need not be seekable.

    Without `packs_arrays` the file is larger, but takes far less of the processor.
    """
    distance_bytes(project.loaded.dataset)  # refuses too many, before anything is written
    progress.report("Saving the project", 0.0)
    index = {"version": VERSION, "data": data_json(project.loaded), **state_json(project)}
    with zipfile.ZipFile(file, "w") as zipped:
        archive = ArchiveWriter(zipped, packs_arrays)
        archive.add_json(_INDEX, index)  # first, so that a file cut short is still recognised
        write_data_entries(project.loaded.dataset, archive)


def state_json(project: Project) -> dict[str, object]:
    """Return all that is saved of a project, except its data."""
    write = _packed_json if project.loaded.dataset.matrix.is_large else picture_json
    return {
        "choices": choices_json(project.choices),
        "pictures": [write(picture) if picture else None for picture in project.pictures],
    }


def _packed_json(picture: Picture) -> dict[str, Any]:
    if (content := _packed_pictures.get(picture)) is None:
        content = _packed_pictures[picture] = packed(picture_json(picture))
    return content


def is_project(source: Source) -> bool:
    """Whether the file is a project or is named like one, whole or not. It never raises."""
    try:
        if source.path.is_dir():
            return False
        if source.name.lower().endswith(SUFFIX):
            return True
        return source.start.startswith(b"PK\x03\x04") and (
            source.start.startswith(_INDEX.encode(), _FIRST_NAME_OFFSET)
            or _INDEX in zip_names(source)
        )
    except Exception:  # whichever reader gets the file will say what is wrong with it
        return False


def read_project(
    source: Source, scheduler: str | None = None, state: Value | None = None
) -> Project:
    """Read a whole project, which then no longer needs its file. A fault raises `InputError`.

    A `state`, as `state_json` gives it, takes the place of the file's own.
    """
    with naming_the_file(source.name), opened(source.path) as archive:
        try:
            return _read(_checked_index(archive), archive, scheduler, state)
        except MemoryError:
            raise InputError("There is not enough free memory to open it.") from None


def _checked_index(archive: ArchiveReader) -> Value:
    if not archive.has(_INDEX):
        raise InputError(f"This is not a livetree project: it has no {_INDEX}.")
    index = archive.json(_INDEX)
    if (version := index["version"].integer(1, sys.maxsize)) > VERSION:
        raise too_new(f"version {version} of the format")
    return index


def _read(
    index: Value, archive: ArchiveReader, scheduler: str | None, state: Value | None
) -> Project:
    state = index if state is None else state
    loaded = read_data(index["data"], archive, scheduler)
    choices, dataset = read_choices(state["choices"], loaded.dataset), loaded.dataset
    if choices.subsets:
        dataset = subset(dataset, np.array(choices.subsets[-1]))
    pictures = tuple(
        None if picture.is_null else read_picture(picture, dataset.matrix.labels)
        for picture in state["pictures"].entries(2)
    )
    cache = StageCache(dataset.matrix, dataset)
    if any(pictures):
        # Here, so that naming clades and counting types do not hold up the event loop.
        for picture in filter(None, pictures):
            prepare_names(cache, picture.result.clades[: len(cache.matrix)])
        cache.get(twin_types)
    return Project(loaded, dataset, cache, choices, pictures)
