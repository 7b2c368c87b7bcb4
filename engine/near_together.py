"""Sorts the objects of a large matrix so that near ones mostly stand together."""

import numpy as np

from engine import progress
from engine.arrays import Ints
from engine.matrix import DistanceMatrix

#: A group of more objects is divided, among at most so many pivots.
GROUP, _PIVOTS = 128, 32


def near_together(matrix: DistanceMatrix, objects: Ints, random: "np.random.Generator") -> Ints:
    """Order the objects by the nearest of some random pivots, and each group again in that way."""
    order = random.permutation(len(objects))
    waiting = [(0, len(order))]
    while waiting:
        start, end = waiting.pop()
        if end - start <= GROUP:
            continue
        members = objects[order[start:end]]
        pivots = random.choice(members, min(_PIVOTS, 4 * len(members) // GROUP), replace=False)
        groups = np.empty(len(members), np.int64)
        for top in range(0, len(members), 4096):
            progress.report("Sorting the objects", 0.0)
            groups[top : top + 4096] = matrix.block(members[top : top + 4096], pivots).argmin(1)
        if np.bincount(groups).max() > 0.9 * len(members):  # by ties, or around one central object
            ranks = matrix.block(members, pivots[:1])[:, 0].argsort(kind="stable").argsort()
            groups = 2 * ranks // len(members)
        order[start:end] = order[start:end][groups.argsort(kind="stable")]
        ends = (start + np.bincount(groups).cumsum()).tolist()
        waiting += zip([start, *ends], ends, strict=False)
    return order
