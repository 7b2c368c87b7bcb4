"""A matrix laid out as in a spreadsheet, with labels on both sides, on one or on none."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError, counted, listed, quoted
from engine.matrix import MAX_OBJECTS, check_object_count
from engine.reading.delimited import Delimited
from engine.reading.matrices.rows import Row, assemble
from engine.reading.numbers import is_missing, looks_numeric
from engine.reading.repair import RawMatrix
from engine.reading.source import Source
from engine.spreadsheet_text import unguarded

#: How far down the header may be, below titles and comments.
_TOP_ROWS = 30


@dataclass(frozen=True)
class _Frame:
    """Where the numbers are."""

    first_row: int
    has_row_labels: bool
    header: list[str] | None = None


def read_square_table(source: Source) -> RawMatrix:
    table = Delimited.sniff(source)
    top: list[list[str]] = []
    rows: list[Row] = []
    for record in table.records():
        rows.append(Row(record.number, *table.first_and_values(record.text)))
        if len(top) < _TOP_ROWS:
            top.append(table.cells(record.text))
        if max(len(rows) - _TOP_ROWS, len(rows[-1].values) - 1) > MAX_OBJECTS:
            raise InputError(
                f"Line {record.number}: The table is past the limit of {MAX_OBJECTS:,} objects."
            )
    while len(rows) > 2 and _is_footnote(rows[-1], top):
        source.notice(f"Line {rows.pop().line} holds no numbers and was left out.")

    frame = _labelled_both_ways(top, rows) or _labelled_at_most_once(top, rows)
    rows = rows[frame.first_row :]
    columns = None
    if not frame.has_row_labels:
        for index, row in enumerate(rows):
            row.values = np.concatenate([[table.style.one(row.label)], row.values])
            row.label = frame.header[index] if frame.header else str(index + 1)
    elif frame.header is not None:
        header = _without_remarks(frame.header, rows, source)
        columns = _column_order(header, rows, source)

    for row in rows:
        row.label = unguarded(row.label)

    def cell_text(row: int, position: int) -> str | None:
        record = next(record for record in table.records() if record.number == rows[row].line)
        cells = table.cells(record.text)[frame.has_row_labels :]
        if position < len(cells):
            return cells[position]
        return "" if record.text.count(table.delimiter) >= position + frame.has_row_labels else None

    return assemble(rows, cell_text, columns)


def _holds_numbers(values: Floats) -> bool:
    return not np.isnan(values).all()


def _is_footnote(row: Row, top: list[list[str]]) -> bool:
    """A last row of words alone. The last row of an upper triangle is a label alone, too."""
    if _holds_numbers(row.values) or looks_numeric(row.label) or len(row.values) > 1:
        return False
    return any(len(cells) > 1 and not looks_numeric(cells[-1]) for cells in top[:3]) and not any(
        row.label in cells[1:] or (row.label in cells[:1] and len(cells) > 2) for cells in top
    )


def _labelled_both_ways(top: list[list[str]], rows: list[Row]) -> _Frame | None:
    """Look for a header: a row that repeats the first cells of the rows below it."""
    for index, cells in enumerate(top[: len(rows) - 1]):
        below = {row.label for row in rows[index + 1 :]} - {""}
        shared = len(below.intersection(cells))
        if 2 * shared < max(len(below), 1) or 2 * shared < len(cells) - 1:
            continue
        width = max(len(row.values) for row in rows[index + 1 :])
        # Without a header, the first row of a symmetric matrix can repeat its first column too.
        all_numbers = all(map(looks_numeric, cells))
        if all_numbers and (len(cells) != width or set(cells) != below):
            continue
        has_corner = cells[0] not in below or len(cells) > max(width, len(rows) - index - 1)
        return _Frame(index + 1, True, cells[has_corner:])
    return None


def _labelled_at_most_once(top: list[list[str]], rows: list[Row]) -> _Frame:
    first = next((index for index, cells in enumerate(top) if _mostly_numbers(cells)), None)
    if first is None or first >= len(rows):
        raise InputError(
            "No table of numbers was found. A distance matrix is a square CSV or TSV table, "
            "or a PHYLIP file."
        )
    body = rows[first:]
    count, width = len(body), max(len(row.values) for row in body)
    above = top[first - 1] if first else []
    named = sum(not looks_numeric(row.label) and not is_missing(row.label) for row in body)
    has_spare_column = width == count and len(above) != width + 1
    if 2 * named > count or has_spare_column or above[:1] == [""]:
        is_lower_triangle = [len(row.values) for row in body] == list(range(1, count + 1))
        if len(above) == 1 and is_lower_triangle and any(row.values[-1] for row in body):
            return _Frame(first - 1, True)  # with no diagonal, the first row is a label alone
        if width > count or width < count - 1:
            raise _not_square(count, width, body)
        return _Frame(first, True, above[-count:] if len(above) in (count, count + 1) else None)
    if count == width + 2 and len(top[first]) == width + 1:
        return _Frame(first + 1, False, top[first])
    if count != width + 1:
        raise _not_square(count, width + 1, body)
    return _Frame(first, False, above if len(above) == count and count > 1 else None)


def _mostly_numbers(cells: list[str]) -> bool:
    filled = [cell for cell in cells[1:] or cells if not is_missing(cell)]
    return 2 * sum(map(looks_numeric, filled)) > len(filled) - (len(filled) > 1)


def _not_square(count: int, width: int, body: list[Row]) -> InputError:
    check_object_count(count)
    widths = [len(row.values) for row in body]
    if count > 2 and widths.count(max(widths)) == 1 and len(set(widths)) == 2:
        line = body[widths.index(max(widths))].line
        return InputError(f"Line {line}: This row has more values than the others.")
    return InputError(
        f"Lines {body[0].line} to {body[-1].line} hold {counted(count, 'row')} of "
        f"{counted(width, 'value')}, but a distance matrix is square."
    )


def _without_remarks(header: list[str], rows: list[Row], source: Source) -> list[str]:
    """Drop the columns that name no row and hold no number."""
    labels = {row.label for row in rows}
    spare = [
        column
        for column, name in enumerate(header)
        if name not in labels
        and len(header) > len(rows)
        and not any(_holds_numbers(row.values[column : column + 1]) for row in rows)
    ]
    # Before or between the distances, they would put the cells that messages quote out of step.
    if not spare or len(header) - len(spare) != len(rows) or spare[0] < len(rows):
        return header
    for row in rows:
        row.values = row.values[: len(rows)]
    source.notice(f"Columns without numbers were left out: {listed(header[len(rows) :])}.")
    return header[: len(rows)]


def _column_order(header: list[str], rows: list[Row], source: Source) -> Ints | None:
    """Each row's column, or None if both are in the same order."""
    labels = [row.label for row in rows]
    if header == labels or len(set(labels)) < len(labels) or "" in labels:
        return None  # a repeated or missing label is reported with the rest of the checks
    position = {name: column for column, name in enumerate(header)}
    if len(header) == len(labels):
        if position.keys() == set(labels):
            return np.array([position[label] for label in labels])
        if all(position.get(label, row) == row for row, label in enumerate(labels)):
            name, label = next(
                pair for pair in zip(header, labels, strict=True) if pair[0] != pair[1]
            )
            source.notice(
                f"Columns and rows are named differently ({quoted(name)}, {quoted(label)}). "
                "They were matched by position, and the rows' names are used."
            )
            return None
    for row in rows:
        if row.label not in position:
            raise InputError(f"Line {row.line}: The row {quoted(row.label)} has no column.")
    known = set(labels)
    absent = next((name for name in header if name not in known), None)
    if absent is None:
        raise InputError(f"Line {rows[0].line - 1}: The header names a column more than once.")
    raise InputError(
        f"Line {rows[-1].line}: The table ends with no row for the column {quoted(absent)}."
    )


