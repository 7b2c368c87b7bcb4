"""Parses the blocks of a NEXUS file, their commands, and the settings that those declare."""

import re
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, islice

from engine.errors import InputError, listed, quoted
from engine.importing import lazy_pattern
from engine.limits import current_limits
from engine.reading.counting import MemoryTally
from engine.reading.nexus.words import Words
from engine.reading.source import Source
from engine.reading.tokens import Token, tokens

#: A pattern that starts with a plain set of letters is searched for several times as quickly.
_BEGIN = lazy_pattern(r"(?m)[Bb](?<!\w.)(?i:egin)[^\S\n]++(\w++)[^\S\n]*+(?:[;\[]|$)")
_SWITCHES = ("labels", "diagonal", "interleave", "transpose", "tokens", "respectcase")
_TREES = ("tree", "utree")
#: A list of taxa may be this long even where a tree may not.
MAX_TAXA = 100_000
#: In a TRANSLATE table, a taxon has a number, a name and a comma.
_WORDS_FOR_A_TAXON = {"taxlabels": 1, "translate": 3}
#: The least memory that a command takes, besides its words.
_COMMAND_BYTES = 120


@dataclass(eq=False)
class Block:
    name: str
    line: int = 1
    #: Each command's name, in lower case, and its words.
    commands: list[tuple[str, list[Token]]] = field(default_factory=list)

    def all(self, *names: str) -> list[list[Token]]:
        return [words for name, words in self.commands if name in names]

    def first(self, *names: str) -> list[Token]:
        return next(iter(self.all(*names)), [])

    def texts(self, name: str) -> list[str]:
        return [word.text for word in self.first(name) if not word.is_mark]


class Settings(dict[str, str]):
    """Holds a block's settings.

    A bare word means "yes"; "nolabels" and "no labels" mean "labels=no".
    """

    def __init__(self, block: Block, *commands: str) -> None:
        self._line = next((words[0].line for words in block.all(*commands) if words), block.line)
        equates: list[str] = []
        for words in block.all(*commands):
            rest = [word.text for word in reversed(words)]
            while rest:
                key, value = rest.pop().lower(), "yes"
                if key == "no" and rest:
                    key += rest.pop().lower()
                if key.startswith("no") and key[2:] in _SWITCHES:
                    key, value = key[2:], "no"
                elif rest[-1:] == ["="]:
                    rest.pop()
                    value = _value(rest)
                self[key] = value
                equates += [value] * (key == "equate")
        if equates:
            self["equate"] = " ".join(equates)

    def word(self, key: str, *allowed: str) -> str:
        """Return a setting, which must be one of `allowed`. The first of those is the default."""
        value = self.get(key, allowed[0]).lower()
        value = {"true": "yes", "false": "no"}.get(value, value)
        if value not in allowed:
            raise self.refusal(key, f"It can be {', '.join(allowed).upper()}.")
        return value

    def is_on(self, key: str) -> bool:
        return self.word(key, "no", "yes") == "yes"

    @property
    def has_labels(self) -> bool:
        return self.word("labels", "yes", "left", "no") != "no"

    def count(self, key: str) -> int:
        """Return a setting as a whole number, or 0 if it is not declared."""
        if not re.fullmatch(r"[0-9]{1,12}", self.get(key, "0")):
            raise self.refusal(key, "It must be a whole number.")
        return int(self.get(key, "0"))

    def refusal(self, key: str, advice: str) -> InputError:
        setting = quoted(f"{key.upper()}={self.get(key, '')}")
        return InputError(f"Line {self._line}: {setting} is not read. {advice}")

    def tell_unknown(self, known: Sequence[str], source: Source) -> None:
        if unknown := [key.upper() for key in self if key not in known and key.isalpha()]:
            source.notice(f"Not known, and not followed: the setting {listed(unknown)}.")


