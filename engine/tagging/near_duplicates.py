"""Finds objects that are the same, or so close that chance does not explain it."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from engine import progress
from engine.arrays import ROUNDING, Floats, Ints
from engine.cache import StageCache
from engine.collection import Collection
from engine.errors import InputError
from engine.matrix import DistanceMatrix, label_order

#: The usual gap is that to the fifth neighbour, which a few copies of every object do not change.
_NEIGHBOUR = 5
#: The limit is at most this share of the usual gap.
_LARGEST_SHARE = 0.3
#: The share of ordinary objects that may fall within the limit by chance.
_BY_CHANCE = 0.01
_MOST_SAMPLED = 500


class Duplicates(NamedTuple):
    #: The one that is most worth keeping comes first.
    objects: Ints
    #: The largest distance from the member around which it formed; 0 if they are identical.
    spread: float


def near_duplicates(cache: StageCache) -> list[Duplicates]:
    """List the groups of objects within the limit of one member, the closest first.

    Groups are not chained, so a row of gradual changes does not become one group.
    """
    matrix, by_label = cache.matrix, label_order(cache.matrix.labels)
    collection = cache.dataset.collection if cache.dataset else None
    limit = _limit(matrix, collection is not None and collection.kind in ("images", "documents"))
    is_free, groups = np.ones(len(matrix), bool), []
    for done, first in enumerate(by_label.tolist()):
        if done % 256 == 0:
            progress.report("Looking for near-duplicates", done / len(matrix))
        row = matrix.values[first]
        if is_free[first] and np.count_nonzero(is_close := is_free & (row <= limit)) > 1:
            is_free &= ~is_close
            spread = float(row[is_close].max())
            is_identical = spread <= ROUNDING * matrix._scale
            members = sorted(
                by_label[is_close[by_label]].tolist(),
                key=lambda one: (-_size(collection, one), len(matrix.labels[one])),
            )
            groups.append(Duplicates(np.array(members), 0.0 if is_identical else spread))
    return sorted(groups, key=lambda group: group.spread)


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


def _limit(matrix: DistanceMatrix, has_many_dimensions: bool) -> float:
    """The distance within which an ordinary object very seldom has a neighbour."""
    zero = ROUNDING * matrix._scale
    sample = label_order(matrix.labels)[:: -(-len(matrix) // _MOST_SAMPLED)]
    gaps = [_gaps(matrix.values[one], zero) for one in sample]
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
