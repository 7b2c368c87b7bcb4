"""From an array or a DataFrame to a data set."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from engine.arrays import frozen
from engine.collection import Collection, Metadata, picked_columns
from engine.dataset import Dataset
from engine.errors import InputError, counted, listed
from engine.frames import is_counted, is_frame
from engine.loading.datasets import load
from engine.loading.in_memory_metadata import as_texts, given_metadata
from engine.loading.inputs import Inputs
from engine.matrix import (
    DistanceMatrix,
    check_object_count,
    checked_labels,
    fits_exactly,
    is_divided,
    real_array,
)
from engine.memory import check_memory
from engine.reading.numbers import looks_numeric
from engine.reading.options import Options
from engine.reading.repair import RawMatrix, repaired
from engine.reading.tables.header_words import names_classes

#: The reading options that say how to take a file apart.
_FOR_FILES = ("read_as", "roles", "transpose", "align", "inner_labels")


@dataclass(frozen=True)
class _Table:
    name: str
    #: A copy, which the user's later changes do not reach, unless it is a large matrix.
    values: np.ndarray
    labels: Iterable[object]
    is_distances: bool
    columns: tuple[str, ...] = ()
    metadata: Metadata = field(default_factory=dict)
    notices: tuple[str, ...] = ()


def table_dataset(
    data: Any, labels: Iterable[object] | None, metadata: Any, options: Options
) -> tuple[Inputs, Dataset]:
    """Read a table that is in memory. The inputs let the page measure it another way."""
    for name in _FOR_FILES:
        if getattr(options, name) not in (None, ()):
            keywords = "label_column and ignore_column go" if name == "roles" else f"{name} goes"
            raise InputError(f"{keywords} with files, not with an array or a DataFrame.")
    if isinstance(data, DistanceMatrix) and data.is_large and _takes_as_it_is(options):
        return Inputs("Distances"), _as_it_is(data, labels, metadata)
    table = _table(data, options.metric is None, options.divide)
    check_object_count(len(table.values))
    names = checked_labels(table.labels if labels is None else labels)
    if len(names) != len(table.values):
        rows = counted(len(table.values), "row")
        raise InputError(f"The data has {rows} but {counted(len(names), 'label')}.")
    notices, is_index = list(table.notices), labels is None and is_frame(data)
    facts = {**table.metadata, **given_metadata(metadata, names, is_index, notices.append)}
    table = replace(table, notices=tuple(dict.fromkeys(notices)))
    if table.is_distances or options.similarities is not None or options.average:
        return Inputs(table.name), _distances(table, names, facts, options)
    collection = Collection("features", names, table.values, facts, feature_names=table.columns)
    inputs = Inputs(table.name, collection=collection, notices=table.notices)
    return inputs, load(inputs, options)


def _takes_as_it_is(options: Options) -> bool:
    return options.metric is None and not options.similarities and options.divide is not False


def _as_it_is(matrix: DistanceMatrix, labels: Iterable[object] | None, metadata: Any) -> Dataset:
    matrix = matrix._renamed(matrix.labels if labels is None else labels)
    notices: list[str] = []
    facts = given_metadata(metadata, matrix.labels, False, notices.append)
    about = f"Read as distances: {counted(len(matrix), 'object')}."
    return Dataset("Distances", matrix, about, notices=tuple(notices), metadata=facts)


def paths_in(data: Any) -> list[Path]:
    """List the paths that `data` consists of; none if it is anything else."""
    given = list(data) if isinstance(data, list | tuple | set | Iterator) else [data]
    if not given or any(isinstance(one, str) and not one for one in given):
        raise InputError("The data is empty. Give a path, or a table with rows and columns.")
    if all(isinstance(one, str | os.PathLike) for one in given):
        return [Path(one).expanduser() for one in given]
    return []


def _table(data: Any, may_be_distances: bool, divide: bool | None) -> _Table:
    if isinstance(data, DistanceMatrix):
        if not may_be_distances:
            raise InputError("A metric does not apply: the distances are given.")
        return _Table("Distances", _own(data.values, divide), data.labels, is_distances=True)
    if is_frame(data):
        return _frame_table(data, may_be_distances)
    try:
        values = real_array(data)
    except (TypeError, ValueError):
        raise InputError(
            "The data must be a path, a list of paths, a table of numbers, a DataFrame or a "
            f"DistanceMatrix. This {type(data).__name__} is none of them."
        ) from None
    if values.ndim != 2 or not values.size:
        raise InputError(f"The array must have rows and columns, and has the shape {values.shape}.")
    is_distances = may_be_distances and _looks_like_distances(values)
    if is_distances:
        values = _own(values, divide)
    else:
        check_object_count(len(values))
        check_memory(16 * values.size, f"An array of shape {values.shape} needs")
        values = np.array(values, np.float64, order="C")
    return _Table("Array", values, range(1, len(values) + 1), is_distances)


def _own(square: np.ndarray, divide: bool | None) -> np.ndarray:
    """Copy a matrix, or give a read-only view of one that is too large for that."""
    if is_divided(len(square), divide) and not fits_exactly(len(square)):
        return frozen(square.view())
    return np.array(square, np.float64, order="C")


def _looks_like_distances(values: np.ndarray) -> bool:
    """Return whether a square array's diagonal is mostly 0, or 1 or 100 as for similarities."""
    if values.shape[0] != values.shape[1]:
        return False
    usual = np.isclose(values.diagonal(), np.array([[0], [1], [100]]), atol=1e-3)
    return bool(usual.mean(axis=1).max() > 0.5)


