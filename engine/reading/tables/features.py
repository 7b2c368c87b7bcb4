"""Reads a table of measurements: a row of numbers for each object."""

import re
from collections.abc import Sequence
from itertools import compress, count

import numpy as np

from engine.arrays import Floats
from engine.collection import Collection
from engine.errors import Doubt, InputError, Offer, counted, listed, quoted
from engine.importing import lazy_pattern
from engine.reading.batches import float_parser
from engine.reading.numbers import NumberStyle, describe_non_number, is_missing
from engine.reading.reader import FAIR, Evidence
from engine.reading.source import Source
from engine.reading.tables.columns import NUMBER_LIST
from engine.reading.tables.layout import Layout, layout_of
from engine.reading.tables.rows import Numbers, read_rows

_SHORTEST_EMBEDDING = 4
_MISSING_CODES = (-99, -999, -9999, -99999, 999, 9999, 99999)
_SEQUENCE = lazy_pattern(r"[A-Z-]{20,}|[acgtun-]{20,}")
#: This matches a number with a bound, a currency or a unit.
_MARKED_NUMBER = lazy_pattern(r"[<>≤≥~$€£] ?-?\d[\d.,]*|-?\d[\d.,]*( ?[%€°]| [^\W\d]{1,3})")


def content(layout: Layout) -> list[int]:
    """Return the columns of features.

    If a cell holds an embedding, the other numbers are left as metadata, since they are on another
    scale.
    """
    lists = [at for at in layout.free if layout.columns[at].content == "lists"]
    if any(len(_parts(max(layout.columns[at].cells))) >= _SHORTEST_EMBEDDING for at in lists):
        return layout.claimed(lambda column: column.content == "lists")
    numbers = layout.claimed(lambda column: column.content == "numbers")
    return sorted([*numbers, *layout.years]) or lists


def weigh(layout: Layout) -> Evidence:
    """Weigh a table as features.

    The weight is never 0, so that this reader can say what is wrong with a file that no other
    claims.
    """
    columns = [layout.columns[at] for at in content(layout)]
    if not columns or any(column.content == "words" for column in columns):
        return Evidence(1)
    return Evidence(FAIR, "it holds numbers")


def read(source: Source) -> Collection:
    layout = layout_of(source)
    table, wanted = layout.table, content(layout)
    has_lists = any(layout.columns[at].content == "lists" for at in wanted)
    if not wanted or (len(table.header) < 2 and not has_lists):
        raise InputError(
            "No table of numbers was found, nor anything else to build a tree from. "
            + _advice(layout)
        )
    if almost := _almost_numbers(layout):
        source.notice(Doubt(almost))
    titles = [table.titles[at] for at in wanted]
    for title in (table.titles[at] for at in layout.years if at in wanted):
        message = f"The years in {quoted(title)} count as a feature."
        source.notice(Doubt(message, Offer("auto", "Take them as a fact, as the page does")))

    def numbers(line: int, cells: list[str], names: list[str], style: NumberStyle) -> Floats:
        text = "\t".join(cells)
        if text.endswith("\t\t") and (lacking := _empty_at_the_end(cells)):
            start = numbers(line, cells[:-lacking], names, style)
            return np.concatenate([start, np.full(lacking, np.nan)])
        values = style.plain_row(text, "\t")
        if values is None or len(values) != len(cells):
            values = style.each(cells)
            for at in np.flatnonzero(np.isnan(values)):
                if not is_missing(cells[at]):
                    fault = f"The value of {quoted(names[at])} is {describe_non_number(cells[at])}."
                    raise InputError(layout.place(line) + fault)
        return values

    lengths = [
        max(1, next((len(_parts(cell)) for cell in layout.columns[at].cells if cell), 1))
        for at in wanted * has_lists
    ]
    names = titles if not has_lists else _expanded_titles(titles, lengths)

    def row(line: int, cells: list[str]) -> Floats:
        if not has_lists:
            return numbers(line, cells, names, table.text.style)
        parts: list[str] = []
        for title, length, cell in zip(titles, lengths, cells, strict=True):
            values = [""] * length if is_missing(cell) else _parts(cell)
            if len(values) != length:
                found = counted(len(values), "value")
                raise InputError(
                    f"{layout.place(line)}{quoted(title)} has {found}, not {length:,}."
                )
            parts += values
        return numbers(line, parts, names, NumberStyle())

    parse = float_parser(table.text.style, layout.mark, takes_gaps=True)
    if has_lists:
        parse = _parsed_lists if len(wanted) == 1 < len(names) else None
    quick = Numbers(parse, len(names), cell_bytes=16)
    labels, metadata, rows, is_numbered = read_rows(layout, source, wanted, row, quick, copies=2)
    values = np.array(rows)
    if not layout.given and (doubt := _doubt_few(names, len(metadata), is_numbered)):
        source.notice(Doubt(doubt))
    if doubt := _doubt_codes(values, names, labels):
        source.notice(Doubt(doubt))
    return Collection(
        "features",
        labels,
        values,
        metadata,
        feature_names=tuple(names),
        is_numbered=is_numbered,
    )


