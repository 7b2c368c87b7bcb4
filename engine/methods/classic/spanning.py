"""The minimum spanning tree: the live tree with no hypothetical node."""

import numpy as np

from engine import progress
from engine.arrays import ROUNDING, Floats, Ints
from engine.cache import StageCache
from engine.fitting.paths import Paths
from engine.fitting.scores import scores
from engine.matrix import DistanceMatrix, label_order
from engine.methods.additive import TOLERANCE
from engine.methods.method import Facts
from engine.row_reader import row_reader
from engine.tree import Tree


def spanning_edges(matrix: DistanceMatrix) -> tuple[Ints, Floats]:
    """Find the minimum spanning tree by Prim's method, in O(n²) time and O(n) memory.

    Ties go to the earlier label.
    """
    order = label_order(matrix.labels)
    newest, outside = order[0], order[1:]
    gaps, nearest = np.full(len(outside), np.inf), np.zeros(len(outside), np.int64)
    edges, lengths = np.empty((len(outside), 2), np.int64), np.empty(len(outside))
    with row_reader(matrix) as reader:
        tolerance = ROUNDING * reader.scale
        for made in range(len(edges)):
            progress.report("Building the tree", made / len(edges))
            row = reader.row(newest)[outside]
            is_nearer = row < gaps - tolerance
            gaps[is_nearer], nearest[is_nearer] = row[is_nearer], newest
            best = int((gaps <= gaps.min() + tolerance).argmax())
            edges[made], lengths[made] = (nearest[best], (newest := outside[best])), gaps[best]
            outside, gaps, nearest = (np.delete(one, best) for one in (outside, gaps, nearest))
    return edges, lengths


def mst_stage(cache: StageCache) -> Tree:
    return Tree(*spanning_edges(cache.matrix), cache.matrix.labels, "mst")


def mst_facts(cache: StageCache, tree: Tree) -> Facts:
    most = 10 * TOLERANCE
    # The misfit of one row mostly rules it out, and then the other distances need not be held.
    paths = Paths(tree).from_object(0)
    misfit = np.linalg.norm(cache.matrix._glance([0], slice(None))[0] - paths)
    if misfit > most * (misfit + 2 * len(paths) * paths.max()):
        return {"compact_additive": False}
    return {"compact_additive": scores(tree, cache.matrix).stress <= most}


def mst_remark(facts: Facts) -> str:
    if facts["compact_additive"]:
        return "It fits exactly, so it is the compact additive tree."
    return "It does not fit exactly, so the data has no compact additive tree."
