"""Runs a metric on all pairs or on some, a tile at a time."""

import hashlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from engine import progress
from engine.arrays import Floats, Ints
from engine.parallel.block_cache import BlockCache
from engine.parallel.executors import as_finished, workers

#: Raise this when a cached metric's results change.
_CACHE_VERSION = 1
_CELLS_IN_PAIRS, _FEW_CELLS = 2**19, 2**17
_QUIET_SECONDS = 0.5
MEASURING = "Measuring distances"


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
    #: For a large matrix: a quicker `between`, whose last digits may differ, and its block size.
    quick: Callable[..., Floats] | None = None
    quick_size: int = 0
    #: Like `between`, but it measures each row only against the other at its own place.
    paired: Callable[..., Floats] | None = None
    #: If a distance can be NaN or infinite: `(rows, **settings)` gives each row a number, such that
    #: two rows are sure to have a distance if their numbers add up to less than 1.
    risks: Callable[..., Floats] | None = None
    #: Whether one row at a time is measured quickly, and to the same last digit as in a block.
    suits_single_rows: bool = False

    def taken(self, keep: Ints) -> "Pairwise":
        return replace(self, rows=_rows_at(self.rows, keep))


def _rows_at(rows: Any, numbers: Ints) -> Any:
    if isinstance(rows, list):
        return [rows[one] for one in numbers]
    return rows.take(numbers, axis=0) if isinstance(rows, np.ndarray) else rows[numbers]


def all_pairs(
    work: Pairwise, count: int, scheduler: str | None = None, out: Floats | None = None
) -> Floats:
    """Compute the symmetric matrix of distances, with zeros on its diagonal."""
    parts = [slice(start, start + work.block_size) for start in range(0, count, work.block_size)]
    strips = [work.rows[part] for part in parts]
    digests = [_digest(work, strip) for strip in strips] if work.is_slow else []
    cache, values = BlockCache(), np.empty((count, count)) if out is None else out

    def key(one: int, other: int) -> str:
        return digests[one] + digests[other]

    def place(one: int, other: int, block: Floats) -> None:
        if one == other:
            block = _mirrored(block)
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
        for pair, block in as_finished(pool, tasks, MEASURING, len(missing)):
            place(*pair, block)
            if work.is_slow:
                cache.write(key(*pair), block)
    cache.trim_if_grown()
    return values


def _mirrored(square: Floats) -> Floats:
    below = np.tril(square, -1)
    return below + below.T


def exact_tile(work: Pairwise, one: int, other: int) -> Callable[[], Floats]:
    """Return a call that gives one tile of `all_pairs`, to the last digit."""
    size = work.block_size
    later, earlier = (work.rows[at * size : (at + 1) * size] for at in sorted((one, other))[::-1])
    measure = partial(work.between, later, earlier, **work.settings)
    return partial(_turned, measure, np.sign(one - other))


def _turned(measure: Callable[[], Floats], side: int) -> Floats:
    tile = measure()
    return tile if side > 0 else tile.T if side < 0 else _mirrored(tile)


def exact_block(work: Pairwise, rows: Ints, columns: Ints) -> Floats:
    """Cut a block out of the tiles of `all_pairs`."""
    size, block = work.block_size, np.empty((len(rows), len(columns)))
    column_groups = list(_by_tile(columns, size))
    for one, down in _by_tile(rows, size):
        for other, across in column_groups:
            inside = np.ix_(rows[down] % size, columns[across] % size)
            block[np.ix_(down, across)] = exact_tile(work, one, other)()[inside]
    return block


def _by_tile(numbers: Ints, size: int) -> Iterator[tuple[int, Ints]]:
    tiles = numbers // size
    return ((tile, np.flatnonzero(tiles == tile)) for tile in np.unique(tiles).tolist())


def quick_block(work: Pairwise, rows: Ints, columns: Ints, is_large: bool = True) -> Floats:
    """Measure a block on this thread. That of some objects with themselves is symmetric."""
    between = work.quick if is_large and work.quick else work.between
    size = work.quick_size or work.block_size
    if len(rows) == 1 and work.suits_single_rows:
        size = max(size, _CELLS_IN_PAIRS // work.rows.shape[1])
    report = _late_reporter()
    is_square, block = np.array_equal(rows, columns), np.empty((len(rows), len(columns)))
    for top in range(0, len(rows), size):
        down = slice(top, top + size)
        some = _rows_at(work.rows, rows[down])
        for left in range(0, top + 1 if is_square else len(columns), size):
            across = slice(left, left + size)
            report((top + len(rows[down]) * left / len(columns)) / len(rows))
            tile = between(some, _rows_at(work.rows, columns[across]), **work.settings)
            if is_square and left == top:
                tile = np.where(np.tri(len(tile), dtype=np.bool_), tile, tile.T)
            block[down, across] = tile
            if is_square and left < top:
                block[across, down] = tile.T
    _zero_own_distances(block, rows, columns)
    return block


def _late_reporter() -> Callable[[float], None]:
    """Report only once the work has lasted a while, since most of it is a small step of another."""
    start = time.monotonic()

    def report(share_done: float) -> None:
        if time.monotonic() - start > _QUIET_SECONDS:
            progress.report(MEASURING, share_done)

    return report


def _zero_own_distances(block: Floats, rows: Ints, columns: Ints) -> None:
    """An object is at 0 from itself, even where the metric says otherwise."""
    if block.size <= _FEW_CELLS:
        block[rows[:, None] == columns] = 0.0
        return
    across = np.flatnonzero(np.isin(columns, rows))
    for row in np.flatnonzero(np.isin(rows, columns)).tolist():
        block[row, across[columns[across] == rows[row]]] = 0.0


def some_pairs(work: Pairwise, ones: Ints, others: Ints) -> Floats:
    """Measure each of `ones` against the object at the same place in `others`."""
    width = work.rows.shape[1] if isinstance(work.rows, np.ndarray) else 1000
    size = max(1, _CELLS_IN_PAIRS // max(width, 1)) if work.paired else 1 if work.is_slow else 16
    distances, apart = np.zeros(len(ones)), np.flatnonzero(ones != others)
    report = _late_reporter()
    for start in range(0, len(apart), size):
        report(start / len(apart))
        places = apart[start : start + size]
        ends = _rows_at(work.rows, ones[places]), _rows_at(work.rows, others[places])
        found = (work.paired or work.between)(*ends, **work.settings)
        distances[places] = found if work.paired else found.diagonal()
    return distances


def _digest(work: Pairwise, strip: Any) -> str:
    about = (_CACHE_VERSION, work.between.__name__, work.settings, getattr(strip, "shape", None))
    digest = hashlib.sha256(repr(about).encode())
    for row in strip:
        content = row if isinstance(row, bytes) else row.tobytes()
        digest.update(len(content).to_bytes(8))
        digest.update(content)
    return digest.hexdigest()[:32]
