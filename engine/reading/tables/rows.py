"""Reads all the rows of a table, once its layout has said what each column is for."""

import sys
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from engine import matrix
from engine.collection import Metadata
from engine.errors import InputError
from engine.limits import current_limits
from engine.memory import has_memory
from engine.reading.batches import Parser, parsed_ahead
from engine.reading.counting import MemoryTally
from engine.reading.options import NO_COLUMN
from engine.reading.source import Source
from engine.reading.tables.layout import Layout, naming_offer

#: Rows that take fewer bytes than this are read about as soon as they are counted.
_WORTH_COUNTING = 2**28
#: What an array takes besides its numbers.
_ARRAY_BYTES = 112


class Numbers(NamedTuple):
    """Says how to read a table quickly, if each of its rows becomes an array of numbers."""

    #: Gives what `convert` would, for the plain rows of a large file.
    parse: Parser | None
    #: The count of numbers in a row, and the least memory that each takes until the table is read.
    length: int
    cell_bytes: int
    #: The limit on cells, if they are calls. Then a last row that is cut short is refused too,
    #: since its lost cells would pass for missing calls.
    most_calls: int | None = None


class Rows(NamedTuple):
    labels: tuple[str, ...]
    metadata: Metadata
    content: list[Any]
    is_numbered: bool


def read_rows(
    layout: Layout,
    source: Source,
    content: list[int],
    convert: Callable[[int, list[str]], Any],
    numbers: Numbers | None = None,
    copies: int = 1,
) -> Rows:
    """Read all rows, calling `convert` with each row's line number and `content` cells.

    The caller will hold that many `copies` of what `convert` gives.
    """
    roles, mark = layout.roles(content, "value"), layout.mark
    run = range(content[0], content[-1] + 1)
    is_run, after = content == list(run), len(roles) - run.stop
    # Counted from the end, a column after the run is found even if that is left unsplit.
    places = [at - len(roles) * (at >= run.stop) for at in range(len(roles))]
    others = [at for at, role in enumerate(roles) if role == "fact"]
    name = layout.name if "name" in roles else None

    def wanted(row: tuple[int, list[str]]) -> list[str]:
        cells = row[1]
        return cells[run.start : len(cells) - after] if is_run else [cells[at] for at in content]

    rows = _within_limits(layout, source, run if numbers and is_run else None, numbers)
    labels, lines, facts, converted, memory = [], [], [], [], MemoryTally()
    parse, length = (numbers.parse, numbers.length) if numbers else (None, 0)
    file = layout.table.text.source
    with parsed_ahead(file, rows, lambda row: mark.join(wanted(row)), parse) as parsed:
        for (line, cells), found in parsed:
            lines.append(line)
            labels.append(str(len(lines)) if name is None else cells[places[name]])
            facts.append([cells[places[at]] for at in others])
            if found is None or len(found) != length:
                split = wanted((line, cells))
                if len(split) < len(content):
                    split = list(map(str.strip, split[0].split(mark)))
                found = convert(line, split)
            converted.append(found)
            size = sys.getsizeof(found) if numbers is None else _ARRAY_BYTES + found.nbytes
            memory.add(copies * size + 16 * len(others), line)
    matrix.check_object_count(len(labels))
    try:
        checked = matrix.checked_labels(labels)
    except matrix.CellError as error:
        offer = naming_offer(source, NO_COLUMN, "Number the rows instead")
        raise InputError(f"{layout.place(lines[error.row])}{error}", offer) from None
    is_numbered = name is None or (name not in layout.given and layout.columns[name].is_row_number)
    return Rows(checked, layout.table.facts(facts, others), converted, is_numbered)


def _within_limits(
    layout: Layout, source: Source, unsplit: range | None, numbers: Numbers | None
) -> Iterator[tuple[int, list[str]]]:
    """Give the rows within the limits. If they look too many, count them before the work."""
    most = current_limits().objects
    if numbers is None:
        return layout.table.rows(source, most)
    _, columns, cell_bytes, most_calls = numbers
    size = columns * cell_bytes

    def rows(noticed: Source) -> Iterator[tuple[int, list[str]]]:
        found = layout.table.rows(noticed, most, unsplit, must_end_whole=bool(most_calls))
        for count, row in enumerate(found, 1):
            if most_calls and count * columns > most_calls:
                limit = f"The table is past the limit of {most_calls:,} calls."
                raise InputError(layout.place(row[0]) + limit)
            yield row

    expected = layout.table.expected_rows
    has_too_many = expected > most or (most_calls and expected * columns > most_calls)
    if expected * size > _WORTH_COUNTING and (has_too_many or not has_memory(expected * size)):
        memory = MemoryTally()
        for line, _ in rows(source.copy()):
            memory.add(size, line)
    return rows(source)
