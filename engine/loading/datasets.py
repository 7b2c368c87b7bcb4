"""From the user's files to a data set."""

import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from engine.collection import Collection, picked_columns
from engine.dataset import Dataset
from engine.errors import Doubt, InputError, about_file, counted, listed
from engine.loading.changes import with_date_column
from engine.loading.contents import Contents, read
from engine.loading.facts import with_table
from engine.loading.given_trees import tree_dataset, with_tree
from engine.loading.inputs import Inputs, read_tree, sort_files
from engine.loading.measuring import measured
from engine.matrix import DistanceMatrix
from engine.reading import READERS
from engine.reading.options import Options
from engine.reading.repair import RawMatrix, repaired
from engine.reading.source import Source, naming_the_file
from engine.reading.tables.kinds import Preview

#: The reading that gives a matrix, in families whose other readings give features.
_AS_DISTANCES = {"table": "distances", "npy": "npy-distances"}
_MOST_VALUES_NAMED = 6
_ROWS_GLANCED_AT = 32


def read_matrix(path: str | os.PathLike[str]) -> DistanceMatrix:
    """Read a file that must be a distance matrix, in any format that livetree knows.

    Parameters
    ----------
    path : path
        Similarities are converted, with a warning. A fault raises `InputError`, whose message
        names the line or the cell. `load` takes other kinds of data, and options.

    Notes
    -----
    It takes O(n²) time. The manual's page on matrices lists the formats.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "distances.csv")
    ...     _ = path.write_text(",a,b\\na,0,2\\nb,2,0\\n")
    ...     read_matrix(path).labels
    ('a', 'b')
    """
    inputs = sort_files([Source(Path(path).expanduser())])
    reader, format = READERS.get(inputs.format or ""), inputs.format
    if reader is not None and reader.gives is not RawMatrix:
        format = _AS_DISTANCES.get(reader.family)
    if format is None and (reader is not None or inputs.main is None):
        raise InputError(
            f"{inputs.name}: This is no distance matrix; "
            "engine.load or `livetree distances` makes one of it."
        )
    dataset = load(inputs, Options(read_as=format))
    for notice in dataset.notices:
        warnings.warn(notice, stacklevel=2)
    return dataset.matrix


def load(inputs: Inputs, options: Options) -> Dataset:
    return dataset_of(inputs, read(inputs, options), options)


def dataset_of(inputs: Inputs, contents: Contents, options: Options) -> Dataset:
    content = contents.content
    notices = [notice for notice in contents.notices if not _is_settled(notice, options)]
    with naming_the_file(inputs.name):
        if options.metric is not None and not isinstance(content, Collection):
            notices.append(f"The metric {options.metric} is not used: the distances are given.")
        if isinstance(content, Collection):
            dataset = measured(inputs.name, content, options, notices.append)
        elif isinstance(content, RawMatrix):
            matrix, keep = repaired(content, options, notices.append)
            dataset = Dataset(
                inputs.name,
                matrix,
                counted(len(matrix), "object") + ".",
                metadata=picked_columns(content.metadata, keep),
                is_numbered=content.is_numbered,
            )
        else:
            dataset = tree_dataset(content, options, notices.append)
    if sameness := _sameness(dataset.matrix):
        notices.append(Doubt(sameness))
    form = f"{READERS[contents.format].title_with_article}: " if contents.format else ""
    description = f"Read as {form}{dataset.description}{_roles(contents.preview)}"
    dataset = replace(dataset, description=description, notices=tuple(notices))
    for tree in inputs.trees:
        dataset = _with_extra(dataset, partial(with_tree_file, dataset, tree, options))
    for table in contents.tables:
        dataset = _with_extra(dataset, partial(with_table, dataset, table, options))
    return dataset if options.dates is None else with_date_column(dataset, options.dates)


def _is_settled(notice: str, options: Options) -> bool:
    """A doubt about the metric is over once the user has chosen one."""
    offer = notice.offer if isinstance(notice, Doubt) else None
    return offer is not None and offer.option == "metric" and options.metric is not None


def with_tree_file(
    dataset: Dataset, file: Source, options: Options, least_share: float = 0.0
) -> Dataset:
    source = file.copy()
    dataset = with_tree(dataset, read_tree(source), options, least_share)
    notices = [about_file(file.name, notice) for notice in source.notices]
    if dataset.is_numbered:
        said = "The data has no names, so its rows' numbers were matched with the tree's tips."
        notices.append(about_file(file.name, Doubt(said)))
    return replace(dataset, notices=(*dataset.notices, *notices))


def _with_extra(dataset: Dataset, add: Callable[[], Dataset]) -> Dataset:
    """Add a table or a tree. If it does not belong, tell so and keep the data."""
    try:
        return add()
    except InputError as error:
        return replace(dataset, notices=(*dataset.notices, f"Not used: {error}"))


def _sameness(matrix: DistanceMatrix) -> str | None:
    """Warn if all distances are equal, which gives a tree but mostly means a misread file."""
    if len(matrix) < 3:
        return None
    first = matrix._glance([0], [1])[0, 0]
    some = np.arange(0, len(matrix), len(matrix) // _ROWS_GLANCED_AT + 1)
    if (matrix._glance(some, some)[np.tril_indices(len(some), -1)] != first).any():
        return None
    # One odd object shows in any row. Only a matrix that is not large is gone through in full.
    rows = [len(matrix) - 1] if matrix.is_large else range(len(matrix))
    if not all((matrix.block([row], slice(row)) == first).all() for row in rows):
        return None
    equal = "zero" if first == 0 else f"equal ({first:g})"
    return f"All distances are {equal}, so the shape of the tree means nothing."


def _roles(preview: Preview | None) -> str:
    if preview is None:
        return ""
    names, texts, facts = (
        preview.with_role("name"),
        preview.with_role("text"),
        preview.with_role("fact"),
    )
    values = preview.with_role("value")
    parts = [
        f"Names: {listed(names) or 'none, so the rows are numbered'}.",
        f"Text: {listed(texts, 3)}." * bool(texts),
        f"Values: {listed(values)}." * (0 < len(values) <= _MOST_VALUES_NAMED),
        f"Not measured: {listed(facts, 3)}." * bool(facts),
    ]
    return "".join(f" {part}" for part in parts if part)
