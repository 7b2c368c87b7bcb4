"""Turns the letters read from any format into a collection of sequences."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from engine.collection import Collection, Kind, Metadata
from engine.errors import InputError, counted, quoted
from engine.importing import lazy_pattern
from engine.limits import current_limits
from engine.matrix import check_object_count, checked_labels
from engine.memory import check_memory
from engine.reading.counting import reported
from engine.reading.source import Source

_LETTERS = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz?*.~-"
_NOT_A_LETTER = lazy_pattern(r"[^A-Za-z?*.~-]")
#: Tables for `str.translate`: one removes blanks, and the other also digits that number the sites.
BLANKS = str.maketrans("", "", " \t\u00a0")
SPACING = BLANKS | str.maketrans("", "", "0123456789")


def has_only_letters(text: str) -> bool:
    return text.isascii() and not text.encode().translate(None, _LETTERS)


def without_blanks(text: str) -> str:
    """Remove blanks. Most texts have none, which is far quicker to see than `translate` is."""
    return text.translate(BLANKS) if " " in text or "\t" in text or "\u00a0" in text else text


def without_spacing(text: str) -> str:
    return text if has_only_letters(text) else text.translate(SPACING)


def sequence_collection(
    labels: Sequence[str],
    texts: Sequence[str],
    source: Source,
    sites: int | None = None,
    kind: Kind | None = None,
) -> Collection:
    """Check sequences and collect them. Equal lengths count as aligned.

    `sites` and `kind` are what the file declares, if anything.
    """
    check_object_count(len(labels))
    items = []
    for label, text in zip(labels, reported(texts, "Checking the sequences"), strict=True):
        if not has_only_letters(text) and (odd := _NOT_A_LETTER.search(text)):
            raise InputError(
                f"Site {odd.start() + 1:,} of {quoted(label)} is {quoted(odd[0])}, "
                "which is neither a base nor an amino acid."
            )
        if not text or sites not in (None, len(text)):
            promised = "" if sites is None else f", not {sites:,}"
            raise InputError(f"{quoted(label)} has {counted(len(text), 'site')}{promised}.")
        items.append(text.encode().upper())
    usual = Counter(map(len, items)).most_common(1)[0][0]
    stray = next((row for row, item in enumerate(items) if len(item) != usual), None)
    if stray is None and b"." not in items[0]:
        items = [_dots_filled(item, items[0]) for item in items]
    elif stray is not None and any(b"-" in item for item in items):
        source.notice(
            f"There are gaps, but {quoted(labels[stray])} has {len(items[stray]):,} sites and "
            f"others have {usual:,}. So the sequences were taken as unaligned."
        )
    sample = b"".join(item[:5000] for item in items[:200]).translate(None, b"-?*.~NX")
    is_dna = len(sample.translate(None, b"ACGTU")) <= 0.15 * len(sample)
    kind = kind or ("dna" if is_dna else "protein")
    return Collection(kind, checked_labels(labels), items, is_aligned=stray is None)


def _dots_filled(sequence: bytes, first: bytes) -> bytes:
    """Replace each dot with the first sequence's letter at that site."""
    if b"." not in sequence:
        return sequence
    letters = np.frombuffer(sequence, np.uint8)
    return np.where(letters == ord("."), np.frombuffer(first, np.uint8), letters).tobytes()


def fact_columns(facts: Sequence[Mapping[str, str]]) -> Metadata:
    """Turn each object's facts into columns of metadata, leaving out the empty columns."""
    names = dict.fromkeys(name for row in facts for name, value in row.items() if value)
    cells, subject = len(names) * len(facts), f"{len(names):,} kinds of metadata"
    if cells > (most := current_limits().table_cells):
        raise InputError(f"With {subject}, the file is past the limit of {most:,} values.")
    check_memory(8 * cells, f"Its {subject} need")
    return {name: tuple(row.get(name, "") for row in facts) for name in names}
