"""Tells whether words are English, the only language for which the word vectors were trained."""

from collections import Counter
from collections.abc import Sequence

from engine.learned.word_vectors import tokens

#: Frequent in English and rare in other languages, unlike "in", "is", "to", "was" or "for".
_ENGLISH = "and can from how it not of that the this were what which with you your"
#: Frequent in the languages that share the most long words with English.
_FOREIGN = "au da das de der des di die du e een el en et het il la le les och que un und une y"
#: In English prose over a tenth of the words are of the first list, and elsewhere under 2%.
_LEAST_ENGLISH, _MOST_FOREIGN = 0.06, 0.03
#: Headlines and keywords have few of them. But about half of their longer words are single tokens.
_LONG, _LEAST_WHOLE = 5, 0.38


def are_english(words: Sequence[str]) -> bool:
    words = [word for word in words if not word.isdecimal()]
    counts = Counter(words)
    english, foreign = (sum(counts[word] for word in one.split()) for one in (_ENGLISH, _FOREIGN))
    if english > _LEAST_ENGLISH * len(words):
        return True
    long = [word for word in words if len(word) >= _LONG]
    if foreign > _MOST_FOREIGN * len(words) or 4 * len(long) <= len(words):
        return False
    whole = sum(word.isascii() and len(tokens(word)) == 1 for word in long)
    return whole > _LEAST_WHOLE * len(long)
