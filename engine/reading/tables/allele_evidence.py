"""Tells allele numbers, which are only names, from counts and scores."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from engine.importing import lazy_pattern
from engine.reading.reader import CLOSE, NO_EVIDENCE, STRONG, Evidence
from engine.reading.tables import header_words
from engine.reading.tables.allele_calls import WITH_LOCUS, is_call, is_telltale
from engine.reading.tables.columns import Column
from engine.reading.tables.layout import Layout

_CALLED_LOCI = lazy_pattern(r"(?i:loc(us|i)?|allele)[ _.-]?([A-Z]|[a-z]?[0-9].*)|.*\.fa(sta)?")
#: A locus tag is like lmo0001, and a gene's name is like aroC.
_LOCUS_TAG = lazy_pattern(r"(?!ENS|(?i:otu|asv))[A-Za-z]{2}[\w-]*[0-9]{4}[a-z]?|(?i:miru|vntr)\w+")
_CALLED_GENES = lazy_pattern(r"[a-z]{3}[A-Z]?[0-9]?|(?i:gene)[ _]?\w+")
_PLAIN_WORDS = lazy_pattern(
    r"[A-Z][a-z]{3,}|[a-z]{5,}|[A-Za-z]+([_.][a-z]+)+|.*[ %].*|(?i:age|sex|day|n50|.*_cgc_.*)|eBG"
)
_FILE_NAME = lazy_pattern(r"(?i)mlst|allel|\.profiles?(\.|$)")
_TYPISTS_CORNER = lazy_pattern(r"FILE|#?(?i:strain|isolate)s?([ _]?(?i:id|name))?|#Name")
_LOCI_LOOKED_AT = 300


def content(layout: Layout) -> list[int]:
    """Return the columns of loci: those of calls, except sequence types derived from them."""

    def is_locus(column: Column) -> bool:
        if header_words.names_sequence_types(column.header) or column.header.startswith("#"):
            return False
        if column.content == "numbers":
            return column.is_whole
        cells = set(column.cells[:40])
        return 10 * sum(map(is_call, cells)) > 7 * len(cells)

    loci = layout.claimed(is_locus)
    marked = [at for at in loci if WITH_LOCUS.fullmatch(layout.columns[at].cells[0])]
    if 2 * len(marked) > len(loci):
        return marked
    span = _named_span([layout.columns[at].header for at in loci])
    return sorted({*loci[span], *layout.with_role("value")})


def _named_span(headers: list[str]) -> slice:
    """Return the span of columns named like loci, without the ages and scores around them."""
    named = "".join("x" if _is_named_as_locus(header) else " " for header in headers)
    if "xxx" not in named or named.count("x") < 0.4 * len(named):
        return slice(None)
    # A few odd names among many loci are loci still, so only plain words end the span.
    start, end = named.index("xxx"), named.rindex("xxx") + 3
    while start and not _PLAIN_WORDS.fullmatch(headers[start - 1]):
        start -= 1
    while end < len(headers) and not _PLAIN_WORDS.fullmatch(headers[end]):
        end += 1
    return slice(start, end)


def _is_named_as_locus(header: str) -> bool:
    patterns = (_CALLED_LOCI, _LOCUS_TAG, _CALLED_GENES)
    return any(one.fullmatch(header) for one in patterns) and not _PLAIN_WORDS.fullmatch(header)


def weigh(layout: Layout) -> Evidence:
    loci = [layout.columns[at] for at in content(layout)]
    loci = [locus for locus in loci if locus.content != "empty"]
    numeric = [layout.columns[at] for at in layout.free if layout.columns[at].content == "numbers"]
    is_named = 2 * sum(_is_named_as_locus(locus.header) for locus in loci) > max(len(loci), 8)
    if len(loci) < max(2, (0.4 if is_named else 0.8) * len(numeric)):
        return NO_EVIDENCE
    some = loci[:: -(-len(loci) // _LOCI_LOOKED_AT)]
    coded = sum(any(map(is_telltale, set(locus.cells))) for locus in some)
    if coded > 1 or (coded and all(locus.is_whole for locus in some)):
        return Evidence(STRONG + CLOSE, "it has the codes of an allele caller")
    numbers = np.concatenate([locus.numbers for locus in some])
    if not len(numbers) or numbers.max() <= 1 or (numbers < 0).mean() > 0.3:
        return NO_EVIDENCE
    signs = [*_signs_in_words(layout, some), *_signs_in_numbers(some, numbers, len(loci))]
    total = CLOSE + sum(sign.weight for sign in signs)
    # The weight stays below STRONG, so that a matrix of whole numbers wins.
    return Evidence(min(max(total, 1), STRONG - 1), max(signs, default=NO_EVIDENCE).reason)


def _signs_in_words(layout: Layout, loci: list[Column]) -> Iterator[Evidence]:
    def mostly(test: Callable[[str], object]) -> bool:
        return 3 * sum(bool(test(locus.header)) for locus in loci) > 2 * len(loci)

    if mostly(_CALLED_LOCI.fullmatch):
        yield Evidence(50, "its columns are called loci")
    elif mostly(_LOCUS_TAG.fullmatch):
        yield Evidence(20, "its columns are named like loci")
    elif mostly(_CALLED_GENES.fullmatch) and len(loci) > 4:
        yield Evidence(15, "its columns are named like genes")
    if any(header_words.names_sequence_types(column.header) for column in layout.columns):
        yield Evidence(
            45 if mostly(_is_named_as_locus) else 10, "it has a column of sequence types"
        )
    if _FILE_NAME.search(layout.table.text.source.name):
        yield Evidence(25, "its name says so")
    if _TYPISTS_CORNER.fullmatch(layout.table.header[0]):
        yield Evidence(10, "it is headed as typing programs do")


def _signs_in_numbers(loci: list[Column], numbers: np.ndarray, count: int) -> Iterator[Evidence]:
    """Yield evidence from the numbers: most isolates share an allele, and the rest lie far off."""
    if (numbers == 0).mean() > 0.3:
        yield Evidence(-25)  # counts
        return
    called = [
        calls for locus in loci if len(calls := [one for one in locus.numbers if one > 0]) > 2
    ]
    if not called:
        return
    tallies = [Counter(calls) for calls in called]
    same = np.mean(
        [
            sum(times * (times - 1) for times in tally.values()) / (len(calls) * (len(calls) - 1))
            for tally, calls in zip(tallies, called, strict=True)
        ]
    )
    usual = [tally.most_common(1)[0][0] for tally in tallies]
    gaps = [
        abs(one - top)
        for tally, top in zip(tallies, usual, strict=True)
        for one in tally
        if one != top
    ]
    # A scale that stops at its usual value, as white does, is a measurement.
    is_ceiling = 2 * usual.count(numbers.max()) > len(usual)
    if same < 0.25:
        yield Evidence(-20 if same < 0.05 else -10)
    elif same > 0.3 and not is_ceiling and numbers.max() > 2 and count > 2:
        reason = "its whole numbers repeat as alleles do"
        yield Evidence(10, reason)
        if count > 4 and any("-" in locus.cells or "-1" in locus.cells for locus in loci):
            yield Evidence(15, "it marks missing calls as typing programs do")
        if count > 4 and gaps and np.median(gaps) > 3:
            yield Evidence(15, reason)
        if count >= 20 and same > 0.4:
            yield Evidence(15 if count < 200 else 40, reason)
