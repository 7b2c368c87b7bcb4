"""The lengths of a binary tree's edges as the objects near each one give them."""

from typing import NamedTuple

import numpy as np

from engine import progress
from engine.arrays import Floats, Ints
from engine.fitting.paths import Paths
from engine.matrix import DistanceMatrix
from engine.methods.contraction.noise import error_variance
from engine.methods.contraction.quartets import NONE, Branches, Links, sweep
from engine.tree import Tree, traverse

#: A swap must lower χ² by this much, so that rounding never decides one.
_LEAST_GAIN = 0.1
#: Swaps change the weights by which they are judged, so they could go round in a circle.
_MOST_SWEEPS = 5
#: How many objects of each branch are asked, for a quick look and for a close one.
_FEW, _MANY = 8, 32
#: A larger tree gets one look, at so many objects. That halves the time, and finds about 1% less.
_LARGE, _SOME = 2000, 12


class Measured(NamedTuple):
    tree: Tree
    #: The standard error of each edge's length.
    errors: Floats


def rearranged(start: Tree, matrix: DistanceMatrix, paths: Paths) -> Measured:
    """Swap neighbouring branches while the objects near them fit better, and measure each edge.

    The errors of the distances must be independent. Their size is taken from the residuals, at
    first of `paths`. A better tree makes them truer, so all is done twice if time allows.
    """
    links, looks = _links(start), (_FEW, _MANY) if len(matrix) <= _LARGE else (_SOME,)
    for turn, asked in enumerate(looks):
        noise, branches = error_variance(matrix, paths), Branches.with_room(asked, start.node_count)
        links.is_due[:] = True
        for _ in range(_MOST_SWEEPS):
            progress.report("Measuring the branches", turn / len(looks))
            if not sweep(matrix.values, links, branches, noise, _LEAST_GAIN):
                break
        places, slots = np.nonzero(links.neighbours > np.arange(start.node_count)[:, None])
        edges = traverse(start).nodes[np.column_stack([places, links.neighbours[places, slots]])]
        tree = Tree(edges, links.lengths[places, slots], start.labels)
        paths = Paths(tree)
    return Measured(tree, np.sqrt(links.variances[places, slots]))


def local_lengths(start: Tree, matrix: DistanceMatrix, edges: Ints, step: float) -> Floats:
    """Measure some edges, chiefly from the nearest objects, whose counts of changes are surest."""
    links, traversal = _links(start), traverse(start)
    ends = traversal.places[start.edges[edges]]
    links.is_due[ends] = True
    noise = np.array([(step / 10) ** 2, 0, 1])
    sweep(matrix.values, links, Branches.with_room(_FEW, start.node_count), noise, np.inf)
    return links.lengths[ends[:, 0]][links.neighbours[ends[:, 0]] == ends[:, 1:]]


def _links(tree: Tree) -> Links:
    """Number the nodes by their places in the tree's walk, which the order of rows cannot alter."""
    traversal, size = traverse(tree), tree.node_count
    below, above = np.arange(1, size), traversal.parents[1:]
    order = np.argsort(np.concatenate([below, above]), kind="stable")
    places = np.concatenate([below, above])[order]
    slots = np.arange(len(places)) - np.searchsorted(places, places)
    neighbours, lengths = np.full((size, 3), NONE), np.zeros((size, 3))
    neighbours[places, slots] = np.concatenate([above, below])[order]
    lengths[places, slots] = np.tile(tree.lengths[traversal.edges[1:]], 2)[order]
    rows = np.where(traversal.nodes < tree.object_count, traversal.nodes, NONE)
    return Links(rows, neighbours, lengths, np.zeros((size, 3)), np.zeros(size, np.bool_))
