"""From the letters that any format gives to a collection of sequences."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from engine.collection import Collection, Kind, Metadata
from engine.errors import InputError, counted, quoted
from engine.matrix import check_object_count, checked_labels
from engine.reading.source import Source

NOT_A_LETTER = re.compile(r"[^A-Za-z?*.~-]")
#: For `str.translate`: without blanks; and also without the digits that number the sites.
BLANKS = str.maketrans("", "", " \t\u00a0")
SPACING = BLANKS | str.maketrans("", "", "0123456789")


def sequence_collection(
    labels: Sequence[str],
    texts: Sequence[str],
    source: Source,
    sites: int | None = None,
    kind: Kind | None = None,
) -> Collection:
    """Sequences of one length are taken as aligned. The file may declare `sites` and `kind`."""
    check_object_count(len(labels))
    for label, text in zip(labels, texts, strict=True):
        if odd := NOT_A_LETTER.search(text):
            raise InputError(
                f"Site {odd.start() + 1:,} of {quoted(label)} is {quoted(odd[0])}, "
                "which is neither a base nor an amino acid."
            )
        if not text or sites not in (None, len(text)):
            promised = "" if sites is None else f", not {sites:,}"
            raise InputError(f"{quoted(label)} has {counted(len(text), 'site')}{promised}.")
    items = [text.upper().encode() for text in texts]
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
    """A dot means: as in the first sequence."""
    if b"." not in sequence:
        return sequence
    own = np.frombuffer(sequence, np.uint8)
    return np.where(own == ord("."), np.frombuffer(first, np.uint8), own).tobytes()


def fact_columns(facts: Sequence[Mapping[str, str]]) -> Metadata:
    """From what is known of each object, the columns that are not empty."""
    names = dict.fromkeys(name for own in facts for name, value in own.items() if value)
    return {name: tuple(own.get(name, "") for own in facts) for name in names}
