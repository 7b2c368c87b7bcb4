"""Finds the character that separates a table's columns."""

import re
from collections import Counter

from engine.importing import lazy_pattern
from engine.reading.numbers import looks_numeric
from engine.reading.source import Source

#: The earlier are less likely to stand inside a cell.
_DELIMITERS = "\t;,| "
#: Excel's way of naming the delimiter, on a first line of its own.
DECLARATION = lazy_pattern(r'(?i)"?sep=([\t -~])"?[\t;,]*\s*')
_LONGEST_LINE, _NUMBERS_LOOKED_AT = 200_000, 2000
_QUOTED = lazy_pattern(r'(?<![^\n\t;,| ])"((?:[^"]|"")*+)(?:"(?![^\n\t;,| ])|\Z)')
_LIST = lazy_pattern(r"\[[-+.,\deE ]+\]")
_DECIMAL_COMMA = lazy_pattern(r"(?<!\S)[+-]?\d+,\d+(e[+-]?\d+)?(?!\S)", re.IGNORECASE)


def delimiter_of(source: Source) -> str:
    """Return the delimiter that splits the most lines evenly, or into numbers as in a triangle."""
    if source.head and (declared := DECLARATION.fullmatch(source.head[0].text)):
        return declared[1]
    lines = _plain_lines(source)
    numbers = {mark: [_count_of_numbers(line, mark) for line in lines] for mark in _DELIMITERS}
    # Spaces also separate words in labels and titles, so they must win clearly.
    richest = max(numbers, key=lambda mark: sum(numbers[mark]) / (3 if mark == " " else 1))
    if any(numbers[" "]) and not any("," in _DECIMAL_COMMA.sub("", line) for line in lines[1:]):
        richest = " " if richest == "," else richest
        lines = [_DECIMAL_COMMA.sub("0", line) for line in lines]

    def merit(mark: str) -> tuple[int, bool]:
        parted = _evenly_parted(lines, mark)
        if mark != richest or not any(numbers[mark]):
            return parted, mark in "\t;"
        rows = sum(map(bool, numbers[mark]))
        return max(parted, min(rows + 1, sum(mark in line for line in lines))), True

    best = max(_DELIMITERS, key=merit)
    if merit(best)[0] > (len(lines) > 2):
        return best
    # One column, or words between spaces. A header may stand above one long quoted text.
    if merit(best)[0] and len(lines) < len(source.head):
        return best
    return {".csv": ",", ".tsv": "\t"}.get(source.suffix, " ")


def _plain_lines(source: Source) -> list[str]:
    """Return the first lines with quoted cells and lists masked, as they may hold any delimiter."""
    text = "\n".join(line.text[:_LONGEST_LINE] for line in source.head)
    text = _QUOTED.sub(lambda cell: "0" if looks_numeric(cell[1]) else "x", text)
    return _LIST.sub("x", text).split("\n")


def _count_of_numbers(line: str, mark: str) -> int:
    cells = line[:_NUMBERS_LOOKED_AT].split(None if mark == " " else mark)[1:]
    count = sum(map(looks_numeric, cells))
    # A sentence may have a number in it.
    return 0 if mark == " " and 2 * count < len(cells) else count


def _evenly_parted(lines: list[str], mark: str) -> int:
    if mark == " ":
        return 0
    if mark == "\t":  # rarely in a cell, so rows may be ragged
        return sum("\t" in line.strip(" ") for line in lines)
    widths = Counter(line.count(mark) for line in lines if mark in line)
    return max(widths.values(), default=0)
