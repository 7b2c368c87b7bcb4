"""Reads the distance files of MEGA, PEx and Clustal."""

import re
from array import array
from itertools import islice

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, counted, quoted
from engine.importing import lazy_pattern
from engine.reading.counting import (
    MemoryTally,
    check_matrix_row,
    has_more_cells,
)
from engine.reading.matrices.grid import tell_left_out
from engine.reading.matrices.rows import Row, assemble, triangle_rows
from engine.reading.matrices.storage import check_held, most_held
from engine.reading.numbers import NumberStyle, number_style
from engine.reading.reader import CERTAIN, NO_EVIDENCE, Evidence
from engine.reading.repair import RawMatrix
from engine.reading.sequences.mega_text import bare_lines, format_statements
from engine.reading.source import Line, Source

#: A row's number, its name and its percentages.
_CLUSTAL_ROW = lazy_pattern(r"\s*(\d{1,9}): +(\S+)(.*)", re.ASCII)
#: The numbers from which their style is judged.
_STYLE_SAMPLE = 2000


def is_mega(source: Source) -> bool:
    return source.opening.lower().startswith("#mega")


def read_mega(source: Source) -> RawMatrix:
    text = re.sub(r"\S.{0,4}", "", source.text(), count=1)  # without "#mega"
    settings = format_statements(text).replace(" ", "")
    if "datatype=" in settings and "datatype=dist" not in settings:
        raise InputError("This MEGA file holds no distances. Export its sequences as FASTA.")
    labels, rows = _mega_names_and_rows(text)
    check_held(len(labels))
    words = (word for row in rows for word in row.split(None, _STYLE_SAMPLE))
    style = number_style(islice(words, _STYLE_SAMPLE), source)
    numbers = array("d")
    for row in rows:
        numbers.frombytes(_numbers_in(row, style).tobytes())
    side = "upper" if "upperright" in settings else "lower"
    return triangle_rows(np.asarray(numbers), labels, side, False)


def _mega_names_and_rows(text: str) -> tuple[list[str], list[str]]:
    labels, rows, memory = [], [], MemoryTally()
    most_names = min(text.count("#"), most_held())
    # With room to spare, so that a few numbers too many can be counted exactly.
    room = most_names**2 + _STYLE_SAMPLE
    for number, line in bare_lines(text, of_sequences=False):
        if line.lstrip(" \t").startswith("#"):
            labels.append(line.strip()[1:].strip())
            check_held(len(labels), number)
            continue
        rows.append(line)
        count = len(line.split(None, room))
        if (room := room - count) < 0:
            raise InputError(f"Line {number}: There are far more numbers than the names need.")
        memory.add(2 * len(line) + 8 * count, number)
    return labels, rows


def _numbers_in(text: str, style: NumberStyle) -> Floats:
    values = style.plain_row(text, None)
    return style.each(text.split()) if values is None else values


def is_pex(source: Source) -> bool:
    """Recognise PEx: a count, a line of labels, a line of classes, and a row of one number."""
    head = source.head
    return (
        len(head) > 3
        and re.fullmatch(r"\d{1,9}", source.opening) is not None
        and not any(has_more_cells(line.text, int(source.opening) + 9, ";") for line in head[1:4])
        and all(len(_cells(line.text)) == int(source.opening) > 1 for line in head[1:3])
        and len(_cells(head[3].text)) == 1
    )


def _cells(text: str) -> list[str]:
    return [cell.strip() for cell in text.strip().rstrip(";").split(";")]


def read_pex(source: Source) -> RawMatrix:
    if not is_pex(source):
        raise InputError("A PEx file starts with a count, a line of labels and a line of classes.")
    labels, classes = (_cells(line.text) for line in source.head[1:3])
    check_held(len(labels))
    rows: list[np.ndarray] = []
    for line in source.lines():
        if line.number > source.head[2].number:
            if len(rows) + 1 == len(labels):
                raise InputError(
                    f"Line {line.number}: The file goes on after the rows that "
                    f"{counted(len(labels), 'object')} need."
                )
            check_matrix_row(line, ";")
            rows.append(NumberStyle("," in line.text).each(_cells(line.text)))
            if len(rows[-1]) != len(rows):
                found = counted(len(rows[-1]), "distance")
                raise InputError(f"Line {line.number}: This row has {found}, not {len(rows)}.")
    raw = triangle_rows(np.concatenate(rows), labels, "lower", False)
    raw.metadata = {"class": tuple(name.removesuffix(".0") for name in classes)}
    return raw


def weigh_clustal_identities(source: Source) -> Evidence:
    """Recognise numbered rows of which the first starts with 100. The title is often missing."""
    for line in source.head[:10]:
        if row := _CLUSTAL_ROW.match(line.text[:500]):
            is_first = row[1] == "1" and re.match(r"\s+100(\.0+)?(\s|$)", row[3])
            return Evidence(CERTAIN, "its rows are Clustal's") if is_first else NO_EVIDENCE
    return NO_EVIDENCE


def read_clustal_identities(source: Source) -> RawMatrix:
    rows: list[Row] = []
    notes: list[Line] = []
    memory = MemoryTally()
    for line in source.lines():
        if row := _CLUSTAL_ROW.match(line.text):
            check_matrix_row(line)
            rows.append(Row(line.number, row[2], values := _numbers_in(row[3], NumberStyle())))
            check_held(max(len(rows), len(values)), line.number)
            memory.add(2 * values.nbytes, line.number)
        elif rows and not line.text.startswith("#"):
            notes[1:] = [Line(line.number, line.text.strip())]  # the first and the last are told
    if not rows:
        raise InputError("Each row of Clustal's identity matrix starts like '1: name 100.00'.")
    for one in rows:
        if len(one.values) != len(rows):
            found, count = counted(len(one.values), "value"), counted(len(rows), "row")
            raise InputError(
                f"Line {one.line}: {quoted(one.label)} has {found}, but the matrix has {count}."
            )
    tell_left_out(source, notes, "no part of the matrix")
    return assemble(rows, lambda _row, _position: "nan")
