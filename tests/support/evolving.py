"""Sequences that evolve along a random tree, so that their true alignment is known."""

import numpy as np

from engine.metrics.alignment import ALPHABETS


def random_letters(random, count, kind="dna"):
    return random.choice(np.frombuffer(ALPHABETS[kind], np.uint8), count)


def true_alignment(count, sites, change, kind="dna", seed=0, indels=0.05):
    """On each branch a share `change` of the sites is redrawn, with `indels` for each of those."""
    random, gap = np.random.default_rng(seed), ord("-")
    rows = [(np.arange(sites, dtype=float), random_letters(random, sites, kind))]
    while len(rows) < count:
        keys, letters = rows[random.integers(len(rows))]
        is_redrawn = random.random(len(keys)) < change
        letters = np.where(is_redrawn, random_letters(random, len(keys), kind), letters)
        for _ in range(random.poisson(indels * change * sites)):
            at, length = random.integers(1, len(keys)), random.geometric(0.3)
            if random.random() < 0.5:
                keys, letters = (np.delete(x, slice(at, at + length)) for x in (keys, letters))
            else:
                keys = np.insert(keys, at, np.sort(random.uniform(*keys[at - 1 : at + 1], length)))
                letters = np.insert(letters, at, random_letters(random, length, kind))
        rows.append((keys, letters))
    columns = np.unique(np.concatenate([keys for keys, _ in rows]))
    table = np.full((count, len(columns)), gap, np.uint8)
    for row, (keys, letters) in zip(table, rows, strict=True):
        row[np.searchsorted(columns, keys)] = letters
    return [row.tobytes() for row in table]


def without_gaps(rows):
    return [row.replace(b"-", b"") for row in rows]
