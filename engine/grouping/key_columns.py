"""Finds the columns of a table, or the facts, in which a group differs from other groups."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine import progress
from engine.arrays import Bools, Floats, Ints
from engine.cache import StageCache
from engine.collection import Collection
from engine.grouping.keywords import membership
from engine.reading.metadata import is_unknown

#: A column sets a group apart if a member lies on one side of a non-member this often.
_LEAST_CHANCE = 0.7
#: A fact does if this share of the group has it, and at most half that share of the others.
_LEAST_SHARE = 0.6


class KeyColumn(NamedTuple):
    column: int
    is_high: bool


class KeyFact(NamedTuple):
    value: str
    inside: int
    outside: int


class Ranks(NamedTuple):
    #: Each value's place in its column, from 0 to 1. Unlike a mean, no outlier sways it.
    places: np.ndarray
    #: Which columns hold only 0 and 1.
    is_presence: Bools


def ranked(rows: Floats) -> Ranks:
    places = np.empty(rows.shape, np.float32)
    for column in range(rows.shape[1]):
        progress.report("Ranking the columns", column / rows.shape[1])
        _, which, counts = np.unique(rows[:, column], return_inverse=True, return_counts=True)
        places[:, column] = ((counts.cumsum() - counts / 2) / len(rows))[which]
    return Ranks(places, ((rows == 0) | (rows == 1)).all(axis=0))


def feature_ranks(cache: StageCache) -> Ranks:
    assert cache.dataset is not None and cache.dataset.collection is not None
    return ranked(cache.dataset.collection.items)


def has_named_columns(collection: Collection) -> bool:
    """Tell whether a table's titles say more than "x1, x2, x3" or "pixel_0_1" do."""
    stems = {
        "".join(sign for sign in name if not sign.isdigit()) for name in collection.feature_names
    }
    return collection.kind == "features" and len(stems) > 1


class ColumnTally:
    """The ranks of each group, added up once, so that any groups can be compared quickly."""

    def __init__(self, ranks: Ranks, groups: Ints) -> None:
        self.is_presence = ranks.is_presence
        self._sums, self._sizes = membership(groups) @ ranks.places, np.bincount(groups)

    def key_columns(self, groups: Sequence[int], most: int) -> list[list[KeyColumn]]:
        """Give each of these groups the columns that part it from the rest of them, best first."""
        sums, sizes = self._sums[list(groups)], self._sizes[list(groups), None]
        others = np.maximum(sizes.sum() - sizes, 1)
        # Against all other objects, gap + 1/2 is the chance that a member has the higher value.
        gaps = sums / sizes - (sums.sum(axis=0, dtype=np.float64) - sums) / others
        strengths = np.abs(gaps).round(5)
        best = np.argsort(-strengths, axis=1, kind="stable")[:, :most].tolist()
        return [
            [
                KeyColumn(column, bool(gaps[row, column] > 0))
                for column in columns
                if strengths[row, column] >= _LEAST_CHANCE - 0.5
            ]
            for row, columns in enumerate(best)
        ]


def key_facts(column: Sequence[str], groups: Sequence[Ints]) -> list[KeyFact | None]:
    """Give each group the value of a metadata column that parts it from the others, if one does."""
    counts = [Counter(map(column.__getitem__, members.tolist())) for members in groups]
    totals: Counter[str] = Counter()
    for count in counts:
        totals.update(count)
    found: list[KeyFact | None] = []
    everyone = totals.total()
    for count, members in zip(counts, groups, strict=True):
        value = max(count, key=count.__getitem__)
        fact = KeyFact(value, count[value], totals[value] - count[value])
        share, other_share = (
            fact.inside / len(members),
            fact.outside / max(everyone - len(members), 1),
        )
        is_telling = share >= max(_LEAST_SHARE, 2 * other_share) and not is_unknown(value)
        found.append(fact if is_telling else None)
    return found
