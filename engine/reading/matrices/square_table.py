"""Reads a matrix laid out as in a spreadsheet, with labels on both sides, on one or on none."""

from collections import deque
from contextlib import closing

import numpy as np

from engine.arrays import Ints
from engine.errors import InputError, listed, quoted
from engine.limits import current_limits
from engine.reading.mapping import empty_square, rows_of
from engine.reading.margins import is_total
from engine.reading.matrices.frame import Frame, frame_of, holds_numbers
from engine.reading.matrices.grid import TOP_ROWS, Grid, hint_of, mostly_numbers, tell_left_out
from engine.reading.matrices.rows import Row, assemble, is_bare_triangle, numbered
from engine.reading.matrices.storage import RowStore
from engine.reading.names import match_names
from engine.reading.repair import RawMatrix
from engine.reading.source import Line, Source
from engine.spreadsheet_text import unguarded

#: What pandas and R call a column that counts the rows.
_INDEX_NAMES = ("", "Unnamed: 0", "index", "X")


def read_square_table(source: Source) -> RawMatrix:
    grid = Grid.of(source).with_labels_first()
    rows: list[Row] = []
    tail: deque[Line] = deque(maxlen=TOP_ROWS)
    store, most = RowStore(source.options), current_limits().objects
    with closing(grid.numbers()) as records:
        for record, label, values in records:
            if max(len(rows) + 1 - TOP_ROWS, len(values) - 1) > most:
                raise InputError(
                    f"Line {record.number}: The table is past the limit of {most:,} objects."
                )
            rows.append(Row(record.number, label, store.kept(values, record.number)))
            tail.append(record)
    frame = frame_of(grid.top, rows, [grid.cells(record) for record in tail])
    above, below = rows[: frame.first_row], rows[frame.end :]
    rows, header = rows[frame.first_row : frame.end], frame.header
    if header is None:  # only a header shows for sure where the titles end
        titles = [row for row, cells in zip(above, grid.top, strict=False) if mostly_numbers(cells)]
        tell_left_out(source, [(row.line, row.label) for row in titles], "a title")
    if not frame.has_row_labels:
        _label(rows, frame, grid)
    rows = [row for row in rows if row.label or holds_numbers(row.values)]

    columns, kept = None, None
    if header is not None:
        while len(rows) > 2 and _is_crossed_total(rows, header):
            below.insert(0, rows.pop())
        if (kept := _object_columns(header, rows, source)) is not None:
            header = [header[column] for column in kept]
            for row in rows:  # in place, as the row may be on disk
                values = row.values[kept[kept < len(row.values)]]
                row.values = row.values[: len(values)]
                row.values[:] = values
        columns = _column_order(header, rows, source)
    # A note far to the right has no label by which to name it.
    texts = {number: text.strip(grid.table.delimiter + " ") for number, text in tail}
    notes = [(row.line, row.label or texts.get(row.line, "")) for row in below]
    tell_left_out(source, notes, "no part of the matrix")
    for row in rows:
        row.label = unguarded(row.label)

    def cell_text(row: int, position: int) -> str | None:
        position = (position if kept is None else kept[position]) + frame.has_row_labels
        record = next(record for record in grid.records() if record.number == rows[row].line)
        if position < len(cells := grid.cells(record)):
            return cells[position]
        return "" if record.text.count(grid.table.delimiter) >= position + grid.indent else None

    raw = assemble(rows, cell_text, columns, empty_square(len(rows), source.options))
    raw.is_numbered = not frame.has_row_labels and header is None
    names = {*raw.labels, *(frame.header or ())}
    remarks = [
        " ".join(cell for cell in cells if cell and cell not in names)
        for cells in reversed(grid.top[: frame.first_row])
    ]
    raw.hint = hint_of(source, remarks)
    return raw


