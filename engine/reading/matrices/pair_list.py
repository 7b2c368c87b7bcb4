"""Reads lists of pairs: two names and a value on each line, as Mash, skani and PLINK write."""

from array import array
from math import isnan

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError, counted, quoted
from engine.reading.counting import MemoryTally
from engine.reading.matrices.grid import TOP_ROWS, Grid, tell_left_out
from engine.reading.matrices.pair_columns import PairColumns, pair_columns
from engine.reading.matrices.rows import mirror_into_gaps
from engine.reading.matrices.storage import check_held, most_held
from engine.reading.numbers import describe_non_number, is_missing
from engine.reading.repair import RawMatrix
from engine.reading.source import Source

#: The least memory that a pair takes until the matrix is filled.
_PAIR_BYTES = 44
_PAIRS_BETWEEN_CHECKS = 2**16


def read_pair_list(source: Source) -> RawMatrix:
    columns = pair_columns(Grid.of(source))
    if columns is None:
        raise InputError("A list of pairs has two names and a number on each line.")
    if columns.is_value_guessed:
        name = quoted(columns.header[columns.value])
        source.notice(f"The distances are those of the column {name}.")
    labels, ends, given, lines = _pairs(columns, source)
    check_held(len(labels))
    values = np.full((len(labels), len(labels)), np.nan)
    rows, others = ends.T
    values[rows, others] = given
    if columns.has_several_hits:
        first = np.unique(rows.astype(np.int64) * len(labels) + others, return_index=True)[1]
        values[rows[first], others[first]] = given[first]
    if (clashes := ~np.isclose(values[rows, others], given, equal_nan=True)).any():
        at = int(clashes.argmax())
        if not columns.has_several_hits:
            pair = f"{quoted(labels[rows[at]])} and {quoted(labels[others[at]])}"
            raise InputError(
                f"Line {lines[at]}: The pair {pair} comes again with another distance."
            )
        later = counted(int(clashes.sum()), "later one")
        source.notice(f"The first hit of each pair was read, and {later} left out.")
    mirror_into_gaps(values)
    diagonal = values.diagonal()
    known = diagonal[~np.isnan(diagonal)]
    np.fill_diagonal(values, np.where(np.isnan(diagonal), known[0] if len(known) else 0, diagonal))
    return RawMatrix(values, labels, has_diagonal=len(known) > 0, hint=columns.hint)


def _pairs(columns: PairColumns, source: Source) -> tuple[list[str], Ints, Floats, Ints]:
    """Return the names, and for each pair its two indices among them, its value and its line."""
    index_of: dict[str, int] = {}
    ends, numbers, lines = array("i"), array("d"), array("i")
    strays: list[tuple[int, str, str | None]] = []
    number_in = columns.grid.table.style.one
    header = [columns.header[at] for at in (columns.one, columns.other) if columns.header]
    most, memory = most_held(), MemoryTally()
    for line, one, other, text in columns.rows():
        number = number_in(text)
        if not other or (isnan(number) and not is_missing(text)):
            if [one, other] != header:  # concatenated files repeat the header
                strays.append((line, one, text if other else None))
            if len(strays) > TOP_ROWS:
                raise _no_pair(*strays[0])
            continue
        ends.append(index_of.setdefault(one, len(index_of)))
        ends.append(index_of.setdefault(other, len(index_of)))
        numbers.append(number)
        lines.append(line)
        if len(index_of) > most or len(lines) % _PAIRS_BETWEEN_CHECKS == 0:
            check_held(len(index_of), line)
            memory.add(_PAIR_BYTES * _PAIRS_BETWEEN_CHECKS, line)

    labels, places = list(index_of), np.reshape(ends, (-1, 2))
    body = _body(places)
    for line, name, value in strays:
        if not lines or name in index_of or lines[body.start] < line < lines[body.stop - 1]:
            raise _no_pair(line, name, value)
    if not lines:
        raise InputError("The list has no pairs.")
    above, below = (
        [(lines[at], labels[places[at, 0]]) for at in part]
        for part in (range(body.start), range(body.stop, len(lines)))
    )
    below += [(line, name) for line, name, _ in strays if line > lines[body.start]]
    tell_left_out(source, above, "a title")
    tell_left_out(source, sorted(below), "no part of the list")
    places = places[body]
    # Names are numbered as they come, so those of the titles are first and of the notes last.
    first, last = places.min(), places.max()
    return (
        labels[first : last + 1],
        places - first,
        np.asarray(numbers)[body],
        np.asarray(lines)[body],
    )


def _body(ends: Ints) -> slice:
    """Return the slice of real pairs, without titles and notes whose names occur nowhere else."""
    is_linked = np.asarray((np.bincount(ends.ravel())[ends] > 1).any(axis=1))
    if is_linked.sum() < 3:
        return slice(0, len(ends))
    return slice(int(is_linked.argmax()), len(ends) - int(is_linked[::-1].argmax()))


def _no_pair(line: int, name: str, text: str | None) -> InputError:
    if text is None:
        return InputError(f"Line {line}: {quoted(name)} is not followed by a second name.")
    return InputError(f"Line {line}: The distance is {describe_non_number(text)}.")