def is_square_table(source: Source) -> bool:
    """Whether a table's top looks like a matrix, even a faulty one, and not like features."""
    if not source.head:
        return False
    table = Delimited.sniff(source)
    top = [table.cells(record.text) for record in islice(table.records(), _TOP_ROWS)]
    for start, cells in enumerate(top[:6]):
        names = [row[0] for row in top[start + 1 :] if row and row[0] and not looks_numeric(row[0])]
        if names and 2 * len(set(names) & set(cells)) > len(set(names)) * (len(names) > 1):
            return True
        for first_column in (1, 0):
            if _starts_like_a_matrix([row[first_column:] for row in top[start:]], table):
                return True
        # A row of numbers can be the header, unless it has a header above it.
        if _mostly_numbers(cells) and cells[0] and start and len(top[start - 1]) >= len(cells) - 1:
            break
    return False


def _starts_like_a_matrix(rows: list[list[str]], table: Delimited) -> bool:
    """A steady diagonal, with the two sides of it mirrored or one of them blank."""
    size = min(len(rows), max(map(len, rows)) + 1)
    is_words = not all(looks_numeric(cell) or is_missing(cell) for cell in rows[0][:2])
    if is_words or len(rows) > max(map(len, rows)) + 3:
        return False
    block = np.array([table.style.each((row + [""] * size)[:size]) for row in rows[:size]])
    if size > 1 and np.isnan(block[:, -1]).all() and not np.isnan(block[0, 0]):
        block = block[:-1, :-1]
    diagonal = np.nan_to_num(block.diagonal())
    if np.isnan(block).all() or not any(
        np.isclose(diagonal, top, atol=1e-3).mean() > 0.7 for top in (0, 1, 100)
    ):
        return False
    below, above = (side[np.tril_indices(len(block), -1)] for side in (block, block.T))
    telling = (below != 0) | (above != 0)
    agree = np.isclose(below, above, rtol=0.3) | (np.isnan(below) != np.isnan(above))
    return bool(agree[telling].sum() >= 0.6 * telling.sum())
