"""Reads the CHARACTERS or DATA block: sequences, discrete characters or measurements."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from engine.collection import Collection, Kind
from engine.errors import InputError, listed, quoted
from engine.matrix import check_object_count, checked_labels
from engine.memory import check_memory
from engine.reading.nexus.commands import Block, Settings, first_block, read_blocks
from engine.reading.nexus.exclusions import kept_characters
from engine.reading.nexus.rows import Shape
from engine.reading.nexus.signs import AMBIGUOUS, datatype_of, mixed_types, plain_rows
from engine.reading.nexus.taxa import Taxa, taxa_of
from engine.reading.nexus.words import Words
from engine.reading.numbers import NumberStyle, is_missing
from engine.reading.sequences.letters import sequence_collection
from engine.reading.source import Source
from engine.reading.states import are_digit_strings, state_collection
from engine.reading.tokens import Token

_Rows = list[Sequence[str]]
_KINDS: dict[str, Kind] = {"dna": "dna", "protein": "protein"}
_KNOWN = (
    *("datatype", "respectcase", "missing", "gap", "symbols", "equate", "matchchar", "labels"),
    *("transpose", "interleave", "items", "statesformat", "tokens"),
)


def read_nexus_alignment(source: Source) -> Collection:
    blocks = read_blocks(source, ["characters", "data"], matrix_words)
    block = first_block(blocks, ["characters", "data"], ["matrix"], source)
    settings, taxa = Settings(block, "format"), taxa_of(block, blocks)
    datatype = datatype_of(settings)
    _check_one_value_in_a_cell(settings, datatype)
    settings.tell_unknown(_KNOWN, source)
    labels, rows, names = _matrix(block, settings, taxa, datatype, source)
    rows, width = plain_rows(rows, settings, datatype), len(rows[0])
    types = mixed_types(settings, width, block.line) if datatype == "mixed" else [datatype] * width
    keep = kept_characters(block, blocks, width, source).tolist()
    names = names or _character_names(block, width)
    if not all(keep):
        rows = [_kept(row, keep) for row in rows]
        types = list(compress(types, keep))
        # Messages go on calling a character by its number in the file.
        names = tuple(compress(names or map(str, range(1, width + 1)), keep))
    if datatype == "continuous":
        found = _measurements(labels, rows, names)
    elif _are_sequences(rows, set(types), settings):
        kind = _KINDS.get(types[0])
        found = sequence_collection(labels, list(map(str, rows)), source, None, kind)
    else:
        found = _discrete(labels, rows, types, names, settings, source)
    has_names = taxa.labels or (settings.has_labels and not settings.is_on("transpose"))
    return replace(found, is_numbered=not has_names)


def _check_one_value_in_a_cell(settings: Settings, datatype: str) -> None:
    if len(re.findall(r"\w+", settings.get("items", ""))) > 1:
        raise settings.refusal("items", "A cell can hold only one value.")
    if datatype != "continuous":
        settings.word("statesformat", "statespresent")


def matrix_words(blocks: list[Block], words: Words) -> list[Token]:
    """Read the last block's matrix, but stop at the fault of one that outgrows its counts."""
    if words.read_more():
        block, settings = blocks[-1], Settings(blocks[-1], "format")
        shape = _shape(block, settings, taxa_of(block, blocks), datatype_of(settings))
        # With room for names. If a count is not declared, only cutting it into rows can tell.
        usual = shape.height * (2 * shape.width + 200) if shape.width else 0
        while words.read_more():
            if (len(words.read) if shape.has_tokens else words.length) > usual:
                shape.rows(words)
                break
    return words.whole()


def _shape(block: Block, settings: Settings, taxa: Taxa, datatype: str) -> Shape:
    width, is_turned = Settings(block, "dimensions").count("nchar"), settings.is_on("transpose")
    check_object_count(taxa.count or 1)
    height, length = (width, taxa.count) if is_turned else (taxa.count, width)
    has_tokens = settings.is_on("tokens") or datatype == "continuous"
    if has_tokens and datatype in ("dna", "protein", "mixed"):
        raise settings.refusal("tokens", "Sequences have one letter for each site.")
    # Some programs give the width of a block: INTERLEAVE=60.
    is_interleaved = settings.get("interleave", "").isdigit() or settings.is_on("interleave")
    return Shape(height, length, settings.has_labels, is_interleaved, has_tokens, is_turned)


