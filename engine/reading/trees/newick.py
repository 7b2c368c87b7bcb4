"""Reads Newick, and defines `RawTree`, which holds a tree as any format gives it."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from engine import progress
from engine.errors import InputError, quoted
from engine.importing import lazy_pattern
from engine.limits import current_limits
from engine.reading.numbers import NumberStyle
from engine.reading.source import MAX_UNPACKED_BYTES, Source
from engine.reading.tokens import Token, UnclosedError, tokens
from engine.reading.trees.size import TreeCounter, check_tree_size
from engine.tree.newick import APPROXIMATE_MARK

#: The size limit for JSON and XML, which take many times their size in memory.
MAX_NESTED_TEXT = 2**29
#: The words and lengths that one node may have. A name without quotes may have a few words.
_MOST_WORDS = 10_000
#: A plain tree has no quotes, comments or spaces, so it can be counted and split without tokens.
_PLAIN_TREE = lazy_pattern(r"\s*+(\([!#-&(-:<-Z\\^-~]*+)(;?)")
_MARK = lazy_pattern(r"([(),])")
_PLAIN_STRIDE = 2**18
#: After the last semicolon may come padding, and the fence around a copy from Markdown.
_TREE_END = lazy_pattern(r";[\s\0\x1a]*+(```\w*+[\s\0\x1a]*+)*+\Z")
_END_LENGTH = 2**14


@dataclass(eq=False)
class RawTree:
    """Holds nodes in preorder. Which inner names are objects is decided once the data is known."""

    name: str
    parents: list[int] = field(default_factory=lambda: [-1])
    names: list[str] = field(default_factory=lambda: [""])
    lengths: list[float] = field(default_factory=lambda: [math.nan])
    #: Columns with a text for each node; "" where it is unknown.
    metadata: Mapping[str, Sequence[str]] = field(default_factory=dict)
    #: Whether the file says that the tree is rooted, or unrooted; None if it does not say.
    is_rooted: bool | None = None

    def add_child(self, parent: int) -> int:
        self.parents.append(parent)
        self.names.append("")
        self.lengths.append(math.nan)
        return len(self.parents) - 1

    @property
    def tips(self) -> list[int]:
        is_tip = np.ones(len(self.parents), bool)
        is_tip[self.parents[1:]] = False
        return list(np.flatnonzero(is_tip).tolist())

    @property
    def lacks_lengths(self) -> bool:
        return any(map(math.isnan, self.lengths[1:]))


def is_newick(source: Source) -> bool:
    start = " ".join(line.text[:2000] for line in source.head[:3])
    if not re.match(r"\s*(\[[^\]]*\]\s*)*[\d.]*\(", start):
        return False
    has_suffix = source.suffix in (".nwk", ".newick", ".tre", ".tree", ".new", ".nh")
    return has_suffix or source.cached(_ends_as_a_tree, lasts=True)


def _ends_as_a_tree(source: Source) -> bool:
    end = ""
    for piece in source.pieces(MAX_UNPACKED_BYTES):
        if not piece.isspace():
            end = end[-_END_LENGTH:] + piece.rstrip()[-_END_LENGTH:]
    return _TREE_END.search(end) is not None


def read_newick(source: Source) -> RawTree:
    """Read the first tree, and little more of the file than that takes."""
    for text, is_whole in source.growing_text():
        with suppress(UnclosedError):
            if not is_whole and (tree := _tree_in_top(text, source)) is not None:
                return tree
    return _first_tree(text, source)[0]


def _tree_in_top(top: str, source: Source) -> RawTree | None:
    """Return the first tree if the top of a file holds it and more, or refuse one too large."""
    if ";" not in top:
        if plain := _PLAIN_TREE.match(top):
            _check_plain_size(top, *plain.span(1))
        if top.count(",") + top.count("(") <= current_limits().tree_tips:
            return None
    # After these marks, no word is cut in two.
    tree, has_more = _first_tree(top[: max(map(top.rfind, "(,;")) + 1], source)
    return tree if has_more else None


def _first_tree(text: str, source: Source) -> tuple[RawTree, bool]:
    """Return the first tree in a text, and whether more follows it."""
    tree = None
    if plain := _PLAIN_TREE.match(text):
        _check_plain_size(text, *plain.span(1))
        tree = _plain_tree(text, *plain.span(1), source.name) if plain[2] else None
    if plain and tree:
        words = tokens("\n" * text.count("\n", 0, plain.end()) + text[plain.end() :], "(),:;")
    else:
        words = tokens(text, "(),:;")
        tree = parse_newick(words, source.name)
        tree.is_rooted = rooting_mark(text)
        if APPROXIMATE_MARK in text:
            source.notice("The file says that its tree is approximate: it was built in parts.")
    if has_more := next(words, None) is not None:
        source.notice("The file holds several trees; the first was read.")
    return tree, has_more


def _check_plain_size(text: str, start: int, end: int) -> None:
    tips = text.count(",", start, end) + 1
    check_tree_size(tips + text.count("(", start, end), tips)


def _plain_tree(text: str, start: int, end: int, name: str) -> RawTree | None:
    """Parse a plain tree quickly. For anything unusual return None, and leave it to the tokens."""
    tree, node = RawTree(name), 0
    parents, names, lengths = tree.parents, tree.names, tree.lengths
    while start < end:
        progress.report("Reading the tree", start / end)
        cut = _MARK.search(text, start + _PLAIN_STRIDE, end)
        stop = cut.start() if cut else end
        parts = _MARK.split(text[start:stop])
        for mark, tail in zip(parts[1::2], parts[2::2], strict=True):
            if mark != "(":
                node = parents[node]
                if node < 0:
                    return None
            elif node != len(parents) - 1 or names[node]:
                return None
            if mark != ")":
                parents.append(node)
                node = len(names)
                names.append("")
                lengths.append(math.nan)
            if tail:
                names[node], colon, length = tail.partition(":")
                if colon:
                    try:
                        lengths[node] = number = float(length)
                    except ValueError:
                        return None
                    if "_" in length or not -1e90 < number < 1e90:
                        return None
        start = stop
    return tree if node == 0 else None


def rooting_mark(text: str) -> bool | None:
    """Read the [&R] or [&U] that may stand before the tree with which a text starts."""
    mark = re.search(r"\[&([RU])\]", text[: max(0, text.find("("))], re.IGNORECASE)
    return mark[1].upper() == "R" if mark else None


def parse_newick(words: Iterable[Token], name: str) -> RawTree:
    """Parse a tree from tokens, up to the first semicolon."""
    tree, node, wants_length, line = RawTree(name), 0, False, 1
    counter, style, word_count = TreeCounter(), NumberStyle(), 0
    for text, line, is_mark in words:
        if (word_count := word_count + 1) > _MOST_WORDS:
            raise InputError(f"Line {line}: One node of the tree has over {_MOST_WORDS:,} words.")
        if wants_length:
            tree.lengths[node], wants_length = style.one(text), False
            if not abs(tree.lengths[node]) < 1e90:
                raise InputError(f"Line {line}: {quoted(text)} is not a branch length.")
        elif not is_mark:
            tree.names[node] = f"{tree.names[node]} {text}" if tree.names[node] else text
        elif text == ";":
            break
        elif text == ":":
            wants_length = True
        elif text == "(" and node == len(tree.parents) - 1:
            tree.names[node] = ""  # some programs put a score before the tree
            node, word_count = tree.add_child(node), 0
            counter.add(is_first_child=True)
        elif text == "," and node > 0:
            node, word_count = tree.add_child(tree.parents[node]), 0
            counter.add(is_first_child=False)
        elif text == ")" and node > 0:
            node, word_count = tree.parents[node], 0
        else:
            raise InputError(f"Line {line}: The tree has a {quoted(text)} out of place.")
    if node != 0 or wants_length:
        raise UnclosedError(f"Line {line}: The tree ends before all its brackets are closed.")
    return tree
