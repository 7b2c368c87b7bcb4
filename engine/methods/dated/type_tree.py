"""The unrooted tree of the types, in which one object stands for each group of twins."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Ints
from engine.cache import StageCache
from engine.dates import Dates
from engine.matrix import DistanceMatrix, check_room_for, label_order
from engine.methods.contraction import contract_stage
from engine.methods.dated.counts import one_change, without_unchanged_edges
from engine.methods.neighbor_joining import nj_stage
from engine.tree import Tree
from engine.twins import twin_types


class Types(NamedTuple):
    #: Each type's objects, the earliest first and the undated last.
    members: list[Ints]
    #: When each type was first seen.
    dates: Dates


def dated_types(cache: StageCache, dates: Dates) -> Types:
    """Group the twins. Without any, the types are the objects, in the same order."""
    types, ranks = cache.get(twin_types), np.argsort(label_order(cache.matrix.labels))
    order = np.lexsort((ranks, dates.latest, dates.earliest, ~dates.is_known, types))
    starts = np.flatnonzero(np.diff(types[order], prepend=-1))
    latest = np.minimum.reduceat(dates.latest[order], starts)
    return Types(
        np.split(order, starts[1:]), Dates(dates.column, dates.earliest[order[starts]], latest)
    )


def contracted_types(cache: StageCache, types: Types) -> Tree:
    matrix = cache.matrix
    if len(types.members) < len(matrix):
        check_room_for(len(types.members))
        rows = [_best_called(matrix, members) for members in types.members]
        labels = [matrix.labels[row] for row in rows]
        cache = StageCache(DistanceMatrix._without_copy(matrix.values[np.ix_(rows, rows)], labels))
    start = cache.get(nj_stage)
    if change := one_change(start, cache.matrix):
        return without_unchanged_edges(start, cache.matrix, change)
    return cache.get(contract_stage, None)


def _best_called(matrix: DistanceMatrix, twins: Ints) -> int:
    """Pick the twin that is farthest from all others, since missing calls hide differences."""
    if len(twins) == 1:
        return int(twins[0])
    sums = np.array([matrix.values[twin].sum() for twin in twins])
    return int(twins[(sums >= sums.max() * (1 - 1e-9)).argmax()])
