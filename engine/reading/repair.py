"""Turns a file's numbers into a checked matrix, with the repairs that the user allowed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from engine import progress
from engine.arrays import Bools, Floats, Ints
from engine.collection import Metadata, picked
from engine.errors import InputError, Offer, counted, listed
from engine.gaps import Gaps, find_gaps
from engine.importing import IMPORT_LOCK
from engine.matrix import (
    CellError,
    DistanceMatrix,
    cell_name,
    checked_labels,
    fits_exactly,
    is_divided,
    noise_level,
)
from engine.reading.mapping import mirror_lower, rows_of, strips, tiles, writable_copy
from engine.reading.options import Options
from engine.reading.similarities import AS_SIMILARITIES, Hint, to_distances

AVERAGE = Offer("average", "Average the two directions")
_MOST_PAIRS_SOLVED_EXACTLY = 3000


@dataclass(eq=False)
class RawMatrix:
    #: NaN where there is no number. A read-only array may be of any real type.
    values: Floats
    labels: Sequence[str]
    #: Each row's line in the file, if it has one.
    lines: Sequence[int] = ()
    #: Says what a cell that is NaN holds in the file.
    describe_gap: Callable[[int, int], str] = lambda _row, _column: "missing"
    infinite_means: str = "infinite"
    has_diagonal: bool = True
    #: Whether the file has only the lower triangle, so that a fault is to be named there.
    is_lower: bool = False
    metadata: Metadata = field(default_factory=dict)
    #: Whether the file has no names, so that the labels only count its rows.
    is_numbered: bool = False
    #: What a header, a title or the format says that the numbers are.
    hint: Hint | None = None


def repaired(
    raw: RawMatrix, options: Options, notice: Callable[[str], None]
) -> tuple[DistanceMatrix, Ints]:
    """Return the checked matrix, and the rows that it kept. It modifies a writable array."""
    keep = np.arange(len(raw.labels))
    try:
        labels = checked_labels(raw.labels)
        _mend(raw, options, notice)
        values = raw.values
        if (gaps := _gaps(values, options)) is not None:
            if not options.drop_incomplete or len(gaps.dropped) == len(keep):
                raise _gap_error(raw, labels, gaps)
            notice(f"Left out for lack of distances: {listed(picked(labels, gaps.dropped))}.")
            keep = np.setdiff1d(keep, gaps.dropped)
            labels = picked(labels, keep)
        if options.average:
            notice("The two directions of each distance were averaged.")
        kept = keep if len(keep) < len(values) else None
        if is_divided(len(values), options.divide) or not values.flags.writeable:
            matrix = DistanceMatrix._stored(values, labels, options.divide, kept, options.average)
            return matrix, keep
        values = values if kept is None else values[np.ix_(keep, keep)]
        for rows, columns in tiles(len(values), "Averaging") if options.average else ():
            below, above = values[rows, columns], values[columns, rows].T
            below[...] = above[...] = (below + above) / 2
        return DistanceMatrix._without_copy(values, labels), keep
    except CellError as error:
        place = f"Line {raw.lines[keep[error.row]]}: " if raw.lines else ""
        raise InputError(
            f"{place}{error}", AVERAGE if error.is_asymmetry else error.offer
        ) from None


def _mend(raw: RawMatrix, options: Options, notice: Callable[[str], None]) -> None:
    """Fill a triangle that is padded with zeros, and convert similarities."""
    side = _side_of_zeros(raw.values)
    may_be_similarities = options.similarities or raw.values[0, 0] > 0.4 or not raw.has_diagonal
    if not raw.values.flags.writeable and (side or may_be_similarities):
        raw.values = writable_copy(raw.values, options)
    if side:
        mirror_lower(raw.values if side == "upper" else raw.values.T)
        notice(f"The {side} triangle holds only zeros, so the other one was read.")
    was_zero = to_distances(raw.values, raw.has_diagonal, raw.hint, options.similarities, notice)
    if was_zero is not None:
        describe = raw.describe_gap
        raw.describe_gap = lambda *cell: (
            "missing (a similarity of 0)" if was_zero(*cell) else describe(*cell)
        )


def _side_of_zeros(values: Floats) -> str | None:
    """Say which triangle is padded with zeros, as by `numpy.tril`, if one is."""
    count = len(values)

    def triangle(side: str) -> Iterator[Floats]:
        for row in rows_of(count):
            yield values[row, row + 1 :] if side == "upper" else values[row, :row]

    for side, other in (("upper", "lower"), ("lower", "upper")):
        if count < 3 or any(part.any() for part in triangle(side)):
            continue
        # A few stray numbers among zeros are a fault, not a triangle.
        if 4 * sum(map(np.count_nonzero, triangle(other))) > count * (count - 1):
            return side
    return None


def _gaps(values: Floats, options: Options) -> Gaps | None:
    """Find the cells that hold no distance. The first is such a cell, not only its mirror image."""
    count = len(values)
    doubtful = [
        rows for rows in strips(count) if not 0 <= values[rows].min() <= values[rows].max() < np.inf
    ]
    if not doubtful:
        return None
    lowest = -noise_level(values)

    def are_unusable(cells: Floats) -> Bools:
        return ~((cells >= lowest) & (cells < np.inf))

    if options.divide is False or fits_exactly(count):
        if not (unusable := are_unusable(values)).any():
            return None
        pairs = int(np.triu(unusable | unusable.T).sum())
        return Gaps(divmod(int(unusable.argmax()), count), pairs, _fewest_covering(unusable))

    def are_unknown(rows: Ints, columns: Ints) -> Bools:
        there, back = values[np.ix_(rows, columns)], values[np.ix_(columns, rows)]
        return are_unusable(there) | are_unusable(back).T

    has_gap = np.zeros(count)
    for rows in doubtful:
        progress.report("Checking the distances", rows.start / count)
        has_gap[rows] = are_unusable(values[rows]).any(axis=1)
    if not has_gap.any():
        return None
    row, faulty = int(has_gap.argmax()), np.flatnonzero(are_unusable(values.diagonal()))
    first = row, int(are_unusable(values[row]).argmax())
    # That search leaves out the diagonal.
    _, pairs, dropped = find_gaps(are_unknown, has_gap) or Gaps(first, 0, faulty)
    return Gaps(first, pairs + len(faulty), np.union1d(dropped, faulty))


def _gap_error(raw: RawMatrix, labels: tuple[str, ...], gaps: Gaps) -> CellError:
    (row, column), pairs, dropped = gaps
    if raw.is_lower:
        row, column = max(row, column), min(row, column)
    value = raw.values[row, column]
    if np.isnan(value):
        fault = raw.describe_gap(row, column)
    else:
        fault = raw.infinite_means if value > 0 else f"negative ({value:g})"
    more = f" In all, {pairs:,} pairs have no distance." if pairs > 1 else ""
    error = CellError(f"T{cell_name(labels, row, column)[1:]} is {fault}.{more}", row)
    if not raw.has_diagonal and _are_like_correlations(raw.values):
        error.offer = AS_SIMILARITIES
    elif len(dropped) < len(labels):
        names = listed(picked(labels, dropped))
        what = names if len(names) < 40 else counted(len(dropped), "object")
        error.offer = Offer("drop_incomplete", f"Leave out {what}")
    return error


def _are_like_correlations(values: Floats) -> bool:
    negatives = 0
    for rows in strips(len(values)):
        if (np.abs(values[rows]) > 1).any():
            return False
        negatives += int(np.count_nonzero(values[rows] < 0))
    return negatives / values.size > 0.2


def _fewest_covering(unusable: Bools) -> Ints:
    """Return the fewest objects that touch every unusable cell (greedily, if there are very many).

    That is a minimum vertex cover, which is NP-hard.
    """
    conflicts = unusable | unusable.T
    remaining = conflicts.sum(axis=1) + len(conflicts) * conflicts.diagonal()
    greedy = []
    while remaining.max() > 0:
        greedy.append(int(remaining.argmax()))
        remaining -= conflicts[greedy[-1]]
        remaining[greedy[-1]] = 0
    if len(greedy) > 1 and conflicts.sum() <= 2 * _MOST_PAIRS_SOLVED_EXACTLY:
        with IMPORT_LOCK:
            from scipy.optimize import milp
            from scipy.sparse import coo_array

        pairs = np.argwhere(np.triu(conflicts))
        ends = (np.arange(len(pairs)).repeat(2), pairs.ravel())
        touches = coo_array((np.ones(pairs.size), ends), shape=(len(pairs), len(conflicts)))
        ones = np.ones(len(conflicts))
        limit = {"node_limit": 200}
        best = milp(
            ones, integrality=ones, bounds=(0, 1), constraints=(touches, 1, 2), options=limit
        )
        if best.x is not None and round(best.fun) < len(greedy):
            return np.flatnonzero(best.x > 0.5)
    return np.sort(greedy)
