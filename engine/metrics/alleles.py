"""Distances between allele profiles, over the loci that are called in both."""

import numpy as np

from engine.arrays import Floats
from engine.collection import NO_ALLELE, Collection
from engine.compiled import kernel, subkernel
from engine.parallel.blocks import Pairwise

#: Counts are kept in 16 bits, as the calls are, so that the processor compares many at once.
_LOCI_AT_ONCE = 2**15


def differing(as_share: bool, collection: Collection) -> Pairwise:
    return Pairwise(collection.items, alleles_block, {"as_share": as_share})


def alleles_block(some: np.ndarray, others: np.ndarray, as_share: bool) -> Floats:
    """A pair with no locus in common comes out as NaN."""
    apart, shared = np.zeros((2, len(some), len(others)))
    for start in range(0, some.shape[1], _LOCI_AT_ONCE):
        loci = slice(start, start + _LOCI_AT_ONCE)
        _count(
            np.array(some[:, loci], order="C"), np.array(others[:, loci], order="C"), apart, shared
        )
    return np.where(shared > 0, apart / np.maximum(shared, 1) if as_share else apart, np.nan)


@kernel
def _count(some: np.ndarray, others: np.ndarray, apart: Floats, shared: Floats) -> None:
    for one in range(len(some)):
        for other in range(len(others)):
            differ, called = _compare(some[one], others[other])
            apart[one, other] += differ
            shared[one, other] += called


@subkernel
def _compare(one: np.ndarray, other: np.ndarray) -> tuple[np.uint16, np.uint16]:
    differ = called = np.uint16(0)
    for locus in range(len(one)):
        in_both = (one[locus] != NO_ALLELE) & (other[locus] != NO_ALLELE)
        called = np.uint16(called + in_both)
        differ = np.uint16(differ + (in_both & (one[locus] != other[locus])))
    return differ, called
