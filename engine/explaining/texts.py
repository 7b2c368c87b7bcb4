"""Finds the words and the passages that texts share."""

import re
from collections.abc import Sequence
from itertools import islice

import numpy as np

from engine import progress
from engine.arrays import Ints
from engine.copying.words import UNSPACED
from engine.explaining.patterns import Excerpt, Span, marked, passage
from engine.grouping.keywords import Keyword, WordTable, WordTally, distinct_words
from engine.learned.word_vectors import word_vectors
from engine.metrics.blending import unit_rows

_WORD = re.compile(f"[{UNSPACED}]|(?:[^\\W{UNSPACED}]|[\u0300-\u036f\u0900-\u0963\u0966-\u0dff])+")
#: Shorter runs of words are shared by chance. In a script without spaces, a sign counts as a word.
_SHORTEST_RUN = 6
_MOST_WORDS, _MOST_RELATED = 200_000, 300
#: The vectors of unrelated words seldom have a cosine as high as this.
_LEAST_COSINE = 0.3
_CONTEXT, _LONGEST_SHOWN = 40, 400


def shared_words(table: WordTable, members: Ints, most: int) -> list[Keyword]:
    """List the words that set a group apart. For a pair, any that both have, the rarer first."""
    count = table.weights.shape[0]
    if len(members) > 2:
        groups = np.isin(np.arange(count), members).astype(np.int64)
        return WordTally(table, groups).keywords([1, 0], most)[0]
    lesser = table.weights[members].toarray().min(axis=0)
    texts = np.bincount(table.weights.indices, minlength=len(lesser))
    both = np.flatnonzero(lesser)
    scores = lesser[both] * np.log((count + 1) / texts[both])
    best = both[np.argsort(-scores, kind="stable")[: 8 * most]].tolist()
    others = {table.vocabulary[word]: int(texts[word]) - 2 for word in best}
    return [Keyword(word, 2, others[word]) for word in distinct_words(others, most)]


def related_words(table: WordTable, pair: Ints, most: int) -> list[tuple[str, str]]:
    """Pair the words of one English text with different words of the other that mean the like."""
    weights = table.weights[pair].toarray()
    own = weights * (weights.min(axis=0) == 0)
    left, right = (
        [
            table.vocabulary[word]
            for word in np.argsort(-row, kind="stable")[:_MOST_RELATED]
            if row[word]
        ]
        for row in own
    )
    cosines = unit_rows(word_vectors(left)) @ unit_rows(word_vectors(right)).T
    found: list[tuple[str, str]] = []
    while len(found) < most and cosines.max(initial=0) >= _LEAST_COSINE:
        row, column = np.unravel_index(cosines.argmax(), cosines.shape)
        found.append((left[row], right[column]))
        cosines[row] = cosines[:, column] = 0
    return found


def shared_passages(one: str, other: str, most: int) -> list[tuple[Excerpt, Excerpt]]:
    """Find the longest runs of words that stand in both texts, and show them as each has them."""
    (words, spans), (other_words, other_spans) = _split(one), _split(other)
    first_at = {run: at for at, run in reversed(list(enumerate(_runs(other_words))))}
    runs, found, at = _runs(words), {}, 0
    progress.report("Comparing texts", 0.5)
    while at < len(runs):
        if (there := first_at.get(runs[at])) is None:
            at += 1
            continue
        length, room = _SHORTEST_RUN, min(len(words) - at, len(other_words) - there)
        while length < room and words[at + length] == other_words[there + length]:
            length += 1
        here = spans[at][0], spans[at + length - 1][1]
        found[there] = here, (other_spans[there][0], other_spans[there + length - 1][1])
        at += length
    longest = sorted(found.values(), key=lambda pair: pair[0][0] - pair[0][1])[:most]
    return [(_in_context(one, here), _in_context(other, there)) for here, there in longest]


def _split(text: str) -> tuple[list[str], list[Span]]:
    found = list(islice(_WORD.finditer(text), _MOST_WORDS))
    return [match[0].casefold() for match in found], [match.span() for match in found]


def _runs(words: Sequence[str]) -> list[tuple[str, ...]]:
    return list(zip(*(words[shift:] for shift in range(_SHORTEST_RUN)), strict=False))


def _in_context(text: str, span: Span) -> Excerpt:
    start, end = span[0], min(span[1], span[0] + _LONGEST_SHOWN)
    line = passage(text, start, _CONTEXT, end - start + 2 * _CONTEXT)
    run = " ".join(text[start:end].split())
    place = line.find(run)
    return Excerpt(line, [(place, place + len(run))]) if place >= 0 else marked(line, [])
