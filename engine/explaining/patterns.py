"""Finds words and phrases in texts, whatever their case and accents, and says where they stand."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from engine.copying.words import UNSPACED

Pattern = re.Pattern[str]
Span = tuple[int, int]

#: Korean has spaces, but joins its particles to the word before them.
_OPEN_SCRIPTS = f"{UNSPACED}\u1100-\u11ff"
_LETTER = f"[^\\W\\d_{_OPEN_SCRIPTS}]"
#: Indic scripts, whose vowel signs \w leaves out.
_INDIC = "[\u0900-\u0963\u0970-\u0dff]"
_IS_LETTER = re.compile(f"{_LETTER}|{_INDIC}")
#: Folding parts a voiced kana into a plain one and a mark. Without the mark it is another sound.
_UNVOICED = "(?![\u3099\u309a])"
#: Accents, Hebrew and Arabic vowel points, and the soft hyphen.
_IGNORED = re.compile("[\u0300-\u036f\u0591-\u05bd\u064b-\u065f\u00ad]")
_BETWEEN_WORDS = "[\\W_]+"
_MOST_SPANS = 5000
_SENTENCE_END = re.compile(r"[.!?]\s+|[。！？]|\n\s*\n")


class _Folding(dict[int, str]):
    def __missing__(self, code: int) -> str:
        plain = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", chr(code)).casefold())
        self[code] = _IGNORED.sub("", plain).replace("’", "'")
        return self[code]


_FOLDING = _Folding()


class Excerpt(NamedTuple):
    text: str
    #: The parts of `text` that are marked, in order.
    spans: list[Span]


def folded(text: str) -> str:
    """Take away case and accents. This goes sign by sign, so that places can be traced back."""
    return text.lower() if text.isascii() else text.translate(_FOLDING)


def pattern_for(words: Sequence[str], open_start: bool = False, open_end: bool = False) -> Pattern:
    """Match folded words that follow each other. At an open end, the word may go on.

    A word ends where letters or digits end, so "2014" is a word of "Makona2014_b".
    """
    first, last = words[0][0], words[-1][-1]
    start = re.escape(words[0])
    # The test of what comes before follows the first word, for which `re` can then scan quickly.
    before = "".join(f"(?<!{one}{start})" for one in _continuing(first) if not open_start)
    after = "".join(f"(?!{one})" for one in _continuing(last) if not open_end)
    rest = "".join(_BETWEEN_WORDS + re.escape(word) for word in words[1:])
    return re.compile(start + before + rest + after + _UNVOICED)


def _continuing(sign: str) -> tuple[str, ...]:
    """Give the kinds of sign that would be in one word with this one."""
    if sign.isdecimal():
        return ("\\d",)
    return (_LETTER, _INDIC) if _IS_LETTER.match(sign) else ()


def whole_words(words: Sequence[str]) -> list[Pattern]:
    return [pattern_for([plain]) for plain in map(folded, words) if plain]


def _matches(text: str, patterns: Sequence[Pattern]) -> list[tuple[int, int, int]]:
    """Find the start and end of each match in the text as it is written, and its pattern."""
    plain = folded(text) if patterns else ""
    found = sorted(
        (*match.span(), at)
        for at, pattern in enumerate(patterns)
        for match in islice(pattern.finditer(plain), _MOST_SPANS)
    )
    if not found or (len(plain) == len(text) and (text.isascii() or not _IGNORED.search(text))):
        return found
    ends = np.fromiter((len(_FOLDING[ord(sign)]) for sign in text), np.int64, len(text)).cumsum()
    starts, stops, which = np.array(found).T
    # An accent that follows the last letter folds to nothing, and belongs to the match.
    stops = np.maximum(ends.searchsorted(stops, "right"), ends.searchsorted(stops, "left") + 1)
    traced = np.column_stack([ends.searchsorted(starts, "right"), stops, which])
    return [(start, stop, at) for start, stop, at in traced.tolist()]


def marked(text: str, patterns: Sequence[Pattern]) -> Excerpt:
    spans: list[Span] = []
    for start, end, _ in _matches(text, patterns):
        if spans and start <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(end, spans[-1][1])
        else:
            spans.append((start, end))
    return Excerpt(text, spans)


def snippet(text: str, patterns: Sequence[Pattern], length: int) -> Excerpt:
    """Cut out about `length` signs where most of the patterns match, or else the beginning."""
    found, lead = _matches(text, patterns) if len(text) > length else [], length // 4
    best, most, last = 0, 0, 0
    for first, (start, _, _) in enumerate(found):
        while last < len(found) and found[last][1] <= start + length - lead:
            last += 1
        if (count := len({which for _, _, which in found[first:last]}) or 1) > most:
            best, most = start, count
    return marked(passage(text, best, lead, length), patterns)


def passage(text: str, place: int, lead: int, length: int) -> str:
    """Cut out a line that starts up to `lead` signs before a place, between words if it can."""
    start = max(0, place - lead)
    sentences = list(_SENTENCE_END.finditer(text, start, place))
    if sentences:
        start = sentences[-1].end()
    elif start and (space := re.search(r"\s", text[start:place])):
        start += space.end()
    part = text[start : start + length]
    goes_on = start + length < len(text)
    if goes_on and (space := re.search(r"\s\S{0,24}\Z", part)):
        part = part[: space.start()]
    return "…" * bool(start and not sentences) + " ".join(part.split()) + "…" * goes_on
