"""Weighs the evidence that a table is a list of pairs, rather than metadata with two names."""

from itertools import islice

import numpy as np

from engine.errors import InputError
from engine.limits import USUAL_LIMITS
from engine.reading.margins import is_note, is_total
from engine.reading.matrices.grid import Grid, is_word
from engine.reading.matrices.pair_columns import PairColumns, pair_columns
from engine.reading.matrices.symmetry import CLEAR, DOUBTFUL, LIKELY, UNLIKELY
from engine.reading.numbers import looks_numeric
from engine.reading.reader import NO_EVIDENCE, Evidence
from engine.reading.similarities import Measure
from engine.reading.source import Source

_SAMPLE_ROWS = 500
#: A list of pairs is read into memory, and so has at most this many names.
_MOST_NAMES = USUAL_LIMITS.exact_objects


def weigh_pair_list(source: Source) -> Evidence:
    if not source.head:
        return NO_EVIDENCE
    try:
        columns = pair_columns(source.cached(Grid.of))
        if columns is None or _is_prose(columns):
            return NO_EVIDENCE
        sample, is_whole = _sample(columns)
        is_one_wide_row = len(columns.grid.top) == 1 and len(columns.grid.top[0]) > 5
        return NO_EVIDENCE if is_one_wide_row else _judged(columns, sample, is_whole)
    except InputError:
        return NO_EVIDENCE


def _is_prose(columns: PairColumns) -> bool:
    """Return whether these are sentences, which look like pairs if split at spaces."""
    if columns.grid.table.delimiter != " " or columns.is_headed_as_pair:
        return False
    rows = columns.grid.top[columns.first_row :]
    rest = (cells[columns.other + 1 :] for cells in rows)
    wordy = sum(
        not words or any(cell.isalpha() and is_word(cell) for cell in words) for words in rest
    )
    return 2 * wordy > len(rows)


def _sample(columns: PairColumns) -> tuple[list[tuple[str, str, str]], bool]:
    """Return enough pairs to judge by, and whether they are the whole list."""
    rows = (row[1:] for row in islice(columns.rows(), 2 * _MOST_NAMES) if row[2])
    sample = list(islice(rows, _SAMPLE_ROWS))
    limit = _SAMPLE_ROWS
    if len(sample) == limit and len({row[:2] for row in sample}) == limit:
        counts = [len({row[side] for row in sample}) for side in (0, 1)]
        # A sorted list pairs its first name with all others before it names it again.
        # Numbers as names prove little, unless every pair of them is there.
        if min(counts) == 1 or (max(counts) < limit and not is_word(sample[0][1])):
            limit = _MOST_NAMES + _SAMPLE_ROWS
            sample += islice(rows, _MOST_NAMES)
    is_whole = len(sample) < limit
    if 3 * len(sample) < len(columns.grid.top) - columns.first_row:
        return [], is_whole
    while len(sample) > 1 and _is_margin(sample[-1], sample[:-1][-_SAMPLE_ROWS:]) and is_whole:
        sample.pop()
    return sample, is_whole


def _is_margin(row: tuple[str, str, str], others: list[tuple[str, str, str]]) -> bool:
    is_remark = is_note(row[0]) or is_total(row[0]) or not looks_numeric(row[2])
    return is_remark and not any(name in other[:2] for other in others for name in row[:2])


def _judged(columns: PairColumns, sample: list[tuple[str, str, str]], is_whole: bool) -> Evidence:
    if not sample:
        return NO_EVIDENCE
    firsts, seconds = ({row[side] for row in sample} for side in (0, 1))
    count = len(firsts | seconds)
    covered = len({frozenset(row[:2]) for row in sample if row[0] != row[1]})
    density = covered / max(1, count * (count - 1) // 2)
    is_numeric = not any(map(is_word, seconds))
    is_headed = columns.is_headed_as_pair
    is_measured = bool(columns.header and columns.hint and columns.hint.measure != Measure.EITHER)
    # A table with a row for each object names none twice in its first column.
    is_crossed = bool(firsts & seconds) and len(firsts) < len(sample)
    is_repeated = len(set(sample)) - len({row[:2] for row in sample}) > len(sample) // 10

    if not covered or (is_repeated and not columns.has_several_hits):
        is_faulty = is_crossed and not is_numeric and columns.is_leading and density == 1
        is_faulty = is_faulty and (is_measured or not columns.header)
        return Evidence(LIKELY, "its names come in pairs") if is_faulty else NO_EVIDENCE
    is_sparse = (is_whole and density < 0.5) or len(set(sample)) < 0.9 * len(sample)
    if is_sparse and not columns.is_leading:
        return NO_EVIDENCE
    if is_headed and is_measured and (not is_numeric or density >= 0.5):
        return Evidence(CLEAR, "its header names two objects and a measure")
    if columns.has_several_hits and not is_numeric:
        return Evidence(CLEAR, "its columns are those of BLAST")
    if is_numeric:
        return _judged_numbers(columns, sample, count > 2 and density == 1, is_crossed)
    is_plain = is_headed or is_measured or not columns.header
    if density == 1:
        if is_crossed or (is_plain and _mirrors(columns, sample)):
            return Evidence(CLEAR, "it has a row for every pair of its names")
        return Evidence(DOUBTFUL if len(sample) == 1 else UNLIKELY, "its names come in pairs")
    if not is_crossed:
        return NO_EVIDENCE
    is_long = not is_whole and 2 * len(firsts & seconds) >= min(len(firsts), len(seconds))
    is_clear = is_plain or density >= 0.5 or (is_long and len(firsts) < len(sample) / 2)
    return Evidence(CLEAR if is_clear else UNLIKELY, "its first two columns name the same things")


def _judged_numbers(
    columns: PairColumns,
    sample: list[tuple[str, str, str]],
    is_complete: bool,
    is_crossed: bool,
) -> Evidence:
    """Weigh pairs named by numbers, which need more evidence, as counts repeat by chance."""
    is_long = len(sample) > _MOST_NAMES
    if not (is_complete or (is_long and is_crossed) or (columns.is_headed_as_pair and is_crossed)):
        return NO_EVIDENCE
    reason = "it has a row for every pair of the numbers in two columns"
    if is_long or (columns.is_headed_as_pair and is_complete):
        return Evidence(CLEAR, reason)
    if not is_complete or not is_crossed or not _mirrors(columns, sample):
        return Evidence(UNLIKELY, "two of its columns hold the same numbers")
    is_narrow = max(map(len, columns.grid.top[columns.first_row :][:3])) <= columns.other + 2
    if len(sample) < 6 and not is_narrow:
        return Evidence(UNLIKELY, reason)
    is_unnamed = bool(columns.header) and columns.hint is None
    return Evidence(DOUBTFUL if is_unnamed and len(sample) < 10 else CLEAR, reason)


def _mirrors(columns: PairColumns, sample: list[tuple[str, str, str]]) -> bool:
    """Return whether most pairs that come in both directions have about the same value in both."""
    given = {(one, other): text for one, other, text in sample[:_SAMPLE_ROWS] if one != other}
    twice = [(text, given[pair[::-1]]) for pair, text in given.items() if pair[::-1] in given]
    there, back = (columns.grid.table.style.each(row[side] for row in twice) for side in (0, 1))
    return not twice or bool(np.isclose(there, back, rtol=0.1).mean() > 0.6)
