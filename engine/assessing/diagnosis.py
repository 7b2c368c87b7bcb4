"""How tree-like a matrix is, and which objects a tree fits worst."""

from dataclasses import dataclass
from itertools import combinations
from math import comb

import numpy as np

from engine import progress
from engine.arrays import Floats
from engine.cache import StageCache
from engine.fitting.paths import Paths
from engine.fitting.sampling import sample_stage, shuffled
from engine.matrix import label_order
from engine.methods.additive import TOLERANCE
from engine.tree import Tree

_MOST_TRIED = 200_000
#: In a large matrix, an object's stress is that of its distances to so many others.
_LANDMARKS = 128


@dataclass(frozen=True)
class Diagnosis:
    is_metric: bool
    is_additive: bool
    is_ultrametric: bool
    #: The mean of the shares of triples and of quartets that no tree can fit.
    non_additivity: float
    #: Whether triples and quartets may have been sampled. A False above is certain even then.
    is_estimate: bool


def diagnosis(cache: StageCache, seed: int = 0) -> Diagnosis:
    matrix, count = cache.matrix, len(cache.matrix)
    if matrix.is_large:
        return diagnosis(cache.get(sample_stage), seed)
    values, tolerance, by_label = (
        matrix.values,
        TOLERANCE * matrix._scale,
        label_order(matrix.labels),
    )

    def groups(size: int) -> np.ndarray:
        if comb(count, size) <= _MOST_TRIED:
            return np.array(list(combinations(range(count), size)), np.int64).reshape(-1, size).T
        drawn = np.sort(
            np.random.default_rng(seed).integers(count, size=(size, _MOST_TRIED)), axis=0
        )
        return by_label[drawn[:, np.diff(drawn, axis=0).all(axis=0)]]

    a, b, c = groups(3)
    short, middle, long = np.sort([values[a, b], values[a, c], values[b, c]], axis=0)
    broken_triples, uneven = long - middle - short > tolerance, long - middle > tolerance
    a, b, c, d = groups(4)
    sums = np.sort(
        [values[a, b] + values[c, d], values[a, c] + values[b, d], values[a, d] + values[b, c]],
        axis=0,
    )
    broken_quartets = sums[2] - sums[1] > tolerance
    shares = [broken.sum() / max(1, len(broken)) for broken in (broken_triples, broken_quartets)]
    return Diagnosis(
        not shares[0],
        not any(shares),
        not uneven.any(),
        sum(shares) / 2,
        comb(count, 4) > _MOST_TRIED,
    )


def object_misfits(cache: StageCache, tree: Tree) -> Floats:
    """Return each object's stress, computed over its distances to all the others, or a sample."""
    if cache.matrix.is_large:
        return _sampled_misfits(cache, tree)
    paths, misfits = Paths(tree), np.zeros(tree.object_count)
    for node, row in enumerate(cache.matrix.values):
        progress.report("Measuring the fit", node / len(misfits))
        misfits[node] = np.linalg.norm(paths.from_object(node) - row) / (np.linalg.norm(row) or 1)
    return misfits


def _sampled_misfits(cache: StageCache, tree: Tree) -> Floats:
    paths, (errors, squares) = Paths(tree), np.zeros((2, tree.object_count))
    batches = np.array_split(shuffled(cache.matrix)[:_LANDMARKS], _LANDMARKS // 16)
    for done, batch in enumerate(batches):
        progress.report("Measuring the fit", done / len(batches))
        for landmark, row in zip(batch, cache.matrix.block(batch), strict=True):
            errors += np.square(paths.from_object(landmark) - row)
            squares += np.square(row)
    return np.sqrt(errors / np.where(squares > 0, squares, 1.0))
