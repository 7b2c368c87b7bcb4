"""Describes the columns of numbers, and the facts, that set a group apart from the rest."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.cache import StageCache
from engine.collection import Metadata
from engine.grouping.key_columns import ColumnTally, KeyFact, Ranks, key_facts, ranked
from engine.metrics.words import FREQUENT_WORDS, word_counts

#: The ends of a column, and the quartiles between them.
_QUANTILES = (0, 0.25, 0.5, 0.75, 1)


class Table(NamedTuple):
    rows: Floats
    titles: Sequence[str]
    ranks: Ranks


class Column(NamedTuple):
    title: str
    is_high: bool
    is_presence: bool
    #: The least value, the three quartiles and the greatest: in the group, and in the rest.
    inside: Floats
    outside: Floats
    #: The means of the same two, which for a column of 0 and 1 are the shares that have it.
    means: tuple[float, float]


def frequent_word_table(cache: StageCache) -> Table:
    """Give each text's use of the commonest words, per thousand words."""
    assert cache.dataset is not None and cache.dataset.collection is not None
    counts, vocabulary = word_counts(cache.dataset.collection.items)
    commonest = np.argsort(-counts.sum(axis=0), kind="stable")[: len(vocabulary)][:FREQUENT_WORDS]
    rows = 1000 * counts[:, commonest].toarray() / np.maximum(counts.sum(axis=1), 1)[:, None]
    return Table(rows, [vocabulary[word] for word in commonest], ranked(rows))


def telling_columns(table: Table, members: Ints, most: int) -> list[Column]:
    is_member = np.isin(np.arange(len(table.rows)), members)
    tally = ColumnTally(table.ranks, is_member.astype(np.int64))
    found = []
    for column, is_high in tally.key_columns([1, 0], most)[0]:
        inside, outside = table.rows[is_member, column], table.rows[~is_member, column]
        # One extreme value would otherwise pass for something that a pair shares.
        if len(members) == 2 and ((inside > np.median(outside)) != is_high).any():
            continue
        found.append(
            Column(
                _title(table, column),
                is_high,
                bool(tally.is_presence[column]),
                np.quantile(inside, _QUANTILES),
                np.quantile(outside, _QUANTILES),
                (float(inside.mean()), float(outside.mean())),
            )
        )
    return found


def widest_gaps(table: Table, one: int, other: int, most: int) -> list[tuple[str, float, float]]:
    """List the columns in which two objects differ most, in standard deviations, and the values."""
    spread = table.rows.std(axis=0)
    gaps = np.abs(table.rows[one] - table.rows[other]) / np.where(spread > 0, spread, 1)
    return [
        (_title(table, column), table.rows[one, column], table.rows[other, column])
        for column in np.argsort(-gaps, kind="stable")[:most].tolist()
        if gaps[column] > 0
    ]


def _title(table: Table, column: int) -> str:
    return table.titles[column] if table.titles else f"column {column + 1}"


def shared_facts(metadata: Metadata, members: Ints, count: int) -> dict[str, KeyFact]:
    """Find, by column, the values that most of the group has and few of the rest."""
    groups = members, np.setdiff1d(np.arange(count), members)
    found = {title: key_facts(column, groups)[0] for title, column in metadata.items()}
    return {title: fact for title, fact in found.items() if fact}
