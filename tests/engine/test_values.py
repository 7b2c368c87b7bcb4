"""The matrix, the tree and the cache that holds what is made of them."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from engine import DistanceMatrix, InputError, Tree, progress
from engine.cache import StageCache
from tests.support.data import example
from tests.support.waiting import PATIENCE_SECONDS


@pytest.mark.parametrize(
    ("values", "labels", "message"),
    [
        ([[0, 1]], None, "square"),
        ([[0, 1], [1]], None, "square table of numbers"),
        (np.empty((0, 0)), None, "no objects"),
        ([[0, 1], [1, 0]], "abc", "2 rows but 3 labels"),
        ([[0, 1], [1, 0]], "aa", "'a' is used more than once"),
        ([[0, np.nan], [1, 0]], "ab", "'a' to 'b' is NaN"),
        ([[0, 1], [np.inf, 0]], "ab", "'b' to 'a' is infinite"),
        ([[0, 1e200], [1e200, 0]], "ab", "beyond the limit"),
        ([[0, -1], [-1, 0]], "ab", r"negative \(-1\)"),
        ([[0, 2.2], [5, 0]], "ab", "'b' to 'a' is 5, but .* 'a' to 'b' is 2.2"),
        ([[1, 0.2], [0.2, 1]], "ab", "similarities"),
        (np.broadcast_to(0.0, (300_001, 300_001)), None, "limit is 300,000"),
    ],
)
def test_faulty_matrices(values, labels, message):
    with pytest.raises(InputError, match=message):
        DistanceMatrix(values, labels)


def test_rounding_is_mended_in_a_copy():
    given = np.array([[1e-17, 2.2000000001, -1e-17], [2.2, 0, 1], [-1e-17, 1, 0]])
    matrix = DistanceMatrix(given)
    assert matrix.values[0].tolist() == [0, (2.2000000001 + 2.2) / 2, 0]
    assert np.array_equal(matrix.values, matrix.values.T)
    assert given[1, 0] == 2.2
    with pytest.raises(ValueError, match="read-only"):
        matrix.values[0, 1] = 3


@pytest.mark.parametrize(
    ("edges", "lengths"),
    [([[0, 1], [0, 1]], [1, 1]), ([[0, 1], [1, 7]], [1, 1]), ([[0, 1]], []), ([[0, 1]], [np.nan])],
)
def test_faulty_trees(edges, lengths):
    with pytest.raises(InputError):
        Tree(edges, lengths, "ab")


def test_a_stage_runs_once_for_many_threads():
    cache, calls, gate = StageCache(example("live8")), [], threading.Barrier(4)

    def stage(_cache, value):
        calls.append(value)
        return [value]

    def ask(_):
        gate.wait()
        return cache.get(stage, 1)

    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(ask, range(4)))
    assert calls == [1]
    assert all(result is results[0] for result in results)


def test_a_waiting_thread_takes_over_a_cancelled_stage():
    cache, started, waited = StageCache(example("live8")), threading.Event(), threading.Event()

    def stage(_cache):
        if not started.is_set():
            started.set()
            assert waited.wait(PATIENCE_SECONDS)
            raise progress.Cancelled
        return "done"

    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(cache.get, stage)
        assert started.wait(PATIENCE_SECONDS)
        with progress.watching(lambda *_: waited.set()):
            assert cache.get(stage) == "done"
        assert isinstance(first.exception(), progress.Cancelled)
