"""The samples of objects and of pairs that stand for a large matrix.

Each is seeded, follows the labels and not the order of the rows, and is the same for every tree.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import wraps
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from engine import progress
from engine.arrays import Floats, Ints, frozen
from engine.cache import StageCache
from engine.collection import picked, picked_columns
from engine.errors import InputError
from engine.matrix import DistanceMatrix, label_order, way_to_exact

_Value = TypeVar("_Value")

#: Pairs are measured within random groups. These are large enough to give about so many pairs,
#: and never so small that asking for a block costs more than measuring it.
_PAIRS, _SMALLEST_GROUP = 500_000, 32
#: The size of the sample on which methods are tried, and of that which an object is compared with.
_TRIED, _COMPARED = 2000, 4000
_COLUMNS = 2048


class Pairs(NamedTuple):
    ones: Ints
    others: Ints
    distances: Floats


def joined(pieces: Sequence[tuple[Ints, Ints, Floats]]) -> Pairs:
    ones, others, distances = zip(*pieces, strict=True)
    return Pairs(np.concatenate(ones), np.concatenate(others), np.concatenate(distances))


def too_large(work: str, matrix: DistanceMatrix) -> str:
    """Say why some work, for which no sample will do, is not done on a large matrix."""
    return (
        f"{work}, so it does not run on these {len(matrix):,} objects, whose trees are built in "
        f"parts. {way_to_exact(matrix)}"
    )


def check_not_large(work: str, matrix: DistanceMatrix) -> None:
    if matrix.is_large:
        raise InputError(too_large(work, matrix))


def once_per_matrix(
    function: Callable[[DistanceMatrix], _Value],
) -> Callable[[DistanceMatrix], _Value]:
    """Keep a function's value while the matrix lives, for callers that have no `StageCache`."""
    known: WeakKeyDictionary[DistanceMatrix, _Value] = WeakKeyDictionary()

    @wraps(function)
    def remembered(matrix: DistanceMatrix) -> _Value:
        if matrix not in known:
            known[matrix] = function(matrix)
        return known[matrix]

    return remembered


@once_per_matrix
def by_label(matrix: DistanceMatrix) -> Ints:
    return frozen(label_order(matrix.labels))


def shuffled(matrix: DistanceMatrix, seed: int = 0) -> Ints:
    return np.random.default_rng(seed).permutation(by_label(matrix))


def pair_count(objects: int) -> int:
    return objects * (objects - 1) // 2


@once_per_matrix
def scored_pairs(matrix: DistanceMatrix) -> Pairs:
    """The pairs on which trees are scored. Every object is in some, so no outlier is lost."""
    count = len(matrix)
    size = max(_SMALLEST_GROUP, min(2 * _PAIRS // count, count // 4))
    groups = np.array_split(shuffled(matrix, seed=1), max(1, count // size))
    triangles = {size: np.triu_indices(size, 1) for size in set(map(len, groups))}
    found = []
    for done, group in enumerate(groups):
        progress.report("Sampling distances", done / len(groups))
        rows, columns = triangles[len(group)]
        found.append((group[rows], group[columns], matrix.block(group, group)[rows, columns]))
    return joined(found)


def column_sums(matrix: DistanceMatrix, rows: Ints, columns: Ints) -> Floats:
    """Add up each of `columns`' distances to the `rows`, in little memory."""
    if not matrix.is_large:
        return matrix.block(rows, columns).sum(axis=0)
    sums = np.empty(len(columns))
    for left in range(0, len(columns), _COLUMNS):
        progress.report("Measuring distances", left / len(columns))
        sums[left : left + _COLUMNS] = matrix.block(rows, columns[left : left + _COLUMNS]).sum(0)
    return sums


def compared_objects(matrix: DistanceMatrix, judged: Ints) -> Ints:
    """The objects that the `judged` ones are compared with: all, or a sample that holds them."""
    if not matrix.is_large:
        return np.arange(len(matrix))
    return np.union1d(judged, shuffled(matrix)[:_COMPARED])


def sample_stage(cache: StageCache) -> StageCache:
    """A random sample of the objects, which is small enough for exact trees."""
    keep, dataset = shuffled(cache.matrix)[:_TRIED], cache.dataset
    labels = picked(cache.matrix.labels, keep)
    matrix = DistanceMatrix(cache.matrix.block(keep, keep), labels)
    if dataset is None:
        return StageCache(matrix)
    collection = dataset.collection and dataset.collection.subset(keep)
    metadata = picked_columns(dataset.metadata, keep)
    part = replace(
        dataset, matrix=matrix, metadata=metadata, collection=collection, upper=None, trees={}
    )
    return StageCache(matrix, part)
