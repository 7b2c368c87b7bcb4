"""Reads a table with a document in each row."""

from dataclasses import replace

import numpy as np

from engine.collection import Collection
from engine.errors import InputError, listed, quoted
from engine.reading.reader import CLOSE, FAIR, NO_EVIDENCE, STRONG, WEAK, Evidence
from engine.reading.source import Source
from engine.reading.tables import header_words
from engine.reading.tables.layout import Layout, layout_of
from engine.reading.tables.rows import read_rows

#: A column of texts outweighs one column of numbers for every this many bytes in a cell.
_BYTES_FOR_A_NUMBER = 40
_FIRST_WORDS_LENGTH = 30


def content(layout: Layout) -> list[int]:
    """Return the columns that the user chose, or the one called text, or else the longest."""
    columns = layout.columns
    words = [at for at in layout.free if columns[at].content == "words"]
    # Sentences that are all different pass for names too.
    name = layout.name
    if name is not None and name not in layout.given and columns[name].is_prose:
        words += [] if header_words.names_objects(columns[name].header) else [name]
    named = [at for at in words if header_words.names_texts(columns[at].header)]
    longest = sorted(named or words, key=lambda at: -columns[at].mean_bytes)
    return layout.with_role("text") or longest[:1]


def weigh(layout: Layout) -> Evidence:
    if layout.with_role("text"):
        return Evidence(STRONG + CLOSE, "a column was made the text")
    if (
        not (wanted := content(layout))
        or layout.table.text.delimiter == " "
        or layout.with_role("value")
    ):
        return NO_EVIDENCE
    column, title = layout.columns[wanted[0]], quoted(layout.table.titles[wanted[0]])
    others = [layout.columns[at].content for at in layout.free]
    numbers = others.count("numbers")
    is_named = header_words.names_texts(column.header)
    if not (column.is_prose or (is_named and (column.mean_words > 1.5 or not numbers))):
        is_long = column.mean_bytes > _BYTES_FOR_A_NUMBER and column.mean_words > 1.5
        return Evidence(WEAK) if is_long else NO_EVIDENCE
    reason = f"{title} holds sentences"
    if "lists" in others or numbers > 30:  # the texts were measured already
        return Evidence(WEAK, reason)
    if is_named or not numbers or column.mean_bytes > _BYTES_FOR_A_NUMBER * numbers:
        return Evidence(FAIR + CLOSE, reason)
    if column.mean_words < 6:  # a title
        return Evidence(WEAK, reason)
    return Evidence(FAIR + CLOSE / 2 if numbers < 2 else FAIR - CLOSE / 2, reason)


def read(source: Source) -> Collection:
    layout = layout_of(source)
    if not (wanted := content(layout)):
        raise InputError("The table has no column of texts.")

    def text(_line: int, cells: list[str]) -> str:
        return "\n\n".join(filter(None, cells))

    try:
        rows = read_rows(layout, source, wanted, text)
    except InputError as error:
        if error.offer is None or layout.name is None or layout.name in layout.given:
            raise
        source.notice(f"The rows were numbered, as their names fail. {error}")
        rows = read_rows(replace(layout, name=None), source, wanted, text)
    labels, texts = rows.labels, rows.content
    if rows.is_numbered and (
        layout.name is None or labels[0] != layout.columns[layout.name].cells[0]
    ):
        labels = tuple(map(_numbered_by_first_words, labels, texts))
    if empty := [label for label, body in zip(labels, texts, strict=True) if not body]:
        source.notice(f"Left out, as they have no text: {listed(empty)}.")
    collection = Collection("documents", labels, texts, rows.metadata, is_numbered=rows.is_numbered)
    return collection.subset(np.flatnonzero([bool(body) for body in texts]))


def _numbered_by_first_words(number: str, text: str) -> str:
    start = " ".join(text[: 4 * _FIRST_WORDS_LENGTH].split())
    if len(start) > _FIRST_WORDS_LENGTH:
        start = start[: _FIRST_WORDS_LENGTH + 1].rsplit(" ", 1)[0] + "…"
    return f"{number}. {start}" if start else number