def _parsed_lists(cells: list[str]) -> Sequence[Floats | None]:
    """Parse the lists that stand in square brackets, as embeddings do."""
    parse = float_parser(NumberStyle(), " ")
    assert parse is not None
    are_plain = (cell[:1] + cell[-1:] == "[]" and cell[1] not in ", \t" for cell in cells)
    pairs = zip(cells, are_plain, strict=True)
    return parse([cell[1:-1].replace(",", " ") if is_plain else "" for cell, is_plain in pairs])


def _empty_at_the_end(cells: list[str]) -> int:
    last = next(compress(count(), reversed(cells)), None)
    return len(cells) if last is None else last


def _doubt_few(names: list[str], facts: int, is_numbered: bool) -> str | None:
    if len(names) == 1 and facts == 2 and is_numbered:
        return (
            f"Each row is an object, with only {listed(names)}. If the rows are one object's "
            "values one by one, pivot the table first, so that each object has one row."
        )
    if facts > len(names) + 1 and len(names) < 4:
        return (
            f"This looks like metadata: the distances come from {listed(names)} alone. "
            "If the data is in another file, give both."
        )
    return None


def _doubt_codes(values: Floats, names: list[str], labels: tuple[str, ...]) -> str | None:
    """Warn of a value such as -999, far from the rest of its column, that may mean 'missing'."""
    is_code = np.isin(values, _MISSING_CODES)
    for column in np.flatnonzero(is_code.any(axis=0)):
        row, others = int(is_code[:, column].argmax()), values[~is_code[:, column], column]
        if len(others) > 2 and (np.abs(others) < abs(values[row, column]) / 4).all():
            return (
                f"{quoted(labels[row])} has {values[row, column]:g} for {quoted(names[column])}, "
                "which was measured as a number. If it means a missing value, empty such cells."
            )
    return None


def _advice(layout: Layout) -> str:
    if len(layout.columns) < 2 or layout.table.text.delimiter == " ":
        return "For documents or images, give a folder of them."
    for title, column in zip(layout.table.titles, layout.columns, strict=True):
        if all(map(_SEQUENCE.fullmatch, column.cells)):
            return f"If {quoted(title)} holds sequences, save them as FASTA."
    return _almost_numbers(layout) or "If this is metadata, give it together with its data."


def _almost_numbers(layout: Layout) -> str | None:
    for at in layout.free:
        column = layout.columns[at]
        marked = [cell for cell in column.cells if _MARKED_NUMBER.fullmatch(cell)]
        if (
            column.content == "words"
            and marked
            and 2 * (len(marked) + len(column.numbers)) > len(column.cells)
        ):
            title = quoted(layout.table.titles[at])
            return f"{title} is not measured, as {quoted(marked[0])} is not a plain number."
    return None


def _parts(cell: str) -> list[str]:
    inside = NUMBER_LIST.fullmatch(cell)
    return re.sub("[,;]", " ", inside[1]).split() if inside else [cell]


def _expanded_titles(titles: list[str], lengths: list[int]) -> list[str]:
    return [
        f"{title} {at + 1}" if length > 1 else title
        for title, length in zip(titles, lengths, strict=True)
        for at in range(length)
    ]
