"""Computes the distances of all pairs, a block at a time."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.parallel.block_cache import BlockCache
from engine.parallel.executors import as_finished, workers

#: Raise this when a cached metric's results change.
_CACHE_VERSION = 1


@dataclass(frozen=True, eq=False)
class Pairwise:
    """A metric, ready to run on any two slices of `rows`."""

    rows: Any
    #: A module-level function `(some rows, other rows, **settings)`, so that it can be pickled.
    between: Callable[..., Floats]
    settings: dict[str, Any] = field(default_factory=dict)
    block_size: int = 256
    is_slow: bool = False
    #: What the user should know about how the rows were made.
    remark: str = ""


def all_pairs(work: Pairwise, count: int, scheduler: str | None = None) -> Floats:
    """Compute the symmetric matrix of distances, with zeros on its diagonal."""
    parts = [slice(start, start + work.block_size) for start in range(0, count, work.block_size)]
    strips = [work.rows[part] for part in parts]
    digests = [_digest(work, strip) for strip in strips] if work.is_slow else []
    cache, values = BlockCache(), np.empty((count, count))

    def key(one: int, other: int) -> str:
        return digests[one] + digests[other]

    def place(one: int, other: int, block: Floats) -> None:
        if one == other:
            block = np.tril(block, -1) + np.tril(block, -1).T
        values[parts[one], parts[other]] = block
        values[parts[other], parts[one]] = block.T

    missing = []
    for one in range(len(parts)):
        for other in range(one + 1):
            if work.is_slow and (known := cache.read(key(one, other))) is not None:
                place(one, other, known)
            else:
                missing.append((one, other))
    tasks = (
        ((one, other), partial(work.between, strips[one], strips[other], **work.settings))
        for one, other in missing
    )
    with workers(scheduler) as pool:
        for pair, block in as_finished(pool, tasks, "Measuring distances", len(missing)):
            place(*pair, block)
            if work.is_slow:
                cache.write(key(*pair), block)
    cache.trim_if_grown()
    return values


def _digest(work: Pairwise, strip: Any) -> str:
    about = (_CACHE_VERSION, work.between.__name__, work.settings, getattr(strip, "shape", None))
    digest = hashlib.sha256(repr(about).encode())
    for row in strip:
        content = row if isinstance(row, bytes) else row.tobytes()
        digest.update(len(content).to_bytes(8))
        digest.update(content)
    return digest.hexdigest()[:32]
