"""Judges what the cells of each column hold, from a table's first rows."""

import math
import re
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from engine import progress
from engine.importing import lazy_pattern
from engine.reading.dates import date_columns
from engine.reading.numbers import is_missing
from engine.reading.tables.header_words import names_row_numbers
from engine.reading.tables.table import Table

Content = Literal["empty", "numbers", "lists", "words"]
#: A list of numbers in one cell, as Python, NumPy, JSON or PostgreSQL write it.
NUMBER_LIST = lazy_pattern(
    r"(?:array\()?[\[({]\s*([-+.\d][-+.\deE]*+[,;\s][-+.,;\deE\s]*+)[\])}]\)?"
)
_CELLS_LOOKED_AT, _FEWEST_ROWS = 60_000, 12
_COLUMNS_BETWEEN_REPORTS = 4096


@dataclass(frozen=True, eq=False)
class Column:
    header: str
    cells: tuple[str, ...]
    content: Content
    #: The numbers in the cells that were sampled, and whether any of those cells is missing.
    numbers: list[float]
    has_holes: bool
    is_date: bool

    @cached_property
    def is_whole(self) -> bool:
        return self.content == "numbers" and all(number.is_integer() for number in self.numbers)

    @cached_property
    def is_counting(self) -> bool:
        return self.is_whole and all(later - one == 1 for one, later in pairwise(self.numbers))

    @property
    def is_row_number(self) -> bool:
        """Return whether the column only numbers the rows, and so cannot identify objects."""
        return self.is_counting and self.numbers[0] in (0, 1) and names_row_numbers(self.header)

    @cached_property
    def distinct_share(self) -> float:
        return len(set(self.cells) - {""}) / len(self.cells)

    @cached_property
    def mean_bytes(self) -> float:
        return sum(len(cell.encode(errors="replace")) for cell in self.cells) / len(self.cells)

    @cached_property
    def mean_words(self) -> float:
        """Return the mean words per cell. In a script without spaces, two characters are a word."""
        filled = [cell[:2000] for cell in self.cells if cell] or [""]
        unspaced = sum(len(re.findall("[\u0e00-\u0eff\u3040-\u9fff]", cell)) for cell in filled)
        return (sum(len(cell.split()) for cell in filled) + unspaced / 2) / len(filled)

    @property
    def is_prose(self) -> bool:
        filled = sum(map(bool, self.cells)) / len(self.cells)
        return self.content == "words" and self.mean_words >= 4 and 2 * self.distinct_share > filled


def columns_of(table: Table) -> list[Column]:
    number = cache(table.text.style.one)
    missing = cache(is_missing)
    rows = max(_FEWEST_ROWS, _CELLS_LOOKED_AT // len(table.header))
    every = list(zip(*table.sample, strict=True))
    dates = date_columns(table.header, every)
    columns = []
    for at, (header, cells) in enumerate(zip(table.header, every, strict=True)):
        if at % _COLUMNS_BETWEEN_REPORTS == 0 < at:
            progress.report("Looking at the columns", at / len(every))
        plain = table.text.style.plain_row("\t".join(cells[:rows]), "\t")
        if plain is not None and len(plain) == len(cells[:rows]) and not np.isnan(plain).any():
            columns.append(Column(header, cells, "numbers", plain.tolist(), False, at in dates))
            continue
        filled = [cell for cell in cells[:rows] if len(cell) > 20 or not missing(cell)]
        has_holes = len(filled) < len(cells[:rows])
        filled = filled or [cell for cell in cells if not missing(cell)][:rows]
        numbers = [one for cell in filled if len(cell) < 40 and not math.isnan(one := number(cell))]
        content: Content = "words" if filled else "empty"
        if 2 * len(numbers) > len(filled):
            content = "numbers"
        elif 2 * sum(bool(NUMBER_LIST.fullmatch(cell)) for cell in filled[:9]) > len(filled[:9]):
            content = "lists"
        columns.append(Column(header, cells, content, numbers, has_holes, at in dates))
    return columns
