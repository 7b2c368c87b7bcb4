"""From the user's files to a data set."""

import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.aligning import ready_to_measure
from engine.collection import Collection, picked, picked_columns
from engine.dataset import Dataset
from engine.errors import InputError, Offer, counted, listed, quoted
from engine.loading.changes import with_table, with_tree
from engine.loading.imported import as_tree, named_objects, path_lengths
from engine.loading.inputs import Inputs, sort_files
from engine.matrix import DistanceMatrix, check_room_for
from engine.metrics import METRICS, metrics_for, prepared
from engine.parallel.blocks import all_pairs
from engine.reading import READERS
from engine.reading.characters import is_character_table
from engine.reading.options import Options
from engine.reading.repair import RawMatrix, repaired
from engine.reading.source import Source, blamed
from engine.reading.trees.newick import RawTree

_Notice = Callable[[str], None]
_NOUNS = {
    "documents": "document",
    "images": "image",
    "dna": "DNA sequence",
    "protein": "protein sequence",
}
#: Standardise unasked if the widest column spreads this many times as far as the median one.
_UNEVEN_SCALES = 10


def read_matrix(path: str | os.PathLike[str]) -> DistanceMatrix:
    """Read a distance matrix, in any format that livetree knows.

    Similarities are converted, with a warning. A fault raises `InputError`, whose message names
    the line or the cell.
    """
    inputs = sort_files([Source(Path(path))])
    reader = READERS.get(inputs.format or "")
    if reader is not None and reader.gives is not RawMatrix and reader.family in ("table", "npy"):
        inputs = inputs.read_as("distances" if reader.family == "table" else "npy-distances")
    elif reader is None or reader.gives is not RawMatrix:
        raise InputError(
            f"{inputs.name}: This is no distance matrix; `livetree distances` makes one of it."
        )
    dataset = _load(inputs, Options())
    for notice in dataset.notices:
        warnings.warn(notice, stacklevel=2)
    return dataset.matrix


def load(inputs: Inputs, options: Options) -> Dataset:
    try:
        return _load(inputs, options)
    except InputError:
        if not _may_be_characters(inputs, options):
            raise
    return _load(inputs.read_as("characters"), options)


def _may_be_characters(inputs: Inputs, options: Options) -> bool:
    """Tables of words, or of digits with holes, look like features or metadata at first."""
    if inputs.main is None or READERS[inputs.format or ""].family != "table" or options.read_as:
        return False
    if options.metric in METRICS and "characters" not in METRICS[options.metric].kinds:
        return False
    return is_character_table(inputs.main, may_be_matrix=inputs.format != "features")


def _load(inputs: Inputs, options: Options) -> Dataset:
    inputs = inputs.read_as(options.read_as)
    content = inputs.content()
    notices = [*inputs.notices, *(inputs.main.notices if inputs.main else ())]
    form = f"Read as a {READERS[inputs.format].title}: " if inputs.format else "Read as "
    with blamed(inputs.name):
        if options.metric is not None and not isinstance(content, Collection):
            notices.append(f"The metric {options.metric} is not used: the distances are given.")
        if isinstance(content, Collection):
            if content.kind in ("dna", "protein"):
                content = ready_to_measure(content, options, notices.append)
            dataset = _measured(inputs.name, content, options, notices.append)
        elif isinstance(content, RawMatrix):
            matrix, keep = repaired(content, options, notices.append)
            about = counted(len(matrix), "object") + "."
            dataset = Dataset(
                inputs.name, matrix, about, metadata=picked_columns(content.metadata, keep)
            )
        else:
            dataset = _from_tree(content, notices.append)
    dataset = replace(dataset, description=form + dataset.description, notices=tuple(notices))
    for tree in inputs.trees:
        dataset = _with_extra(dataset, tree, with_tree)
    for table in inputs.tables:
        dataset = _with_extra(dataset, table, with_table)
    return dataset


