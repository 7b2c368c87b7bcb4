"""From the numbers in a file to a checked matrix, with the repairs that the user allowed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.collection import Metadata, picked
from engine.errors import InputError, Offer, counted, listed
from engine.matrix import (
    CellError,
    DistanceMatrix,
    cell_name,
    checked_labels,
    lower_tiles,
    noise_level,
)
from engine.reading.options import Options

AVERAGE = Offer("average", "Average the two directions")
_MOST_PAIRS_SOLVED_EXACTLY = 3000


@dataclass(eq=False)
class RawMatrix:
    values: Floats  # NaN where there is no number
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


def repaired(
    raw: RawMatrix, options: Options, notice: Callable[[str], None]
) -> tuple[DistanceMatrix, Ints]:
    """The matrix, and which of the rows it has. `raw.values` is used up."""
    keep = np.arange(len(raw.labels))
    try:
        labels = checked_labels(raw.labels)
        _convert_similarities(raw, options, notice)
        values = raw.values
        if (unusable := _unusable_cells(values)) is not None:
            dropped = _fewest_covering(unusable)
            if not options.drop_incomplete or len(dropped) == len(keep):
                raise _gap_error(raw, labels, unusable, dropped)
            notice(f"Left out for lack of distances: {listed(picked(labels, dropped))}.")
            keep = np.setdiff1d(keep, dropped)
            values, labels = values[np.ix_(keep, keep)], picked(labels, keep)
        if options.average:
            for rows, columns in lower_tiles(len(values)):
                below, above = values[rows, columns], values[columns, rows].T
                below[...] = above[...] = (below + above) / 2
            notice("The two directions of each distance were averaged.")
        return DistanceMatrix._without_copy(values, labels), keep
    except CellError as error:
        place = f"Line {raw.lines[keep[error.row]]}: " if raw.lines else ""
        raise InputError(
            f"{place}{error}", AVERAGE if error.is_asymmetry else error.offer
        ) from None


def _convert_similarities(raw: RawMatrix, options: Options, notice: Callable[[str], None]) -> None:
    values = raw.values
    full = next((top for top in (1, 100) if np.allclose(values.diagonal(), top, rtol=1e-3)), None)
    if full is None and raw.has_diagonal and not options.similarities:
        return
    # Identity scores are never low: their programs write 0 for a pair that they could not compare.
    highest = float(np.fmax.reduce(values, axis=None))
    like_identities = 50 < highest <= 100 and not ((values > 0) & (values <= 50)).any()
    if full is None and not options.similarities:
        if like_identities:
            notice("These could be percent similarities, but were read as distances. Check that.")
        return
    full = full or (1 if highest <= 1 else 100)
    if highest > full * 1.001:
        raise InputError(f"These look like similarities up to {full}, but one is {highest:g}.")
    if like_identities:
        zeros, describe = values == 0, raw.describe_gap
        values[zeros] = np.nan
        raw.describe_gap = lambda *cell: (
            "missing (a similarity of 0)" if zeros[cell] else describe(*cell)
        )
    values /= -full
    values += 1
    np.maximum(values, 0, out=values)
    np.fill_diagonal(values, 0.0)
    notice(f"These are similarities s, and became the distances 1 − s{'/100' * (full == 100)}.")


def _unusable_cells(values: Floats) -> Bools | None:
    if values.min() >= 0 and values.max() < np.inf:
        return None
    unusable = ~((values >= -noise_level(values)) & (values < np.inf))
    return unusable if unusable.any() else None


def _gap_error(
    raw: RawMatrix, labels: tuple[str, ...], unusable: Bools, dropped: Ints
) -> CellError:
    row, column = divmod(int(unusable.argmax()), len(labels))
    if raw.is_lower:
        row, column = max(row, column), min(row, column)
    value = raw.values[row, column]
    if np.isnan(value):
        fault = raw.describe_gap(row, column)
    else:
        fault = raw.infinite_means if value > 0 else f"negative ({value:g})"
    pairs = int(np.triu(unusable | unusable.T).sum())
    more = f" In all, {pairs:,} pairs have no distance." if pairs > 1 else ""
    error = CellError(f"T{cell_name(labels, row, column)[1:]} is {fault}.{more}", row)
    if len(dropped) < len(labels):
        names = listed(picked(labels, dropped))
        what = names if len(names) < 40 else counted(len(dropped), "object")
        error.offer = Offer("drop_incomplete", f"Leave out {what}")
    return error


def _fewest_covering(unusable: Bools) -> Ints:
    """Objects that between them touch every unusable cell: the fewest, unless there are very many.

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
