"""Finds the columns of names and values in a list of pairs, and the row where the list starts."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice

from engine.errors import quoted
from engine.importing import lazy_pattern
from engine.reading.matrices.grid import Grid, hint_of, is_word
from engine.reading.numbers import is_missing, looks_numeric
from engine.reading.similarities import Hint, Measure, measure_named

_Rows = Sequence[list[str]]
_MOST_COLUMNS = 100
_MOST_TITLES = 12
#: The names are looked for in this many leading columns.
_NAME_COLUMNS = 8
#: A header with a word of each kind names the two ends of a pair.
_ENDS = (
    lazy_pattern(r"(?i)(?<![a-z])(from|source|src|origin|query|q(seqid|acc\w*)|row|von|i$)"),
    lazy_pattern(
        r"(?i)(?<![a-z])(to(?![a-z])|target|dest|dst|ref|subject|s(seqid|acc\w*)|col|hit|nach|j$)"
    ),
)
_SIDE = lazy_pattern(r"(?i)(?<![\W_])[\W_]*+(?:([1axi])|([2byj]))$")
#: For programs that write no header, the columns after the two names. The first is an identity.
_PROGRAMS = {
    "fastANI": lazy_pattern(r"([7-9]\d|100)(\.\d+)? \d+ \d+"),
    "BLAST": lazy_pattern(r"(\d\d?|100)(\.\d+)?( \d+){7} \S+ \S+"),
}


@dataclass(frozen=True, eq=False)
class PairColumns:
    grid: Grid
    first_row: int
    header: list[str]
    one: int
    other: int
    value: int
    #: Whether the header calls the two columns of names a pair, as "from" and "to" do.
    is_headed_as_pair: bool
    #: Whether these columns come first, but for one that counts the rows.
    is_leading: bool
    #: Whether the header leaves open which of several columns is the value.
    is_value_guessed: bool
    hint: Hint | None
    #: Whether a pair comes once for each stretch that aligns, the best first.
    has_several_hits: bool

    def rows(self) -> Iterator[tuple[int, str, str, str]]:
        """Yield each line's number, two names and value, up to the end of the file."""
        cells_of, one, other, value = self.grid.cells, self.one, self.other, self.value
        blank = [""] * (max(other, value) + 1)
        for record in islice(self.grid.records(), self.first_row, None):
            cells = cells_of(record) + blank
            if not cells[0].startswith("#") or looks_numeric(cells[value]):
                if cells[one]:
                    yield record.number, cells[one], cells[other], cells[value]
                else:
                    yield record.number, next(filter(None, cells), ""), "", cells[value]


def pair_columns(grid: Grid) -> PairColumns | None:
    """Find the two columns of names and the column of values, or return None if there are none."""
    top = grid.top
    full = [at for at, cells in enumerate(top) if _could_be_pair(cells)]
    if not full or len(top[full[-1]]) > _MOST_COLUMNS:
        return None
    at = _header_row(top, full)
    first = full[0] if at is None else at + 1
    rows = [top[row] for row in full if row >= first]
    width = Counter(map(len, rows)).most_common(1)[0][0]
    rows = [cells + [""] * (width - len(cells)) for cells in rows]
    header = [] if at is None else top[at]
    is_counted = width > 3 and _counts_rows(rows)
    if header and is_counted and len(header) == width - 1:  # as R writes it
        header = ["", *header]
    header = header and header + [""] * (width - len(header))

    start = int(is_counted and (not header or not _are_ends(*header[:2])))
    leading = (start, start + 1)
    couples = combinations(range(len(header[: min(width, _NAME_COLUMNS)])), 2)
    named = [(one, other) for one, other in couples if _are_ends(header[one], header[other])]
    # If a third such column follows, they are a series, as in locus1, locus2, locus3.
    named = [ends for ends in named if header[ends[1]][:-1] + "3" not in header]
    # PLINK names each sample by its family first.
    named = [ends for ends in named if not re.fullmatch(r"(?i)#?fid1", header[ends[0]])]
    is_by_family = bool(named and re.fullmatch(r"(?i)#?fid1?", header[0]))
    choices = named if is_by_family else [leading, *named]
    one, other = next(
        (ends for ends in choices if _share_names(rows, *ends)), (named or choices)[0]
    )
    # Before the names, only a column that is called a measure can be the value.
    before = [at for at in range(one) if (one, other) in named and measure_named(header[at])]
    numeric = [at for at in (*range(other + 1, width), *before) if _is_numeric(rows, at)]
    if not numeric:
        return None

    value = min(numeric, key=lambda column: _rank(header[column])) if header else numeric[0]
    measure = measure_named(header[value]) if header else None
    program = None if header else _program(rows)
    if measure is not None:
        hint: Hint | None = Hint(measure, f"the column is headed {quoted(header[value])}")
    elif program is not None:
        hint = Hint(Measure.SIMILARITY, f"the columns are those of {program}")
    else:
        titles = top[: first - bool(header)]
        hint = hint_of(grid.table.source, (" ".join(filter(None, one)) for one in titles[::-1]))
    return PairColumns(
        grid,
        first,
        header,
        one,
        other,
        value,
        is_headed_as_pair=(one, other) in named,
        is_leading=(one, other) == leading or is_by_family,
        is_value_guessed=bool(header) and measure is None and len(numeric) > 1,
        hint=hint,
        has_several_hits=program == "BLAST"
        or any(re.fullmatch(r"(?i)e.?value|bit.?score|[pf]ident", name) for name in header),
    )


