"""Naming clades, searching and explaining, in a large collection of texts."""

import time
from collections.abc import Callable, Iterator

import numpy as np

from benchmarks.measuring import Figure, matrix_of
from engine.cache import StageCache
from engine.collection import Collection
from engine.dataset import Dataset
from engine.grouping.keywords import word_table
from engine.grouping.naming import described, prepare_names
from explorer.state.search import found
from explorer.views.why.explanation import explanation
from tests.support.collections import prose

_TEXTS, _WORDS = 5000, 1000


def _seconds(work: Callable[..., object], *arguments: object) -> float:
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def measure() -> Iterator[Figure]:
    matrix = matrix_of("uniform", _TEXTS)
    texts = Collection("documents", matrix.labels, [prose(at, _WORDS) for at in range(_TEXTS)])
    dataset = Dataset("Texts", matrix, collection=texts)
    cache = StageCache(matrix, dataset)
    yield Figure("Weighing 5,000 texts' words, in a job (s)", _seconds(cache.get, word_table), 8)
    for count in 20, 2000:
        clades = np.arange(_TEXTS) % count
        column = [f"folder {clade % 5}" for clade in clades]
        prepare_names(cache, clades)
        seconds = _seconds(described, cache, clades, column)
        yield Figure(f"Telling {count:,} clades apart, on the event loop (s)", seconds, 0.25)
    found(cache, dataset, "w1o")
    seconds = _seconds(found, cache, dataset, 'w20o "w1o w2o"')
    yield Figure("Searching for a word and a phrase (s)", seconds, 1.5)
    seconds = _seconds(explanation, cache, dataset, range(500))
    yield Figure("Explaining 500 texts (s)", seconds, 1)
