"""Tells whether words are English, the only language for which the word vectors were trained."""

from collections.abc import Sequence

from engine.learned.word_vectors import tokens

#: Frequent in English and rare in other languages, unlike "in", "is", "to", "was" or "for".
_MARKERS = frozenset(
    "and can from how it not of that the this were what which with you your".split()  # noqa: SIM905
)
#: In English prose over a tenth of the words are markers, and in other languages under 2%.
_LEAST_MARKERS = 0.06
#: Headlines and keywords have few markers. But about half of their longer words are single
#: tokens, against at most a quarter in other languages.
_LONG, _LEAST_WHOLE = 5, 0.38


def are_english(words: Sequence[str]) -> bool:
    words = [word for word in words if not word.isdecimal()]
    if sum(word in _MARKERS for word in words) > _LEAST_MARKERS * len(words):
        return True
    long = [word for word in words if len(word) >= _LONG]
    whole = sum(word.isascii() and len(tokens(word)) == 1 for word in long)
    return 4 * len(long) > len(words) and whole > _LEAST_WHOLE * len(long)
