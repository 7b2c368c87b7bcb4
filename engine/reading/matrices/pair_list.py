"""Lists of pairs: two names and a distance on each line, as Mash and fastANI write them."""

import re
from array import array
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from engine.errors import InputError, quoted
from engine.matrix import MAX_OBJECTS, check_object_count, check_room_for
from engine.reading.delimited import Delimited
from engine.reading.matrices.rows import mirror_into_gaps
from engine.reading.numbers import describe_non_number, is_missing, looks_numeric
from engine.reading.repair import RawMatrix
from engine.reading.source import Source


def _pairs(table: Delimited) -> Iterator[tuple[int, list[str]]]:
    """Each line's number and first three cells, after any titles and header."""
    records = ((record.number, table.cells(record.text)) for record in table.records())
    column = 2
    for number, cells in islice(records, 5):
        if len(cells) > column and (looks_numeric(cells[column]) or is_missing(cells[column])):
            for line, row in chain([(number, cells)], records):
                row += [""] * (column + 1)
                yield line, [row[0], row[1], row[column]]
            return
        named = [at for at, name in enumerate(cells) if re.match(r"(?i)dist|ani$", name)]
        column = next((at for at in named if at > 1), 2)


def is_pair_list(source: Source) -> bool:
    """The first two columns name the same things, and no pair comes twice."""
    if not source.head or max(len(line.text) for line in source.head) > 2000:
        return False
    table = Delimited.sniff(source)
    top = [cells for _, cells in islice(_pairs(table), 30)]
    if not top or len({(one, other) for one, other, _ in top}) < len(top):
        return False
    numeric = [looks_numeric(cells[1]) or is_missing(cells[1]) for cells in top]
    if not any(numeric) and len(top) == 1:
        return not looks_numeric(top[0][0])
    if all(numeric) and len(table.cells(source.head[-1].text)) != 3:
        return False
    firsts, seconds, rows = set(), set(), 0
    for _, (one, other, _) in _pairs(table):
        firsts.add(one)
        seconds.add(other)
        rows += 1
        is_plain = not any(numeric) and one in seconds and other in firsts and len(firsts) < rows
        if is_plain or len(firsts) > MAX_OBJECTS:
            break
    count = len(firsts | seconds)
    if all(numeric):  # numbers as names need stronger evidence: a full set of pairs
        return (
            count > 2
            and rows
            in (count * (count - 1) // 2, count * (count + 1) // 2, count * (count - 1), count**2)
            and len(firsts) < rows
        )
    return bool(firsts & seconds) and len(firsts) < rows


def read_pair_list(source: Source) -> RawMatrix:
    table = Delimited.sniff(source)
    index_of: dict[str, int] = {}
    ends, numbers, lines = array("i"), array("d"), array("i")
    for line, (one, other, text) in _pairs(table):
        number = table.style.one(text)
        if np.isnan(number) and not (is_missing(text) and other):
            raise InputError(f"Line {line}: The distance is {describe_non_number(text)}.")
        ends.extend(index_of.setdefault(name, len(index_of)) for name in (one, other))
        numbers.append(number)
        lines.append(line)
        check_object_count(len(index_of))
    labels = list(index_of)
    check_room_for(len(labels))
    rows, columns = np.reshape(ends, (-1, 2)).T
    given = np.asarray(numbers)
    values = np.full((len(labels), len(labels)), np.nan)
    values[rows, columns] = given
    if (clashes := ~np.isclose(values[rows, columns], given, equal_nan=True)).any():
        at = int(clashes.argmax())
        pair = f"{quoted(labels[rows[at]])} and {quoted(labels[columns[at]])}"
        raise InputError(f"Line {lines[at]}: The pair {pair} comes again with another distance.")
    mirror_into_gaps(values)
    diagonal = values.diagonal()
    known = diagonal[~np.isnan(diagonal)]
    np.fill_diagonal(values, np.where(np.isnan(diagonal), known[0] if len(known) else 0, diagonal))
    return RawMatrix(values, labels, has_diagonal=len(known) > 0)
