"""Finds the characters that a NEXUS file excludes, and warns of assumptions that are ignored."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from engine.arrays import Bools
from engine.errors import InputError, counted, quoted
from engine.importing import lazy_pattern
from engine.reading.counting import MemoryTally
from engine.reading.nexus.commands import Block, Settings, linked_title, title_of
from engine.reading.source import Source
from engine.reading.tokens import Token

_RANGE = lazy_pattern(r"([0-9]{1,12}|\.)(?:-([0-9]{1,12}|\.))?(?:\\([1-9][0-9]{0,8}))?")
#: "* name (options) = members"; the star marks the set that is in force.
_DEFINITION = lazy_pattern(r"(\*?)\s*([^=(]*?)\s*(?:\(([^)]*)\))?\s*=(.*)", re.DOTALL)
_PROGRAMS = {"paup": "PAUP", "mrbayes": "MrBayes"}


def members(text: str, width: int, line: int, named: Mapping[str, np.ndarray] = {}) -> Bools:
    r"""Return the characters in a list such as `1-10 15 20-.\3`. The `named` sets are bits."""
    chosen = np.zeros(width, bool)
    words = re.sub(r" ?([-\\]) ?", r"\1", " ".join(text.split())).replace(",", " ").lower().split()
    for word in dict.fromkeys(words):
        if found := _RANGE.fullmatch(word):
            ends = found[1], found[2] or found[1]
            first, last = (width if end == "." else int(end) for end in ends)
            if not 1 <= first <= last <= width:
                raise InputError(f"Line {line}: {quoted(word)} is not among characters 1-{width}.")
            chosen[first - 1 : last : int(found[3] or 1)] = True
        elif word == "all":
            chosen[:] = True
        elif word in named:
            chosen |= np.unpackbits(named[word], count=width).view(bool)
        else:
            raise InputError(f"Line {line}: {quoted(word)} is no character or set of characters.")
    return chosen


def kept_characters(block: Block, blocks: Sequence[Block], width: int, source: Source) -> Bools:
    left_out = {"ELIMINATE": np.zeros(width, bool), "EXSET": np.zeros(width, bool)}
    named: dict[str, np.ndarray] = {}
    for words in filter(None, block.all("eliminate")):
        left_out["ELIMINATE"] |= members(_text(words), width, words[0].line)
    assumptions, title, memory = _assumptions(block, blocks), title_of(block), MemoryTally()
    # A file may name thousands of sets, but only an EXSET can make use of them.
    are_sets_used = any(command == "exset" for command, _ in assumptions)
    for command, words in assumptions:
        is_unused = command == "charset" and not are_sets_used
        if is_unused or not (found := _DEFINITION.fullmatch(_text(words))):
            continue
        is_default, name, options, body = found.groups("")
        about = re.search(r"characters\s*=\s*(\S+)", options)
        if about and title and about[1] != title.replace(" ", "_"):
            continue
        read = partial(_set, body, "vector" in options, width, words[0].line, named)
        if command == "charset":
            # A faulty set does no harm unless it is used, and then it is refused by name.
            with suppress(InputError):
                named[name] = np.packbits(read())
            memory.add(width // 8, words[0].line)
        elif is_default and command == "exset":
            left_out["EXSET"] = read()
        elif is_default and _is_uneven(command, body):
            source.notice(
                f"The file's {command.upper()} is not followed: "
                "all characters are unordered and weigh the same."
            )
    _tell_of_programs(block, blocks, source)
    keep = ~(left_out["ELIMINATE"] | left_out["EXSET"])
    if causes := " and ".join(cause for cause, chosen in left_out.items() if chosen.any()):
        if not keep.any():
            raise InputError(f"No character is left after the file's {causes}.")
        source.notice(
            f"Left out by the file's {causes}: {counted(int((~keep).sum()), 'character')}."
        )
    return keep


def _text(words: Sequence[Token]) -> str:
    return " ".join(word.text.lower().replace(" ", "_") for word in words)


def _set(
    body: str, is_vector: bool, width: int, line: int, named: Mapping[str, np.ndarray]
) -> Bools:
    if not is_vector:
        return members(body, width, line, named)
    digits = body.replace(" ", "")
    if len(digits) != width or digits.strip("01"):
        raise InputError(f"Line {line}: A VECTOR needs a 0 or 1 for each of {width:,} characters.")
    return np.array([digit == "1" for digit in digits])


def _assumptions(block: Block, blocks: Sequence[Block]) -> list[tuple[str, list[Token]]]:
    """Return the commands of the sets that name this block, or that follow it and name none."""
    found: list[tuple[str, list[Token]]] = []
    is_latest, title = True, title_of(block)
    for later in blocks[blocks.index(block) + 1 :]:
        is_latest &= later.name not in ("characters", "data")
        link = linked_title(later, "characters")
        if later.name not in ("assumptions", "sets") or link not in (None, title):
            continue
        for command, words in later.commands:
            if is_latest or link or re.search(r"\([^)]*characters\s*=", _text(words)):
                found.append((command, words))
    return found


def _is_uneven(command: str, body: str) -> bool:
    classes = set(re.findall(r"(?<![^\s:,])([^\s:,]++)\s*+:", body))
    if command == "wtset":
        return bool({weight.removesuffix(".0").removesuffix(".00") for weight in classes} - {"1"})
    return command == "typeset" and bool(classes - {"unord", "unordered", "squared", "linear"})


def _tell_of_programs(block: Block, blocks: Sequence[Block], source: Source) -> None:
    for one in blocks:
        if one.name in _PROGRAMS and one.all("exclude", "delete"):
            source.notice(
                f"The commands for {_PROGRAMS[one.name]} are not run, "
                "so what they exclude or delete is kept."
            )
        if one is block or one.name == "assumptions":
            options = Settings(one, "options")
            if options.get("gapmode", "").lower() == "newstate":
                source.notice("GAPMODE=NEWSTATE is not followed: a gap is an unknown state.")
            if options.get("deftype", "unord").lower() != "unord":
                source.notice("The file's DEFTYPE is not followed: all characters are unordered.")
