"""Discrete characters: a table of states, or a string of digits for each object."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from engine.collection import Collection
from engine.errors import InputError, listed
from engine.reading.delimited import Delimited
from engine.reading.numbers import is_missing, looks_numeric
from engine.reading.records import Records, names_classes, split_rows
from engine.reading.source import Source
from engine.reading.states import state_collection

_DIGIT_STRING = re.compile(r"[0-9?.\s-]*")
_SEVERAL_STATES = re.compile(r"[{(].*[})]|[0-9]([/&][0-9])+")
_WHOLE = re.compile(r"\+?([0-9]+)[.,]0*")
_LONGEST_STATE = 40


def _states(cells: Sequence[str], has_signs: bool) -> list[str]:
    """A column's cells, spelled in one way; "" where unknown. With `has_signs`, "-" is a state."""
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


def _columns(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    has_signs = any("+" in row for row in rows)
    columns = [_states(cells, has_signs) for cells in zip(*rows, strict=True)]
    if set("ACGT") <= {state.upper() for one in columns for state in set(one)} <= {*"ACGTN", ""}:
        return [["" if state in "Nn" else state for state in one] for one in columns]
    return columns


def _layout(source: Source) -> tuple[Records, int | None, list[int]]:
    """The table, its column of labels and its columns of characters."""
    records = Records.of(source)
    if len(records.header) < 2:  # a title hides the delimiter of a table without numbers
        table = Delimited(source, max("\t;,|", key=source.head[-1].text.count), records.table.style)
        records = Records.of(source, table=table)
    # Words in the first row are no header if they come again below.
    below = {cell for row in records.sample for cell in row[1:]} | {"?"}
    if records.header[0] and records.header[1:] and below.issuperset(records.header[1:]):
        top = records.header[1:]
        if len(set(top)) < len(top) or "?" in top:
            records = Records.of(source, has_header=False, table=records.table)
    label_column = _label_column(records)
    wanted = [
        column
        for column, name in enumerate(records.header)
        if column != label_column and not names_classes(name)
    ]
    return records, label_column, wanted


def _label_column(records: Records) -> int | None:
    """Names need not come first: they are the words that differ in every row."""
    usual = records.label_column()
    for column in [*([] if usual is None else [usual]), *range(len(records.header))]:
        names = {row[column] for row in records.sample} - {""}
        if len(names) == len(records.sample) and (
            column == usual or not records.is_numeric(column)
        ):
            return column
    return usual


def read_character_table(source: Source) -> Collection:
    records, label_column, wanted = _layout(source)
    if not wanted:
        raise InputError("The table has no column of characters.")
    labels, metadata, rows = split_rows(records, label_column, wanted)
    names = tuple(records.header[column] for column in wanted)
    things = state_collection(labels, _columns([row for _, row in rows]), names)
    in_words = [
        name
        for name, states in zip(names, things.state_names, strict=True)
        if not all(map(looks_numeric, states))
    ]
    if in_words and any(looks_numeric(state) for own in things.state_names for state in own):
        source.notice(f"These columns of words are characters too: {listed(in_words)}.")
    return replace(things, metadata=metadata)


def is_character_table(source: Source, may_be_matrix: bool) -> bool:
    """Whether the top of a table holds states, and not measurements, names or prose."""
    try:
        records, _, wanted = _layout(source)
    except InputError:
        return False
    rows = [[row[column] for column in wanted] for row in records.sample]
    columns = [set(column) - {""} for column in _columns(rows)]
    states = set().union(*columns)
    numbers = set(filter(looks_numeric, states))
    if len(rows) < 2 or len(wanted) < 2 or not states or max(map(len, states)) > _LONGEST_STATE:
        return False
    if any(own & numbers and own - numbers for own in columns):  # a slip in a column of numbers
        return False
    if not numbers:
        # Between spaces, these would be the words of any text.
        is_table = records.table.delimiter != " " or max(map(len, states)) == 1
        return is_table and sum(map(len, columns)) < len(rows) * len(columns)
    if may_be_matrix:
        names_rows = {row[0] for row in records.sample} & set(records.header[1:])
        return numbers <= {"0", "1"} and len(rows) != len(wanted) and not names_rows
    # States are numbered in turn, and `?` is how their users write an unknown one.
    digits = "".join(sorted(numbers))
    is_in_turn = "0123456789".startswith(digits) or "123456789".startswith(digits)
    return all(len(number) == 1 for number in numbers) and (
        is_in_turn or any("?" in row for row in rows)
    )
