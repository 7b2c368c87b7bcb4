"""The lengthened distances of a large matrix, which are worked out a block at a time."""

from collections.abc import Callable
from functools import partial

import numpy as np

from engine.arrays import Floats, Ints
from engine.cache import StageCache
from engine.matrix import DistanceMatrix
from engine.twins import twin_types


def lengthened_cache(origin: StageCache, votes: Ints, step: float) -> StageCache:
    """Each row of `votes` puts the objects in communities, and adds `step` to pairs it parts."""
    cache = StageCache(_Lengthened(origin.matrix, votes, step), origin.dataset)
    cache.put(origin.get(twin_types), twin_types)  # twins share all their communities
    return cache


class _Lengthened(DistanceMatrix):
    _is_large = True

    def __init__(self, plain: DistanceMatrix, votes: Ints, step: float) -> None:
        self._plain, self._votes, self._step = plain, votes.astype(np.int32), step
        self._labels, self._scale = plain.labels, plain._scale + step * len(votes)

    def _block_task(self, rows: Ints, columns: Ints) -> Callable[[], Floats]:
        votes = self._votes[:, rows], self._votes[:, columns]
        return partial(_lengthened, self._plain._block_task(rows, columns), *votes, self._step)

    def _unheld_block(self, rows: Ints, columns: Ints) -> Floats:
        return self._block_task(rows, columns)()


def _lengthened(
    measure: Callable[[], Floats], some: np.ndarray, others: np.ndarray, step: float
) -> Floats:
    block = measure()
    apart = np.zeros(block.shape, np.uint8)
    for down, across in zip(some, others, strict=True):
        apart += down[:, None] != np.ascontiguousarray(across)
    block += step * apart
    return block
