"""Reads a table of discrete characters: digits, letters or words."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from itertools import count

import numpy as np

from engine import progress
from engine.collection import MOST_STATES, Collection
from engine.errors import InputError, listed
from engine.importing import lazy_pattern
from engine.reading.numbers import is_missing, looks_numeric
from engine.reading.reader import CLOSE, FAIR, NO_EVIDENCE, WEAK, Evidence
from engine.reading.source import Source
from engine.reading.states import coded_column
from engine.reading.tables.layout import Layout, layout_of
from engine.reading.tables.rows import read_rows

_SEVERAL_STATES = lazy_pattern(r"[{(].*[})]|[0-9]([/&][0-9])+")
_WHOLE = lazy_pattern(r"\+?([0-9]+)(?:[.,]0*)?(?:[eE]\+?0+)?")
_LONGEST_STATE = 40
_COLUMNS_LOOKED_AT = 200


def _states(cells: Sequence[str], has_signs: bool) -> list[str]:
    """Give each state one spelling, and "" if unknown. With `has_signs`, "-" is a state."""
    has_digits = any(map(looks_numeric, set(cells)))
    spellings: dict[str, str] = {}

    def state(cell: str) -> str:
        is_word = (cell.lower() == "none" and not has_digits) or (cell == "-" and has_signs)
        if (is_missing(cell) and not is_word) or _SEVERAL_STATES.fullmatch(cell):
            return ""
        whole = _WHOLE.fullmatch(cell)
        plain = unicodedata.normalize("NFKC", cell).casefold().rstrip(".")
        return whole[1] if whole else spellings.setdefault(plain, cell)

    state_of = {cell: state(cell) for cell in sorted(set(cells))}
    return [state_of[cell] for cell in cells]


def _columns(cells: Sequence[Sequence[str]]) -> list[list[str]]:
    """Turn each column's cells into states. Each different cell need come only once."""
    has_signs = any("+" in column for column in cells)
    columns = [_states(column, has_signs) for column in cells]
    if set("ACGT") <= {state.upper() for one in columns for state in set(one)} <= {*"ACGTN", ""}:
        return [["" if state in "Nn" else state for state in one] for one in columns]
    return columns


def content(layout: Layout) -> list[int]:
    """Return the columns of characters: all that are neither empty nor sentences."""
    return layout.claimed(lambda column: any(column.cells) and not column.is_prose)


def weigh(layout: Layout) -> Evidence:
    """Weigh whether the top of a table holds states, rather than measurements, names or prose."""
    wanted = content(layout)[:_COLUMNS_LOOKED_AT]
    rows = [[row[at] for at in wanted] for row in layout.table.sample]
    columns = [set(column) - {""} for column in _columns(list(zip(*rows, strict=True)))]
    if any(layout.columns[at].content == "words" for at in layout.with_role("value")):
        return Evidence(FAIR + CLOSE, "a column of words was made a value")
    states = set().union(*columns)
    numbers = set(filter(looks_numeric, states))
    if len(rows) < 2 or len(wanted) < 2 or not states or max(map(len, states)) > _LONGEST_STATE:
        return NO_EVIDENCE
    if not numbers:
        # Between spaces, these would be the words of any text.
        is_table = layout.table.text.delimiter != " " or max(map(len, states)) == 1
        repeats = sum(map(len, columns)) < len(rows) * len(columns)
        return Evidence(FAIR, "its words repeat") if is_table and repeats else NO_EVIDENCE
    in_words = sum(not found & numbers for found in columns)
    has_slip = any(found & numbers and found - numbers for found in columns)
    if has_slip or max(map(len, columns)) > MOST_STATES or not all(map(str.isdigit, numbers)):
        return NO_EVIDENCE
    # States are numbered in turn, and `?` is how their users write an unknown one.
    digits = "".join(sorted(numbers))
    is_in_turn = "0123456789".startswith(digits) or "123456789".startswith(digits)
    are_states = len(digits) == len(numbers) and (is_in_turn or any("?" in row for row in rows))
    counted = [layout.columns[at] for at in wanted if layout.columns[at].content == "numbers"]
    if are_states and (not counted or any(column.has_holes for column in counted)):
        return Evidence(FAIR + CLOSE, "it has digits with unknown ones among them")
    if in_words > max(2, len(counted)):
        return Evidence(FAIR - CLOSE / 2, "most of its columns hold words")
    return Evidence(WEAK)


def read(source: Source) -> Collection:
    layout = layout_of(source)
    if not (wanted := content(layout)):
        raise InputError("The table has no column of characters.")
    spellings: dict[str, int] = defaultdict(count().__next__)

    def numbered(_line: int, cells: list[str]) -> np.ndarray:
        row = np.fromiter(map(spellings.__getitem__, cells), np.uint32, len(cells))
        return row.astype(np.min_scalar_type(len(spellings)))

    labels, metadata, rows, is_numbered = read_rows(layout, source, wanted, numbered, copies=3)
    names = tuple(layout.table.titles[at] for at in wanted)
    codes, state_names = _coded(np.stack(rows, axis=1), list(spellings), names)
    collection = Collection(
        "characters",
        labels,
        codes,
        metadata,
        is_aligned=True,
        feature_names=names,
        state_names=state_names,
        is_numbered=is_numbered,
    )
    in_words = [
        name
        for name, states in zip(names, collection.state_names, strict=True)
        if not all(map(looks_numeric, states))
    ]
    if in_words and any(
        looks_numeric(state) for column in collection.state_names for state in column
    ):
        source.notice(f"These columns of words are characters too: {listed(in_words)}.")
    return collection


def _coded(
    columns: np.ndarray, spellings: list[str], names: tuple[str, ...]
) -> tuple[np.ndarray, tuple[tuple[str, ...], ...]]:
    """Turn columns of indices among `spellings` into rows of codes, and list their states."""
    used = [np.unique(column) for column in columns]
    states = _columns([[spellings[at] for at in some.tolist()] for some in used])
    codes, code_of = np.empty(columns.shape, np.uint8), np.empty(len(spellings), np.uint8)
    state_names = []
    for at, name in enumerate(names):
        progress.report("Listing the states", at / len(names))
        code_of[used[at]], found = coded_column(states[at], name)
        codes[at] = code_of[columns[at]]
        state_names.append(found)
    return np.ascontiguousarray(codes.T), tuple(state_names)
