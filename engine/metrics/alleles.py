"""Distances between allele profiles, over the loci that are called in both.

Most isolates have a locus's usual allele. So each is first taken to have it everywhere, and then
the counts are corrected at just those loci where it does not.
"""

import numpy as np

from engine.arrays import Floats
from engine.collection import NO_ALLELE, Collection
from engine.compiled import kernel, subkernel
from engine.parallel.blocks import Pairwise

#: Counts are kept in 16 bits, as the calls are, so that the processor compares many at once.
_LOCI_AT_ONCE = 2**14


def differing(as_share: bool, collection: Collection) -> Pairwise:
    return Pairwise(collection.items, alleles_block, {"as_share": as_share}, block_size=512)


def alleles_block(some: np.ndarray, others: np.ndarray, as_share: bool) -> Floats:
    """A pair with no locus in common comes out as NaN."""
    totals = np.zeros((2, len(some), len(others)), np.int32)
    for start in range(0, some.shape[1], _LOCI_AT_ONCE):
        ours, theirs = (
            np.array(part[:, start : start + _LOCI_AT_ONCE].T, order="C") for part in (some, others)
        )
        counts = np.zeros((2, len(some) + 1, len(others)), np.int16)
        _count(ours, theirs, counts[0], counts[1])
        totals += counts[:, :-1] + counts[:, -1:]
    same, shared = totals
    apart = (shared - same) / (np.maximum(shared, 1) if as_share else 1)
    return np.where(shared > 0, apart, np.nan)


@kernel
def _count(ours: np.ndarray, theirs: np.ndarray, same: np.ndarray, shared: np.ndarray) -> None:
    """The last rows are for an isolate of usual alleles; the others, what differs from that."""
    for locus in range(len(ours)):
        own, calls = ours[locus], theirs[locus]
        usual = _usual(own)
        for other in range(len(calls)):
            same[-1, other] += calls[other] == usual
            shared[-1, other] += calls[other] != NO_ALLELE
        for one in range(len(own)):
            if own[one] == NO_ALLELE:
                _take_back(calls, usual, same[one], shared[one])
            elif own[one] != usual:
                _exchange(calls, usual, own[one], same[one])


@subkernel
def _usual(calls: np.ndarray) -> np.uint16:
    """The majority's allele, if there is one (Boyer and Moore's vote). Any would be correct."""
    leader, lead = np.uint16(0), 0
    for call in calls:
        if call != NO_ALLELE:
            leader = call if lead == 0 else leader
            lead += 1 if call == leader else -1
    return leader


@subkernel
def _take_back(calls: np.ndarray, usual: np.uint16, same: np.ndarray, shared: np.ndarray) -> None:
    for other in range(len(calls)):
        same[other] -= calls[other] == usual
        shared[other] -= calls[other] != np.uint16(NO_ALLELE)


@subkernel
def _exchange(calls: np.ndarray, usual: np.uint16, own: np.uint16, same: np.ndarray) -> None:
    for other in range(len(calls)):
        same[other] += np.int16(calls[other] == own) - np.int16(calls[other] == usual)
