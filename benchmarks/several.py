"""The searches for several good trees: while a user waits, and at their size limits."""

import time
from collections.abc import Iterator

import numpy as np

from benchmarks.measuring import Figure
from engine import DistanceMatrix, progress
from engine.cache import StageCache
from engine.methods import METHODS
from engine.result import family
from tests.support.data import example, generated


def _timed(method: str, matrix: DistanceMatrix) -> tuple[float, float, int]:
    """The seconds in all, the most seconds without a report, and the number of trees."""
    moments = [time.perf_counter()]
    with progress.watching(lambda _stage, _share: moments.append(time.perf_counter())):
        trees = family(StageCache(matrix), method, {})
    moments.append(time.perf_counter())
    return moments[-1] - moments[0], float(np.diff(moments).max()), len(trees)


def measure() -> Iterator[Figure]:
    for method in ("multi-nj", "pareto"):
        seconds, _, count = _timed(method, example("rodents22"))
        yield Figure(f"{method}, rodents22 (s)", seconds, 10, detail=f"{count} trees")
        most = METHODS[method].most_objects
        assert most is not None
        seconds, silence, count = _timed(method, generated("tree-like", most))
        yield Figure(f"{method}, {most} tree-like (s)", seconds, 60, detail=f"{count} trees")
        yield Figure(f"{method}, longest wait for a report there (s)", silence, 0.2)
