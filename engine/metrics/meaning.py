"""Compares texts by what their words mean, with each other or with a query."""

import zlib
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from engine.arrays import Floats
from engine.collection import Collection
from engine.learned.english import are_english
from engine.learned.word_vectors import WIDTH, is_installed, word_vectors
from engine.metrics.blending import blended, centred, unit_rows
from engine.metrics.words import tfidf, word_counts, words
from engine.parallel.block_cache import BlockCache, content_key
from engine.parallel.blocks import Pairwise
from engine.parallel.executors import as_finished, workers

_VOCABULARY_SHARE = 0.5
#: Longer texts share enough words for TF-IDF alone, and their vectors all drift to one average.
_MOST_WORDS = 500
_TEXTS_TRIED, _LETTERS_TRIED = 300, 1000
#: Change this when the vectors change, so that the cache's old ones are not found.
_VERSION = "text1"
_BATCH_TEXTS, _BATCH_LETTERS, _BATCH_WORDS = 1000, 500_000, 20_000


def meaning(documents: Collection) -> Pairwise:
    return blended(centred(text_vectors(documents)), tfidf(documents).rows, _VOCABULARY_SHARE)


def is_english(texts: Sequence[str]) -> bool:
    """Tell from a few of the texts whether they can be compared and searched by meaning.

    None can where the word vectors are not installed.
    """
    found = [word for text in _tried(texts) for word in words(text[:_LETTERS_TRIED])]
    return is_installed() and are_english(found)


def are_short(texts: Sequence[str]) -> bool:
    lengths = [len(text.split(maxsplit=_MOST_WORDS)) for text in _tried(texts)]
    return bool(np.median(lengths) <= _MOST_WORDS)


def _tried(texts: Sequence[str]) -> list[str]:
    """Draw some texts, in a way that does not depend on their order."""

    def lot(text: str) -> tuple[int, str]:
        return zlib.crc32(text[:_LETTERS_TRIED].encode(errors="replace")), text

    return sorted(texts, key=lot)[:_TEXTS_TRIED]


class MeaningIndex:
    """The vectors of some texts. Making it is the slow part; a query then takes milliseconds."""

    def __init__(self, documents: Collection, scheduler: str | None = None) -> None:
        self._rows = unit_rows(text_vectors(documents, scheduler))

    def similarities_to(self, query: str) -> Floats:
        """Give each text's cosine with the query: about 0 if unrelated, 1 for the same words."""
        return np.asarray(self._rows @ unit_rows(_vectors([query])[0]), np.float64)


def text_vectors(documents: Collection, scheduler: str | None = None) -> np.ndarray:
    """Return a row of features for each text. The collection keeps them."""
    known = documents.learned
    if missing := [text for text in dict.fromkeys(documents.items) if text not in known]:
        cache, unknown = BlockCache(), {}
        for batch in _batches(missing):
            key = content_key(_VERSION, (text.encode(errors="surrogatepass") for text in batch))
            if (content := cache.read_bytes(key)) is not None:
                rows = np.frombuffer(content, "<f2").reshape(-1, WIDTH)
                known.update(zip(batch, rows, strict=True))
            else:
                unknown[key] = batch
        tasks = ((key, partial(_vectors, batch)) for key, batch in unknown.items())
        with workers(scheduler) as team:
            for key, rows in as_finished(team, tasks, "Reading for meaning", len(unknown)):
                known.update(zip(unknown[key], rows, strict=True))
                cache.write_bytes(key, rows.tobytes())
        cache.trim_if_grown()
    return np.array([known[text] for text in documents.items])


def _batches(texts: Sequence[str]) -> Iterator[list[str]]:
    batch, letters = [], 0
    for text in texts:
        batch.append(text)
        letters += len(text)
        if len(batch) == _BATCH_TEXTS or letters >= _BATCH_LETTERS:
            yield batch
            batch, letters = [], 0
    if batch:
        yield batch


def _vectors(texts: Sequence[str]) -> np.ndarray:
    """Add up each text's word vectors, weighted by 1 + ln count."""
    counts, vocabulary = word_counts(texts)
    counts.data = 1 + np.log(counts.data)
    sums = np.zeros((len(texts), WIDTH))
    for start in range(0, len(vocabulary), _BATCH_WORDS):
        part = slice(start, start + _BATCH_WORDS)
        sums += counts[:, part] @ word_vectors(vocabulary[part])
    # Rounded here as they are stored, so that fresh, cached and saved features are the same.
    return unit_rows(sums).astype("<f2")
