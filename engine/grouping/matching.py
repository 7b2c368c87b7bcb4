"""Matches the clades of one tree with those of another."""

from collections import Counter

import numpy as np

from engine.arrays import Ints


def renumbered_like(clades: Ints, reference: Ints) -> Ints:
    """Give each clade the number of the reference clade that shares the most objects with it.

    `reference` covers the objects, and `clades` may go on to other nodes. No number is given
    twice: a clade whose match is taken gets a new one.
    """
    shared = Counter(zip(clades[: len(reference)].tolist(), reference.tolist(), strict=True))
    numbers = np.full(clades.max() + 1, -1)
    taken = set()
    for clade, partner in sorted(shared, key=lambda pair: (-shared[pair], pair)):
        if numbers[clade] < 0 and partner not in taken:
            numbers[clade] = partner
            taken.add(partner)
    unmatched = numbers < 0
    numbers[unmatched] = reference.max() + 1 + np.arange(unmatched.sum())
    return numbers[clades]
