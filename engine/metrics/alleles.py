"""Distances between allele profiles, over the loci that are called in both.

Most isolates have a locus's usual allele. So each is first taken to have it everywhere, and then
the counts are corrected at just those loci where it does not.
"""

import numpy as np

from engine.arrays import Floats
from engine.collection import NO_ALLELE, Collection
from engine.compiled import kernel, subkernel
from engine.metrics.calls import paired_counts, risks_of_calls
from engine.parallel.blocks import Pairwise

#: Counts are kept in 16 bits, as the calls are, so that the processor compares many at once.
_LOCI_AT_ONCE = 2**14
#: The side of a block at which a distance costs least.
QUICK_SIZE = 1024


def differing(as_share: bool, collection: Collection) -> Pairwise:
    return Pairwise(
        collection.items,
        alleles_block,
        {"as_share": as_share},
        block_size=512,
        quick_size=QUICK_SIZE,
        paired=alleles_paired,
        risks=alleles_risks,
    )


def alleles_block(some: np.ndarray, others: np.ndarray, as_share: bool) -> Floats:
    """Count the loci that differ, or their share. A pair with no locus in common gets NaN."""
    return _apart(*same_and_shared(some, others), as_share)


def alleles_paired(some: np.ndarray, others: np.ndarray, as_share: bool) -> Floats:
    return _apart(*paired_counts(some, others, NO_ALLELE), as_share)


def alleles_risks(rows: np.ndarray, **_settings: object) -> Floats:
    return risks_of_calls(rows, NO_ALLELE)


def _apart(same: np.ndarray, shared: np.ndarray, as_share: bool) -> Floats:
    apart = np.subtract(shared, same, dtype=np.float64)
    if as_share:
        apart /= np.maximum(shared, 1)
    apart[shared == 0] = np.nan
    return np.asarray(apart)


def same_and_shared(
    some: np.ndarray, others: np.ndarray, missing: int = NO_ALLELE
) -> tuple[np.ndarray, np.ndarray]:
    """Count, for each pair of rows, the equal calls and the columns that are called in both."""
    totals = np.zeros((2, len(some), len(others)), np.int32)
    for start in range(0, some.shape[1], _LOCI_AT_ONCE):
        row_calls, column_calls = (
            _by_locus(part[:, start : start + _LOCI_AT_ONCE], missing) for part in (some, others)
        )
        counts = np.zeros((2, len(some) + 1, len(others)), np.int16)
        _count(row_calls, column_calls, counts[0], counts[1])
        totals += counts[:, :-1] + counts[:, -1:]
    return totals[0], totals[1]


def _by_locus(rows: np.ndarray, missing: int) -> np.ndarray:
    calls = np.array(rows.T, np.uint16, order="C")
    if missing != NO_ALLELE:
        calls[calls == missing] = NO_ALLELE
    return calls


@kernel
def _count(some: np.ndarray, others: np.ndarray, same: np.ndarray, shared: np.ndarray) -> None:
    """Count equal and shared loci.

    The last row holds the counts for an isolate with the usual allele everywhere. The other rows
    hold each isolate's difference from those counts.
    """
    for locus in range(len(some)):
        row_calls, calls = some[locus], others[locus]
        usual = _usual(row_calls)
        for other in range(len(calls)):
            same[-1, other] += calls[other] == usual
            shared[-1, other] += calls[other] != NO_ALLELE
        for one in range(len(row_calls)):
            if row_calls[one] == NO_ALLELE:
                _take_back(calls, usual, same[one], shared[one])
            elif row_calls[one] != usual:
                _exchange(calls, usual, row_calls[one], same[one])


@subkernel
def _usual(calls: np.ndarray) -> np.uint16:
    """Return the majority's allele, by Boyer and Moore's vote. Another would only be slower."""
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
def _exchange(calls: np.ndarray, usual: np.uint16, allele: np.uint16, same: np.ndarray) -> None:
    for other in range(len(calls)):
        same[other] += np.int16(calls[other] == allele) - np.int16(calls[other] == usual)
