"""Reads numbers as people and programs write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import orjson

from engine.arrays import Floats
from engine.errors import quoted
from engine.importing import lazy_pattern
from engine.reading.source import Source

_PLAIN = lazy_pattern(
    r"[+-]?((\d++\.?\d*+|\.\d+)(e[+-]?\d+)?|inf|infinity)", re.ASCII | re.IGNORECASE
)
#: No style of number has the two points of the date 21.11.2021.
_ANY_STYLE = lazy_pattern(
    r"(?!\d+\.\d\d?\.\d)[+-]?(\d+([.,]\d+)*\.?|[.,]\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE
)
_GROUPED = lazy_pattern(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", re.ASCII)
_DOT_GROUPED = lazy_pattern(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?", re.ASCII)
_SPACE_GROUPED = lazy_pattern(r"[+-]?[1-9]\d{0,2}([ \u00a0\u202f'’]\d{3})+([.,]\d*)?", re.ASCII)
_MISSING = {"", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "?", "-", "--", "—", "*", "."}


def looks_numeric(cell: str) -> bool:
    return _ANY_STYLE.fullmatch(cell.strip()) is not None


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def describe_non_number(cell: str | None) -> str:
    if cell is None:
        return "missing: the row ends too soon"
    if not cell.strip():
        return "empty"
    if is_missing(cell):
        return f"missing ({quoted(cell.strip())})"
    return f"{quoted(cell.strip())}, which is not a number"


@dataclass(frozen=True)
class NumberStyle:
    decimal_comma: bool = False

    def one(self, cell: str) -> float:
        """Return the cell's value, or NaN if it is not a number."""
        text = cell.strip().replace("−", "-")
        if _SPACE_GROUPED.fullmatch(text):
            text = re.sub(r"[^\d.,+-]", "", text)
        if self.decimal_comma:
            text = text.replace(".", "") if _DOT_GROUPED.fullmatch(text) else text
            text = text.replace(",", ".")
        elif _GROUPED.fullmatch(text):
            text = text.replace(",", "")
        return float(text) if _PLAIN.fullmatch(text) else np.nan

    def each(self, cells: Iterable[str]) -> Floats:
        return np.array([self.one(cell) for cell in cells], dtype=np.float64)

    def plain_row(self, text: str, delimiter: str | None) -> Floats | None:
        """Quickly parse a row that holds only plain numbers. Return None for any other row."""
        if not text or text.isspace():
            return np.empty(0)
        if self.decimal_comma and delimiter != ",":
            if "." in text:
                return None
            text = text.replace(",", ".")
        # A JSON parser is the fastest exact one at hand, and most rows are a JSON list of numbers.
        if not any(mark in text for mark in 'tfn"[{') and (delimiter == "," or "," not in text):
            with suppress(ValueError):
                listed = text.strip() if delimiter is None else text
                numbers = orjson.loads(f"[{listed.replace(delimiter or ' ', ',')}]")
                return np.fromiter(numbers, np.float64, len(numbers))
        try:
            return np.loadtxt([text], delimiter=delimiter, comments=None, ndmin=1)
        except ValueError:
            return None


def number_style(cells: Iterable[str], source: Source) -> NumberStyle:
    """Decide whether the commas in these cells mark decimals or thousands."""
    if "," not in "".join(cells := list(cells)):
        return NumberStyle()
    numbers = [cell.strip() for cell in cells if looks_numeric(cell)]
    with_comma = [number for number in numbers if "," in number]
    if not with_comma:
        return NumberStyle()
    if not all(_GROUPED.fullmatch(number) for number in with_comma):
        # One stray comma among decimal points does not change how the other numbers are read.
        points = sum("." in number and not _DOT_GROUPED.fullmatch(number) for number in numbers)
        return NumberStyle(decimal_comma=len(with_comma) > points)
    if any("." in number for number in numbers):
        return NumberStyle()
    # Three decimals on every number would leave no whole number but zero.
    style = NumberStyle(not any(number.isdigit() and int(number[:20]) for number in numbers))
    source.notice(
        f"{quoted(with_comma[0])} could be read two ways, and was taken as "
        f"{style.one(with_comma[0]):.10g}."
    )
    return style