def _value(rest: list[str]) -> str:
    """Pop one word, or a list in brackets, off the end of `rest`."""
    words: list[str] = []
    depth = 0
    while rest and (not words or depth > 0 or rest[-1].startswith("(")):
        words.append(rest.pop())
        depth += words[-1].count("(") - words[-1].count(")")
    return " ".join(words)


def block_names(source: Source) -> list[str]:
    """List the names of the blocks by a quick search, without parsing the file."""
    return list(dict.fromkeys(found[1].lower() for found in _BEGIN.finditer(source.text())))


def is_nexus(source: Source) -> bool:
    return source.opening.lower().startswith("#nexus")


def has_block(names: Sequence[str], source: Source) -> bool:
    return is_nexus(source) and not set(names).isdisjoint(source.cached(block_names, lasts=True))


def read_blocks(
    source: Source,
    wanted: Sequence[str],
    take: Callable[[list[Block], Words], list[Token]],
    most_trees: int | None = None,
) -> list[Block]:
    """Parse the blocks, stopping at the start of tree number `most_trees`.

    The first matrix or tree of a `wanted` block is left to `take`, which gets the blocks so far and
    returns the words to keep. Of any other matrix or tree, only the first word is kept.
    """
    is_for_tree = "trees" in wanted
    words, memory = tokens(source.text(), "(),:;=" if is_for_tree else ";="), MemoryTally()
    main = _TREES if is_for_tree else ("matrix",)
    blocks, seen, is_taken = [Block("")], Counter[str](), False
    for first in words:
        name = first.text.lower()
        if first.is_mark or name == "#nexus":
            continue
        rest, block = Words(_up_to_semicolon(words), memory), blocks[-1]
        memory.add(_COMMAND_BYTES, first.line)
        if name in main and block.name in wanted and not (is_taken or any(map(seen.get, main))):
            is_taken = bool(kept := take(blocks, rest))
        elif name in ("begin", "matrix", *_TREES) or (name == "translate" and not is_for_tree):
            kept = list(islice(rest.unread, 1))
        else:
            kept = (
                _taxa(rest, _WORDS_FOR_A_TAXON[name])
                if name in _WORDS_FOR_A_TAXON
                else rest.whole()
            )
        if name == "begin" and kept:
            blocks.append(Block(kept[0].text.lower(), first.line))
            seen.clear()
        else:
            block.commands.append((name, kept))
            seen[name] += 1
        if name in _TREES and seen[name] == most_trees:
            break
        deque(rest.unread, maxlen=0)
    return blocks


def _taxa(words: Words, words_for_each: int) -> list[Token]:
    """Read a list of taxa. It may be longer than the limit, as a block need not use them all."""
    while words.read_more():
        if len(words.read) > words_for_each * (most := max(MAX_TAXA, current_limits().tree_tips)):
            raise InputError(
                f"Line {words.read[0].line}: The list of taxa is past the limit of {most:,}."
            )
    return words.read


def _up_to_semicolon(words: Iterator[Token]) -> Iterator[Token]:
    for word in words:
        if word.is_mark and word.text == ";":
            return
        yield word


def first_block(
    blocks: Sequence[Block], names: Sequence[str], commands: Sequence[str], source: Source
) -> Block:
    found = [block for block in blocks if block.name in names and block.first(*commands)]
    title = names[0].upper()
    if not found:
        raise InputError(f"There is no {title} block with a {commands[0].upper()} command.")
    if len(found) > 1:
        source.notice(f"The file holds {len(found)} {title} blocks; the first was read.")
    return found[0]


def linked_title(block: Block, kind: str) -> str | None:
    """Return the title of the block of that kind to which this block is linked, if any."""
    title = Settings(block, "link").get(kind)
    return title and title.lower()


def title_of(block: Block) -> str:
    return " ".join(block.texts("title")).lower()


def by_line(words: Sequence[Token]) -> Iterator[tuple[int, list[str]]]:
    for number, line in groupby(words, lambda word: word.line):
        yield number, [word.text for word in line]
