"""Reads many files, each of which is one object."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from engine.collection import Collection, Metadata
from engine.errors import InputError, quoted
from engine.matrix import check_object_count, checked_labels
from engine.memory import check_memory
from engine.parallel.block_cache import BlockCache
from engine.parallel.executors import as_finished, workers
from engine.reading.documents import read_document
from engine.reading.image_cache import read_cached_image
from engine.reading.images import SIDE, SmallImage, large_view
from engine.reading.sequences.genomes import read_genome
from engine.reading.sequences.letters import sequence_collection
from engine.reading.source import Source

_Item = TypeVar("_Item")
Notice = Callable[[str], None]
_FEWEST_TASKS, _MOST_IN_A_TASK = 2000, 8
#: The least that an image takes: its pixels, its two JPEGs, and the row that a metric makes of it.
_IMAGE_BYTES = 24_000


def _read_each(
    files: Sequence[Source], read: Callable[[Source], _Item], notice: Notice
) -> tuple[list[Source], list[_Item]]:
    """Return the files that could be read, and their contents. The others get a notice."""
    check_object_count(len(files))

    def attempt(file: Source) -> _Item | InputError:
        try:
            return read(file)
        except InputError as error:
            return error

    def attempt_all(batch: Sequence[Source]) -> list[_Item | InputError]:
        return [attempt(file) for file in batch]

    # Handing over a task costs as much as reading a small file.
    size = min(1 + len(files) // _FEWEST_TASKS, _MOST_IN_A_TASK)
    batches = [files[start : start + size] for start in range(0, len(files), size)]
    tasks = ((batch, partial(attempt_all, batch)) for batch in batches)
    outcomes: dict[Source, _Item | InputError] = {}
    held = checked = 0
    with workers() as pool:
        for batch, found in as_finished(pool, tasks, "Reading the files", len(batches)):
            outcomes.update(zip(batch, found, strict=True))
            held += sum(map(_size, found))
            if held > checked:
                check_memory(held, f"The first {len(outcomes):,} files need")
                checked = held + held // 64
    faults = [
        f"{quoted(file.name)}: {outcomes[file]}"
        for file in files
        if isinstance(outcomes[file], InputError)
    ]
    if len(faults) == len(files):
        raise InputError(f"No file could be read. {faults[0]}")
    for fault in faults[:20]:
        notice(f"Skipped {fault}")
    if len(faults) > 20:
        notice(f"Skipped {len(faults) - 20:,} more files that could not be read.")
    items = {file: item for file in files if not isinstance(item := outcomes[file], InputError)}
    return list(items), list(items.values())


def _size(outcome: object) -> int:
    if isinstance(outcome, SmallImage):
        return outcome.pixels.nbytes + len(outcome.thumbnail) + len(outcome.closeup)
    return len(outcome) if isinstance(outcome, str | bytes) else 0


def _labels(files: Sequence[Source]) -> tuple[str, ...]:
    return checked_labels(file.name for file in files)


def _folder_columns(files: Sequence[Source]) -> Metadata:
    folders = [file.name.split("/")[:-1] for file in files]
    columns = {}
    for depth in range(max(map(len, folders))):
        name = f"folder, level {depth + 1}" if depth else "folder"
        columns[name] = tuple(parts[depth] if depth < len(parts) else "" for parts in folders)
    return columns


def read_documents(files: Sequence[Source], notice: Notice) -> Collection:
    files, texts = _read_each(files, read_document, notice)
    if guessed := sum(bool(file.notices) for file in files):
        notice(f"{guessed:,} of the files are not UTF-8, and were read as Windows-1252.")
    return Collection("documents", _labels(files), texts, _folder_columns(files), files=files)


def read_images(files: Sequence[Source], notice: Notice) -> Collection:
    check_object_count(len(files))
    check_memory(_IMAGE_BYTES * len(files), f"{len(files):,} images need")
    cache, row_of = BlockCache(), {file: row for row, file in enumerate(files)}
    pixels = np.empty((len(files), SIDE, SIDE, 3), np.uint8)

    def read_image(file: Source, white: float = 0) -> SmallImage:
        """Put the pixels straight into their place, so that they are never held twice."""
        image = read_cached_image(cache, file, white)
        pixels[row_of[file]] = image.pixels
        return image._replace(pixels=pixels[row_of[file]])

    files, images = _read_each(files, read_image, notice)
    # Images of over 8 bits share the brightest one's scale, or a dim one would look bright.
    white = max(image.white for image in images)
    image_of = dict(zip(files, images, strict=True))
    if dim := [file for file in files if 0 < image_of[file].white < white]:
        again = _read_each(dim, partial(read_image, white=white), notice)
        images = list((image_of | dict(zip(*again, strict=True))).values())
    cache.trim_if_grown()
    if len(files) < len(pixels):
        for row, file in enumerate(files):
            pixels[row] = pixels[row_of[file]]
    return Collection(
        "images",
        _labels(files),
        pixels[: len(files)],
        _folder_columns(files),
        thumbnails=[image.thumbnail for image in images],
        originals=[partial(large_view, file, white) for file in files],
        files=files,
        closeups=[image.closeup for image in images],
    )


def read_genomes(files: Sequence[Source], notice: Notice) -> Collection:
    files, texts = _read_each(files, read_genome, notice)
    found = sequence_collection(_labels(files), texts, files[0])
    return replace(found, metadata=_folder_columns(files), files=files)
