"""Saves and reads the data set, and how it was read. Paths and schedulers are never saved."""

from dataclasses import replace
from typing import Any, cast, get_args

from engine.collection import Collection
from engine.dataset import Dataset
from engine.loading import imported
from engine.loading.measuring import measured
from engine.matrix import DistanceMatrix, check_object_count
from engine.metrics import METRICS, metrics_for
from engine.reading import READERS
from engine.reading.options import Options, Role
from explorer.saving.archive import MATRIX_ENTRIES, ArchiveReader, ArchiveWriter
from explorer.saving.collection import collection_json, read_collection, write_collection
from explorer.saving.distances import check_size, read_distances, saved_bytes, write_distances
from explorer.saving.made import made_json, read_made
from explorer.saving.trees import read_tree, tree_json
from explorer.saving.values import Value
from explorer.state.lessons import LESSONS
from explorer.state.loaded import Loaded
from sample_data import SAMPLES

_DISTANCES, _UPPER = MATRIX_ENTRIES
#: The file format that a large project names. A livetree that would miss its distances, or take its
#: trees for exact ones, does not know this name, and so asks for a newer version.
_LARGE = "large project"


def data_json(loaded: Loaded) -> dict[str, Any]:
    dataset, options = loaded.dataset, loaded.options
    return {
        "name": dataset.name,
        "description": dataset.description,
        "credit": dataset.credit,
        "notices": dataset.notices,
        "sample": loaded.sample,
        "made": made_json(loaded.made),
        "lesson": loaded.lesson,
        "labels": dataset.matrix.labels,
        "metadata": [{"name": name, "values": values} for name, values in dataset.metadata.items()],
        "trees": [{"name": name, **tree_json(tree)} for name, tree in dataset.trees.items()],
        "things": collection_json(dataset.collection) if dataset.collection else None,
        "metric": dataset.metric,
        "standardised": dataset.is_standardised,
        "numbered": dataset.is_numbered,
        "date_column": dataset.date_column,
        **({"large": {"read_as": options.read_as}} if dataset.matrix.is_large else {}),
        "options": {
            "read_as": _LARGE if dataset.matrix.is_large else options.read_as,
            "metric": options.metric,
            "standardise": options.standardise,
            "similarities": bool(options.similarities),
            "average": options.average,
            "drop_incomplete": options.drop_incomplete,
            "as_distances": options.similarities is False,
            "roles": [{"column": column, "role": role} for column, role in options.roles],
            "transpose": options.transpose,
            "inner_labels": options.inner_labels,
            "align": options.align,
            "auto": options.auto,
            "divide": options.divide,
        },
    }


def _saved_matrices(dataset: Dataset) -> dict[str, DistanceMatrix]:
    """By their entries. A large matrix is left out if its objects can be measured again."""
    is_measured = dataset.matrix.is_large and dataset.collection is not None
    matrices = {_DISTANCES: None if is_measured else dataset.matrix, _UPPER: dataset.upper}
    return {entry: matrix for entry, matrix in matrices.items() if matrix is not None}


def distance_bytes(dataset: Dataset) -> int:
    """The room that a data set's distances take in a project. Too much raises `InputError`."""
    for matrix in _saved_matrices(dataset).values():
        check_size(matrix)
    return sum(map(saved_bytes, _saved_matrices(dataset).values()))


def write_data_entries(dataset: Dataset, archive: ArchiveWriter) -> None:
    for entry, matrix in _saved_matrices(dataset).items():
        write_distances(matrix, archive, entry)
    if dataset.collection:
        write_collection(dataset.collection, archive)


def read_data(saved: Value, archive: ArchiveReader, scheduler: str | None) -> Loaded:
    is_large = "large" in saved.members()
    read_as = saved["large" if is_large else "options"]["read_as"]
    options = replace(_read_options(saved["options"], read_as), scheduler=scheduler)
    labels = saved["labels"].texts()
    if (dates := saved.members().get("date_column")) is not None and not dates.is_null:
        options = replace(options, dates=dates.text())
    about, matrix = saved["things"], None
    if about.is_null or not is_large:
        matrix = read_distances(archive, labels, _DISTANCES, is_large)
    else:
        check_object_count(len(labels))
    metadata = {
        column["name"].text(): column["values"].texts(len(labels))
        for column in saved["metadata"].entries()
    }
    is_numbered = bool(saved.optional_flag("numbered"))
    collection = None if about.is_null else read_collection(about, archive, labels, metadata)
    collection = collection and replace(collection, is_numbered=is_numbered)
    is_standardised = saved["standardised"].flag()
    has_features = collection is not None and collection.kind == "features"
    saved["standardised"].require(has_features or not is_standardised, "needs features")
    metric = _read_metric(saved["metric"], collection)
    if matrix is None:
        assert collection is not None
        asked = Options(
            metric=metric, standardise=is_standardised, divide=True, scheduler=scheduler
        )
        # Whatever the measuring has to tell is among the saved notices.
        matrix = measured("", collection, asked, lambda _notice: None).matrix
    dataset = Dataset(
        name=saved["name"].text(),
        matrix=matrix,
        description=saved["description"].text(),
        credit=saved["credit"].text(),
        notices=saved["notices"].texts(),
        metadata=metadata,
        collection=collection,
        metric=metric,
        scheduler=scheduler,
        is_standardised=is_standardised,
        is_numbered=is_numbered,
        date_column=options.dates,
        upper=read_distances(archive, labels, _UPPER, is_large) if archive.has(_UPPER) else None,
        trees={
            tree["name"].text(): read_tree(tree, labels, imported.METHOD)
            for tree in saved["trees"].entries()
        },
    )
    sample = None if saved["sample"].is_null else saved["sample"].text()
    # All of a sample is in the file, so one that this version lacks opens as the user's own data.
    loaded = Loaded.of_saved(dataset, options, sample if sample in SAMPLES else None)
    made, lesson = (saved.members().get(key) for key in ("made", "lesson"))
    name = None if lesson is None or lesson.is_null else lesson.text()
    return replace(loaded, made=read_made(made, dataset), lesson=name if name in LESSONS else None)


def _read_metric(saved: Value, collection: Collection | None) -> str | None:
    if collection is None:
        saved.require(saved.is_null, "has nothing to measure")
        return None
    metric = saved.name(METRICS, "metric")
    saved.require(metric in metrics_for(collection), "does not apply to the data")
    return metric


def _read_options(saved: Value, read_as: Value) -> Options:
    metric, standardise = saved["metric"], saved["standardise"]
    roles = saved.members().get("roles")
    return Options(
        read_as=None if read_as.is_null else read_as.name(READERS, "file format"),
        metric=None if metric.is_null else metric.name(METRICS, "metric"),
        standardise=None if standardise.is_null else standardise.flag(),
        similarities=saved["similarities"].flag()
        or (False if saved.optional_flag("as_distances") else None),
        average=saved["average"].flag(),
        drop_incomplete=saved["drop_incomplete"].flag(),
        roles=tuple(
            (one["column"].text(), cast(Role, one["role"].name(get_args(Role), "role of a column")))
            for one in (roles.entries() if roles else ())
        ),
        transpose=saved.optional_flag("transpose"),
        inner_labels=saved.optional_flag("inner_labels"),
        align=saved.optional_flag("align"),
        auto=bool(saved.optional_flag("auto")),
        divide=saved.optional_flag("divide"),
    )
