"""The table of clade finders. Each gives every node a community; clades are numbered here."""

from collections.abc import Callable

import numpy as np

from engine.arrays import Ints
from engine.fit import check_same_objects
from engine.grouping.cladenet import cladenet
from engine.matrix import DistanceMatrix, label_order
from engine.plugins import Plugin
from engine.tree import Tree, walk

FINDERS: dict[str, Plugin[Callable[[Tree, DistanceMatrix], Ints]]] = {
    "cladenet": Plugin(
        cladenet,
        "CladeNet",
        "Groups of objects that sit together on the tree, found from its shape alone.",
    ),
}
DEFAULT_FINDER = "cladenet"


def clades(tree: Tree, matrix: DistanceMatrix) -> Ints:
    """Each object's clade by the default finder, numbered from 0 for the largest.

    >>> from engine import nj
    >>> matrix = DistanceMatrix([[0, 1, 9, 9], [1, 0, 9, 9], [9, 9, 0, 1], [9, 9, 1, 0]])
    >>> clades(nj(matrix), matrix).tolist()
    [0, 0, 1, 1]
    """
    return node_clades(tree, matrix)[: tree.object_count]


def node_clades(tree: Tree, matrix: DistanceMatrix) -> Ints:
    """The clade of every node. A community without objects is no clade: it joins one beside it."""
    check_same_objects(tree, matrix)
    communities = FINDERS[DEFAULT_FINDER].function(tree, matrix)
    by_label = label_order(tree.labels)
    names, first_member, sizes = np.unique(
        communities[by_label], return_index=True, return_counts=True
    )
    numbers = np.full(tree.node_count, -1)
    numbers[names[np.lexsort((first_member, -sizes))]] = np.arange(len(names))
    found = numbers[communities]
    if (found < 0).any():
        hung = walk(tree, int(by_label[0]))
        for place in np.flatnonzero(found[hung.nodes] < 0):
            found[hung.nodes[place]] = found[hung.nodes[hung.parents[place]]]
    return found
