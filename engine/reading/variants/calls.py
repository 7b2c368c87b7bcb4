"""Parses the genotypes on one line of a VCF file into a byte for each sample."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.compiled import kernel, subkernel
from engine.genotypes import ANY_BASE, BITS

#: Besides a bit for each of its bases, a call has these flags: an allele is missing; an allele is
#: not a base; the call failed its own filter; it has more than two alleles.
MISSING, NO_BASE, FAILED, POLYPLOID = 16, 32, 64, 128
_TAB, _COLON, _SLASH, _BAR, _DOT, _ZERO, _NINE = b"\t:/|.09"
_PASS = tuple(b"PASS")
#: These stand for "any other allele" in a gVCF.
_PLACEHOLDERS = {".", "<NON_REF>", "<*>", "<X>"}
#: From this length on, a record's alleles are too long to compare letter by letter, or to keep.
_LONG_ALLELES = 200
_BIT_OF_LETTER = np.array([BITS.get(chr(code), NO_BASE) for code in range(128)], np.uint8)


class Snp(NamedTuple):
    #: The SNP's distance from the record's position.
    offset: int
    #: For each allele, the reference first: the bit of its base there, or NO_BASE.
    bases: np.ndarray


def snps_in(reference: str, alternatives: str) -> tuple[int, Iterable[Snp]]:
    """Count and give a SNP for each base that an allele of the reference's length changes."""
    is_short = len(reference) + len(alternatives) < _LONG_ALLELES
    return (_short_snps if is_short else _long_snps)(reference, alternatives)


@lru_cache(maxsize=1024)
def _short_snps(reference: str, alternatives: str) -> tuple[int, Iterable[Snp]]:
    alleles = [reference, *alternatives.split(",")]
    whole = [one if len(one) == len(reference) and one.isalpha() else "" for one in alleles]
    snps = tuple(
        Snp(at, np.array([BITS.get(one[at : at + 1], NO_BASE) for one in whole], np.uint8))
        for at, base in enumerate(reference)
        if any(one and one[at] != base and one[at] in BITS for one in whole)
    )
    return len(snps), snps


def _long_snps(reference: str, alternatives: str) -> tuple[int, Iterable[Snp]]:
    """Find the same SNPs in arrays, and make each only when it is asked for."""
    alleles = [reference, *alternatives.split(",")]
    whole = [at for at, one in enumerate(alleles) if len(one) == len(reference) and one.isalpha()]
    text = "".join([reference, *(alleles[at] for at in whole)]).encode("ascii", "replace")
    letters = np.frombuffer(text, np.uint8).reshape(len(whole) + 1, len(reference))
    bits = _BIT_OF_LETTER[letters[1:]]
    is_changed = ((letters[1:] != letters[0]) & (bits != NO_BASE)).any(axis=0)
    places = np.array(whole, np.intp)

    def snps() -> Iterator[Snp]:
        for offset in np.flatnonzero(is_changed):
            bases = np.full(len(alleles), NO_BASE, np.uint8)
            bases[places] = bits[:, offset]
            yield Snp(int(offset), bases)

    return int(np.count_nonzero(is_changed)), snps()


def is_invariant(reference: str, alternatives: str) -> bool:
    return set(alternatives.split(",")) <= {reference, "N", "*", *_PLACEHOLDERS}


@kernel
def read_calls(
    text: np.ndarray, genotype_at: int, filter_at: int, bases: np.ndarray, calls: np.ndarray
) -> int:
    """Fill `calls` from the samples' columns. Return the first bad genotype's column, or -1.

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
    """Parse allele numbers or dots, separated by slashes or bars. Return -1 for anything else."""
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
    """Return the bits of each call's bases, or 0 if it is incomplete or failed its filter."""
    return np.where(calls & (MISSING | NO_BASE | FAILED), 0, calls & ANY_BASE)


def merged(one: np.ndarray, other: np.ndarray, reference: int) -> np.ndarray:
    """Merge the calls of two lines for one site, as when each allele has a line of its own.

    In such files, a sample that has another line's allele is written as reference or as missing.
    """
    not_reference = ANY_BASE & ~reference
    one_bases, other_bases = (
        np.where(calls & FAILED, 0, calls & not_reference) for calls in (one, other)
    )
    either = one | other
    calls = np.where(other_bases == 0, np.where(one_bases == 0, either, one), other)
    are_two = (one_bases != 0) & (other_bases != 0) & (one_bases != other_bases)
    # Two lines that each claim the whole genotype contradict each other.
    is_clash = (known_bases(one) == one_bases) | (known_bases(other) == other_bases)
    two = np.where(is_clash, MISSING, either & (not_reference | POLYPLOID))
    return np.where(are_two, two, calls)
