"""A data set with fewer objects, or with more said about them."""

from dataclasses import replace

import numpy as np

from engine.arrays import Ints
from engine.collection import picked, picked_columns
from engine.dataset import Dataset
from engine.errors import InputError, counted, listed
from engine.loading.imported import as_tree, named_objects, restricted
from engine.loading.inputs import read_tree
from engine.matrix import DistanceMatrix
from engine.reading.metadata import joined_metadata
from engine.reading.source import Source, blamed


def _part(matrix: DistanceMatrix, keep: Ints) -> DistanceMatrix:
    values = matrix.values[np.ix_(keep, keep)]
    return DistanceMatrix._without_copy(values, picked(matrix.labels, keep))


def with_upper_bounds(dataset: Dataset, bounds: Dataset) -> Dataset:
    """The objects must be the same, in any order."""
    labels, theirs = dataset.matrix.labels, bounds.matrix.labels
    if odd := sorted(set(labels) ^ set(theirs)):
        raise InputError(f"{bounds.name}: Only one of the two matrices has {listed(odd)}.")
    row_of = {label: row for row, label in enumerate(theirs)}
    return replace(dataset, upper=_part(bounds.matrix, np.array([row_of[one] for one in labels])))


def subset(dataset: Dataset, keep: Ints) -> Dataset:
    """Some of the objects, at the distances that they have among all."""
    labels = picked(dataset.matrix.labels, keep)
    return replace(
        dataset,
        matrix=_part(dataset.matrix, keep),
        upper=dataset.upper and _part(dataset.upper, keep),
        metadata=picked_columns(dataset.metadata, keep),
        collection=dataset.collection.subset(keep) if dataset.collection else None,
        trees={name: restricted(tree, labels) for name, tree in dataset.trees.items()},
    )


def with_table(dataset: Dataset, source: Source, least_share: float = 0.0) -> Dataset:
    """Join a table of metadata, which must have rows for `least_share` of the objects."""
    with blamed(source.name):
        columns, matched = joined_metadata(source, dataset.matrix.labels)
        if matched < least_share * len(dataset.matrix):
            raise InputError(f"It has rows for only {counted(matched, 'object')}.")
    notices = [f"{source.name}: {notice}" for notice in source.notices]
    metadata = {**columns, **dataset.metadata, **columns}
    return replace(dataset, metadata=metadata, notices=(*dataset.notices, *notices))


def with_tree(dataset: Dataset, source: Source, least_share: float = 0.0) -> Dataset:
    """Add another program's tree. Both it and the data are cut down to the objects they share."""
    raw, labels, notices = read_tree(source), dataset.matrix.labels, list(dataset.notices)
    with blamed(source.name):
        nodes = named_objects(raw, labels, notices.append)
        keep = np.flatnonzero([label in nodes for label in labels])
        if len(keep) < max(min(3, len(labels)), least_share * min(len(labels), len(nodes))):
            raise InputError(f"The tree has only {counted(len(keep), 'object')} of the data.")
    shared = picked(labels, keep)
    for side, names in (("the tree", nodes), ("the data", labels)):
        if alone := sorted(set(names) - set(shared)):
            notices.append(
                f"{source.name}: Left out, as only {side} has them: {listed(alone, 200)}."
            )
    if np.isnan(raw.lengths[1:]).any():
        notices.append(f"{source.name}: Branches without a length were given the length 1.")
    if len(keep) < len(labels):
        dataset = subset(dataset, keep)
    trees = {**dataset.trees, source.name: as_tree(raw, nodes, shared)}
    return replace(dataset, trees=trees, notices=(*notices, *source.notices))
