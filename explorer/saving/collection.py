"""Saves and reads a collection: texts, sequences, rows of features or states, or images."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, cast, get_args

import numpy as np

from engine import progress
from engine.collection import (
    MOST_STATES,
    NO_ALLELE,
    UNKNOWN,
    Collection,
    Kind,
    Metadata,
    learned_keys,
)
from engine.copying.collation import places_of
from engine.learned import efficientnet, word_vectors
from engine.parallel.executors import as_finished, workers
from explorer.saving import jpegs
from explorer.saving.archive import ArchiveReader, ArchiveWriter
from explorer.saving.values import Value, damaged

_FEATURES, _PIXELS, _STATES = "features.npy", "pixels.npy", "states.npy"
_TEXT, _THUMBNAIL, _PREVIEW = "texts/{}.txt", "thumbnails/{}.jpg", "previews/{}.jpg"
_PIXELS_SHAPE = (64, 64, 3)
#: Features by another model need another name, so that they are never mixed with these.
_LEARNED = "learned.npy"
#: For each kind with learned features: how many an object has, and their lowest and highest value.
_LEARNED_FORMS = {
    "images": (efficientnet.WIDTH, 0, 6),
    "documents": (word_vectors.WIDTH, -1, 1),
}
#: For the kinds that are rows of states: the codes' type, the most states, and the unknown code.
_CODED = {
    "characters": ("|u1", MOST_STATES, UNKNOWN),
    "variants": ("|u1", MOST_STATES, UNKNOWN),
    "alleles": ("<u2", NO_ALLELE, NO_ALLELE),
}
_SEQUENCE = re.compile(rb"[A-Z?*.~-]+")
#: This is the same limit as for a table read from a file, so that no metric overflows.
_LARGEST_FEATURE = 1e90


def collection_json(collection: Collection) -> dict[str, Any]:
    about: dict[str, Any] = {"kind": collection.kind}
    if collection.kind == "features":
        about |= {"columns": collection.items.shape[1], "column_names": collection.feature_names}
    elif collection.kind in _CODED:
        about |= {"states": collection.state_names, "column_names": collection.feature_names}
    elif collection.kind in ("dna", "protein") or collection.is_aligned:
        about["aligned"] = collection.is_aligned
    return about


def write_collection(collection: Collection, archive: ArchiveWriter) -> None:
    if collection.kind == "features":
        archive.add_rows(_FEATURES, "<f8", collection.items)
    elif collection.kind in _CODED:
        archive.add_rows(_STATES, _CODED[collection.kind][0], collection.items)
    elif collection.kind == "images":
        _write_images(collection, archive)
    else:
        for index in _counting("Saving the project", len(collection.labels)):
            item = collection.items[index]
            content = item.encode(errors="surrogatepass") if isinstance(item, str) else item
            archive.add(_TEXT.format(index), content)
    if collection.learned:
        _write_learned(collection, archive)


def _write_learned(collection: Collection, archive: ArchiveWriter) -> None:
    """Write the features that are known. An object without them gets a row of NaN."""
    unknown = np.full(_LEARNED_FORMS[collection.kind][0], np.nan)
    rows = (collection.learned.get(key, unknown) for key in learned_keys(collection))
    archive.add_array(_LEARNED, "<f2", (len(collection.labels), len(unknown)), rows)


def _with_learned(collection: Collection, archive: ArchiveReader) -> Collection:
    if not archive.has(_LEARNED):
        return collection
    width, lowest, highest = _LEARNED_FORMS[collection.kind]
    rows = archive.array(_LEARNED, "<f2", (len(collection.labels), width))
    is_known = ~np.isnan(rows).all(axis=1)
    if not ((rows >= lowest) & (rows <= highest))[is_known].all():
        raise damaged(f"{_LEARNED} has a value that is missing or out of range")
    keys = learned_keys(collection)
    return replace(
        collection, learned={keys[at]: rows[at] for at in np.flatnonzero(is_known).tolist()}
    )


def _write_images(images: Collection, archive: ArchiveWriter) -> None:
    count = len(images.labels)
    archive.add_array(_PIXELS, "|u1", (count, *_PIXELS_SHAPE), images.items)
    tasks = (
        (index, partial(jpegs.preview, images.originals[index], images.thumbnails[index]))
        for index in range(count)
    )
    with workers() as pool:
        for index, preview in as_finished(pool, tasks, "Saving the images", count):
            thumbnail = jpegs.from_url(images.thumbnails[index])
            archive.add(_THUMBNAIL.format(index), thumbnail, deflate=False)
            archive.add(_PREVIEW.format(index), preview, deflate=False)


def read_collection(
    about: Value, archive: ArchiveReader, labels: tuple[str, ...], metadata: Metadata
) -> Collection:
    kind = cast(Kind, about["kind"].name(get_args(Kind), "kind of data"))
    empty = Collection(kind, labels, (), metadata)
    if kind == "features":
        return _with_features(empty, about, archive)
    if kind in _CODED:
        return _with_states(empty, about, archive)
    if kind == "images":
        return _with_learned(_with_images(empty, archive), archive)
    if kind == "documents":
        return _with_learned(_with_documents(empty, about, archive), archive)
    return _with_sequences(empty, about, archive)


def _with_features(empty: Collection, about: Value, archive: ArchiveReader) -> Collection:
    columns, names = about["columns"].integer(1, 2**32), about["column_names"].texts()
    about["column_names"].require(len(names) in (0, columns), "does not name every column")
    rows = archive.array(_FEATURES, "<f8", (len(empty.labels), columns))
    if not (rows.min() > -_LARGEST_FEATURE and rows.max() < _LARGEST_FEATURE):
        raise damaged(f"{_FEATURES} has a value that is missing or too large")
    return replace(empty, items=rows, feature_names=names)


def _with_states(empty: Collection, about: Value, archive: ArchiveReader) -> Collection:
    number_type, most_states, unknown = _CODED[empty.kind]
    states = tuple(column.texts() for column in about["states"].entries())
    counts, names = [len(column) for column in states], about["column_names"].texts()
    about["states"].require(bool(counts), "has no column")
    about["states"].require(max(counts) <= most_states, "has too many states in a column")
    about["column_names"].require(len(names) in (0, len(states)), "does not name every column")
    codes = archive.array(_STATES, number_type, (len(empty.labels), len(states)))
    strips, most = np.array_split(codes, 1 + codes.size // 2**22), np.array(counts)
    if any(((strip >= most) & (strip != unknown)).any() for strip in strips):
        raise damaged(f"{_STATES} has a state without a name")
    return replace(empty, items=codes, is_aligned=True, feature_names=names, state_names=states)


def _with_images(empty: Collection, archive: ArchiveReader) -> Collection:
    pixels = archive.array(_PIXELS, "|u1", (len(empty.labels), *_PIXELS_SHAPE))
    thumbnails, previews = [], []
    for index in _counting("Opening the images", len(pixels)):
        thumbnails.append(jpegs.as_url(jpegs.read_jpeg(archive, _THUMBNAIL.format(index))))
        # Held in memory, because the file may be replaced or removed while the project is open.
        previews.append(jpegs.read_jpeg(archive, _PREVIEW.format(index)))
    return replace(
        empty,
        items=pixels,
        thumbnails=thumbnails,
        originals=[partial(jpegs.as_url, preview) for preview in previews],
        closeups=previews,
    )


def _with_documents(empty: Collection, about: Value, archive: ArchiveReader) -> Collection:
    texts = []
    for name in map(_TEXT.format, _counting("Opening the texts", len(empty.labels))):
        try:
            texts.append(archive.content(name).decode(errors="surrogatepass"))
        except UnicodeDecodeError:
            raise damaged(f"{name} is not UTF-8") from None
    is_aligned = "aligned" in about.members() and about["aligned"].flag()
    if is_aligned and len({len(places_of(text)) for text in texts}) > 1:
        raise damaged("the witnesses of its collation differ in length")
    return replace(empty, items=texts, is_aligned=is_aligned)


def _with_sequences(empty: Collection, about: Value, archive: ArchiveReader) -> Collection:
    sequences = []
    for name in map(_TEXT.format, _counting("Opening the sequences", len(empty.labels))):
        sequences.append(archive.content(name))
        if not _SEQUENCE.fullmatch(sequences[-1]):
            raise damaged(f"{name} is not a sequence")
    is_aligned = about["aligned"].flag()
    if is_aligned and len(set(map(len, sequences))) > 1:
        raise damaged("its aligned sequences differ in length")
    return replace(empty, items=sequences, is_aligned=is_aligned)


def _counting(activity: str, count: int) -> Iterator[int]:
    for index in range(count):
        progress.report(activity, index / count)
        yield index