def _label(rows: list[Row], frame: Frame, grid: Grid) -> None:
    """Name rows whose first cell is a value. A bare triangle gets the empty row that it lacks."""
    store = RowStore(grid.table.source.options)
    for row, _ in zip(rows, rows_of(len(rows), "Filling the matrix"), strict=True):
        values = np.concatenate([[grid.table.style.one(row.label)], row.values])
        row.values = store.kept(values, row.line)
    if is_bare_triangle(grid.top[frame.first_row : frame.end]):
        at = 0 if len(rows[0].values) == 1 else len(rows)
        rows.insert(at, Row(rows[max(at - 1, 0)].line, "", np.empty(0)))
        grid.table.source.notice(
            f"The triangle has no diagonal, so its {len(rows) - 1:,} rows are "
            f"the distances between {len(rows):,} objects."
        )
    for row, label in zip(rows, frame.header or numbered(len(rows)), strict=False):
        row.label = label


def _is_crossed_total(rows: list[Row], header: list[str]) -> bool:
    """Return whether the last row and its column are totals, and not an object of such a name."""
    first, last = rows[0], rows[-1]
    if not is_total(last.label) or not {first.label, last.label} <= set(header):
        return False

    def cell(row: Row, column: Row) -> float:
        at = header.index(column.label)
        return float(row.values[at]) if at < len(row.values) else np.nan

    is_on_both_sides = not np.isnan(cell(first, last) + cell(last, first))
    return is_on_both_sides and cell(last, last) != cell(first, first)


def _object_columns(header: list[str], rows: list[Row], source: Source) -> Ints | None:
    """Return the columns that are neither totals nor remarks, or None to keep all of them."""
    labels = {row.label for row in rows}
    if len(header) <= len(rows):
        return None
    has_numbers = np.zeros(len(header), bool)
    for row in rows:
        has_numbers[: len(row.values)] |= ~np.isnan(row.values[: len(header)])
    spare = {
        column
        for column, name in enumerate(header)
        if name not in labels
        and (is_total(name) or (column == 0 and name in _INDEX_NAMES) or not has_numbers[column])
    }
    # The last columns of a lower triangle that was cut short are blank too.
    is_triangle = all(len(row.values) <= len(rows) for row in rows) and not holds_numbers(
        rows[0].values[1:]
    )
    if len(header) - len(spare) != len(rows) or (is_triangle and len(rows) > 1):
        return None
    if names := [header[column] for column in sorted(spare) if header[column]]:
        source.notice(f"Columns that are no objects were left out: {listed(names)}.")
    return np.array([column for column in range(len(header)) if column not in spare])


def _column_order(header: list[str], rows: list[Row], source: Source) -> Ints | None:
    """Return each row's column, or None if rows and columns are in the same order."""
    labels = [row.label for row in rows]
    if header == labels or len(set(labels)) < len(labels) or "" in labels:
        return None  # a repeated or missing label is reported with the rest of the checks
    matching = match_names(labels, header)
    partners = matching.partners
    if len(header) == len(labels):
        if len(partners) == len(labels) and not matching.by_part:
            order = np.array(list(partners.values()))
            return order if (np.diff(order) < 0).any() else None
        position = {name: column for column, name in enumerate(header)}
        if all(position.get(label, row) == row for row, label in enumerate(labels)):
            name, label = next(
                pair for pair in zip(header, labels, strict=True) if pair[0] != pair[1]
            )
            source.notice(
                f"Columns and rows are named differently ({quoted(name)}, {quoted(label)}). "
                "They were matched by position, and the rows' names are used."
            )
            return None
    for at, row in enumerate(rows):
        if at not in partners or at in matching.by_part:
            raise InputError(f"Line {row.line}: The row {quoted(row.label)} has no column.")
    if not matching.only_theirs:
        raise InputError(f"Line {rows[0].line - 1}: The header names a column more than once.")
    absent = matching.only_theirs[0]
    raise InputError(
        f"Line {rows[-1].line}: The table ends with no row for the column {quoted(absent)}. "
        "If that is no object, remove its column (--ignore-column)."
    )
