"""Splits a copy into the words that are compared. Case, punctuation and layout do not count."""

import unicodedata
from functools import cache
from itertools import chain
from typing import NamedTuple

from engine.importing import lazy_pattern

#: Thai, Lao, Myanmar, Khmer, kana and Han are written without spaces.
UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\U00020000-\U0002ffff"
#: The reading of a place that the transcriber marked as lost or illegible, and how it is shown.
LOST, LOST_SIGN = "\ufffc", "[…]"

_IS_UNSPACED = lazy_pattern(f"[{UNSPACED}]")
_LACUNA = lazy_pattern(
    r"[\[<⟨({](?: ?(?:[.…·_*?–—-] ?){1,200}+"
    r"|(?i:lacuna|lac\.|gap|illegible)(?:[ :/][^\]>⟩)}]{0,40})?)[\]>⟩)}]"
    r"|#LACUNA#|□"
)
_BARE_LACUNA = lazy_pattern(r"[.*?_]{3,}|…+")
_BROKEN_WORD = lazy_pattern(r"[-‐\u00ad¬⸗](?<=[^\s-].)[^\S\n]*+\n\s*+")
#: Hyphens, apostrophes and an editor's brackets stand inside a word without ending it.
_INSIDE_WORDS = frozenset("-‐‑'’‘`´ʼ[]()<>⟨⟩{}")
_SIGNS_FOR_WORDS = frozenset(f"&⁊{LOST}")
_VOWELS = lazy_pattern(r"[aeiouyhjαεηιουω]")
_DOUBLED = lazy_pattern(r"(\D)\1+")
_ALIKE = str.maketrans("wckqzdb", "vkkkstp")


class Word(NamedTuple):
    #: As it was written, with the punctuation that clings to it.
    shown: str
    #: As it is compared.
    reading: str


class Splitter:
    """Splits texts into words. It remembers its work, since copies repeat each other."""

    def __init__(self) -> None:
        self._words_in = cache(_words_in)

    def __call__(self, text: str) -> list[Word]:
        text = _LACUNA.sub(LOST, _BROKEN_WORD.sub("", text)).replace("--", "—")
        return list(chain.from_iterable(map(self._words_in, text.split())))


def _words_in(chunk: str) -> tuple[Word, ...]:
    """Split what stands between two spaces. In a script without spaces, each sign is a word."""
    if chunk.isascii() and chunk.isalnum():
        return (Word(chunk, chunk.lower()),)
    if _BARE_LACUNA.fullmatch(chunk):
        return (Word(LOST_SIGN, LOST),)
    starts: list[int] = []
    readings: list[str] = []
    is_open = False
    for at, sign in enumerate(chunk):
        category = unicodedata.category(sign)
        if sign in _INSIDE_WORDS or category == "Cf":
            continue
        if category[0] == "M" and readings:
            readings[-1] += sign
        elif category[0] in "LN" or category == "Co" or sign in _SIGNS_FOR_WORDS:
            stands_alone = is_unspaced(sign)
            if stands_alone or not is_open:
                starts.append(at if starts else 0)
                readings.append("")
            readings[-1] += sign
            is_open = not stands_alone
        else:
            is_open = False
    return tuple(
        Word(chunk[start:end].replace(LOST, LOST_SIGN), _plain(reading))
        for start, end, reading in zip(starts, [*starts[1:], None], readings, strict=False)
    )


def _plain(letters: str) -> str:
    return LOST if LOST in letters else unicodedata.normalize("NFKC", letters).casefold()


def skeleton(reading: str) -> str:
    """Reduce a word to what most of its spellings share. This only guides the alignment."""
    if not reading.isascii():
        letters = unicodedata.normalize("NFD", reading)
        reading = "".join(sign for sign in letters if not unicodedata.combining(sign))
    return _DOUBLED.sub(r"\1", (reading[:1] + _VOWELS.sub("", reading[1:])).translate(_ALIKE))


def is_unspaced(word: str) -> bool:
    """Tell whether a word starts in a script that is written without spaces."""
    return _IS_UNSPACED.match(word) is not None
