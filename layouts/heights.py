"""The heights in a clock-like tree, whose objects all lie equally far from its root."""

import numpy as np

from engine.arrays import Floats
from engine.methods import METHODS
from engine.tree import Tree, distances_from

#: As a share of the root's height, how far rounding can lift an object above the others.
_LEVEL = 1e-9


def heights_of(tree: Tree) -> Floats | None:
    """Give each node its height above the objects; None if the tree has no such heights.

    Only a clock-like method gives them, and a refit of its lengths usually takes them away.
    """
    if tree.root is None or tree.method not in METHODS or not METHODS[tree.method].is_clock_like:
        return None
    depths = distances_from(tree, tree.lengths, tree.root)
    heights = depths.max() - depths
    is_level = heights <= _LEVEL * depths.max()
    if not is_level[: tree.object_count].all() or tree.lengths.min(initial=0.0) < 0:
        return None
    return np.where(is_level, 0.0, heights)
