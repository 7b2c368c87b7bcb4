"""Distances between texts, by their words."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from engine import progress
from engine.collection import Collection
from engine.copying.words import UNSPACED
from engine.importing import IMPORT_LOCK, lazy_pattern
from engine.metrics.vectors import by_cosine, standardised
from engine.parallel.blocks import Pairwise

FREQUENT_WORDS = 300
_UNSPACED_RUN = lazy_pattern(f"[{UNSPACED}]+")
# \w leaves out combining marks, which would cut Indic, Hebrew and Arabic words to pieces.
_WORD = lazy_pattern("[\\w\u0300-\u036f\u0591-\u05bd\u064b-\u065f\u0900-\u0963\u0966-\u0dff]+")


def words(text: str) -> list[str]:
    """Split a text into lower-case words.

    In a script without spaces, each two neighbouring characters are a word.
    """
    if text.isascii():
        return _WORD.findall(text.lower())
    text = unicodedata.normalize("NFKC", text).casefold()
    runs = _UNSPACED_RUN.findall(text)
    pairs = [run[start : start + 2] for run in runs for start in range(max(1, len(run) - 1))]
    return _WORD.findall(_UNSPACED_RUN.sub(" ", text)) + pairs


def word_counts(texts: Sequence[str]) -> tuple[Any, list[str]]:
    """Return a sparse matrix of texts by words; and the words, in alphabetical order."""
    with IMPORT_LOCK:
        from scipy.sparse import csr_array

    column_of: dict[str, int] = {}
    columns, counts = [], []
    for index, text in enumerate(texts):
        progress.report("Counting words", index / len(texts))
        found = Counter(words(text))
        columns.append(
            np.array([column_of.setdefault(word, len(column_of)) for word in found], int)
        )
        counts.append(np.array(list(found.values()), np.float64))
    alphabetical = np.argsort([column_of[word] for word in sorted(column_of)]).astype(int)
    starts = np.cumsum([0, *map(len, columns)])
    table = csr_array(
        (np.concatenate(counts), alphabetical[np.concatenate(columns)], starts),
        shape=(len(texts), max(1, len(column_of))),
    )
    table.sort_indices()
    return table, sorted(column_of)


def tfidf(collection: Collection) -> Pairwise:
    table = word_counts(collection.items)[0]
    texts_with = np.bincount(table.indices, minlength=table.shape[1])
    # weight = (1 + ln count) × (1 + ln((1 + n)/(1 + texts with the word)))
    rarity = 1 + np.log((1 + table.shape[0]) / (1 + texts_with))
    table.data = (1 + np.log(table.data)) * rarity[table.indices]
    return by_cosine(table)


def frequent_words(collection: Collection) -> Pairwise:
    table = word_counts(collection.items)[0]
    commonest = np.argsort(-table.sum(axis=0), kind="stable")[:FREQUENT_WORDS]
    shares = table[:, commonest].toarray() / np.maximum(table.sum(axis=1), 1)[:, None]
    return by_cosine(standardised(shares))