def _with_extra(
    dataset: Dataset, source: Source, add: Callable[[Dataset, Source], Dataset]
) -> Dataset:
    """A table or tree that does not belong is no reason to refuse the data."""
    try:
        return add(dataset, source)
    except InputError as error:
        return replace(dataset, notices=(*dataset.notices, f"Not used: {error}"))


def _measured(name: str, things: Collection, options: Options, notice: _Notice) -> Dataset:
    check_room_for(len(things.labels))
    if things.kind == "features":
        things = _complete_rows(things, options, notice)
    applicable = metrics_for(things)
    metric = options.metric or applicable[0]
    if metric not in applicable:
        raise InputError(
            f"{metric} does not apply to this data. These do: {', '.join(applicable)}."
        )
    is_standardised = things.kind == "features" and _wants_standardising(things, metric, options)
    work = prepared(metric, things, is_standardised)
    raw = RawMatrix(
        all_pairs(work, len(things.labels), options.scheduler),
        things.labels,
        describe_gap=lambda *_: "unknown: they have no site in common",
        infinite_means=f"saturated: they differ too much for {METRICS[metric].title}",
    )
    matrix, keep = repaired(raw, Options(drop_incomplete=options.drop_incomplete), notice)
    things = things.subset(keep) if len(keep) < len(things.labels) else things
    noun = _NOUNS.get(things.kind)
    about = counted(len(matrix), "aligned " * things.is_aligned + noun if noun else "object")
    if things.kind == "characters":
        about += f" with {counted(things.items.shape[1], 'character')}"
    if things.kind == "features":
        about += (
            f" with {counted(things.items.shape[1], 'standardised ' * is_standardised + 'feature')}"
        )
    description = f"{about}. Distance: {METRICS[metric].title}. {work.remark}".strip()
    return Dataset(
        name,
        matrix,
        description,
        metadata=things.metadata,
        collection=things,
        metric=metric,
        is_standardised=is_standardised,
        scheduler=options.scheduler,
    )


def _complete_rows(things: Collection, options: Options, notice: _Notice) -> Collection:
    usable = np.abs(things.items) < 1e90
    complete = usable.all(axis=1)
    if complete.all():
        return things
    lacking = picked(things.labels, np.flatnonzero(~complete))
    if options.drop_incomplete and complete.any():
        notice(f"Left out for missing values: {listed(lacking)}.")
        return things.subset(np.flatnonzero(complete))
    row, column = np.argwhere(~usable)[0]
    feature = (
        quoted(things.feature_names[column]) if things.feature_names else f"column {column + 1}"
    )
    fault = "missing" if np.isnan(things.items[row, column]) else "infinite or too large"
    offer = Offer("drop_incomplete", f"Leave out {counted(len(lacking), 'incomplete row')}")
    raise InputError(
        f"The value of {feature} for {quoted(lacking[0])} is {fault}.",
        offer if complete.any() else None,
    )


def _wants_standardising(things: Collection, metric: str, options: Options) -> bool:
    if options.standardise is not None:
        return options.standardise
    spreads = things.items.std(axis=0)
    spreads = spreads[spreads > 0]
    # A metric named by the user means that metric on the numbers as they are.
    if options.metric is not None or metric != "euclidean" or not len(spreads):
        return False
    return bool(spreads.max() > _UNEVEN_SCALES * np.quantile(spreads, 0.5, method="lower"))


def _from_tree(raw: RawTree, notice: _Notice) -> Dataset:
    nodes = named_objects(raw, None, notice)
    tree = as_tree(raw, nodes, list(nodes))
    if np.isnan(raw.lengths[1:]).any():
        notice("Branches without a length were given the length 1.")
    matrix = DistanceMatrix._without_copy(path_lengths(tree), tree.labels)
    about = f"{counted(len(matrix), 'object')}. Distances are measured along this tree."
    return Dataset(raw.name, matrix, about, trees={raw.name: tree})
