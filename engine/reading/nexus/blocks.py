"""NEXUS files: their distances, their alignment or their tree."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, takewhile

from engine.collection import Collection
from engine.errors import InputError, quoted
from engine.matrix import check_room_for
from engine.reading.matrices.rows import row_length, triangle_rows
from engine.reading.numbers import NumberStyle, is_missing, looks_numeric
from engine.reading.repair import RawMatrix
from engine.reading.sequences.letters import sequence_collection
from engine.reading.source import Source
from engine.reading.states import are_digit_strings, string_collection
from engine.reading.tokens import Token, tokens
from engine.reading.trees.newick import RawTree, parse_newick

_Block = dict[str, list[Token]]


def has_block(names: str, source: Source) -> bool:
    if not source.opening.lower().startswith("#nexus"):
        return False
    begins = re.compile(rf"(?i)\bbegin\s+({names})\s*;")
    return any(begins.search(line.text) for line in source.lines())


def _blocks(source: Source, marks: str) -> dict[str, _Block]:
    """The first of each block, with the first of each of its commands."""
    words = tokens(source.text(), marks)
    next(words, None)
    blocks: dict[str, _Block] = {}
    block: _Block = {}
    for first in words:
        if first.is_mark:
            continue
        rest = list(takewhile(lambda word: not (word.is_mark and word.text == ";"), words))
        if first.text.lower() == "begin" and rest:
            block = {}
            blocks.setdefault(rest[0].text.lower(), block)
        else:
            block.setdefault(first.text.lower(), rest)
    return blocks


def _block(blocks: dict[str, _Block], command: str, *names: str) -> _Block:
    block = next((blocks[name] for name in names if command in blocks.get(name, {})), None)
    if block is None:
        raise InputError(f"There is no {names[0].upper()} block with a {command.upper()} command.")
    return block


def _settings(*commands: list[Token]) -> dict[str, str]:
    """A bare word is "yes"; "nolabels", "no labels" and "labels=no" are all "no"."""
    text = " ".join(word.text.lower() for command in commands for word in command)
    found = {}
    for negated, key, value in re.findall(r"(no ?)?(\w+)(?: = (\S+))?", text):
        found[key] = "no" if negated or value == "false" else value.strip('"') or "yes"
    return found


def _count(settings: dict[str, str], key: str, otherwise: int = 0) -> int:
    return int(settings[key]) if re.fullmatch(r"[0-9]{1,12}", settings.get(key, "")) else otherwise


def _lines(words: list[Token]) -> Iterator[list[str]]:
    return ([word.text for word in line] for _, line in groupby(words, lambda word: word.line))


def read_nexus_distances(source: Source) -> RawMatrix:
    blocks = _blocks(source, ";=")
    block = _block(blocks, "matrix", "distances")
    taxa = {**blocks.get("taxa", {}), **block}
    labels = [word.text for word in taxa.get("taxlabels", [])]
    settings = _settings(taxa.get("dimensions", []), block.get("format", []))
    count = _count(settings, "ntax", len(labels))
    check_room_for(count)
    side, diagonal = settings.get("triangle", "lower"), settings.get("diagonal") != "no"
    if side not in ("lower", "upper", "both"):
        raise InputError(f"TRIANGLE is {quoted(side)}, not LOWER, UPPER or BOTH.")
    words = [word.text for word in block["matrix"]]
    if settings.get("labels") == "no":
        labels = labels or [str(number + 1) for number in range(count)]
    elif settings.get("interleave", "no") != "no":
        rows: dict[str, list[str]] = {}
        for label, *values in _lines(block["matrix"]):
            rows.setdefault(label, []).extend(values)
        labels, words = list(rows), [value for row in rows.values() for value in row]
    else:
        labels, words = _named_rows(block["matrix"], count, side, diagonal)
    return triangle_rows(NumberStyle().each(words), labels, side, diagonal)


def _named_rows(
    words: list[Token], count: int, side: str, diagonal: bool
) -> tuple[list[str], list[str]]:
    labels, values, position = [], [], 0
    for row in range(count):
        if position >= len(words):
            raise InputError(f"The matrix promises {count:,} objects but ends after {row:,}.")
        end = position + 1 + row_length(row, count, side, diagonal)
        labels.append(words[position].text)
        for text, line, _ in words[position + 1 : end]:
            if not (looks_numeric(text) or is_missing(text)):
                where = f"in the row of {quoted(labels[-1])}"
                raise InputError(f"Line {line}: {quoted(text)} stands for a number {where}.")
            values.append(text)
        position = end
    return labels, values + [word.text for word in words[position:]]


def read_nexus_alignment(source: Source) -> Collection:
    block = _block(_blocks(source, ";="), "matrix", "characters", "data")
    settings = _settings(block.get("dimensions", []), block.get("format", []))
    if settings.get("transpose", "no") != "no" or settings.get("labels") == "no":
        raise InputError("Only an alignment with a named row for each sequence can be read.")
    sites, interleaved = _count(settings, "nchar"), settings.get("interleave", "no") != "no"
    rows: dict[str, str] = {}
    label = None
    for words in _lines(block["matrix"]):
        if interleaved or label is None or len(rows[label]) >= sites:
            label, *words = words
            if label in rows and not interleaved:
                raise InputError(f"The label {quoted(label)} is used more than once.")
        # {AG} and (AG) are one uncertain site.
        rows[label] = rows.get(label, "") + re.sub(r"[{(][^})]*[})]", "?", "".join(words))
    labels, texts = list(rows), list(rows.values())
    is_standard = settings.get("datatype") == "standard" and re.search("[0-9]", "".join(texts))
    if not (is_standard or are_digit_strings(texts)):
        return sequence_collection(labels, texts, source, sites or None)
    unknown = settings.get("missing", "") + settings.get("gap", "")
    things = string_collection(labels, texts, sites, unknown + unknown.upper())
    return replace(things, feature_names=_character_names(block, len(texts[0])))


def _character_names(block: _Block, count: int) -> tuple[str, ...]:
    """From CHARLABELS, or from CHARSTATELABELS: `1 wings / absent present, 2 tail`."""
    names = [word.text for word in block.get("charlabels", [])]
    spoken = "\0".join(word.text for word in block.get("charstatelabels", []))
    named = dict(re.findall(r"(?:^|,\0?)([0-9]+)\0([^\0/,]+)", spoken))
    if named:
        names = [named.get(str(number + 1), "") for number in range(count)]
    return tuple(names) if len(names) == count else ()


def read_nexus_tree(source: Source) -> RawTree:
    blocks = _blocks(source, "(),:;=")
    block = _block(blocks, "utree" if "utree" in blocks.get("trees", {}) else "tree", "trees")
    names = [word.text for word in block.get("translate", []) if not word.is_mark]
    words = block.get("tree") or block.get("utree", [])
    start = next((at for at, word in enumerate(words) if word.is_mark and word.text == "="), -1)
    full_names = dict(zip(names[::2], names[1::2], strict=False))
    return parse_newick(words[start + 1 :], source.name, full_names)
