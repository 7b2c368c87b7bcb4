"""Reads PLINK's text matrices: bare numbers in a square, a triangle, or a triangle and zeros."""

from operator import attrgetter

import numpy as np

from engine.errors import InputError, counted
from engine.reading.batches import float_parser, parsed_ahead
from engine.reading.counting import check_matrix_row, check_objects_so_far
from engine.reading.mapping import empty_square, strips
from engine.reading.matrices.grid import is_word
from engine.reading.matrices.phylip_opening import count_line
from engine.reading.matrices.rows import Row, assemble, is_staircase, numbered
from engine.reading.matrices.storage import RowStore
from engine.reading.numbers import NumberStyle
from engine.reading.reader import CERTAIN, NO_EVIDENCE, Evidence
from engine.reading.repair import RawMatrix
from engine.reading.similarities import Hint, Measure
from engine.reading.source import Source

#: By the file's ending: what it holds, and what stands on its diagonal, if that is one value.
_KINDS = {
    ".dist": (Measure.DISTANCE, 0.0),
    ".mdist": (Measure.DISTANCE, 0.0),
    ".mibs": (Measure.SIMILARITY, 1.0),
    ".king": (Measure.KINSHIP, 0.5),
    ".rel": (Measure.DISTANCE, None),
}


def weigh_plink(source: Source) -> Evidence:
    if source.suffix not in _KINDS or not source.head:
        return NO_EVIDENCE
    top = [line.text.split(None, len(source.head) + 3) for line in source.head]
    if any(is_word(cell) or "," in cell for cells in top for cell in cells[:2]):
        return NO_EVIDENCE
    itself = _KINDS[source.suffix][1]
    if len(top[0]) == 1:
        # Other programs end PHYLIP files in .dist too.
        fits = is_staircase(top[:3]) and count_line(source) is None
    else:
        corner = NumberStyle().each(cells[at] for at, cells in enumerate(top) if at < len(cells))
        fits = len(corner) == len(top) and (itself is None or np.allclose(corner, itself))
    return Evidence(CERTAIN, f"it ends in {source.suffix}") if fits else NO_EVIDENCE


def read_plink(source: Source) -> RawMatrix:
    measure, itself = _KINDS.get(source.suffix, _KINDS[".dist"])
    rows = _rows(source)
    is_triangle = len(rows[0].values) == 1
    if not is_triangle and len(rows) != len(rows[0].values):
        found, wanted = counted(len(rows), "row"), counted(len(rows[0].values), "column")
        raise InputError(f"Line {rows[-1].line}: The matrix ends after {found}, but has {wanted}.")
    if is_triangle and itself is not None and any(row.values[-1] != itself for row in rows):
        rows.insert(0, Row(rows[0].line, "", np.empty(0)))
    if not any(row.values[at + 1 :].any() for at, row in enumerate(rows)):  # the shape square0
        for at, row in enumerate(rows):
            row.values = row.values[: at + 1]
    for row, label in zip(rows, numbered(len(rows)), strict=True):
        row.label = label
    raw = assemble(rows, lambda *_: "nan", values=empty_square(len(rows), source.options))
    raw.is_numbered = True
    raw.hint = Hint(measure, f"the file ends in {source.suffix}", is_sure=True)
    if itself is None:
        _from_relationships(raw)
        source.notice("These are relationships g, and became the distances √(gᵢᵢ + gⱼⱼ − 2gᵢⱼ).")
    return raw


def _rows(source: Source) -> list[Row]:
    rows: list[Row] = []
    style, store = NumberStyle(), RowStore(source.options)
    with parsed_ahead(
        source, source.lines(), attrgetter("text"), float_parser(style, " ")
    ) as lines:
        for line, values in lines:
            check_matrix_row(line)
            if values is None:
                values = style.plain_row(line.text, "\t" if "\t" in line.text.strip() else None)
            values = style.each(line.text.split()) if values is None else values
            check_objects_so_far(max(len(values), len(rows) + 1), line.number)
            width = len(rows[0].values) if rows else len(values)
            wanted = len(rows) + 1 if width == 1 else width
            if len(values) != wanted:
                found = counted(len(values), "value")
                raise InputError(f"Line {line.number}: This row has {found}, not {wanted:,}.")
            rows.append(Row(line.number, "", store.kept(values, line.number)))
    if not rows:
        raise InputError("The file is empty.")
    return rows


def _from_relationships(raw: RawMatrix) -> None:
    """Convert relationships, which are inner products, to distances between the same vectors."""
    diagonal = raw.values.diagonal().copy()
    for rows in strips(len(diagonal), "Converting the relationships"):
        squares = -2 * raw.values[rows] + diagonal + diagonal[rows, None]
        raw.values[rows] = np.sqrt(np.maximum(squares, 0))
