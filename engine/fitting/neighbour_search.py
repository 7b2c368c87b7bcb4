"""Finds most of each object's nearest neighbours in a large matrix, by blocks of any metric.

A neighbour's neighbour is likely to be a neighbour (Dong, Charikar and Li 2011). Each round sorts
the objects anew, so that near ones stand together, and measures each run of them against the
objects that its members have for neighbours so far.
"""

from typing import NamedTuple

import numpy as np

from engine import progress
from engine.arrays import Floats, Ints
from engine.compiled import kernel, subkernel
from engine.matrix import DistanceMatrix
from engine.near_together import near_together

#: How many neighbours are found for each object.
_FOUND = 15
ROUNDS = 4
#: A run has so many objects, and is measured against so many others.
_RUN, _CANDIDATES = 64, 192
_ACTIVITY = "Finding nearest neighbours"


class Neighbours(NamedTuple):
    """A row for each object, with the nearest first."""

    objects: Ints
    distances: Floats


def search_neighbours(matrix: DistanceMatrix, objects: Ints, rounds: int) -> Neighbours:
    """Find about the 15 nearest of each of `objects` among them, in O(n log n) time."""
    count, random = len(objects), np.random.default_rng(0)
    k = min(_FOUND, count - 1)
    # Here an object goes by its place in `objects`.
    nearest, gaps = np.full((count, k), -1), np.full((count, k), np.inf)
    bounds, votes = np.full(count, np.inf), np.zeros(count, np.int64)
    named = np.empty(_RUN * (k + 1), np.int64)
    for done in range(rounds if k else 0):
        with progress.within(_ACTIVITY, done, rounds):
            order = near_together(matrix, objects, random)
            for top in range(0, count, _RUN):
                progress.report(_ACTIVITY, top / count)
                run = order[top : top + _RUN]
                if done:
                    size = _name_candidates(run, nearest, votes, named)
                    columns = _most_named(named[:size], votes)
                else:
                    columns = order[top : top + 2 * _RUN]
                block = np.require(matrix.block(objects[run], objects[columns]), None, ["C", "W"])
                _take_nearer(block, run, columns, nearest, gaps, bounds)
    return Neighbours(objects[nearest], gaps)


@kernel
def _name_candidates(run: Ints, nearest: Ints, votes: Ints, named: Ints) -> int:
    """List a run's members and their neighbours, and count them. Nearer ones get more `votes`."""
    size, k = 0, nearest.shape[1]
    for one in run:
        for rank in range(-1, k):
            other = one if rank < 0 else nearest[one, rank]
            if votes[other] == 0:
                named[size] = other
                size += 1
            votes[other] += k * k // (rank + 2)
    return size


def _most_named(named: Ints, votes: Ints) -> Ints:
    """Take the candidates with the most votes, and clear the votes."""
    best = named[np.argsort(-votes[named], kind="stable")[:_CANDIDATES]]
    votes[named] = 0
    return best


@kernel
def _take_nearer(
    block: Floats, rows: Ints, columns: Ints, nearest: Ints, gaps: Floats, bounds: Floats
) -> None:
    """Offer each pair of a block to both of its objects. `bounds` has each one's largest gap."""
    for down in range(len(rows)):
        one = rows[down]
        for across in range(len(columns)):
            other, distance = columns[across], block[down, across]
            if distance < bounds[one] and one != other:
                bounds[one] = _insert(nearest[one], gaps[one], other, distance)
            if distance < bounds[other] and one != other:
                bounds[other] = _insert(nearest[other], gaps[other], one, distance)


@subkernel
def _insert(nearest: Ints, gaps: Floats, other: int, distance: float) -> float:
    """Put a neighbour in its place unless it is there, and return the largest gap."""
    known = 0
    for at in range(len(nearest)):
        known += nearest[at] == other
    if not known:
        at = len(nearest) - 1
        while at > 0 and gaps[at - 1] > distance:
            nearest[at], gaps[at] = nearest[at - 1], gaps[at - 1]
            at -= 1
        nearest[at], gaps[at] = other, distance
    return float(gaps[len(gaps) - 1])
