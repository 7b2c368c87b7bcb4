"""Finds the pairs that have no distance, in a matrix that is too large to hold."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from engine import progress
from engine.arrays import Bools, Floats, Ints

#: Says, for some rows and some columns, which pairs have no distance.
IsUnknown = Callable[[Ints, Ints], Bools]
_HEIGHT, _WIDTH = 512, 4096


class Gaps(NamedTuple):
    #: The pair that comes first in the matrix, and the number of pairs.
    first: tuple[int, int]
    pairs: int
    #: Objects without which no gap is left; none if the search was cut short.
    dropped: Ints


def pairs_at_risk(risks: Floats) -> int:
    """Count the pairs whose risks add up to 1 or more."""
    partners = len(risks) - np.searchsorted(np.sort(risks), 1 - risks)
    return int(partners.sum() - (risks >= 1 - risks).sum()) // 2


def find_gaps(is_unknown: IsUnknown, risks: Floats, most_pairs: float = np.inf) -> Gaps | None:
    """Look at the pairs whose risks add up to 1 or more, the riskiest objects first.

    The search is cut short after `most_pairs`. It needs O(n) memory.
    """
    count, total = len(risks), pairs_at_risk(risks)
    gaps_of, first, seen = np.zeros(count, np.int64), (count, count), 0
    for rows, columns, is_new in _pieces_at_risk(risks):
        progress.report("Looking for unknown distances", min(1.0, seen / min(total, most_pairs)))
        unknown = is_unknown(rows, columns) & is_new
        if unknown.any():
            gaps_of[rows] += unknown.sum(axis=1)
            gaps_of[columns] += unknown.sum(axis=0)
            down, across = np.nonzero(unknown)
            low, high = np.sort([rows[down], columns[across]], axis=0)
            first = min(first, divmod(int((low * count + high).min()), count))
        seen += int(is_new.sum())
        if total > most_pairs and seen >= most_pairs:
            break
    if not gaps_of.any():
        return None
    dropped = _covering(is_unknown, risks, gaps_of) if total <= most_pairs else gaps_of[:0]
    return Gaps(first, int(gaps_of.sum()) // 2, dropped)


def _pieces_at_risk(risks: Floats) -> Iterator[tuple[Ints, Ints, Bools]]:
    """Yield rows, columns, and which of their pairs come up for the first time."""
    order = np.argsort(-risks, kind="stable")
    falling, places = risks[order], np.arange(len(risks))
    partners = np.searchsorted(-falling, falling - 1, side="right")
    at_risk = int((partners > places + 1).sum())
    for top in range(0, at_risk, _HEIGHT):
        down = places[top : min(top + _HEIGHT, at_risk)]
        for left in range(top + 1, partners[top], _WIDTH):
            across = places[left : min(left + _WIDTH, partners[top])]
            down = down[partners[down] > left]
            yield order[down], order[across], down[:, None] < across


def _covering(is_unknown: IsUnknown, risks: Floats, gaps_of: Ints) -> Ints:
    """Keep objects in the order of their fewest gaps, and list those that clash with one kept."""
    involved = np.flatnonzero(gaps_of)
    order = involved[np.lexsort((-involved, risks[involved], gaps_of[involved]))]
    kept = order[:0]
    for top in range(0, len(order), _HEIGHT):
        rows = order[top : top + _HEIGHT]
        rivals = kept[risks[kept] >= 1 - risks[rows].max()]
        for left in range(0, len(rivals), _WIDTH):
            progress.report("Choosing what to leave out", top / len(order))
            rows = rows[~is_unknown(rows, rivals[left : left + _WIDTH]).any(axis=1)]
        if len(rows) and risks[rows].max() >= 0.5:
            clashes, stays = is_unknown(rows, rows), np.zeros(len(rows), np.bool_)
            for row in range(len(rows)):
                stays[row] = not (clashes[row] & stays).any()
            rows = rows[stays]
        kept = np.append(kept, rows)
    return np.setdiff1d(involved, kept)
