"""The words of all copies as numbers, which depend on neither the copies' order nor their names."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Ints
from engine.copying.words import LOST

#: A longer word is not searched for two words that make it up.
_LONGEST_COMPOUND = 30


@dataclass(frozen=True, eq=False)
class Witnesses:
    #: The distinct readings, in alphabetical order. The first is "", so that no word is 0.
    vocabulary: list[str]
    #: For each copy: its words, and the index of each among the readings that were given.
    words: list[Ints]
    origins: list[Ints]
    #: For each copy: the indices of the given readings that mark a loss.
    marks: list[Ints]


def numbered(readings: Sequence[Sequence[str]]) -> Witnesses:
    """Number the readings. Two words count as one where another copy writes them as one."""
    vocabulary = sorted({""}.union(*readings))
    number = {reading: index for index, reading in enumerate(vocabulary)}
    given = [np.fromiter(map(number.__getitem__, one), np.int64, len(one)) for one in readings]
    lost = number.get(LOST, -1)
    origins = [np.flatnonzero((one != 0) & (one != lost)) for one in given]
    words = [one[kept] for one, kept in zip(given, origins, strict=True)]
    compounds = _Compounds(number, words)
    for index, one in enumerate(words):
        words[index], kept = compounds.joined(one)
        origins[index] = origins[index][kept]
    return Witnesses(vocabulary, words, origins, [np.flatnonzero(one == lost) for one in given])


class _Compounds:
    """The words that can be cut into two others, and the neighbours that all words have."""

    def __init__(self, number: dict[str, int], texts: list[Ints]) -> None:
        self._size = len(number)
        self._whole = {
            number[word[:cut]] * self._size + number[word[cut:]]: index
            for word, index in number.items()
            if len(word) <= _LONGEST_COMPOUND
            for cut in range(1, len(word))
            if word[:cut] in number and word[cut:] in number
        }
        self._halves = np.array(sorted(self._whole), np.int64)
        self._seen = np.unique(np.concatenate([self._pairs(np.pad(one, 1)) for one in texts]))

    def _pairs(self, words: Ints) -> Ints:
        return words[:-1] * self._size + words[1:]

    def joined(self, words: Ints) -> tuple[Ints, Bools]:
        """Return the words with their compounds joined, and which of the old ones are left."""
        pairs, padded = self._pairs(words), np.pad(words, 1)
        firsts = np.flatnonzero(_among(pairs, self._halves))
        wholes = np.array([self._whole[pair] for pair in pairs[firsts].tolist()], np.int64)
        fits = _among(padded[firsts] * self._size + wholes, self._seen)
        fits &= _among(wholes * self._size + padded[firsts + 3], self._seen)
        words, kept = words.copy(), np.ones(len(words), np.bool_)
        for first, whole in zip(firsts[fits].tolist(), wholes[fits].tolist(), strict=True):
            if kept[first]:
                words[first], kept[first + 1] = whole, False
        return words[kept], kept


def _among(values: Ints, ascending: Ints) -> Bools:
    if not len(ascending):
        return np.zeros(len(values), np.bool_)
    return ascending.take(np.searchsorted(ascending, values), mode="clip") == values
