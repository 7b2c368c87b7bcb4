"""Counts SNPs over the sites that are called in both samples. A pair with no such site gets NaN."""

import numpy as np

from engine.arrays import Floats
from engine.collection import Collection
from engine.compiled import kernel, subkernel
from engine.genotypes import BITS, base_sets, is_heterozygous, look_diploid, site_chunks
from engine.metrics.calls import risks_of_calls, row_counts
from engine.parallel.blocks import Pairwise

#: A block takes a fraction of a second, so that cancelling is prompt.
_COMPARISONS_IN_A_BLOCK = 2**32


def snps(variants: Collection, diploid: bool | None = None, as_share: bool = False) -> Pairwise:
    """Prepare to count SNPs.

    A heterozygous call counts as missing unless `diploid`. If that is None, it is decided by how
    common such calls are.
    """
    bases, reference = base_sets(variants)
    chunks = [bases[:, sites] for sites in site_chunks(*bases.shape)]
    remark = ""
    if any(is_heterozygous(chunk).any() for chunk in chunks):
        if look_diploid(bases, reference) if diploid is None else diploid:
            remark = "One allele of two counts as half."
        else:
            remark = "Heterozygous calls are left out."
            for chunk in chunks:
                chunk *= ~is_heterozygous(chunk)
    size = int(np.clip((_COMPARISONS_IN_A_BLOCK / max(1, bases.shape[1])) ** 0.5, 8, 256))
    return Pairwise(
        bases,
        snps_block,
        {"as_share": as_share},
        block_size=size,
        remark=remark,
        quick_size=2 * size,
        paired=snps_paired,
        risks=snps_risks,
    )


def snps_block(some: np.ndarray, others: np.ndarray, as_share: bool) -> Floats:
    halves, shared = np.empty((2, len(some), len(others)))
    _count(_packed(some), _packed(others), halves, shared)
    return _apart(halves, shared, as_share)


def snps_paired(some: np.ndarray, others: np.ndarray, as_share: bool) -> Floats:
    called = (some != 0) & (others != 0)
    halves = row_counts(called & (some != others)) + row_counts(called & (some & others == 0))
    return _apart(halves, row_counts(called), as_share)


def snps_risks(rows: np.ndarray, **_settings: object) -> Floats:
    return risks_of_calls(rows, 0)


def _apart(halves: np.ndarray, shared: np.ndarray, as_share: bool) -> Floats:
    return np.where(shared > 0, halves / 2 / (np.maximum(shared, 1) if as_share else 1), np.nan)


def _packed(bases: np.ndarray) -> np.ndarray:
    """Pack the bases as (samples, runs of 64 sites, bases), with a bit for each site."""
    padded = np.pad(bases, ((0, 0), (0, -bases.shape[1] % 64)))
    planes = [np.ascontiguousarray(np.packbits(padded & bit, axis=1)) for bit in BITS.values()]
    return np.stack([plane.view(np.uint64) for plane in planes], axis=2)


@kernel
def _count(some: np.ndarray, others: np.ndarray, halves: Floats, shared: Floats) -> None:
    for row in range(len(some)):
        for column in range(len(others)):
            halves[row, column], shared[row, column] = _compared(some[row], others[column])


@subkernel
def _compared(one: np.ndarray, other: np.ndarray) -> tuple[int, int]:
    """Count half SNPs and shared sites. Different genotypes count one half, or two if disjoint."""
    halves = shared = 0
    for run in range(len(one)):
        in_one = in_other = differ = overlap = np.uint64(0)
        for base in range(4):
            in_one |= one[run, base]
            in_other |= other[run, base]
            differ |= one[run, base] ^ other[run, base]
            overlap |= one[run, base] & other[run, base]
        called = in_one & in_other
        halves += _ones(called & differ) + _ones(called & ~overlap)
        shared += _ones(called)
    return halves, shared


@subkernel
def _ones(bits: np.uint64) -> int:
    """Count the set bits, by pairs, nibbles and bytes. Numba has no `bitwise_count`."""
    pairs, nibbles = np.uint64(0x5555555555555555), np.uint64(0x3333333333333333)
    bits = bits - (bits >> np.uint64(1) & pairs)
    bits = (bits & nibbles) + (bits >> np.uint64(2) & nibbles)
    bits = (bits + (bits >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64(bits * np.uint64(0x0101010101010101) >> np.uint64(56)))
