"""Aligns one copy with the columns of those before it, by Gotoh's method inside a band."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.compiled import kernel, subkernel

#: The place of a word that fits no column.
NEW = -1
_SAME, _UNLIKE, _FOR_LIKENESS = 2.0, -0.75, 2.0
#: A gap costs more to open than a word gains, so that no chance match splits a lacuna in two.
_OPEN, _EXTEND = -2.75, -0.125
_PAIRED, _SKIPPED, _ADDED, _PASSED, _SKIP_GOES_ON, _ADDITION_GOES_ON = 0, 1, 2, 3, 4, 8


class Columns(NamedTuple):
    #: The words seen in each column so far, padded with zeros.
    readings: np.ndarray
    #: Whether most copies lack the column, so that passing it costs nothing.
    is_optional: Bools
    #: For each word of the vocabulary, a bit for each pair of letters in it.
    letters: Ints


class Band(NamedTuple):
    """With i words placed, from `lows[i]` to `highs[i]` columns may have been used."""

    lows: Ints
    highs: Ints
    #: The best move into the cell (i, j) is `moves[offsets[i] + j]`.
    offsets: Ints
    moves: np.ndarray


@kernel
def longest_rise(values: Ints, ends: Ints, before: Ints, chosen: Bools) -> None:
    """Choose a longest rising subsequence. `ends` and `before` are room to work in."""
    length = 0
    for at in range(len(values)):
        low, high = 0, length
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if values[ends[middle]] < values[at] else (low, middle)
        before[at] = ends[low - 1] if low else -1
        ends[low], length = at, max(length, low + 1)
    at = ends[length - 1] if length else -1
    while at >= 0:
        chosen[at], at = True, before[at]


@subkernel
def _bits(mask: int) -> int:
    count = 0
    while mask != 0:
        mask &= mask - 1
        count += 1
    return count


@subkernel
def _score(word: int, columns: Columns, column: int) -> float:
    likeness, letters = 0.0, columns.letters[word]
    for slot in range(columns.readings.shape[1]):
        reading = columns.readings[column, slot]
        if reading == word:
            return _SAME
        if reading == 0:
            break
        others = columns.letters[reading]
        likeness = max(likeness, _bits(letters & others) / _bits(letters | others))
    # Scores are kept to sixteenths, so that sums are exact and ties always fall the same way.
    return _UNLIKE + int(16 * _FOR_LIKENESS * likeness) / 16


@kernel
def fill_band(words: Ints, columns: Columns, band: Band, best: Floats, adding: Floats) -> None:
    """Find the best move into each cell. `best` and `adding` hold a row, and start at -inf."""
    last = len(columns.readings)
    for row in range(len(words) + 1):
        low = band.lows[row]
        diagonal = best[low - 1] if row and low > band.lows[row - 1] else -np.inf
        left = skipping = -np.inf
        # A fragment may begin and end anywhere.
        to_skip = _OPEN if 0 < row < len(words) else 0.0
        for used in range(low, band.highs[row] + 1):
            above, flags = best[used], 0
            opened = above + (_OPEN if 0 < used < last else 0.0)
            flags |= _ADDITION_GOES_ON if adding[used] >= opened else 0
            adding[used] = max(adding[used], opened) + _EXTEND
            score, move = (adding[used] if row or used else 0.0), _ADDED
            if used:
                is_optional = columns.is_optional[used - 1]
                flags |= _SKIP_GOES_ON if skipping >= left + to_skip else 0
                skipping = max(skipping, left + to_skip) + (0.0 if is_optional else _EXTEND)
                if skipping >= score:
                    score, move = skipping, _SKIPPED
                if row and diagonal + _SAME > score:
                    paired = diagonal + _score(words[row - 1], columns, used - 1)
                    score, move = (paired, _PAIRED) if paired > score else (score, move)
                if is_optional and left >= score:
                    score, move = left, _PASSED
            band.moves[band.offsets[row] + used] = move | flags
            diagonal, left, best[used] = above, score, score


@kernel
def trace_back(band: Band, places: Ints) -> None:
    """Give each word its column, or NEW."""
    row, used, move, goes_on = len(places), band.highs[-1], _PAIRED, False
    while row:
        cell = band.moves[band.offsets[row] + used]
        move = move if goes_on else cell & 3
        if move in (_PAIRED, _ADDED):
            row -= 1
            places[row] = used - 1 if move == _PAIRED else NEW
        used -= move != _ADDED
        goes_on = (move == _SKIPPED and cell & _SKIP_GOES_ON > 0) or (
            move == _ADDED and cell & _ADDITION_GOES_ON > 0
        )
