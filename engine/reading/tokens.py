"""Splits Newick and NEXUS into tokens, handling quotes, nested comments and punctuation."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from engine import progress
from engine.errors import InputError
from engine.importing import lazy_pattern

_BRACKETS = lazy_pattern(r"\[+|\]+")
#: Progress is reported once in so many characters.
_STRIDE = 2**20


class UnclosedError(InputError):
    """The text ends inside a quotation, a comment or a tree."""


class Token(NamedTuple):
    text: str
    line: int
    is_mark: bool = False


def tokens(text: str, marks: str) -> Iterator[Token]:
    """Yield the tokens of a text. Each character in `marks` is a token by itself."""
    escaped = re.escape(marks)
    # Double quotes count only around a whole word: they may also be part of a name.
    double = rf'"([^"\n]*+|[^";]*+)"(?![^\s{escaped}\[])'
    # Comments are skipped many at a time, unless they are nested more than twice.
    gap = r"\s*+(?:\[(?:[^\[\]]++|\[[^\[\]]*+\])*+\]\s*+){0,10000}+"
    single = r"'((?:[^']++|'')*+)'"
    pattern = re.compile(rf"{gap}(?:{single}|{double}|([{escaped}\[])|([^\s{escaped}\[]+))")
    position, counted_to, line, next_report = 0, 0, 1, _STRIDE
    while match := pattern.match(text, position):
        start, position = match.start(match.lastindex or 0), match.end()
        line, counted_to = line + text.count("\n", counted_to, start), start
        if position > next_report:
            progress.report("Reading the file", position / len(text))
            next_report = position + _STRIDE
        inside_quotes, inside_double_quotes, mark, word = match.groups()
        if mark == "[":
            position = _after_comment(text, position, line)
        elif inside_quotes is not None:
            # Programs wrap long lines even inside a name.
            yield Token(inside_quotes.replace("''", "'").replace("\n", ""), line)
        elif inside_double_quotes is not None:
            yield Token(inside_double_quotes.replace("\n", " "), line)
        elif word and word.startswith("'"):
            raise UnclosedError(f"Line {line}: A quotation mark is never closed.")
        else:
            yield Token(mark or word, line, is_mark=mark is not None)


def _after_comment(text: str, position: int, line: int) -> int:
    depth = 1
    for brackets in _BRACKETS.finditer(text, position):
        start, end = brackets.span()
        if text[start] == "[":
            depth += end - start
        elif end - start >= depth:
            return start + depth
        else:
            depth -= end - start
    raise UnclosedError(f"Line {line}: A comment in square brackets is never closed.")
