"""Reads the DISTANCES block."""

from engine.errors import InputError, counted, quoted
from engine.reading.matrices.rows import row_length, triangle_rows
from engine.reading.matrices.storage import check_held
from engine.reading.nexus.commands import Block, Settings, by_line, first_block, read_blocks
from engine.reading.nexus.taxa import taxa_of
from engine.reading.nexus.words import Words
from engine.reading.numbers import NumberStyle, is_missing, looks_numeric
from engine.reading.repair import RawMatrix
from engine.reading.source import Source
from engine.reading.tokens import Token

_KNOWN = ("triangle", "diagonal", "labels", "missing", "interleave")


def read_nexus_distances(source: Source) -> RawMatrix:
    blocks = read_blocks(source, ["distances"], _matrix_words)
    block = first_block(blocks, ["distances"], ["matrix"], source)
    taxa, settings, words = taxa_of(block, blocks), Settings(block, "format"), block.first("matrix")
    settings.tell_unknown(_KNOWN, source)
    line, count, missing = words[0].line, taxa.count, settings.get("missing", "?").lower()
    if not count:
        raise InputError(f"Line {block.line}: The DISTANCES block needs NTAX or TAXLABELS.")
    check_held(count)
    side = settings.word("triangle", "lower", "upper", "both")
    diagonal = settings.word("diagonal", "yes", "no") == "yes"
    # Scripts often write the whole square without saying so.
    if "triangle" not in settings and len(words) == count * (count + settings.has_labels):
        side = "both"
    lengths = [row_length(row, count, side, diagonal) for row in range(count)]
    if not settings.has_labels:
        if settings.is_on("interleave"):
            raise settings.refusal("interleave", "Interleaved distances need their labels.")
        labels, cells = taxa.for_unlabelled_rows(line), [word.text for word in words]
    elif settings.is_on("interleave"):
        labels, cells = _interleaved_rows(words, lengths)
    else:
        labels, cells = _named_rows(words, lengths, missing)
    numbers = NumberStyle().each("?" if cell.lower() == missing else cell for cell in cells)
    if not settings.has_labels:
        raw = triangle_rows(numbers, labels, side, diagonal)
        raw.is_numbered = not taxa.labels
        return raw
    return triangle_rows(numbers, taxa.named(labels), side, diagonal)


def _matrix_words(blocks: list[Block], words: Words) -> list[Token]:
    """Read the last block's matrix, unless it has too many objects or outgrows their count."""
    if words.read_more() and (count := taxa_of(blocks[-1], blocks).count):
        check_held(count)
        while words.read_more():
            if len(words.read) > 2 * count * (count + 1):  # a label before each cell of a square
                raise InputError(
                    f"Line {words.read[-1].line}: "
                    f"The matrix goes on far past its {counted(count, 'row')}."
                )
    return words.whole()


def _interleaved_rows(words: list[Token], lengths: list[int]) -> tuple[list[str], list[str]]:
    rows: dict[str, list[str]] = {}
    last_lines = {}
    for number, (label, *values) in by_line(words):
        rows.setdefault(label, []).extend(values)
        last_lines[label] = number
    if len(rows) != len(lengths):
        raise InputError(
            f"Line {words[0].line}: NTAX promises {len(lengths):,} taxa, "
            f"but the matrix has {len(rows):,}."
        )
    for (label, values), length in zip(rows.items(), lengths, strict=True):
        if len(values) != length:
            found = counted(len(values), "distance")
            raise InputError(
                f"Line {last_lines[label]}: {quoted(label)} has {found}, not {length}."
            )
    return list(rows), [value for row in rows.values() for value in row]


def _named_rows(
    words: list[Token], lengths: list[int], missing: str
) -> tuple[list[str], list[str]]:
    labels, values, position = [], [], 0
    for row, length in enumerate(lengths):
        if position >= len(words):
            raise InputError(
                f"Line {words[-1].line}: "
                f"The matrix promises {len(lengths):,} objects but ends after {row:,}."
            )
        labels.append(words[position].text)
        for text, line, _ in words[position + 1 : position + 1 + length]:
            if not (looks_numeric(text) or is_missing(text) or text.lower() == missing):
                where = f"in the row of {quoted(labels[-1])}"
                raise InputError(f"Line {line}: {quoted(text)} stands for a number {where}.")
            values.append(text)
        position += 1 + length
    if position < len(words):
        raise InputError(
            f"Line {words[position].line}: The matrix goes on after the {len(lengths):,} rows "
            "that NTAX and TRIANGLE promise."
        )
    return labels, values
