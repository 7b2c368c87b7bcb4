"""Branches that are longer than a threshold, and a tree in which they are shortened."""

import numpy as np

from engine.arrays import ROUNDING, Bools
from engine.tree import Tree


def long_edges(tree: Tree, threshold: float) -> Bools:
    return tree.lengths > threshold + ROUNDING * np.abs(tree.lengths).max(initial=0.0)


def shortened(tree: Tree, drawn: Tree, halved_edge: int | None, threshold: float) -> Tree:
    """Give all the long edges of `tree` one length in `drawn`, whose root may halve an edge."""
    is_long, factors = long_edges(tree, threshold), np.ones(len(tree.edges))
    # A threshold near zero must not make them vanish.
    length = max(threshold, tree.lengths[is_long].min() / 2)
    factors[is_long] = length / tree.lengths[is_long]
    if halved_edge is not None:
        factors = np.append(factors, factors[halved_edge])
    return Tree(
        drawn.edges,
        drawn.lengths * factors,
        drawn.labels,
        drawn.method,
        root=drawn.root,
        is_approximate=tree.is_approximate,
    )
