"""The join loop that Neighbor-Joining and Live Neighbor-Joining share."""

import math

import numpy as np

from engine import progress
from engine.arrays import ROUNDING, Floats, Ints
from engine.matrix import DistanceMatrix, label_order
from engine.methods.join_kernels import GONE, REMEMBERED, Joins, Rows, complete_rows, gather, join
from engine.tree import Tree

#: Rows are packed together again when only this share of them is still active.
_PACK_AT = 2 / 3
_JOINS_PER_REPORT = 200
_BY_ROW = ("sums", "offsets", "nearest", "second", "rest", "nodes", "unattached")


def join_all(
    matrix: DistanceMatrix, alpha: float, score_all_triples: bool = False
) -> tuple[Tree, Joins]:
    """The tree, and the joins that made it. Infinite `alpha` is NJ."""
    count = len(matrix)
    joins = Joins(
        children=np.empty((count, 2), np.int64),
        lengths=np.empty((count, 2)),
        parents=np.empty(count, np.int64),
        pair_scores=np.empty(count),
        triple_scores=np.empty(count),
    )
    rows = _first_rows(matrix)
    tolerance = ROUNDING * matrix._scale
    step, active, new_node = 0, count, count
    while active > 3:
        progress.report("Building the tree", 1 - (active / count) ** 2)
        pack_at = max(3, int(_PACK_AT * len(rows.nodes)))
        until = max(pack_at, active - _JOINS_PER_REPORT)
        step, active, new_node = join(
            rows, joins, step, active, new_node, until, alpha, score_all_triples, tolerance
        )
        if active <= pack_at:
            rows = _packed(rows)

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


def _first_rows(matrix: DistanceMatrix) -> Rows:
    count = len(matrix)
    order = label_order(matrix.labels)
    distances, sums = np.empty((count, count)), np.empty(count)
    gather(matrix.values, order, distances, sums)
    return Rows(
        distances,
        sums,
        offsets=sums / max(count - 2, 1),
        nearest=np.full(count, -np.inf),
        second=np.full(count, -np.inf),
        remembered=np.zeros((count, REMEMBERED), np.int64),
        rest=np.full(count, -np.inf),
        checkpoint=np.full((3, count), -np.inf),
        checkpoint_offsets=np.zeros(count),
        nodes=order,
        unattached=np.ones(count, np.bool_),
        new_rows=np.empty(count, np.int64),
        new_count=np.zeros(1, np.int64),
        copied=np.zeros(count, np.int64),
        shortlist=np.empty(count, np.int64),
        scratch=np.empty(max(count, REMEMBERED)),
    )


def _packed(rows: Rows) -> Rows:
    """Close the holes, in place. Summing the rows afresh also stops rounding from building up."""
    complete_rows(rows)
    keep = np.flatnonzero(rows.nodes != GONE)
    count = len(keep)
    distances = rows.distances.reshape(-1)[: count * count].reshape(count, count)
    # A column that is gone becomes the row's own, whose gap is infinite too.
    new_column = np.full(len(rows.nodes), GONE)
    new_column[keep] = np.arange(count)
    remembered = new_column[rows.remembered[keep]]
    packed = rows._replace(
        distances=distances,
        checkpoint=np.full((3, count), -np.inf),
        checkpoint_offsets=np.zeros(count),
        new_count=np.zeros(1, np.int64),
        copied=np.zeros(count, np.int64),
        remembered=np.where(remembered == GONE, np.arange(count)[:, None], remembered),
        **{name: getattr(rows, name)[keep] for name in _BY_ROW},
    )
    source = rows.distances.view()
    source.setflags(write=False)  # typed like a matrix's values, so `gather` compiles once
    gather(source, keep, distances, packed.sums)
    np.divide(packed.sums, max(count - 2, 1), out=packed.offsets)
    return packed


def _last_edges(rows: Rows, new_node: int) -> tuple[Ints, Floats]:
    """Three nodes left meet at a new one; two share an edge."""
    if len(rows.nodes) < 3:
        return rows.nodes[: len(rows.nodes) // 2 * 2].reshape(-1, 2), rows.distances[0, 1:]
    ij, ik, jk = rows.distances[0, 1], rows.distances[0, 2], rows.distances[1, 2]
    lengths = np.array([ij + ik - jk, ij + jk - ik, ik + jk - ij]) / 2
    return np.column_stack([np.full(3, new_node), rows.nodes]), lengths
