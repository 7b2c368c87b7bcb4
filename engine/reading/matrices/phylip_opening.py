"""Tells a PHYLIP matrix's first line from a title, an alignment's header or a row of numbers."""

import re
from collections.abc import Sequence
from itertools import takewhile

from engine.importing import lazy_pattern
from engine.reading.matrices.rows import is_staircase, steady_value
from engine.reading.matrices.symmetry import CLEAR
from engine.reading.numbers import NumberStyle, is_missing, looks_numeric
from engine.reading.reader import CERTAIN, NO_EVIDENCE, Evidence
from engine.reading.source import Line, Source

_MOST_TITLES = 10
#: Some programs write the number of objects twice, for rows and for columns.
_COUNT = lazy_pattern(r"\s*(\d{1,12})(\s+\1)?\s*", re.ASCII)


def weigh_phylip(source: Source) -> Evidence:
    if (line := count_line(source)) is None:
        return NO_EVIDENCE
    if len(line.text.split()) == 1:
        return Evidence(CERTAIN, "it starts with the number of objects")
    return Evidence(CLEAR, "it has as many columns as rows, and a diagonal")


def is_value(word: str) -> bool:
    return (
        looks_numeric(word) or is_missing(word) or word.lower().lstrip("+-") in ("inf", "infinity")
    )


def count_line(source: Source) -> Line | None:
    """Find the line that holds only the number of objects, first in the file or under titles."""
    is_under_cells = False
    for index, line in enumerate(source.head[:_MOST_TITLES]):
        if found := _COUNT.fullmatch(line.text):
            count = int(found[1])
            below = [one.text[:2000] for one in source.head[index + 1 :]]
            if count <= (1 if index or found[2] else 0) or _opens_triangle(count, below, source):
                return None
            if found[2] and not _has_diagonal(count, below):
                return None
            is_title = _is_table(below) or (is_under_cells and not any(map(_is_row, below[:2])))
            return None if is_title else line
        if not line.text.startswith("#"):
            cells = re.split(r"[\t,;]", line.text[:2000])
            if re.fullmatch(r"[\d\s.]+", line.text) or sum(map(looks_numeric, cells)) > 1:
                return None
            is_under_cells |= len(cells) > 1
    return None


def _is_row(text: str) -> bool:
    """Return whether a line ends in a value with only space before it, as a PHYLIP row does."""
    words = text.split()
    return len(words) > 1 and is_value(words[-1]) and not words[-2].endswith((",", ";"))


def _is_table(lines: Sequence[str]) -> bool:
    """Return whether a header or delimited cells follow, so that the number above was a title."""
    for text in takewhile(lambda text: not _is_row(text), lines[:4]):
        if sum(not is_value(cell) for cell in text.split("\t")[1:]) > 1:
            return True
    is_delimited = sum(bool(re.search("[,;|][^,;|0-9]*+[0-9]", text)) for text in lines[:4]) > 1
    return is_delimited and not any(map(_is_row, lines[:4]))


def _opens_triangle(count: int, lines: Sequence[str], source: Source) -> bool:
    """Return whether the number is the first cell of a triangle without labels."""
    if len(lines) < 2 and (not lines or source.suffix not in (".dist", ".mdist")):
        return False
    if len(lines[0].replace(";", " ").split(None, 2)) > 2:  # more than a second row holds
        return False
    rows = [re.split(r"[\s;]+|,(?=\d+,)|(?<=\d),(?=\d+$)", text.strip()) for text in lines[:20]]
    spaced = [text.split() for text in lines[:20]]
    cut = next((one for one in (spaced, rows) if is_staircase([[str(count)], *one])), None)
    if cut is None:
        return False
    # Under a count, rows named by numbers form such a staircase too, but end on the diagonal.
    style = NumberStyle(any("," in cells[-1] for cells in cut))
    return steady_value(style.each(cells[-1] for cells in cut)) in (None, count)


def _has_diagonal(count: int, lines: Sequence[str]) -> bool:
    """Return whether the first rows are those of a matrix, and not of sequences or characters."""
    rows = [text.split() for text in lines[:2]]
    if len(rows) < 2 or not _is_row(lines[1]):
        return False
    if looks_numeric(rows[0][0]) and len(rows[0]) != count + 1:
        return False
    values = [word for word in rows[0][1:] if looks_numeric(word)]
    if values and len(values[0]) == count > 2 and values[0].isdecimal():
        return False
    if len(values) in (0, count - 1):
        return len(rows[0]) != len(rows[1])
    return steady_value(NumberStyle("," in values[0]).each(values[:1])) is not None
