"""Locates the matrix in a table: its header, its labels, and its first and last row."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, counted
from engine.matrix import check_object_count
from engine.reading.margins import is_note, is_total
from engine.reading.matrices.grid import is_word, mostly_numbers
from engine.reading.matrices.rows import Row, is_bare_triangle, is_named_by_numbers
from engine.reading.numbers import is_missing, looks_numeric


@dataclass(frozen=True)
class Frame:
    first_row: int
    #: The row after the last.
    end: int
    has_row_labels: bool
    header: list[str] | None = None


def frame_of(top: Sequence[list[str]], rows: list[Row], tail: Sequence[list[str]]) -> Frame:
    """Locate the matrix among `rows`.

    `top` and `tail` hold the cells of the first and last rows.
    """
    return _labelled_both_ways(top, rows, tail) or _labelled_at_most_once(top, rows, tail)


def holds_numbers(values: Floats) -> bool:
    return not np.isnan(values).all()


def first_row_of_numbers(top: Sequence[list[str]]) -> int | None:
    """Find the first row of numbers, skipping titles, which are narrow but may hold a number."""
    numeric = [at for at, cells in enumerate(top) if mostly_numbers(cells)]
    for at, later in pairwise(numeric):
        count = _count_of_numbers(top[at])
        is_above_header = count <= 2 and any(
            sum(map(is_word, cells[1:])) > 1 for cells in top[at + 1 : later]
        )
        if not is_above_header and (count > 2 or len(top[later]) <= len(top[at]) + 1):
            return at
    return numeric[-1] if numeric else None


def _count_of_numbers(cells: list[str]) -> int:
    return sum(map(looks_numeric, cells))


def rows_below(tail: Sequence[list[str]], names: Collection[str] = ()) -> int:
    """Count the totals and notes at the end of `tail`. `names` are those in the header, if any."""
    for start in range(1, len(tail)):
        body = tail[max(0, start - 3) : start]
        if all(_is_margin(cells, body, names) for cells in tail[start:]):
            return len(tail) - start
    return 0


def _is_margin(cells: list[str], body: Sequence[list[str]], names: Collection[str]) -> bool:
    label, *rest = cells or [""]
    if label in names:
        return False
    # Nearly every row is ruled out here, by its first few cells.
    if not is_total(label) and len(list(islice(filter(looks_numeric, cells), 3))) == 3:
        return False
    count, above = _count_of_numbers(cells), _count_of_numbers(body[-1])
    if is_total(label) and count:
        # An object of such a name would end on the diagonal, or lengthen the triangle.
        return bool(names) or not (count == above + 1 or set(rest[-1]) <= set("0.,"))
    is_remark = is_note(label) or any(map(is_word, rest))
    if count:
        return is_remark or len(cells) < len(names) > count + 1
    # The last row of an upper triangle without a diagonal is a label alone.
    has_diagonal = all(next(filter(looks_numeric, row[1:]), "1").strip("0.,") == "" for row in body)
    is_narrowing = above == 1 and (len(body) == 1 or _count_of_numbers(body[-2]) != 0)
    return is_remark or bool(names) or has_diagonal or not is_narrowing


def _labelled_both_ways(
    top: Sequence[list[str]], rows: list[Row], tail: Sequence[list[str]]
) -> Frame | None:
    """Look for a header: a row that repeats the first cells of the rows below it."""
    labels = {row.label for row in rows}
    for index, cells in enumerate(top[: len(rows) - 1]):
        names = set(cells) - {""}
        if not labels & names:
            continue
        end = len(rows) - rows_below(tail[index + 1 - len(rows) :], names)
        body = rows[index + 1 : end]
        below = {row.label for row in body} - {""}
        if 2 * len(below & names) < max(len(below), 1):
            continue
        following = top[min(index + 1, len(top) - 1)]
        if sum(is_word(cell) and cell in below for cell in following[1:]) > 1:
            continue  # a title that lists the objects, above the header
        width = max(len(row.values) for row in body)
        # Without a header, the first row of a symmetric matrix can repeat its first column too.
        if all(map(looks_numeric, cells)) and (len(cells) != width or names != below):
            continue
        if 2 * len(below & names) < len(cells) - 1 and any(map(looks_numeric, cells)):
            continue
        has_corner = cells[0] not in below or (
            len(cells) > max(width, len(body)) and cells[0] in cells[1:]
        )
        return Frame(index + 1, end, True, cells[has_corner:])
    return None


def _labelled_at_most_once(
    top: Sequence[list[str]], rows: list[Row], tail: Sequence[list[str]]
) -> Frame:
    first = first_row_of_numbers(top)
    if first is None or first >= len(rows):
        raise InputError(
            "No table of numbers was found. A distance matrix is a square CSV or TSV table, "
            "or a PHYLIP file."
        )
    end = len(rows) - rows_below(tail[first - len(rows) :])
    body = rows[first:end]
    above = top[first - 1] if first else []
    totals = trailing_totals(above)
    count, width = len(body), max(len(row.values) for row in body) - totals
    columns = len(above) - totals
    if is_bare_triangle(top[first:end]):
        return Frame(first, end, False, above if columns == count + 1 else None)
    named = sum(not looks_numeric(row.label) and not is_missing(row.label) for row in body)
    has_spare_column = (width == count and columns != width + 1) or above[:1] == [""]
    if 2 * named > count or has_spare_column or is_named_by_numbers(top[first:end]):
        is_lower_triangle = [len(row.values) for row in body] == list(range(1, count + 1))
        if len(above) == 1 and is_lower_triangle and not _ends_on_diagonal(body):
            return Frame(first - 1, end, True)  # with no diagonal, the first row is a label alone
        if width > count or width < count - 1:
            raise _not_square(count, width, body)
        is_header = columns in (count, count + 1)
        return Frame(first, end, True, above[-count - totals :] if is_header else None)
    if count == width + 2 and len(top[first]) == width + 1:
        return Frame(first + 1, end, False, top[first])
    if count != width + 1:
        raise _not_square(count, width + 1, body)
    return Frame(first, end, False, above if columns == count and count > 1 else None)


def trailing_totals(header: list[str]) -> int:
    """Count the columns of totals at the right of a header."""
    return next((at for at, name in enumerate(reversed(header[1:])) if not is_total(name)), 0)


def _ends_on_diagonal(triangle: list[Row]) -> bool:
    ends = {float(row.values[-1]) for row in triangle}
    if len(triangle) < 3 or ends not in ({1}, {100}):
        return ends == {0}
    lowest, highest = np.transpose([(row.values.min(), row.values.max()) for row in triangle])
    return bool(lowest.min() < highest.max() in ends)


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
