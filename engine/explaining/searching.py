"""Finds the objects that have all the words of a query, in their names, facts or texts."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine import progress
from engine.arrays import Floats
from engine.explaining.patterns import Pattern, folded, pattern_for

_TERM = re.compile(r'["“”„«»]([^"“”„«»]*)(["“”„«»]?)|([^\s"“”„«»]+)')
#: Punctuation that clings to a typed word without being part of it.
_CLINGING = ",;:?!()[]'"
_MOST_TERMS = 32
_REPORT_EVERY = 500
#: A text is found by meaning if its cosine with the query reaches the first of these, and also
#: either comes near the best one or lies that many standard deviations above the mean.
_LEAST_COSINE, _NEAR_THE_BEST, _DEVIATIONS = 0.1, 0.7, 2
_MOST_BY_MEANING = 50


class Searchable(NamedTuple):
    """Each object's name, facts and text, folded."""

    names: Sequence[str]
    facts: Sequence[Sequence[str]]
    texts: Sequence[str]


class Term(NamedTuple):
    words: tuple[str, ...]
    #: Whether it is in closed quotes, which ask for it exactly.
    is_exact: bool = False
    open_start: bool = False
    open_end: bool = False


class Hits(NamedTuple):
    #: Those in whose texts the words are most frequent come first.
    objects: tuple[int, ...] = ()
    #: What to mark in the texts, and in the names and facts.
    in_texts: tuple[Pattern, ...] = ()
    in_names: tuple[Pattern, ...] = ()
    #: The terms that are nowhere a whole word, and were taken as part of one.
    unfinished: tuple[str, ...] = ()
    #: The other objects whose names have the terms, though inside longer words.
    partly: tuple[int, ...] = ()


def terms_of(query: str) -> list[Term]:
    terms = []
    for phrase, closing, bare in _TERM.findall(folded(query)):
        bare = bare.strip(_CLINGING) or bare
        words = tuple(phrase.split() or bare.strip("*").split())
        if words:
            terms.append(Term(words, bool(closing), bare.startswith("*"), bare.endswith("*")))
    return list(dict.fromkeys(terms))[:_MOST_TERMS]


def search(objects: Searchable, query: str) -> Hits:
    """Find whole words, and phrases in quotes; a star stands for the rest of a word.

    A word with a digit may be any part of a name, as of an accession. A word that is nowhere whole
    is taken as half typed: as the start of a word in a text, or as any part of a name or a fact.
    """
    scores: dict[int, float] | None = None
    in_texts, in_names, unfinished = [], [], []
    partly = list(range(len(objects.names)))
    for term in terms_of(query):
        whole = pattern_for(term.words, term.open_start, term.open_end)
        anywhere = pattern_for(term.words, True, True)
        is_code = not term.is_exact and any(map(str.isdecimal, "".join(term.words)))
        for_names, for_facts, for_texts = anywhere if is_code else whole, whole, whole
        found = _scores(objects, for_names, for_facts, for_texts)
        if not found and not term.is_exact:
            for_names = for_facts = anywhere
            for_texts = pattern_for(term.words, term.open_start, True)
            if found := _scores(objects, for_names, for_facts, for_texts):
                unfinished.append(" ".join(term.words))
        if scores is not None:
            found = {
                index: score + scores[index] for index, score in found.items() if index in scores
            }
        scores = found
        in_texts.append(for_texts)
        in_names.append(for_names)
        loosest = whole if term.is_exact else anywhere
        partly = [index for index in partly if loosest.search(objects.names[index])]
    if scores is None:
        return Hits()
    return Hits(
        tuple(sorted(scores, key=lambda index: -scores[index])),
        tuple(in_texts),
        tuple(in_names),
        tuple(unfinished),
        tuple(index for index in partly if index not in scores),
    )


def best_in_meaning(cosines: Floats) -> tuple[int, ...]:
    """List the texts that come near enough to a query, the nearest first."""
    best = np.argsort(-cosines, kind="stable")[:_MOST_BY_MEANING]
    standing_out = cosines.mean() + _DEVIATIONS * cosines.std()
    least = max(_LEAST_COSINE, min(_NEAR_THE_BEST * cosines.max(), standing_out))
    return tuple(best[cosines[best] >= least].tolist())


def _scores(
    objects: Searchable, names: Pattern, facts: Pattern, texts: Pattern
) -> dict[int, float]:
    found = {}
    for index, name in enumerate(objects.names):
        if index % _REPORT_EVERY == 0:
            progress.report("Searching", index / len(objects.names))
        count = len(texts.findall(objects.texts[index])) if objects.texts else 0
        if count or names.search(name) or any(facts.search(one[index]) for one in objects.facts):
            found[index] = math.log1p(count)
    return found
