"""Derives one data set from another: with fewer objects, other dates, or upper bounds."""

from dataclasses import replace

import numpy as np

from engine.arrays import Ints
from engine.collection import picked, picked_columns
from engine.dataset import Dataset
from engine.errors import InputError, listed
from engine.loading.imported import restricted
from engine.matrix import DistanceMatrix, is_divided
from engine.reading.date_column import check_date_column


def matrix_part(matrix: DistanceMatrix, keep: Ints) -> DistanceMatrix:
    return matrix._part(keep)


def with_upper_bounds(dataset: Dataset, bounds: Dataset) -> Dataset:
    """Attach a matrix of upper bounds, which must have the same objects, in any order."""
    labels, bound_labels = dataset.matrix.labels, bounds.matrix.labels
    if odd := sorted(set(labels) ^ set(bound_labels)):
        raise InputError(f"{bounds.name}: Only one of the two matrices has {listed(odd)}.")
    row_of = {label: row for row, label in enumerate(bound_labels)}
    return replace(
        dataset, upper=matrix_part(bounds.matrix, np.array([row_of[one] for one in labels]))
    )


def with_division(dataset: Dataset, divide: bool | None) -> Dataset:
    """Have the trees of given distances built in parts, or exactly, as `Options.divide` asks."""
    everyone = np.arange(len(dataset.matrix))
    matrix = dataset.matrix._taken(everyone, is_divided(len(everyone), divide))
    return replace(dataset, matrix=matrix)


def with_date_column(dataset: Dataset, name: str) -> Dataset:
    notices = dict.fromkeys((*dataset.notices, *check_date_column(name, dataset.metadata)))
    return replace(dataset, date_column=name, notices=tuple(notices))


def subset(dataset: Dataset, keep: Ints) -> Dataset:
    """Keep only some objects. Their distances are not computed again."""
    labels = picked(dataset.matrix.labels, keep)
    return replace(
        dataset,
        matrix=matrix_part(dataset.matrix, keep),
        upper=dataset.upper and matrix_part(dataset.upper, keep),
        metadata=picked_columns(dataset.metadata, keep),
        collection=dataset.collection.subset(keep) if dataset.collection else None,
        trees={name: restricted(tree, labels) for name, tree in dataset.trees.items()},
    )