def _matrix(
    block: Block, settings: Settings, taxa: Taxa, datatype: str, source: Source
) -> tuple[tuple[str, ...], _Rows, tuple[str, ...]]:
    """Return the taxa, their rows, and the characters' names if the matrix has them."""
    words, shape = block.first("matrix"), _shape(block, settings, taxa, datatype)
    line, is_turned, has_tokens = words[0].line, shape.is_turned, shape.has_tokens
    labels = taxa.for_unlabelled_rows(line) if is_turned or not settings.has_labels else []
    rows = shape.rows(words)
    cells, row_names = [row.cells for row in rows], [row.label for row in rows]
    if not is_turned:
        if not settings.has_labels:
            taxa = replace(taxa, is_own_count=True)
        taxa.check(row_names, line, source)
        check_object_count(len(row_names))
        return checked_labels(labels or taxa.named(row_names)), cells, ()
    if (width := shape.height) not in (0, len(rows)):
        raise InputError(
            f"Line {line}: NCHAR promises {width:,} characters, but the matrix has {len(rows):,}."
        )
    turned: _Rows = [list(row) if has_tokens else "".join(row) for row in zip(*cells, strict=True)]
    return checked_labels(labels), turned, tuple(row_names) if settings.has_labels else ()


def _kept(row: Sequence[str], keep: list[bool]) -> Sequence[str]:
    return "".join(compress(row, keep)) if isinstance(row, str) else list(compress(row, keep))


def _are_sequences(rows: _Rows, types: set[str], settings: Settings) -> bool:
    texts = [row for row in rows if isinstance(row, str)]
    if not texts or len(types) > 1 or are_digit_strings(texts):
        return False
    symbols = settings.get("symbols", "").upper()
    if types <= {"dna", "protein"}:
        # Coded indels may follow the bases, as further symbols.
        extra = set(re.findall("[0-9]", symbols))
        return not any(sign in text for sign in extra for text in texts)
    if types == {"standard"}:
        signs = set(symbols.replace(" ", "") or "".join(texts))
        return set("ACG") <= signs <= set("ACGTUN?-.")
    return not any(re.search("[0-9]", text) for text in texts) or not symbols


def _discrete(
    labels: tuple[str, ...],
    rows: _Rows,
    types: list[str],
    names: tuple[str, ...],
    settings: Settings,
    source: Source,
) -> Collection:
    has_tokens = not isinstance(rows[0], str)
    # Each cell takes the room of the longest, at four bytes a letter, and the array is copied once.
    longest = max(len(cell) for row in rows for cell in row) if has_tokens else 1
    check_memory(8 * longest * len(rows) * len(rows[0]), "The matrix needs")
    cells = np.array(rows) if has_tokens else np.array(rows).view("U1").reshape(len(rows), -1)
    cells = np.where(cells == ".", cells[0], cells)
    symbols = "".join(settings.get("symbols", "").split())
    # A dash is a state only where SYMBOLS has it and GAP does not, as in "+-".
    is_dash_a_state = "-" in symbols and "+" in symbols and "gap" not in settings
    cells[np.isin(cells, ["?", "."] if is_dash_a_state else ["?", ".", "-"])] = ""
    type_of = np.array(types)
    for datatype, letters in AMBIGUOUS.items():
        cells[np.isin(cells, list(letters)) & (type_of == datatype)] = ""
    cells[(cells == "U") & (type_of == "dna")] = "T"
    if len(set(types)) > 1 or (types[0] in AMBIGUOUS and np.char.isalpha(cells).any()):
        source.notice(
            "The data is of mixed types, so every site was taken as a discrete character."
        )
    elif symbols and not has_tokens and "~" not in symbols:
        found = np.unique(cells).tolist()
        if strays := [sign for sign in found if sign.upper() not in symbols.upper()]:
            source.notice(f"Taken as states, though SYMBOLS lacks them: {listed(strays)}.")
    return state_collection(labels, cells.T, names)


def _measurements(labels: tuple[str, ...], rows: _Rows, names: tuple[str, ...]) -> Collection:
    values = np.array([NumberStyle().each(row) for row in rows])
    for row, column in np.argwhere(np.isnan(values)).tolist():
        if not is_missing(cell := rows[row][column]):
            raise InputError(
                f"Character {names[column] if names else column + 1} of {quoted(labels[row])} is "
                f"{quoted(cell)}, which is not a number."
            )
    return Collection("features", labels, values, feature_names=names)


def _character_names(block: Block, count: int) -> tuple[str, ...]:
    """Read names from CHARLABELS, or from CHARSTATELABELS: `1 wings / absent present, 2 tail`."""
    names = block.texts("charlabels")
    joined = "\0".join(block.texts("charstatelabels"))
    named = dict(re.findall(r"(?:^|,\0?)([0-9]+)\0([^\0/,]+)", joined))
    if named:
        names = [named.get(str(number + 1), "") for number in range(count)]
    return tuple(names) if len(names) == count else ()


def row_labels(block: Block, blocks: Sequence[Block], source: Source) -> tuple[str, ...]:
    """Return the taxa of a DATA block, which stands in for a TAXA block."""
    settings = Settings(block, "format")
    return _matrix(block, settings, taxa_of(block, blocks), datatype_of(settings), source)[0]
