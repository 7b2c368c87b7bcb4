"""The join loop that Neighbor-Joining and Live Neighbor-Joining share."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from engine import progress
from engine.arrays import ROUNDING, Floats, Ints
from engine.matrix import DistanceMatrix, label_order
from engine.methods.joining.kernels import (
    GONE,
    LANES,
    NO_TWIN,
    REMEMBERED,
    Joins,
    Rows,
    complete_rows,
    gather,
    join,
    scatter,
)
from engine.methods.joining.memory import room_for
from engine.methods.steps import MOST_ROWS, Working, working
from engine.parallel.executors import as_finished, workers
from engine.tree import Tree

_Watch = Callable[[Working | None], object]

#: Rows are packed together again when only this share of them is still active.
_PACK_AT = 0.6
_JOINS_PER_REPORT = 200
_MOST_COPIED_AT_ONCE = 3000  # rows
_ACTIVITY = "Building the tree"
_BY_ROW = (
    *("sums", "offsets", "nearest", "second", "rest", "scanned"),
    *("nodes", "unattached", "twins", "barred"),
)


def join_all(
    matrix: DistanceMatrix,
    alpha: float,
    score_all_triples: bool = False,
    watch: _Watch | None = None,
    leaves: int = 0,
) -> tuple[Tree, Joins]:
    """Return the tree, and the joins that made it. Infinite `alpha` is NJ.

    `watch` is shown the working matrix before each join, and after the last. The last `leaves`
    objects in the order of their labels never become ancestors.
    """
    with room_for(matrix.values.nbytes):
        return _join_all(matrix, alpha, score_all_triples, watch, leaves)


def _join_all(
    matrix: DistanceMatrix, alpha: float, score_all_triples: bool, watch: _Watch | None, leaves: int
) -> tuple[Tree, Joins]:
    count = len(matrix)
    joins = Joins(
        children=np.empty((count, 2), np.int64),
        lengths=np.empty((count, 2)),
        parents=np.empty(count, np.int64),
        pair_scores=np.empty(count),
        triple_scores=np.empty(count),
        best_pairs=np.empty((count, 2), np.int64),
        best_triples=np.full((count, 3), GONE),
    )
    rows = _first_rows(matrix)
    rows.unattached[count - leaves :], rows.barred[count - leaves :] = False, -np.inf
    tolerance = ROUNDING * matrix._scale
    step, active, new_node = 0, count, count
    while active > 3:
        progress.report(_ACTIVITY, 1 - (active / count) ** 2)
        pack_at = max(3, int(_PACK_AT * len(rows.nodes)))
        until = max(pack_at, active - (1 if watch else _JOINS_PER_REPORT))
        if watch:
            watch(_working(rows, active))
        step, active, new_node = join(
            rows, joins, step, active, new_node, until, alpha, score_all_triples, tolerance
        )
        if active <= pack_at:
            rows = _packed(rows)

    if watch:
        watch(_working(rows, active))
    joins = Joins._make(column[:step] for column in joins)
    last_edges, last_lengths = _last_edges(rows, new_node)
    edges = np.column_stack([joins.parents.repeat(2), joins.children.ravel()])
    tree = Tree(
        np.concatenate([edges, last_edges]),
        np.concatenate([joins.lengths.ravel(), last_lengths]),
        matrix.labels,
        "nj" if alpha == math.inf else "lnj",
    )
    return tree, joins


def _working(rows: Rows, active: int) -> Working | None:
    if active > MOST_ROWS:
        return None
    complete_rows(rows)
    left = np.flatnonzero(rows.nodes != GONE)
    return working(rows.distances, left, rows.nodes[left])


def _first_rows(matrix: DistanceMatrix) -> Rows:
    count = len(matrix)
    order = label_order(matrix.labels)
    distances, sums = _working_copy(matrix.values, order)
    twins = _twins(matrix.values, order, sums)
    return Rows(
        distances,
        sums,
        offsets=sums / max(count - 2, 1),
        nearest=np.full(count, -np.inf),
        second=np.full(count, -np.inf),
        remembered=np.zeros((count, REMEMBERED), np.int64),
        remembered_distances=np.full((count, REMEMBERED), np.inf),
        scanned=np.zeros(count, np.int64),
        rest=np.full(count, -np.inf),
        checkpoint=np.full((3, count), -np.inf),
        checkpoint_offsets=np.zeros(count),
        nodes=order,
        unattached=np.ones(count, np.bool_),
        twins=twins,
        barred=np.where((twins == NO_TWIN) | (twins == np.arange(count)), 0.0, -np.inf),
        newest=np.array([count - 1], np.int64),
        new_rows=np.empty(count, np.int64),
        new_count=np.zeros(1, np.int64),
        copied=np.full(count, count - 1, np.int64),
        shortlist=np.empty(count, np.int64),
        shortlist_gaps=np.empty(count),
        twins_listed=np.zeros(count + 1, np.int64),  # the last is NO_TWIN's
        lanes=np.empty(LANES),
        scratch=np.empty(count),
    )


def _working_copy(values: Floats, order: Ints) -> tuple[Floats, Floats]:
    """Return the matrix in that order, with an infinite diagonal, and the sums of its rows."""
    count, places = len(order), np.argsort(order)
    distances, sums = np.empty((count, count)), np.empty(count)
    if count <= _MOST_COPIED_AT_ONCE:
        scatter(values, order, places, distances, sums)
        return distances, sums
    # Most of the time goes to getting fresh memory, which threads do side by side.
    bands = np.array_split(order, 2 * (count // _MOST_COPIED_AT_ONCE) ** 2)
    tasks = ((None, partial(scatter, values, band, places, distances, sums)) for band in bands)
    with workers() as pool, progress.within(_ACTIVITY, 0, count):
        for _ in as_finished(pool, tasks, _ACTIVITY, len(bands)):
            pass
    return distances, sums


def _twins(values: Floats, order: Ints, sums: Floats) -> Ints:
    """Map identical rows to the first of them, and others to NO_TWIN.

    A missed twin only costs time.
    """
    twins = np.full(len(order), NO_TWIN, np.int64)
    # Identical rows have the same sum, and the same first column at no distance.
    _, by_sum, sizes = np.unique(sums, return_inverse=True, return_counts=True)
    first_with: dict[tuple[int, int], int] = {}
    for row in np.flatnonzero(sizes[by_sum] > 1).tolist():
        distances = values[order[row]]
        first = first_with.setdefault((by_sum[row], int((distances == 0).argmax())), row)
        if first != row and (distances == values[order[first]]).all():
            twins[row] = twins[first] = first
    return twins


def _packed(rows: Rows) -> Rows:
    """Close the holes, in place. Summing the rows afresh also stops rounding from building up."""
    complete_rows(rows)
    keep = np.flatnonzero(rows.nodes != GONE)
    count = len(keep)
    distances = rows.distances.reshape(-1)[: count * count].reshape(count, count)
    new_column = np.full(len(rows.nodes), GONE)
    new_column[keep] = np.arange(count)
    remembered = new_column[rows.remembered[keep]]
    packed = rows._replace(
        distances=distances,
        checkpoint=np.full((3, count), -np.inf),
        checkpoint_offsets=np.zeros(count),
        new_count=np.zeros(1, np.int64),
        copied=np.full(count, rows.newest[0]),
        scratch=np.empty(count),
        remembered=np.maximum(remembered, 0),
        remembered_distances=np.where(remembered == GONE, np.inf, rows.remembered_distances[keep]),
        **{name: getattr(rows, name)[keep] for name in _BY_ROW},
    )
    gather(rows.distances, keep, distances, packed.sums)
    np.divide(packed.sums, max(count - 2, 1), out=packed.offsets)
    return packed


def _last_edges(rows: Rows, new_node: int) -> tuple[Ints, Floats]:
    """Join the last nodes: three meet at a new node, and two share an edge."""
    if len(rows.nodes) < 3:
        return rows.nodes[: len(rows.nodes) // 2 * 2].reshape(-1, 2), rows.distances[0, 1:]
    ij, ik, jk = rows.distances[0, 1], rows.distances[0, 2], rows.distances[1, 2]
    lengths = np.array([ij + ik - jk, ij + jk - ik, ik + jk - ij]) / 2
    return np.column_stack([np.full(3, new_node), rows.nodes]), lengths
