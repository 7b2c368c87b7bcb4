"""Reads FASTA files."""

import re
from collections.abc import Iterator
from itertools import compress, count, pairwise, repeat

import numpy as np

from engine.collection import Collection
from engine.errors import InputError
from engine.reading.counting import MemoryTally, check_objects_so_far, reported
from engine.reading.sequences.letters import (
    has_only_letters,
    sequence_collection,
    without_blanks,
    without_spacing,
)
from engine.reading.source import Line, Source
from engine.reading.states import are_digit_strings, string_collection
from engine.reading.unread import why_unread

#: Short lines take many times their length in memory, so they are joined after so many characters.
_JOINED_AT_ONCE = 2**20


def is_fasta(source: Source) -> bool:
    lines = [line.text[:200].strip() for line in source.head if not line.text.startswith(";")]
    if len(lines) < 2 or not lines[0].startswith(">"):
        return False
    if why_unread(source):  # PIR and XMFA start alike, but go on otherwise
        return False
    # A quotation in an e-mail starts the same way, but goes on in words.
    return source.suffix.startswith((".fa", ".fna")) or not re.search(
        r"[a-z] [a-z]{1,9} |[,!]", lines[1]
    )


def fasta_records(source: Source) -> tuple[list[str], list[str]]:
    """Return the records' names and their texts, with any digits still in."""
    labels: list[str] = []
    pieces: list[list[str]] = []
    lines: list[str] = []
    length, memory = 0, MemoryTally()

    def join_lines(number: int) -> None:
        if lines:
            pieces[-1].append(without_blanks("".join(lines)))
            lines.clear()
            memory.add(2 * len(pieces[-1][-1]), number)  # as text, and later as bytes

    for number, text in _lines(source):
        if text.lstrip().startswith(">"):
            join_lines(number)
            labels.append(text.strip()[1:].strip())
            pieces.append([])
            check_objects_so_far(len(labels), number)
            memory.add(len(text), number)
        elif pieces and not text.startswith(";"):
            lines.append(text)
            if (length := length + len(text)) > _JOINED_AT_ONCE:
                join_lines(number)
                length = 0
        elif not text.startswith(";"):
            raise InputError(f"Line {number}: A FASTA file starts with '>' and a name.")
    if lines:
        join_lines(number)
    return labels, ["".join(piece) for piece in pieces]


def _lines(source: Source) -> Iterator[Line]:
    """Yield the lines that are not blank, and those of plain letters below a name as one."""
    for first, lines in source.batches():
        names = compress(count(), map(str.startswith, lines, repeat(">")))
        for above, end in pairwise([-1, *names, len(lines)]):
            start = above + 1
            if start:
                yield from source.filled(first + above, [lines[above]])
            if start < end and lines[start] and has_only_letters(text := "".join(lines[start:end])):
                yield Line(first + start, text)
            else:
                yield from source.filled(first + start, lines[start:end])


def read_fasta(source: Source) -> Collection:
    labels, texts = fasta_records(source)
    if are_digit_strings(texts):
        return string_collection(labels, texts)
    texts = list(map(without_spacing, reported(texts, "Checking the sequences")))
    if _is_a2m(texts):
        texts = [text.replace(".", "-") for text in texts]
    return sequence_collection(labels, texts, source)


def _is_a2m(texts: list[str]) -> bool:
    """Recognise A2M, in which insertions are in lower case and a dot is a gap, not a match."""
    if not any("." in text for text in texts) or texts[0].islower():
        return False
    first = np.frombuffer(texts[0].encode(errors="replace"), np.uint8)
    is_matched = (first >= ord("A")) & (first <= ord("Z"))
    rows = (np.frombuffer(text.encode(errors="replace"), np.uint8)[: len(first)] for text in texts)
    return not any((row[is_matched[: len(row)]] == ord(".")).any() for row in rows)
