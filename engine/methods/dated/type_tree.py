"""The unrooted tree of the types, in which one object stands for each group of twins."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.arrays import Ints
from engine.cache import StageCache
from engine.collection import picked
from engine.dates import Dates
from engine.fitting.sampling import by_label
from engine.matrix import DistanceMatrix, label_order
from engine.methods.contraction import contract_stage
from engine.methods.dated.counts import one_change, without_unchanged_edges
from engine.methods.neighbor_joining import nj_stage
from engine.tree import Tree
from engine.tree.pruning import restricted
from engine.twins import merged_nodes, twin_types

#: In a large matrix, twins are told apart by their distances to about so many objects.
_COMPARED = 200


class Types(NamedTuple):
    #: Each type's objects, the earliest first and the undated last.
    members: list[Ints]
    #: When each type was first seen.
    dates: Dates


def dated_types(cache: StageCache, dates: Dates) -> Types:
    """Group the twins. Without any, the types are the objects, in the same order."""
    types, ranks = cache.get(twin_types), np.argsort(label_order(cache.matrix.labels))
    order = np.lexsort((ranks, dates.latest, np.nan_to_num(dates.middles, nan=np.inf), types))
    starts = np.flatnonzero(np.diff(types[order], prepend=-1))
    latest = np.minimum.reduceat(dates.latest[order], starts)
    members = [order[start:end] for start, end in pairwise([*starts.tolist(), len(order)])]
    return Types(members, Dates(dates.column, dates.earliest[order[starts]], latest))


def contracted_types(cache: StageCache, types: Types) -> Tree:
    matrix = cache.matrix
    rows = np.array([_best_called(matrix, members) for members in types.members])
    has_twins = len(rows) < len(matrix)
    if change := one_change(matrix, rows):
        start = cache.get(nj_stage)
        start = restricted(start, rows.tolist()) if has_twins else start
        return without_unchanged_edges(start, matrix, rows, change)
    tree = cache.get(contract_stage, None)
    return _one_of_each(tree, cache.get(twin_types), rows) if has_twins else tree


def _one_of_each(tree: Tree, types: Ints, rows: Ints) -> Tree:
    """Shrink the paths between twins to points, and keep the points that have one of `rows`."""
    nodes, numbers = np.unique(merged_nodes(tree, types), return_inverse=True)
    edges = numbers[tree.edges]
    kept = edges[:, 0] != edges[:, 1]
    small = restricted(Tree(edges[kept], tree.lengths[kept], nodes), numbers[rows].tolist())
    return Tree(small.edges, small.lengths, picked(tree.labels, rows))


def _best_called(matrix: DistanceMatrix, twins: Ints) -> int:
    """Pick the twin that is farthest from all others, since missing calls hide differences."""
    if len(twins) == 1:
        return int(twins[0])
    if matrix.is_large:
        sums = matrix.block(twins, by_label(matrix)[:: -(-len(matrix) // _COMPARED)]).sum(axis=1)
    else:
        sums = np.array([matrix.values[twin].sum() for twin in twins])
    return int(twins[(sums >= sums.max() * (1 - 1e-9)).argmax()])
