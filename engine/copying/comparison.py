"""Sets two copies side by side, as stretches in which they agree, differ or cannot be compared."""

from dataclasses import dataclass
from itertools import groupby
from typing import Literal

import numpy as np

from engine.collection import Collection
from engine.copying.collation import UNKNOWN, Collation, collated, words_of
from engine.copying.words import Word

Kind = Literal["same", "different", "lost"]
_KINDS: tuple[Kind, ...] = ("same", "different", "lost")


@dataclass(frozen=True)
class Stretch:
    kind: Kind
    #: The words of each copy, as it has them.
    sides: tuple[list[str], list[str]]
    #: The number of differences that it counts as.
    places: int


@dataclass(frozen=True)
class SideBySide:
    stretches: list[Stretch]
    differing: int
    compared: int


def side_by_side(documents: Collection, one: int, other: int) -> SideBySide:
    """Collate two documents by themselves. If they are not copies, nothing is compared."""
    texts = words_of(documents.subset(np.array([one, other])))
    collation = collated(texts, documents.is_aligned)
    first, second = collation.states
    differs = (first != second) & (first != UNKNOWN) & (second != UNKNOWN)
    agrees = (first == second) & (first > UNKNOWN)
    kinds = np.where(collation.is_lost.any(axis=0), 2, ~agrees)
    shown = [_by_column(collation, row, text) for row, text in enumerate(texts)]
    stretches = []
    used = (at for at in range(len(kinds)) if shown[0][at] or shown[1][at])
    for kind, run in groupby(used, kinds.tolist().__getitem__):
        columns = list(run)
        left, right = ([words[at] for at in columns if words[at]] for words in shown)
        stretches.append(Stretch(_KINDS[kind], (left, right), int(differs[columns].sum())))
    return SideBySide(stretches, int(differs.sum()), int(differs.sum() + agrees.sum()))


def _by_column(collation: Collation, row: int, text: list[Word]) -> list[str]:
    """Put a copy's words into their columns. The halves of a compound go into one."""
    shown, places = [""] * collation.states.shape[1], collation.places[row]
    if places is not None:
        origins = collation.witnesses.origins[row].tolist()
        marks = set(collation.witnesses.marks[row].tolist())
        for place, start, end in zip(
            places.tolist(), origins, [*origins[1:], len(text)], strict=False
        ):
            words = (text[at].shown for at in range(start, end) if at not in marks)
            shown[place] = " ".join(filter(None, words))
    return shown
