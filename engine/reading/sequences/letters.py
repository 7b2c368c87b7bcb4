"""Sequences in FASTA and PHYLIP files."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from engine.collection import Collection
from engine.errors import InputError, counted, quoted
from engine.matrix import check_object_count, checked_labels
from engine.reading.source import Source
from engine.reading.states import are_digit_strings, string_collection

_Ignored = dict[int, int | None]
_NOT_A_LETTER = re.compile(r"[^A-Za-z?*.~-]")
_SPACING = str.maketrans("", "", " \t0123456789")
_BLANKS = str.maketrans("", "", " \t")
_PHYLIP_COUNTS = re.compile(r"[1-9][0-9]{0,8}\s+[1-9][0-9]{0,10}(\s+[A-Za-z])*")


def sequence_collection(
    labels: Sequence[str], texts: Sequence[str], source: Source, sites: int | None = None
) -> Collection:
    """Sequences of one length are taken as aligned. `sites` is a length that the file promised."""
    check_object_count(len(labels))
    for label, text in zip(labels, texts, strict=True):
        if odd := _NOT_A_LETTER.search(text):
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
    kind = "dna" if is_dna else "protein"
    return Collection(kind, checked_labels(labels), items, is_aligned=stray is None)  # type: ignore[arg-type]


def _dots_filled(sequence: bytes, first: bytes) -> bytes:
    """A dot means: as in the first sequence."""
    if b"." not in sequence:
        return sequence
    own = np.frombuffer(sequence, np.uint8)
    return np.where(own == ord("."), np.frombuffer(first, np.uint8), own).tobytes()


def is_fasta(source: Source) -> bool:
    lines = [line.text[:200].strip() for line in source.head if not line.text.startswith(";")]
    if len(lines) < 2 or not lines[0].startswith(">"):
        return False
    # A quotation in an e-mail starts the same way, but goes on in words.
    return source.suffix.startswith((".fa", ".fna")) or not re.search(
        r"[a-z] [a-z]{1,9} |[,!]", lines[1]
    )


def _fasta_records(source: Source) -> tuple[list[str], list[str]]:
    """The names, and the texts with their digits still in."""
    labels: list[str] = []
    pieces: list[list[str]] = []
    for number, text in source.lines():
        if text.lstrip().startswith(">"):
            labels.append(text.strip()[1:].strip())
            pieces.append([])
            check_object_count(len(labels))
        elif pieces and not text.startswith(";"):
            pieces[-1].append(text.translate(_BLANKS))
        elif not text.startswith(";"):
            raise InputError(f"Line {number}: A FASTA file starts with '>' and a name.")
    return labels, ["".join(piece) for piece in pieces]


def read_fasta(source: Source) -> Collection:
    labels, texts = _fasta_records(source)
    if are_digit_strings(texts):
        return string_collection(labels, texts)
    return sequence_collection(labels, [text.translate(_SPACING) for text in texts], source)


def read_genome(source: Source) -> str:
    """A file's records as one sequence, parted so that no word spans two of them."""
    return "?".join(_fasta_records(source)[1]).translate(_SPACING)


def is_phylip_alignment(source: Source) -> bool:
    if _PHYLIP_COUNTS.fullmatch(source.opening) is None or len(source.head) < 2:
        return False
    ends_in_letter = re.search(r"[A-Za-z?.-]\s*$", source.head[1].text[-50:]) is not None
    return ends_in_letter or bool(_digit_rows(source))


def _digit_rows(source: Source) -> list[tuple[str, str]]:
    """The rows, if they are strings of digits. Only their length tells them from a table's."""
    count, sites = map(int, source.opening.split()[:2])
    first = source.head[1].text
    states = first[10:] if re.search("[A-Za-z]", "".join(first.split()[1:])) else first.split()[-1]
    if sites < 2 or "." in states or not are_digit_strings([states, "0"]):
        return []
    rows = _phylip_rows(source, count, sites, _BLANKS)
    is_whole = 2 * sum(len(text) == sites for _, text in rows) >= len(rows)
    is_named = len(rows) == count or not all(name.isdigit() for name, _ in rows)
    return rows if is_whole and is_named and are_digit_strings([text for _, text in rows]) else []


def read_phylip_alignment(source: Source) -> Collection:
    if not is_phylip_alignment(source):
        raise InputError("A PHYLIP alignment starts with its numbers of sequences and sites.")
    count, sites = map(int, source.opening.split()[:2])
    check_object_count(count)
    digits = _digit_rows(source)
    rows = digits or _phylip_rows(source, count, sites, _SPACING)
    if len(rows) != count:
        raise InputError(f"The file promises {counted(count, 'sequence')} but has {len(rows):,}.")
    labels, texts = [row[0] for row in rows], [row[1] for row in rows]
    if digits:
        return string_collection(labels, texts, sites)
    return sequence_collection(labels, texts, source, sites)


def _phylip_rows(
    source: Source, count: int, sites: int, ignored: _Ignored
) -> list[tuple[str, str]]:
    lines = [line.text for line in source.lines()][1:]
    namings: list[Callable[[str], list[str]]] = [
        lambda text: [*text.split(None, 1), ""][:2],
        lambda text: [text[:10].strip(), text[10:]],
    ]
    readings = [
        layout(lines, count, sites, naming, ignored)
        for naming in namings
        for layout in (_interleaved, _sequential)
    ]
    # The layout is not marked: the right one gives sequences of the promised length.
    return max(readings, key=lambda rows: sum(len(text) == sites for _, text in rows))


def _interleaved(
    lines: list[str], count: int, _sites: int, naming: Callable[[str], list[str]], ignored: _Ignored
) -> list[tuple[str, str]]:
    return [
        (name, "".join([start, *lines[count + row :: count]]).translate(ignored))
        for row, (name, start) in enumerate(map(naming, lines[:count]))
    ]


def _sequential(
    lines: list[str], _count: int, sites: int, naming: Callable[[str], list[str]], ignored: _Ignored
) -> list[tuple[str, str]]:
    rows, rest = [], iter(lines)
    for name, start in map(naming, rest):
        text = start.translate(ignored)
        while len(text) < sites and (more := next(rest, None)) is not None:
            text += more.translate(ignored)
        rows.append((name, text))
    return rows
