"""Finds objects whose class differs from all their neighbours', which may be misfiled."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from engine import progress
from engine.cache import StageCache
from engine.fitting.neighbours import nearest_neighbours

NEIGHBOURS = 5
#: Fewer neighbours with a class than this are no evidence.
_FEWEST_KNOWN = 3


class Misfit(NamedTuple):
    object: int
    #: The commonest class among its neighbours, and how many of them have it.
    usual: str
    votes: int


def misfits(cache: StageCache, classes: Sequence[str]) -> list[Misfit]:
    """List the misfits, first those whose neighbours agree most. An unknown class is ""."""
    labels = cache.matrix.labels
    if len(labels) <= _FEWEST_KNOWN:
        return []
    found = []
    for one, near in enumerate(cache.get(nearest_neighbours, min(NEIGHBOURS, len(labels) - 1))):
        if one % 4096 == 0:
            progress.report("Looking for misfits", one / len(labels))
        votes = Counter(classes[other] for other in near.tolist() if classes[other])
        if classes[one] and classes[one] not in votes and votes.total() >= _FEWEST_KNOWN:
            usual = max(sorted(votes), key=votes.__getitem__)
            found.append(Misfit(one, usual, votes[usual]))
    return sorted(found, key=lambda misfit: (-misfit.votes, labels[misfit.object]))
