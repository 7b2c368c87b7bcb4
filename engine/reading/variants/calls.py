"""The genotypes on one line of a VCF file, as a byte for each sample."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.compiled import kernel, subkernel
from engine.genotypes import ANY_BASE, BITS

#: Beside a bit for each base in it, a call may have an allele that is missing or that is no base.
#: It may have failed its own filter, or have more than two alleles.
MISSING, NO_BASE, FAILED, POLYPLOID = 16, 32, 64, 128
_TAB, _COLON, _SLASH, _BAR, _DOT, _ZERO, _NINE = b"\t:/|.09"
_PASS = tuple(b"PASS")
#: They stand for "any other allele" in a gVCF.
_PLACEHOLDERS = {".", "<NON_REF>", "<*>", "<X>"}


class Snp(NamedTuple):
    #: From the record's position.
    offset: int
    #: For each allele, the reference first: the bit of its base there, or NO_BASE.
    bases: np.ndarray


@lru_cache(maxsize=1024)
def snps_in(reference: str, alternatives: str) -> tuple[Snp, ...]:
    """One for each base that an allele of the reference's length changes."""
    alleles = [reference, *alternatives.split(",")]
    whole = [one if len(one) == len(reference) and one.isalpha() else "" for one in alleles]
    return tuple(
        Snp(at, np.array([BITS.get(one[at : at + 1], NO_BASE) for one in whole], np.uint8))
        for at, base in enumerate(reference)
        if any(one and one[at] != base and one[at] in BITS for one in whole)
    )


def is_invariant(reference: str, alternatives: str) -> bool:
    return set(alternatives.split(",")) <= {reference, "N", "*", *_PLACEHOLDERS}


@kernel
def read_calls(
    text: np.ndarray, genotype_at: int, filter_at: int, bases: np.ndarray, calls: np.ndarray
) -> int:
    """Fill `calls` from the samples' columns. Gives the first bad genotype's column, or -1.

    `text` has as many columns as `calls` has places, and each ends with a tab.
    """
    start = 0
    for sample in range(len(calls)):
        call, failed, field = MISSING, 0, 0
        while True:
            end = start
            while text[end] != _TAB and text[end] != _COLON:
                end += 1
            if field == genotype_at:
                call = _genotype(text, start, end, bases)
            elif field == filter_at and not _passes(text, start, end):
                failed = FAILED
            start, field = end + 1, field + 1
            if text[end] == _TAB:
                break
        if call < 0:
            return sample
        calls[sample] = call | failed
    return -1


@subkernel
def _genotype(text: np.ndarray, start: int, end: int, bases: np.ndarray) -> int:
    """-1 unless it is numbers of alleles, or dots, parted by slashes or bars."""
    if start == end:
        return MISSING
    # Since VCF 4.4 the first allele may have a mark of phase too.
    at = start + 1 if text[start] == _SLASH or text[start] == _BAR else start
    call = ploidy = 0
    while at <= end:
        first, allele = at, 0
        while _ZERO <= text[at] <= _NINE and allele < len(bases):
            allele, at = 10 * allele + text[at] - _ZERO, at + 1
        if at == first and text[at] == _DOT:
            call, at = call | MISSING, at + 1
        elif at == first or allele >= len(bases):
            return -1
        else:
            call |= bases[allele]
        if at < end and text[at] != _SLASH and text[at] != _BAR:
            return -1
        at, ploidy = at + 1, ploidy + 1
    return call | POLYPLOID if ploidy > 2 else call


@subkernel
def _passes(text: np.ndarray, start: int, end: int) -> bool:
    if end - start == len(_PASS):
        return (text[start], text[start + 1], text[start + 2], text[start + 3]) == _PASS
    return end == start or (end == start + 1 and text[start] == _DOT)


def known_bases(calls: np.ndarray) -> np.ndarray:
    """The bits of the bases; 0 unless the call is whole and has passed."""
    return np.where(calls & (MISSING | NO_BASE | FAILED), 0, calls & ANY_BASE)


def merged(one: np.ndarray, other: np.ndarray, reference: int) -> np.ndarray:
    """The calls of a site that has a line for each of its alleles.

    There a sample with another line's allele is written as reference, or as missing.
    """
    not_reference = ANY_BASE & ~reference
    mine, yours = (np.where(calls & FAILED, 0, calls & not_reference) for calls in (one, other))
    either = one | other
    calls = np.where(yours == 0, np.where(mine == 0, either, one), other)
    are_two = (mine != 0) & (yours != 0) & (mine != yours)
    # Two lines that each claim the whole genotype contradict each other.
    is_clash = (known_bases(one) == mine) | (known_bases(other) == yours)
    two = np.where(is_clash, MISSING, either & (not_reference | POLYPLOID))
    return np.where(are_two, two, calls)