def _frame_table(frame: Any, may_be_distances: bool) -> _Table:
    rows, columns = [str(row) for row in frame.index], [str(name) for name in frame.columns]
    row_names = set(rows)
    if not any(kind.kind in "biuf" for kind in frame.dtypes):
        frame = frame.infer_objects()  # as after transposing a table that had a column of text
    numeric = [
        at
        for at, (name, kind) in enumerate(zip(columns, frame.dtypes, strict=True))
        if kind.kind in "biuf" and (name in row_names or not names_classes(name))
    ]
    if not numeric or not rows:
        raise InputError("The DataFrame has no numbers to build a tree from.")
    others = sorted(set(range(len(columns))) - set(numeric))
    facts = {columns[at]: as_texts(frame.iloc[:, at]) for at in others}
    position = {columns[at]: at for at in numeric}
    is_crossed = may_be_distances and len(numeric) == len(rows) and position.keys() == row_names
    if is_crossed:
        numeric = [position[row] for row in rows]
    values = np.array(frame.iloc[:, numeric].to_numpy(np.float64, na_value=np.nan), order="C")
    names = tuple(columns[at] for at in numeric)
    is_distances = may_be_distances and _looks_like_distances(values)
    # A matrix whose rows are merely counted is named by its columns.
    labels = names if is_distances and is_counted(rows) else rows
    notices = []
    if unmeasured := [
        name
        for name, texts in facts.items()
        if not names_classes(name) and 2 * sum(map(looks_numeric, texts)) > len(texts)
    ]:
        notices.append(
            f"Taken as metadata, since its type is not a number's: {listed(unmeasured)}."
        )
    odd = sorted(row_names ^ set(names))
    if may_be_distances and not is_distances and not is_counted(rows) and 2 * len(odd) < len(rows):
        why = f"only its rows or its columns have {listed(odd)}" if odd else "its diagonal is not 0"
        notices.append(f"This looks like a matrix, but was read as rows of features: {why}.")
    return _Table("DataFrame", values, labels, is_distances, names, facts, tuple(notices))


def _distances(
    table: _Table, labels: tuple[str, ...], facts: Metadata, options: Options
) -> Dataset:
    if options.metric is not None or table.values.shape[0] != table.values.shape[1]:
        raise InputError("similarities and average go with a square matrix, and with no metric.")
    notices = list(table.notices)
    raw = RawMatrix(table.values, labels, describe_gap=lambda *_: "NaN (not a number)")
    try:
        matrix, keep = repaired(raw, options, notices.append)
    except InputError as error:
        raise InputError(f"{error} If the rows are features, name a metric.", error.offer) from None
    about = f"Read as distances: {counted(len(matrix), 'object')}."
    return Dataset(
        table.name, matrix, about, notices=tuple(notices), metadata=picked_columns(facts, keep)
    )
