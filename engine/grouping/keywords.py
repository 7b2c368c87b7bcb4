"""Finds the words that are frequent in a group of texts and set it apart from other groups."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Bools, Ints
from engine.cache import StageCache
from engine.grouping.stop_words import are_stop_words
from engine.importing import IMPORT_LOCK
from engine.metrics.words import word_counts

#: In a language without a list, the stop words are among this many of the commonest words.
_COMMONEST = 100
#: A keyword weighs at least this many times as much in its group as in the others.
_LEAST_RATIO = 1.3
#: A common word that most other texts have too may be a stop word, unless it stands out this far.
_LEAST_RATIO_IF_EVERYWHERE = 3
#: A word that scores under this share of the best one would only dilute a name.
_LEAST_SHARE_OF_BEST = 0.03
_LONGEST_WORD = 30


@dataclass(frozen=True, eq=False)
class WordTable:
    #: A sparse table of texts by words, without stop words. A word weighs the square root of its
    #: share of the text, so that neither a long text nor one that harps on a word decides alone.
    weights: Any
    vocabulary: list[str]
    lengths: Ints
    #: Which words are among the commonest.
    is_common: Bools


class Keyword(NamedTuple):
    word: str
    #: The number of texts that have it, in the group and in those that it was compared with.
    inside: int
    outside: int


def word_table(cache: StageCache) -> WordTable | None:
    """Weigh each text's words; None for other data. This is the slow part of naming texts."""
    collection = cache.dataset.collection if cache.dataset else None
    if collection is None or collection.kind != "documents":
        return None
    counts, vocabulary = word_counts(collection.items)
    if not vocabulary:
        return None
    is_stop_word = are_stop_words(counts, vocabulary)
    is_common = np.zeros(len(vocabulary), bool)
    is_common[np.argsort(-counts.sum(axis=0), kind="stable")[:_COMMONEST]] = True
    shares = counts.data / np.repeat(counts.sum(axis=1), np.diff(counts.indptr))
    counts.data = (np.sqrt(shares) * ~is_stop_word[counts.indices]).astype(np.float32)
    counts.eliminate_zeros()
    return WordTable(counts, vocabulary, np.array([*map(len, vocabulary)]), is_common)


def membership(groups: Ints) -> Any:
    """Make the sparse table of groups by objects, which sums the rows of what it multiplies."""
    with IMPORT_LOCK:
        from scipy.sparse import csr_array

    return csr_array((np.ones(len(groups), np.float32), (groups, np.arange(len(groups)))))


class WordTally:
    """The words of each group, added up once, so that any groups can be compared quickly."""

    def __init__(self, table: WordTable, groups: Ints) -> None:
        self._table, self._sizes = table, np.bincount(groups)
        # One product then gives both sums: the weights as real parts, and the texts as imaginary.
        both = table.weights.astype(np.complex64)
        both.data += 1j
        self._sums = membership(groups) @ both

    def keywords(self, groups: Sequence[int], most: int) -> list[list[Keyword]]:
        """Give each of these groups the words that part it from the rest of them, best first."""
        sums, sizes = self._sums[np.array(groups)], self._sizes[list(groups)]
        columns, per_group = sums.indices, np.diff(sums.indptr)
        size = np.repeat(sizes, per_group)
        others = np.maximum(sizes.sum() - size, 1)
        weight, texts = sums.data.real, sums.data.imag
        other_weight, other_texts = (
            np.bincount(columns, part)[columns] - part for part in (weight, texts)
        )
        # Half a text more outside keeps a word that is missing there from scoring without bound.
        inside, outside = weight / size, (other_weight + weight / texts / 2) / (others + 1)
        # p ln(p/q) is the word's part in how far the group diverges; √p more favours frequent ones.
        scores = inside**1.5 * np.log(inside / outside)
        is_everywhere = self._table.is_common[columns] & (2 * other_texts > others)
        least = outside * np.where(is_everywhere, _LEAST_RATIO_IF_EVERYWHERE, _LEAST_RATIO)
        scores[(inside < least) | (texts < np.minimum(size, 2))] = 0
        # Of equal scores the longer word wins, as it is likelier to name a subject.
        scores *= 1 + 1e-6 * self._table.lengths[columns]

        found, vocabulary = [], self._table.vocabulary
        for start, end in pairwise(sums.indptr.tolist()):
            own = scores[start:end]
            places = start + np.flatnonzero(own > _LEAST_SHARE_OF_BEST * own.max(initial=0))
            best = places[np.lexsort((columns[places], -scores[places]))[: 4 * most]]
            place_of = dict(
                zip(map(vocabulary.__getitem__, columns[best].tolist()), best, strict=True)
            )
            found.append(
                [
                    Keyword(word, int(texts[place_of[word]]), int(other_texts[place_of[word]]))
                    for word in distinct_words(place_of, most)
                ]
            )
        return found


def distinct_words(candidates: Iterable[str], most: int) -> list[str]:
    """Take the first words that are not forms of each other, as "court" and "courts" are."""
    taken: list[str] = []
    for word in candidates:
        if len(word) <= _LONGEST_WORD and not any(_are_forms(word, other) for other in taken):
            taken.append(word)
            if len(taken) == most:
                break
    return taken


def _are_forms(one: str, other: str) -> bool:
    if one[:3] != other[:3]:
        return False
    one, other = (word[:-3] + "y" if word.endswith("ies") else word for word in (one, other))
    stem = sum(takewhile(bool, map(str.__eq__, one, other)))
    longer = max(len(one), len(other))
    return (stem >= 5 and longer - stem <= 3) or (
        stem == min(len(one), len(other)) >= 3 and longer - stem <= min(2, stem - 2)
    )