def _could_be_pair(cells: list[str]) -> bool:
    if len(cells) < 3 or not cells[1] or cells[0].startswith("# "):
        return False
    return any(map(looks_numeric, [cells[0], *cells[2:_MOST_COLUMNS]])) or (
        bool(cells[0] and cells[2]) and is_missing(cells[2])
    )


def _header_row(top: _Rows, full: list[int]) -> int | None:
    """Find the last row of words above the pairs. A pair with a mistyped value is no header."""
    found = None
    for at, cells in enumerate(top[:_MOST_TITLES]):
        names = {name for row in top[at + 1 :] if row != cells and row[2:] for name in row[:2]}
        is_above_row = at + 1 < len(top) and len(top[at + 1]) > 1 and at < full[-1]
        if len(cells) > 2 and names.intersection(cells[:2]) - {""}:
            break
        if at not in full and is_above_row and sum(map(is_word, cells)) >= 3:
            found = at if len(cells) + 1 >= len(top[full[-1]]) or at + 1 in full else found
    return found


def _counts_rows(rows: _Rows) -> bool:
    """Return whether the first column is an index, as pandas and R write, with names after it."""
    firsts = [cells[0] for cells in rows]
    is_index = all(map(str.isdecimal, firsts)) and len(set(firsts)) == len(firsts)
    return is_index and (_share_names(rows, 1, 2) or all(is_word(row[2]) for row in rows))


def _are_ends(one: str, other: str) -> bool:
    for first, second in ((one, other), (other, one)):
        if _ENDS[0].search(first) and _ENDS[1].search(second):
            return True
    one, other = one.lstrip("#"), other.lstrip("#")
    left, right = _SIDE.search(one), _SIDE.search(other)
    if left is None or right is None or not (left[1] and right[2]):
        return False
    stem = one[: left.start()]
    return len(stem) > 1 and stem == other[: right.start()]


def _share_names(rows: _Rows, one: int, other: int) -> bool:
    return not {cells[one] for cells in rows}.isdisjoint(cells[other] for cells in rows)


def _is_numeric(rows: _Rows, column: int) -> bool:
    return 2 * sum(is_word(cells[column]) for cells in rows) < len(rows) and any(
        looks_numeric(cells[column]) for cells in rows
    )


def _rank(name: str) -> int:
    """Rank a column by how likely its header makes it the value. The lowest rank wins."""
    measure = measure_named(name)
    if measure is Measure.DISTANCE or name.lower() == "ani":
        return 0
    if re.fullmatch(r"(?i)ibs[0-2]|n_?snps?", name):  # counts of sites, beside a kinship
        return 3
    return {None: 3, Measure.EITHER: 2}.get(measure, 1) - (name.lower() == "value")


def _program(rows: _Rows) -> str | None:
    texts = [" ".join(cells[2:]) for cells in rows]
    # Whole numbers alone could be any counts.
    if not any("." in cells[2] for cells in rows):
        return None
    return next(
        (name for name, known in _PROGRAMS.items() if all(map(known.fullmatch, texts))), None
    )
