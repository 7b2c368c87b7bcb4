"""A collation has a row for each copy and a column for each place in the text.

It is coded so that each column in which two copies differ is one event. A run of omitted words has
a state in its first column only, which tells where the run ends.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from engine import progress
from engine.arrays import Bools, Ints
from engine.collection import Collection
from engine.copying.alignment import aligned
from engine.copying.witnesses import Witnesses, numbered
from engine.copying.words import LOST, Splitter, Word
from engine.memory import check_memory

#: The state of a place that is not compared. Words are above it, and omissions below.
UNKNOWN = 0
#: A gap of more words than this is taken for lost leaves. An eye skips a line or two at most.
LONGEST_OMISSION = 30
#: In documents that came aligned, a plain space ends each place, and this parts the words in one.
_INNER_SPACE = "\u00a0"
_BYTES_FOR_A_CELL, _BYTES_FOR_A_LETTER = 12, 16


@dataclass(frozen=True, eq=False)
class Collation:
    states: np.ndarray
    #: Where a copy's text is lost, rather than left out by its scribe.
    is_lost: Bools
    #: For each copy, the column of each of its words, or None if it is a copy of no other text.
    places: Sequence[Ints | None]
    witnesses: Witnesses


_COLLATIONS: WeakKeyDictionary[Collection, Collation] = WeakKeyDictionary()


def collation_of(documents: Collection) -> Collation:
    """Collate documents, or return the collation that was made of them before."""
    if documents not in _COLLATIONS:
        _COLLATIONS[documents] = collated(words_of(documents), documents.is_aligned)
    return _COLLATIONS[documents]


def aligned_text(cells: Iterable[str]) -> str:
    """Write a witness's readings as a text that reads as usual, and still shows its places."""
    return " ".join(_INNER_SPACE.join(cell.split()) for cell in cells)


def places_of(text: str) -> list[str]:
    return [cell.replace(_INNER_SPACE, " ") for cell in text.split(" ")]


def words_of(documents: Collection) -> list[list[Word]]:
    """Split each document into words. If they came aligned, the lists are of one length."""
    letters = sum(map(len, documents.items))
    check_memory(_BYTES_FOR_A_LETTER * letters, "Lining up these texts needs")
    split, texts = Splitter(), []
    if documents.is_aligned:
        return _table_words(documents.items, split)
    for index, text in enumerate(documents.items):
        progress.report("Reading the words", index / len(documents.items))
        texts.append(split(text))
    return texts


def _table_words(texts: Sequence[str], split: Splitter) -> list[list[Word]]:
    """Make one reading of each cell. Its further words follow, only to be counted as compared."""
    rows: list[list[Word]] = [[] for _ in texts]
    places = list(zip(*(places_of(text) for text in texts), strict=True))
    for index, cells in enumerate(places):
        progress.report("Reading the words", index / len(places))
        readings = {cell: [word.reading for word in split(cell)] for cell in set(cells)}
        width = max(map(len, readings.values()))
        words = {cell: _cell_words(cell, found, width) for cell, found in readings.items()}
        for row, cell in zip(rows, cells, strict=True):
            row += words[cell]
    return rows


def _cell_words(cell: str, readings: list[str], width: int) -> list[Word]:
    whole = LOST if LOST in readings else "".join(readings)
    further = [
        Word("", whole and (" " if whole != LOST and at < len(readings) else LOST))
        for at in range(1, width)
    ]
    return [Word(cell, whole), *further][:width]


def collated(texts: Sequence[Sequence[Word]], is_aligned: bool = False) -> Collation:
    witnesses = numbered([[word.reading for word in text] for text in texts])
    places: Sequence[Ints | None] = witnesses.origins if is_aligned else aligned(witnesses)
    ends = [int(one[-1]) + 1 for one in places if one is not None and len(one)]
    width = max([1, len(texts[0]) * is_aligned, *ends])
    check_memory(_BYTES_FOR_A_CELL * len(texts) * width, "Lining up these texts needs")
    states = np.zeros((len(texts), width), np.int32)
    is_lost = np.zeros(states.shape, np.bool_)
    for row, columns in enumerate(places):
        if columns is None or not len(columns):
            is_lost[row] = True
            continue
        states[row, columns] = witnesses.words[row]
        if is_aligned:
            is_lost[row, witnesses.marks[row]] = True
            continue
        bounds = np.concatenate([[-1], columns, [width]])
        for following in np.searchsorted(witnesses.origins[row], witnesses.marks[row]).tolist():
            is_lost[row, bounds[following] + 1 : bounds[following + 1]] = True
    _code_gaps(states, is_lost)
    return Collation(states, is_lost, places, witnesses)


def _code_gaps(states: np.ndarray, is_lost: Bools) -> None:
    """Mark each long gap as lost, and give each short one a state."""
    has_word = states != UNKNOWN
    words_before = np.pad(has_word.cumsum(axis=1, dtype=np.int32), ((0, 0), (1, 0)))
    # A column can be empty in all copies, if it was given so or held half of a compound.
    used = np.flatnonzero(has_word.any(axis=0))
    for row in range(len(states)):
        is_gap = ~(has_word[row] | is_lost[row])[used]
        firsts, afters = (
            np.flatnonzero(np.diff(is_gap, prepend=False, append=False)).reshape(-1, 2).T
        )
        starts, ends = used[firsts], used[afters - 1] + 1
        states[row, starts] = starts - ends
        is_wide = ends - starts > LONGEST_OMISSION
        for start, end in zip(starts[is_wide].tolist(), ends[is_wide].tolist(), strict=True):
            if (words_before[:, end] - words_before[:, start]).max() > LONGEST_OMISSION:
                states[row, start], is_lost[row, start:end] = UNKNOWN, True
