"""Reads allele profiles, as MLST, cgMLST and wgMLST programs write them."""

from functools import cache, partial

import numpy as np

from engine import progress
from engine.collection import NO_ALLELE, Collection
from engine.errors import InputError, quoted
from engine.importing import IMPORT_LOCK
from engine.reading.batches import DELIMITERS, as_letters
from engine.reading.source import Source
from engine.reading.tables.allele_calls import allele
from engine.reading.tables.allele_evidence import content
from engine.reading.tables.layout import layout_of
from engine.reading.tables.rows import Numbers, read_rows

MAX_CALLS = 1_000_000_000
#: So many loci of so many rows can be transposed in the processor's cache.
_LOCI_AT_ONCE, _ROWS_AT_ONCE = 256, 256
_MOST_DIGITS = 9
_PAST_NUMBERS = 10**_MOST_DIGITS


class _Numbering(dict[str, int]):
    """Maps each spelling of an allele to a number: 0 for a missing call, and -1 for a bad cell."""

    def __init__(self, takes_any_word: bool) -> None:
        super().__init__()
        self._takes_any_word = takes_any_word
        #: Hashes and words, which are numbered on from `_PAST_NUMBERS`.
        self.words: dict[str, int] = {}

    def __missing__(self, cell: str) -> int:
        name = allele(cell)
        if name is None and not self._takes_any_word:
            return -1
        name = cell if name is None else name
        if len(name) <= _MOST_DIGITS and (name.isdecimal() or not name):
            self[cell] = int(name or 0)
        else:
            self[cell] = _PAST_NUMBERS + self.words.setdefault(name, len(self.words))
        return self[cell]


class _Spellings(dict[str, int]):
    """Numbers cells as `_Numbering` does, in any order: a hash or a word is -1 and is not kept."""

    def __missing__(self, cell: str) -> int:
        number = _Numbering(takes_any_word=False)[cell.strip()]
        return self.setdefault(cell, number) if 0 <= number < _PAST_NUMBERS else -1


def _parsed(
    loci: int, mark: str, spellings: _Spellings, texts: list[str]
) -> list[np.ndarray | None]:
    """Number the calls of each row that has no hash, word or fault."""
    with IMPORT_LOCK:
        from engine.reading.number_kernels import parse_whole_numbers

    rows = np.empty((len(texts), loci), np.int32)
    others = np.empty((rows.size, 3), np.int64)
    count = parse_whole_numbers(as_letters(texts), ord(mark), _MOST_DIGITS, rows.ravel(), others)
    if not 0 <= count <= rows.size / 2:
        return [None] * len(texts)
    if count:
        text, (cells, starts, ends) = "\n".join(texts), others[:count].T
        spans = zip(starts.tolist(), ends.tolist(), strict=True)
        rows.ravel()[cells] = [spellings[text[start:end]] for start, end in spans]
    are_plain = (rows.min(axis=1) >= 0).tolist()
    return [
        row if is_plain else None for row, is_plain in zip(_narrowed(rows), are_plain, strict=True)
    ]


def _narrowed(numbers: np.ndarray) -> np.ndarray:
    return numbers.astype(np.uint16) if numbers.max(initial=0) < 2**16 else numbers


def read(source: Source) -> Collection:
    layout = layout_of(source)
    loci = content(layout)
    # Only someone who asks for this reading has alleles that are called by words.
    in_words = not loci or any(
        layout.columns[at].content == "words" for at in layout.with_role("value")
    )
    if not (loci := loci or layout.claimed(lambda column: column.content == "words")):
        raise InputError("The table has no column of alleles.")
    numbering, titles = _Numbering(in_words), tuple(layout.table.titles[at] for at in loci)

    def numbered(line: int, cells: list[str]) -> np.ndarray:
        row = np.fromiter(map(numbering.__getitem__, map(str.strip, cells)), np.int32, len(cells))
        if row.min() < 0:
            at = int(row.argmin())
            fault = f"The allele of {quoted(titles[at])} is {quoted(cells[at])}"
            raise InputError(
                f"{layout.place(line)}{fault}, which is no number, hash or known code."
            )
        return _narrowed(row)

    mark = layout.mark
    parse = partial(_parsed, len(loci), mark, _Spellings()) if mark in DELIMITERS else None
    numbers = Numbers(parse, len(loci), cell_bytes=4, most_calls=MAX_CALLS)
    labels, metadata, rows, is_numbered = read_rows(
        layout, source, loci, numbered, numbers, copies=2
    )
    codes, states = _by_locus(rows, titles, list(numbering.words))
    return Collection(
        "alleles",
        labels,
        codes,
        metadata,
        is_aligned=True,
        feature_names=titles,
        state_names=states,
        is_numbered=is_numbered,
    )


def _by_locus(
    rows: list[np.ndarray], titles: tuple[str, ...], words: list[str]
) -> tuple[np.ndarray, tuple[tuple[str, ...], ...]]:
    """Return each call as an index among its locus's alleles, and the names of those alleles."""

    @cache
    def name(number: int) -> str:
        return str(number) if number < _PAST_NUMBERS else words[number - _PAST_NUMBERS]

    codes, states = np.empty((len(rows), len(rows[0])), np.uint16), []
    kind = np.result_type(*{row.dtype for row in rows})
    tops = range(0, len(rows), _ROWS_AT_ONCE)
    for start in range(0, len(titles), _LOCI_AT_ONCE):
        part = slice(start, start + _LOCI_AT_ONCE)
        block = np.empty((len(titles[part]), len(rows)), kind)
        for some in (slice(top, top + _ROWS_AT_ONCE) for top in tops):
            block[:, some] = np.array([row[part] for row in rows[some]]).T
        for title, locus in zip(titles[part], block, strict=True):
            if len(found := _replace_by_rank(locus)) > NO_ALLELE:
                raise InputError(
                    f"{quoted(title)} has {len(found):,} different alleles; the limit is "
                    f"{NO_ALLELE:,}. If it is no locus, ignore its column (--ignore-column)."
                )
            states.append(tuple(map(name, found.tolist())))
        for some in (slice(top, top + _ROWS_AT_ONCE) for top in tops):
            progress.report("Listing the alleles", start / len(titles))
            codes[some, part] = block[:, some].T
    return codes, tuple(states)


def _replace_by_rank(calls: np.ndarray) -> np.ndarray:
    """Replace each allele by its rank and 0 by NO_ALLELE. Return the alleles in order."""
    if calls.max() < 8 * len(calls):  # a table is then far quicker than a search
        numbers = calls.astype(np.intp)
        counts = np.bincount(numbers)
        found = np.flatnonzero(counts[1:]) + 1
        ranks = np.full(len(counts), NO_ALLELE, calls.dtype)
        ranks[found] = np.arange(len(found))
        ranks.take(numbers, out=calls, mode="clip")
        return found
    ordered = np.sort(calls)
    found = ordered[np.diff(ordered, prepend=0) > 0]
    calls[:] = np.where(calls, found.searchsorted(calls), NO_ALLELE)
    return found
