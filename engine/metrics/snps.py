"""SNPs between samples, among the sites that are called in both. With no such site, NaN."""

import numpy as np

from engine.arrays import Floats
from engine.collection import Collection
from engine.compiled import kernel, subkernel
from engine.genotypes import base_sets, is_heterozygous, look_diploid, site_chunks
from engine.parallel.blocks import Pairwise

#: A block takes a fraction of a second, so that cancelling is prompt.
_COMPARISONS_IN_A_BLOCK = 2**30


def snps(variants: Collection, diploid: bool | None = None, as_share: bool = False) -> Pairwise:
    """A heterozygous call is missing, unless `diploid`; None goes by how common they are."""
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
    return Pairwise(bases, snps_block, {"as_share": as_share}, block_size=size, remark=remark)


def snps_block(some: np.ndarray, others: np.ndarray, as_share: bool) -> Floats:
    halves, shared = np.empty((2, len(some), len(others)))
    _count(np.ascontiguousarray(some), np.ascontiguousarray(others), halves, shared)
    return np.where(shared > 0, halves / 2 / (np.maximum(shared, 1) if as_share else 1), np.nan)


@kernel
def _count(some: np.ndarray, others: np.ndarray, halves: Floats, shared: Floats) -> None:
    for row in range(len(some)):
        for column in range(len(others)):
            halves[row, column], shared[row, column] = _compared(some[row], others[column])


@subkernel
def _compared(one: np.ndarray, other: np.ndarray) -> tuple[np.int32, np.int32]:
    """Genotypes that differ are half a SNP apart, and another half if they share no base."""
    # Narrow sums let more sites into each vector instruction.
    halves, shared = np.int32(0), np.int32(0)
    for site in range(len(one)):
        mine, yours = one[site], other[site]
        are_called = (mine != 0) & (yours != 0)
        differ, are_apart = are_called & (mine != yours), are_called & (mine & yours == 0)
        halves = np.int32(halves + np.uint8(differ + are_apart))
        shared = np.int32(shared + are_called)
    return halves, shared
