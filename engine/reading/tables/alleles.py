"""Allele profiles, as MLST, cgMLST and wgMLST programs write them."""

import numpy as np

from engine.collection import NO_ALLELE, Collection
from engine.errors import InputError, quoted
from engine.reading.source import Source
from engine.reading.tables.allele_calls import allele
from engine.reading.tables.allele_evidence import content
from engine.reading.tables.layout import layout_of

MAX_CALLS = 300_000_000
_LOCI_AT_ONCE = 64


class _Numbering(dict[str, int]):
    """A number for each spelling of an allele; 0 for no call, and -1 for what is no call at all."""

    def __init__(self, takes_any_word: bool) -> None:
        super().__init__()
        self.alleles = {"": 0}
        self._takes_any_word = takes_any_word

    def __missing__(self, cell: str) -> int:
        name = allele(cell)
        if name is None and self._takes_any_word:
            name = cell
        self[cell] = -1 if name is None else self.alleles.setdefault(name, len(self.alleles))
        return self[cell]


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
    calls = 0

    def numbered(line: int, cells: list[str]) -> np.ndarray:
        nonlocal calls
        if (calls := calls + len(cells)) > MAX_CALLS:
            raise InputError(
                f"{layout.place(line)}The table is past the limit of {MAX_CALLS:,} calls."
            )
        row = np.fromiter(map(numbering.__getitem__, cells), np.int32, len(cells))
        if row.min() < 0:
            at = int(row.argmin())
            fault = f"The allele of {quoted(titles[at])} is {quoted(cells[at])}"
            raise InputError(
                f"{layout.place(line)}{fault}, which is no number, hash or known code."
            )
        return row

    labels, metadata, rows, is_numbered = layout.read(source, loci, numbered)
    codes, states = _by_locus(rows, list(numbering.alleles))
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
    rows: list[np.ndarray], names: list[str]
) -> tuple[np.ndarray, tuple[tuple[str, ...], ...]]:
    """Each locus's alleles in order, so that the order of the rows cannot matter; and the calls."""
    order = sorted(range(len(names)), key=lambda at: (len(names[at]), names[at]))
    ranks, names = np.argsort(order).astype(np.int32), [names[at] for at in order]
    codes = np.empty((len(rows), len(rows[0])), np.uint16)
    places, states = np.full(len(names), NO_ALLELE, np.uint16), []
    for start in range(0, codes.shape[1], _LOCI_AT_ONCE):
        part = slice(start, start + _LOCI_AT_ONCE)
        block = np.ascontiguousarray(ranks[np.array([row[part] for row in rows])].T)
        for locus in block:
            ordered = np.sort(locus)
            found = ordered[np.diff(ordered, prepend=0) > 0]
            places[found] = np.arange(len(found))
            locus[:] = places[locus]
            states.append(tuple(names[at] for at in found.tolist()))
        codes[:, part] = block.T
    return codes, tuple(states)
