"""Lines up the words of all copies in columns, adding one copy at a time.

Phrases that occur once in a text tie it to the columns so far, and only the words near those ties
are compared. So the time grows with the number of words, not with its square.
"""

import zlib
from collections import deque

import numpy as np

from engine import progress
from engine.arrays import Ints
from engine.copying.kernels import NEW, Band, Columns, fill_band, longest_rise, trace_back
from engine.copying.phrases import Phrases, phrases_of, works
from engine.copying.witnesses import Witnesses

_MOST_READINGS = 8
#: The alignment may stray from the ties by this many words.
_SLACK = 4
_MOST_CELLS = 2**25
#: A copy with a smaller share of its words tied waits for others, which may bridge the way to it.
_WELL_TIED = 0.02


def aligned(witnesses: Witnesses) -> list[Ints | None]:
    """Give each word its column. A text that is the only copy of its work gets None."""
    phrases = phrases_of(witnesses)
    letters = np.array([_letter_pairs(word) for word in witnesses.vocabulary], np.int64)
    column_of_phrase = np.full(len(phrases.holders), NEW)
    places: list[Ints | None] = [None] * len(witnesses.words)
    width = done = 0
    for members in (one for one in works(witnesses, phrases) if len(one) > 1):
        table = _Table(phrases, letters, column_of_phrase)
        waiting, put_off = deque(members), 0
        while waiting:
            progress.report("Lining up the copies", done / len(places))
            one = waiting.popleft()
            if table.add(one, witnesses.words[one], must=put_off > len(waiting)):
                done, put_off = done + 1, 0
            else:
                waiting.append(one)
                put_off += 1
        for one, columns in table.columns_of.items():
            places[one] = width + table.ranks[columns]
            column_of_phrase[phrases.texts[one]] = NEW
        width += len(table.ranks)
    return places


def _letter_pairs(word: str) -> int:
    padded = f" {word[:40]} "
    pairs = (padded[at : at + 2].encode(errors="replace") for at in range(len(padded) - 1))
    return sum({1 << zlib.crc32(pair) % 63 for pair in pairs})


class _Table:
    """The columns of one work. A column keeps its number, while new ones change its rank."""

    def __init__(self, phrases: Phrases, letters: Ints, column_of_phrase: Ints) -> None:
        self._phrases, self._letters, self._column_of_phrase = phrases, letters, column_of_phrase
        self.columns_of: dict[int, Ints] = {}
        self.ranks = np.zeros(0, np.int64)
        # These are in the order of the text: each column's number and words, the copies that have
        # a word there, and the copies that reach over it.
        self._numbers = np.zeros(0, np.int64)
        self._readings = np.zeros((0, _MOST_READINGS), np.int32)
        self._holders, self._reaching = np.zeros(0, np.int64), np.zeros(0, np.int64)

    def add(self, one: int, words: Ints, must: bool) -> bool:
        """Add a copy, unless it has too little in common with the table and need not be added."""
        text = self._phrases.texts[one]
        known = self._column_of_phrase[text]
        is_single = ~self._phrases.is_repeated[text]
        tied = np.flatnonzero((known != NEW) & is_single)
        places = np.full(len(words), NEW)
        if self.columns_of:
            if len(tied) < _WELL_TIED * is_single.sum() and not must:
                return False
            width = len(self.ranks)
            band = _band(tied, self.ranks[known[tied]], len(words), width)
            columns = Columns(self._readings, 2 * self._holders < self._reaching, self._letters)
            fill_band(words, columns, band, *np.full((2, width + 1), -np.inf))
            trace_back(band, places)
        places = self._with_new_columns(places)
        self._record(words, places)
        self.columns_of[one] = self._numbers[places]
        self._column_of_phrase[text[known == NEW]] = self._numbers[places[known == NEW]]
        return True

    def _with_new_columns(self, places: Ints) -> Ints:
        """Make a column for each word that has none, and return the ranks of all the words."""
        is_new, width = places == NEW, len(self.ranks)
        before = np.maximum.accumulate(places)[is_new] + 1
        fresh, old_numbers = width + np.arange(len(before)), self._numbers[places[~is_new]]
        around = np.pad(self._reaching, 1)
        reaching = np.minimum(around[before], around[before + 1])
        self._numbers = np.insert(self._numbers, before, fresh)
        self._readings = np.insert(self._readings, before, 0, axis=0)
        self._holders = np.insert(self._holders, before, 0)
        self._reaching = np.insert(self._reaching, before, reaching)
        self.ranks = np.argsort(self._numbers, kind="stable")
        places[is_new], places[~is_new] = self.ranks[fresh], self.ranks[old_numbers]
        return places

    def _record(self, words: Ints, places: Ints) -> None:
        self._holders[places] += 1
        self._reaching[places[0] : places[-1] + 1] += 1
        seen = self._readings[places]
        is_free = (seen == words[:, None]) | (seen == 0)
        is_free[:, -1] = True
        self._readings[places, is_free.argmax(axis=1)] = words


def _band(tied: Ints, ranks: Ints, length: int, width: int) -> Band:
    """Make the band around the most ties that are in the same order in the copy and the table."""
    in_order = np.zeros(len(tied), np.bool_)
    longest_rise(ranks, np.empty_like(ranks), np.empty_like(ranks), in_order)
    tied = np.concatenate([[0], tied[in_order], [length]])
    ranks, rows = np.concatenate([[0], ranks[in_order], [width]]), np.arange(length + 1)
    lows = ranks[np.maximum(np.searchsorted(tied, rows - _SLACK) - 1, 0)]
    highs = ranks[np.minimum(np.searchsorted(tied, rows + _SLACK, "right"), len(tied) - 1)]
    if (highs - lows).sum() > _MOST_CELLS:
        middle, reach = np.interp(rows, tied, ranks).astype(np.int64), _MOST_CELLS // length // 2
        lows, highs = np.maximum(lows, middle - reach), np.minimum(highs, middle + reach)
        lows[0], highs = 0, np.maximum(highs, np.append(lows[1:], width))
    ends = np.cumsum(highs - lows + 1)
    return Band(lows, highs, ends - highs - 1, np.empty(ends[-1], np.uint8))
