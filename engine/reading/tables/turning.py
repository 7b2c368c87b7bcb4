"""Turns a table whose objects are its columns, so that they become its rows."""

import csv
import sys
from collections import Counter

from engine.errors import Doubt, InputError, Offer, listed, quoted
from engine.matrix import check_object_count
from engine.reading.counting import MemoryTally
from engine.reading.names import known_share, match_names
from engine.reading.source import Source
from engine.reading.tables import header_words
from engine.reading.tables.allele_calls import allele
from engine.reading.tables.columns import Column
from engine.reading.tables.naming import could_be_names
from engine.reading.tables.table import Table
from engine.temporary import storing

MAX_TURNED_CELLS = 50_000_000
#: The least memory that a row takes, here and as a column of the turned table.
_ROW_BYTES = 400


def has_objects_in_columns(source: Source, table: Table, columns: list[Column]) -> bool:
    """Decide whether the objects are the columns, from other files' names and the corner cell.

    If there is any evidence that they are, the user is offered the other reading.
    """
    known, corner = source.known_names, table.header[0]
    across = known_share(table.header, known)
    down = max(
        (known_share(one.cells, known) for one in columns[:30] if could_be_names(one)), default=0
    )
    is_of_variables = header_words.names_variables(corner) and len(columns) > 3 and down < 0.5
    if across >= 0.5 > down:
        reason = "those are what the other files name"
    elif is_of_variables and _are_loci(table.sample):
        reason = "each row has the alleles of a locus"
    else:
        if across >= 0.5 or is_of_variables:
            message = "Each row is an object. The objects could be the columns, as "
            message += (
                "the other files name those too."
                if across >= 0.5
                else f"the rows are headed {quoted(corner)}."
            )
            source.notice(Doubt(message, Offer("transpose", "Turn the table")))
        return False
    message = f"The objects are the table's columns, as {reason}."
    source.notice(Doubt(message, Offer("transpose", "Take the rows instead", False)))
    return True


def _are_loci(rows: list[list[str]]) -> bool:
    """Return whether most rows repeat one allele. Counts repeat a value too, but it is zero."""
    usual = [Counter(row[1:]).most_common(1)[0] for row in rows]
    shared = [cell for cell, times in usual if times > max(1, 0.4 * (len(rows[0]) - 1))]
    called = [cell for cell in shared if allele(cell)]
    return len(called) > max(4, 0.7 * len(rows)) and len(set(called)) > 1


def turned(source: Source, table: Table, columns: list[Column]) -> Table:
    """Transpose a table. The column of names, or else the first, becomes the header if it can."""
    ignored = {
        table.find(column)
        for column, role in source.options.roles
        if role == "ignored" and column in table.header
    }
    kept = [at for at, one in enumerate(columns) if any(one.cells) and at not in ignored]
    if not kept:
        raise InputError("The table has no column left.")
    asked = [column for column, role in source.options.roles if role == "name"]
    named = [at for at in kept if table.has_header and table.titles[at] in asked]
    kept.sort(key=lambda at: at not in named[:1])
    corner = columns[kept[0]]
    has_row_names = table.has_header and (
        not corner.header
        or header_words.names_objects(corner.header)
        or header_words.names_variables(corner.header)
    )
    has_row_names |= bool(named) or (corner.content == "words" and 2 * corner.distinct_share > 1)
    objects = _object_columns(source, table, columns, kept[has_row_names:])
    check_object_count(len(objects))

    names, rows, memory = [], [], MemoryTally()
    for line, cells in table.rows(source, MAX_TURNED_CELLS):
        rows.append([sys.intern(cells[at]) for at in objects])
        # A blank name at the end would leave the turned header shorter than its rows.
        names.append((cells[kept[0]].strip() if has_row_names else "") or f"row {len(rows)}")
        memory.add(_ROW_BYTES + 16 * len(objects), line)
        if len(rows) * len(objects) > MAX_TURNED_CELLS:
            raise InputError(
                f"Line {line}: A table can be turned up to {MAX_TURNED_CELLS:,} cells."
            )
    copy = source.derived()
    with storing(), copy.path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, "excel-tab")
        writer.writerow(["name"] * table.has_header + names)
        for at, values in zip(objects, zip(*rows, strict=True), strict=True):
            writer.writerow([table.header[at]] * table.has_header + list(values))
    return Table.bare(copy, table.text.style)


def _object_columns(
    source: Source, table: Table, columns: list[Column], kept: list[int]
) -> list[int]:
    """Return `kept` without the columns that describe the rows, such as a taxonomy."""
    words = [at for at in kept if columns[at].content == "words"]
    remarks = [at for at in words if not columns[at].numbers] if 2 * len(words) < len(kept) else []
    titles = [table.header[at] for at in kept]
    named = max(
        (match_names(titles, known).partners for known in source.known_names), key=len, default={}
    )
    # Before the first object that the other files know come a gene's place, length and the like.
    if named and len(named) >= 0.8 * (len(kept) - min(named)) and 2 * len(named) > min(named):
        remarks = sorted({*remarks, *kept[: min(named)]})
    if remarks:
        names = listed([table.titles[at] for at in remarks])
        source.notice(f"Left out of the turned table, as they describe its rows: {names}.")
    return [at for at in kept if at not in remarks]
