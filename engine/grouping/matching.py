"""Which clade of one tree is which of another."""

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
    for own, theirs in sorted(shared, key=lambda pair: (-shared[pair], pair)):
        if numbers[own] < 0 and theirs not in numbers:
            numbers[own] = theirs
    unmatched = numbers < 0
    numbers[unmatched] = reference.max() + 1 + np.arange(unmatched.sum())
    return numbers[clades]
