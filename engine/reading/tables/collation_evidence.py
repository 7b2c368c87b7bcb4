"""Weighs whether a table is a collation: its witnesses agree, and read as a running text."""

from collections import Counter
from collections.abc import Collection
from itertools import islice, zip_longest

import numpy as np

from engine.collection import MOST_STATES
from engine.copying.words import LOST, Splitter, is_unspaced
from engine.errors import InputError
from engine.reading.delimited import Delimited
from engine.reading.numbers import looks_numeric
from engine.reading.reader import CLOSE, NO_EVIDENCE, STRONG, Evidence
from engine.reading.source import Source
from engine.reading.tables.collation import CORNER, Grid, agreement, is_numbering, plain, records_of

_LETTERS_IN_A_ROW, _LETTERS_IN_ALL = 4000, 2**20
#: Most tables are ruled out by this many rows and columns.
_GLIMPSE = 25
_FEWEST_WITNESSES, _FEWEST_WORDS = 3, 6
#: Columns of longer cells are documents, even if they are alike.
_MOST_WORDS_IN_A_CELL = 4
#: Some of the commonest words of the languages in which most collations are made.
_SMALL_WORDS = (
    "the and of to that in is it with was he for et ad non cum est ut qui de la le les que un il "
    "di che el en und der die das ein den het van ja och og καὶ και ὁ τὸ ἐν δὲ не на את אשר في من"
)


def weigh(source: Source) -> Evidence:
    try:
        rows = _corner(source)
    except InputError:
        return NO_EVIDENCE
    glimpse = [row[:_GLIMPSE] for row in rows[:_GLIMPSE]]
    if max(agreement(glimpse), agreement(zip_longest(*glimpse, fillvalue=""))) < 0.25:
        return NO_EVIDENCE
    grid = Grid.of(rows)
    if len(witnesses := grid.witnesses()) < _FEWEST_WITNESSES:
        return NO_EVIDENCE
    places = [[place[at] for at in witnesses] for place in grid.places]
    others = [at for at in range(len(grid.places[0])) if at not in witnesses]
    # A column before the witnesses may name the objects of another kind of table.
    before = [at for at in others if at < witnesses[0] or grid.is_turned]
    if agreement(places) < 0.5 or not all(_is_beside_the_text(grid, at) for at in before):
        return NO_EVIDENCE
    if 2 * sum(not _is_beside_the_text(grid, at) for at in others) > len(witnesses):
        return NO_EVIDENCE
    split = Splitter()
    usual = [Counter(filter(plain, place)).most_common(1) for place in places]
    cells = [[word.reading for word in split(one[0][0])] for one in usual if one]
    words = [word for cell in cells for word in cell if word != LOST][:CORNER]
    if len(set(words)) < max(_FEWEST_WORDS, len(words) / 5):
        return NO_EVIDENCE
    is_terse = np.median(list(map(len, cells))) <= _MOST_WORDS_IN_A_CELL
    # Such a table has no column of names, and too many different words to be one of characters.
    is_nothing_else = not (grid.is_turned or others) and MOST_STATES < len(set(words)) < len(words)
    if is_terse and (_is_running_text(words) or is_nothing_else):
        return Evidence(STRONG + CLOSE, "its witnesses mostly agree, word after word")
    return NO_EVIDENCE


def _corner(source: Source) -> list[list[str]]:
    """Return the first cells of the first rows, or nothing if they are not mostly words."""
    if not source.head or (text := Delimited.sniff(source)).delimiter == " ":
        return []
    rows, length = [], 0
    for _, record in islice(records_of(text), CORNER):
        cells = text.cells(record[:_LETTERS_IN_A_ROW])
        rows.append(cells[: min(CORNER, len(cells) - (len(record) > _LETTERS_IN_A_ROW))])
        if len(rows) == 4 and not _are_words(
            [cell for row in rows[1:] for cell in row[1:] if cell]
        ):
            return []
        if (length := length + len(record)) > _LETTERS_IN_ALL:
            break
    return [row for row in rows if any(row)]


def _are_words(cells: list[str]) -> bool:
    """Rule out numbers and bases early, since their tables are often huge."""
    are_bases = len(cells) > 60 and len(set(cells)) < 8 and len(set(cells)) * 20 < len(cells)
    is_short = all(len(cell) == 1 and cell.isascii() for cell in cells)
    return 2 * sum(map(looks_numeric, cells)) <= len(cells) and not (are_bases and is_short)


def _is_beside_the_text(grid: Grid, column: int) -> bool:
    """Tell whether a column numbers the places or has a few remarks."""
    filled = sum(bool(plain(place[column])) for place in grid.places)
    return is_numbering(grid, column) or 2 * filled < len(grid.places)


def _mean_length(words: Collection[str]) -> float:
    return sum(map(len, words)) / len(words)


def _is_running_text(words: list[str]) -> bool:
    """Tell a text from a list of labels, by its short words that come again and again."""
    counts = Counter(words)
    if 2 * sum(map(is_unspaced, words)) > len(words):
        return len(counts) > MOST_STATES
    small = counts.keys() & _SMALL_WORDS.split()
    if sum(counts[word] for word in small) >= max(2, 0.12 * len(words)):
        return len(small) > 1 or len(words) < 20
    commonest = [word for word, count in counts.most_common(4) if count > 2]
    return (
        len(counts) > MOST_STATES
        and len(commonest) > 1
        and _mean_length(commonest) < 0.7 * _mean_length(counts)
    )
