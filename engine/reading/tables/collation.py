"""Reads a collation table: the readings of several witnesses of a text, place by place."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import dropwhile, zip_longest

from engine import progress
from engine.collection import Collection
from engine.copying.collation import aligned_text
from engine.copying.words import LOST_SIGN
from engine.errors import InputError, counted, listed
from engine.importing import lazy_pattern
from engine.limits import current_limits
from engine.matrix import check_object_count, checked_labels
from engine.reading.counting import MemoryTally
from engine.reading.delimited import Delimited
from engine.reading.source import Line, Source

_OMITTED = lazy_pattern(r"(?i)[-–—∅]|om\.|[\[<(]om\.?[\]>)]")
_LOST = lazy_pattern(r"\?+|(?i:lac\.|#lacuna#)|NA|#?N/A")
_NOT_LETTERS = lazy_pattern(r"[\W_]+")
#: The way that a table lies is judged from this many rows and columns.
CORNER = 200
#: A column that agrees with the others at a smaller share of its places is no witness.
_LEAST_AGREEMENT = 0.15
_CELL_BYTES = 70


@dataclass(frozen=True)
class Grid:
    """A table that was turned, if need be, to have a row for each place."""

    is_turned: bool
    #: Each column's name, or nothing if the table has no names.
    names: Sequence[str]
    places: list[Sequence[str]]

    @classmethod
    def of(cls, rows: list[list[str]]) -> "Grid":
        corner = [row[:CORNER] for row in rows[:CORNER]]
        is_turned = agreement(zip_longest(*corner, fillvalue="")) > agreement(corner)
        columns = list(zip_longest(*rows, fillvalue=""))
        places: list[Sequence[str]] = list(columns if is_turned else zip(*columns, strict=True))
        places = [place for place in places if any(place)]
        if agreement(places[:1]) >= 0.5:
            return cls(is_turned, (), places)
        return cls(is_turned, places[0], places[1:])

    def witnesses(self) -> list[int]:
        """List the columns that hold the text, unlike those that number it or remark on it."""
        width = len(self.places[0]) if self.places else 0
        filled, agreeing = [0] * width, [0] * width
        for place in self.places:
            readings = list(map(plain, place))
            holders = Counter(readings)
            for at, reading in enumerate(readings):
                filled[at] += bool(reading)
                agreeing[at] += bool(reading) and holders[reading] > 1 and not reading.isdecimal()
        return [at for at in range(width) if agreeing[at] > _LEAST_AGREEMENT * filled[at]]


def plain(cell: str) -> str:
    """Reduce a cell to its letters and digits. One that is omitted or lost has none."""
    return _NOT_LETTERS.sub("", _meant(cell).replace(LOST_SIGN, "")).casefold()


def _meant(cell: str) -> str:
    return "" if _OMITTED.fullmatch(cell) else LOST_SIGN if _LOST.fullmatch(cell) else cell


def agreement(places: Iterable[Sequence[str]]) -> float:
    """Return the share of readings that repeat the commonest one of their place."""
    same = others = 0
    for place in places:
        if holders := Counter(filter(None, map(plain, place))):
            same, others = same + max(holders.values()) - 1, others + holders.total() - 1
    return same / max(others, 1)


def records_of(text: Delimited) -> Iterator[Line]:
    """Yield the rows below any titles. A quotation mark in the text does not join two of them."""
    for record in dropwhile(lambda one: _is_title(text, one), text.records()):
        lines = record.text.split("\n")
        if text.delimiter == "\t" and all("\t" in line for line in lines) and _are_alike(lines):
            yield from (Line(record.number + at, line) for at, line in enumerate(lines))
        else:
            yield record


def _is_title(text: Delimited, record: Line) -> bool:
    return record.number < CORNER and sum(map(bool, text.cells(record.text[:2000]))) < 2


def _are_alike(lines: list[str]) -> bool:
    return len({line.count("\t") for line in lines}) == 1


def read(source: Source) -> Collection:
    text = Delimited.sniff(source)
    lines, rows = _rows(text)
    grid = Grid.of(rows) if rows else Grid(False, (), [])
    if grid.names and not grid.is_turned:
        _check_widths(lines, rows, text)
    if len(witnesses := grid.witnesses()) < 2:
        raise InputError(
            "A collation needs two or more witnesses that agree in some of their words."
        )
    check_object_count(len(witnesses))
    noun = "row" if grid.is_turned else "column"
    names = grid.names or [""] * len(grid.places[0])
    titles = [name or f"{noun} {at}" for at, name in enumerate(names, 1)]
    kept = set(witnesses)
    if others := [
        title for at, title in enumerate(titles) if at not in kept and not is_numbering(grid, at)
    ]:
        source.notice(f"Left out, as they hold no copy of the text: {listed(others)}.")
    texts = tuple(aligned_text(_meant(place[at]) for place in grid.places) for at in witnesses)
    labels = checked_labels([titles[at] for at in witnesses])
    return Collection("documents", labels, texts, is_aligned=True)


def is_numbering(grid: Grid, column: int) -> bool:
    """Tell whether most cells of a column have a digit, as in 12, 3.4 or 7b."""
    cells = [place[column] for place in grid.places if place[column]]
    if not cells:  # with a name, it is a witness that has no text
        return not (grid.names and grid.names[column])
    return sum(any(map(str.isdecimal, cell)) for cell in cells) > 0.8 * len(cells)


def _rows(text: Delimited) -> tuple[list[int], list[list[str]]]:
    lines, rows, width, memory = [], [], 0, MemoryTally()
    for line, record in records_of(text):
        progress.report("Reading the collation", 0.5)
        lines.append(line)
        rows.append(text.cells(record))
        width = max(width, len(rows[-1]))
        if width * len(rows) > (most := current_limits().table_cells):
            raise InputError(f"Line {line}: The table is past the limit of {most:,} values.")
        memory.add(_CELL_BYTES * width, line)
    return lines, rows


def _check_widths(lines: list[int], rows: list[list[str]], text: Delimited) -> None:
    """Refuse a row with too many cells, since its readings would go to the wrong witnesses."""
    width = len(rows[0])
    longer = [at for at, row in enumerate(rows) if len(row) > width]
    if 2 * len(longer) > len(rows):
        raise InputError(f"Line {lines[0]}: The header has fewer cells than the rows below it.")
    if longer:
        advice = f" Put a reading that has a '{text.delimiter}' in quotes." * (
            text.delimiter in ",;"
        )
        raise InputError(
            f"Line {lines[longer[0]]}: This row has {counted(len(rows[longer[0]]), 'cell')}, "
            f"but the table has {counted(width, 'column')}.{advice}"
        )
