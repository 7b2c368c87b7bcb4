"""Finds objects that are the same, or so close that chance does not explain it."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from engine import progress
from engine.arrays import ROUNDING, Floats, Ints
from engine.cache import StageCache
from engine.collection import Collection
from engine.errors import InputError
from engine.fitting.neighbours import searched_types
from engine.fitting.sampling import by_label
from engine.importing import IMPORT_LOCK
from engine.twins import twin_types

#: The usual gap is that to the fifth neighbour, which a few copies of every object do not change.
_NEIGHBOUR = 5
#: The limit is at most this share of the usual gap.
_LARGEST_SHARE = 0.3
#: The share of ordinary objects that may fall within the limit by chance.
_BY_CHANCE = 0.01
_MOST_SAMPLED = 500
_ACTIVITY = "Looking for near-duplicates"


class Duplicates(NamedTuple):
    #: The one that is most worth keeping comes first.
    objects: Ints
    #: The largest distance from the member around which it formed; 0 if they are identical.
    spread: float


def near_duplicates(cache: StageCache) -> list[Duplicates]:
    """List the groups of objects within the limit of one member, the closest first.

    Groups are not chained, so a row of gradual changes does not become one group. In a large
    matrix, a pair that the search for neighbours misses is missed here too.
    """
    matrix = cache.matrix
    collection = cache.dataset.collection if cache.dataset else None
    limit = _limit(cache, collection is not None and collection.kind in ("images", "documents"))
    pools, groups = (_linked if matrix.is_large else _with_close_one)(cache, limit), []
    for done, free in enumerate(pools):
        while len(free) > 1:
            progress.report(_ACTIVITY, done / len(pools))
            row = matrix.block(free[:1], free)[0]
            close, spread = free[row <= limit].tolist(), float(row[row <= limit].max())
            free = free[row > limit]
            if len(close) > 1:
                close.sort(key=lambda one: (-_size(collection, one), len(matrix.labels[one])))
                is_identical = spread <= ROUNDING * matrix._scale
                groups.append(Duplicates(np.array(close), 0.0 if is_identical else spread))
    return sorted(groups, key=lambda group: group.spread)


def _with_close_one(cache: StageCache, limit: float) -> list[Ints]:
    """Make one pool, in the order of the labels, of the objects that have another close by."""
    values, pool = cache.matrix.values, []
    for done, one in enumerate(by_label(cache.matrix).tolist()):
        if done % 256 == 0:
            progress.report(_ACTIVITY, done / len(values))
        if np.count_nonzero(values[one] <= limit) > 1:
            pool.append(one)
    return [np.array(pool, np.int64)]


def _linked(cache: StageCache, limit: float) -> list[Ints]:
    """Make a pool of each set of objects that are twins, or that close neighbours link."""
    with IMPORT_LOCK:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

    (nearest, distances), types = cache.get(searched_types), cache.get(twin_types)
    count, order, is_close = len(types), by_label(cache.matrix), distances <= limit
    starts = np.append(np.arange(count), is_close.nonzero()[0]).astype(np.int32)
    ends = np.append(types, nearest[is_close]).astype(np.int32)
    links = csr_array((np.ones(len(starts)), (starts, ends)), shape=(count, count))
    pools = connected_components(links, directed=False)[1][order]
    _, firsts, sizes = np.unique(pools, return_index=True, return_counts=True)
    places = np.flatnonzero(sizes[pools] > 1)
    places = places[np.argsort(firsts[pools[places]], kind="stable")]
    return np.split(order[places], np.flatnonzero(np.diff(pools[places])) + 1)


def _size(collection: Collection | None, index: int) -> int:
    """The size of an object's text, or of its image's file. A copy is seldom the larger."""
    if collection is None or collection.kind not in ("images", "documents"):
        return 0
    if collection.kind == "documents":
        return len(collection.items[index])
    with suppress(OSError, InputError):
        file = collection.files[index] if collection.files else None
        return file.path.stat().st_size if file else len(collection.originals[index]())
    return 0


def _limit(cache: StageCache, has_many_dimensions: bool) -> float:
    """The distance within which an ordinary object very seldom has a neighbour."""
    matrix, zero = cache.matrix, ROUNDING * cache.matrix._scale
    rows = cache.get(searched_types).distances if matrix.is_large else matrix.values
    gaps = [_gaps(rows[one], zero) for one in by_label(matrix)[:: -(-len(rows) // _MOST_SAMPLED)]]
    if not (gaps := [one for one in gaps if len(one)]):
        return zero
    near, far = np.transpose([(one[len(one) // 2 - 1], one[-1]) for one in gaps])
    # In m dimensions, twice the neighbours lie 2^(1/m) times as far, and a share s of the gap holds
    # k s^m of them by chance. Few dimensions bring ordinary objects close, so they lower the limit.
    inverse_dimension = 0.0 if has_many_dimensions else float(np.log2(np.median(far / near)))
    share = min(_LARGEST_SHARE, (_BY_CHANCE / _NEIGHBOUR) ** inverse_dimension)
    return max(zero, share * float(np.median(near)))


def _gaps(row: Floats, zero: float) -> Floats:
    """An object's distances to its nearest neighbours, but for those identical to it."""
    return np.sort(row[row > zero])[: 2 * _NEIGHBOUR]
