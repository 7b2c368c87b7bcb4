"""Reads the Variant Call Format. Only SNPs are kept, as outbreaks are measured in them."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from engine.collection import Collection
from engine.errors import InputError, counted, quoted
from engine.importing import lazy_pattern
from engine.limits import current_limits
from engine.matrix import checked_labels
from engine.reading.counting import check_objects_so_far
from engine.reading.source import Line, Source
from engine.reading.variants import notices
from engine.reading.variants.calls import is_invariant, read_calls, snps_in
from engine.reading.variants.sites import Sites

_HEADER = lazy_pattern(r"#CHROM\s+POS\s+ID\s+REF\s+ALT\b", re.IGNORECASE)
#: The columns before the samples'.
_FIXED = 9
_BGZIP_END = bytes.fromhex("1b0003000000000000000000")


def is_vcf(source: Source) -> bool:
    if source.start[:100].lstrip(b"\xef\xbb\xbf").lower().startswith(b"##fileformat=vcf"):
        return True
    if not source.opening.startswith("#"):
        return False
    return (
        source.opening.lower().startswith("##fileformat=vcf")
        or (source.suffix == ".vcf" and source.opening.startswith("##"))
        or any(_HEADER.match(line.text) for line in source.head)
    )


def read_vcf(source: Source) -> Collection:
    lines = source.lines()
    sites = Sites(_samples(lines))
    left_out: Counter[str] = Counter()
    for number, text in lines:
        try:
            if not text.startswith("#"):
                left_out[_add_record(text, sites)] += 1
            elif _HEADER.match(text) and _named_in(text) != sites.samples:
                raise InputError("A second header names other samples. Use `bcftools merge`.")
        except InputError as fault:
            raise InputError(f"Line {number}: {fault}") from None
    del left_out[""]
    if not len(sites):
        only = f", only {notices.tally(left_out)}" if left_out else ""
        raise InputError(f"The file has no SNP to count{only}.")
    if _lacks_bgzip_end(source):
        source.notice("The file lacks bgzip's end mark, so it may be cut short.")
    notices.tell(sites, left_out, source)
    return sites.collection()


def _samples(lines: Iterator[Line]) -> tuple[str, ...]:
    for number, text in lines:
        if _HEADER.match(text):
            if not (names := _named_in(text)):
                raise InputError(
                    f"Line {number}: The header names no sample, so the file lists sites but no "
                    "genotypes to compare."
                )
            check_objects_so_far(len(names), number)
            try:
                return checked_labels(names)
            except InputError as fault:
                raise InputError(f"Line {number}: {fault}") from None
        # A spreadsheet puts quotes around the lines that have commas.
        if not text.startswith(("#", '"#')):
            raise InputError(f"Line {number}: The header '#CHROM POS ID REF ALT …' is missing.")
    raise InputError("The file ends before the header '#CHROM POS ID REF ALT …'.")


def _tabbed(text: str) -> str:
    """Separate the cells by tabs. Text that was copied from a screen has spaces instead."""
    return text.rstrip() if "\t" in text else "\t".join(text.split(None, _most_columns()))


def _most_columns() -> int:
    """Return the number of columns after which a line is split no further."""
    return _FIXED + current_limits().objects


def _named_in(header: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in _tabbed(header).split("\t", _most_columns())[_FIXED:])


def _add_record(text: str, sites: Sites) -> str:
    """Add the line's SNPs and return "", or return the reason why it was left out."""
    text = _tabbed(text)
    found, wanted = text.count("\t") + 1, _FIXED + len(sites.samples)
    if found != wanted:
        raise InputError(f"It has {counted(found, 'column')}, and the header has {wanted:,}.")
    chromosome, position, _, reference, others, _, filters, _, form, rest = text.split("\t", _FIXED)
    if not (position.isascii() and position.isdigit() and len(position) < 19):
        raise InputError(f"The position {quoted(position)} is not a whole number.")
    alleles, fields = (reference.upper(), others.strip('"').upper()), form.split(":")
    count, snps = snps_in(*alleles)
    if not count:
        return notices.INVARIANT if is_invariant(*alleles) else notices.INDEL
    if filters.upper() not in ("PASS", ".", ""):
        return notices.FILTERED
    if "GT" not in fields:
        return notices.NO_GENOTYPE
    if count > 1:
        sites.check_room_for(count)
    columns = np.frombuffer(f"{rest}\t".encode(errors="replace"), np.uint8)
    calls = np.empty(len(sites.samples), np.uint8)
    filter_at = fields.index("FT") if "FT" in fields else -1
    for offset, bases in snps:
        bad = read_calls(columns, fields.index("GT"), filter_at, bases, calls)
        if bad >= 0:
            genotype = rest.split("\t")[bad].split(":")[fields.index("GT")]
            raise InputError(
                f"{quoted(sites.samples[bad])} has {quoted(genotype)}, which is no genotype "
                f"of the alleles 0 to {len(bases) - 1}."
            )
        sites.add(f"{chromosome}:{int(position) + offset}", int(bases[0]), calls)
    return ""


def _lacks_bgzip_end(source: Source) -> bool:
    """Return whether a bgzip file lacks its end mark.

    Cut between blocks, it is still valid gzip.
    """
    with source.path.open("rb") as stored:
        start = stored.read(14)
        if not (start.startswith(b"\x1f\x8b\x08\x04") and start.endswith(b"BC")):
            return False
        stored.seek(-len(_BGZIP_END), 2)
        return stored.read() != _BGZIP_END
