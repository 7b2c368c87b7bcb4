"""A table whose objects are its columns, turned so that they are its rows."""

import csv
import sys

from engine.errors import InputError, listed
from engine.matrix import check_object_count
from engine.reading.names import known_share
from engine.reading.source import Source
from engine.reading.tables import header_words
from engine.reading.tables.columns import Column
from engine.reading.tables.naming import could_be_names
from engine.reading.tables.table import Table

MAX_TURNED_CELLS = 50_000_000


def has_objects_in_columns(source: Source, table: Table, columns: list[Column]) -> bool:
    """Whether the other files know the header's names, and those of no column."""
    known = source.known_names
    across = known_share(table.header, known)
    if across < 0.5:
        return False
    down = (known_share(one.cells, known) for one in columns[:30] if could_be_names(one))
    return across > max(down, default=0)


def turned(source: Source, table: Table, columns: list[Column]) -> Table:
    """The first column becomes the header, if it can be one."""
    ignored = {
        table.find(column)
        for column, role in source.options.roles
        if role == "ignored" and column in table.header
    }
    kept = [at for at, one in enumerate(columns) if any(one.cells) and at not in ignored]
    if not kept:
        raise InputError("The table has no column left.")
    corner = columns[kept[0]]
    has_row_names = table.has_header and (
        not corner.header
        or header_words.names_objects(corner.header)
        or header_words.names_variables(corner.header)
    )
    has_row_names |= corner.content == "words" and 2 * corner.distinct_share > 1
    objects = _like_most(source, table, columns, kept[has_row_names:])
    check_object_count(len(objects))

    names, rows = [], []
    for line, cells in table.rows(source, MAX_TURNED_CELLS):
        rows.append([sys.intern(cells[at]) for at in objects])
        names.append(cells[kept[0]] if has_row_names else f"row {len(rows)}")
        if len(rows) * len(objects) > MAX_TURNED_CELLS:
            raise InputError(
                f"Line {line}: A table can be turned up to {MAX_TURNED_CELLS:,} cells."
            )
    copy = source.derived()
    with copy.path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, "excel-tab")
        writer.writerow(["name"] * table.has_header + names)
        for at, values in zip(objects, zip(*rows, strict=True), strict=True):
            writer.writerow([table.header[at]] * table.has_header + list(values))
    return Table.bare(copy, table.text.style)


def _like_most(source: Source, table: Table, columns: list[Column], kept: list[int]) -> list[int]:
    """Without the columns that describe the rows of a table of numbers, such as a taxonomy."""
    words = [at for at in kept if columns[at].content == "words"]
    remarks = [at for at in words if not columns[at].numbers] if 2 * len(words) < len(kept) else []
    if remarks:
        names = listed([table.titles[at] for at in remarks])
        source.notice(f"Left out of the turned table, as they hold no numbers: {names}.")
    return [at for at in kept if at not in remarks]
