"""NJ and LNJ against anjl's fastest NJ, which is given the float32 that it works in."""

import tracemalloc
from collections.abc import Iterator
from functools import partial

import anjl
import numpy as np

import engine
from benchmarks import pipeline
from benchmarks.measuring import KINDS, Figure, best_times, matrix_of

_METHODS = {"NJ": engine.nj, "LNJ": engine.lnj}


def measure() -> Iterator[Figure]:
    yield from _against_anjl(1000, at_most=1, rounds=5)
    yield from _against_anjl(4000, at_most=0.5, rounds=5)
    yield from _against_anjl(10_000, at_most=0.5, rounds=2)
    yield from _on_ties(4000)
    yield _working_copies(4000)
    yield from pipeline.measure()


def _against_anjl(count: int, at_most: float, rounds: int) -> Iterator[Figure]:
    for kind in KINDS:
        matrix = matrix_of(kind, count)
        peer = partial(anjl.dynamic_nj, matrix.values.astype(np.float32))
        # Its threads help on an idle computer, and hinder on a busy one.
        threaded, single, *ours = best_times(
            peer,
            partial(peer, parallel=False),
            *(partial(method, matrix) for method in _METHODS.values()),
            rounds=rounds,
        )
        best = min(threaded, single)
        for name, seconds in zip(_METHODS, ours, strict=True):
            detail = f"{seconds:.3f} s against {best:.3f} s"
            yield Figure(f"{name} / anjl, {count:,} {kind}", seconds / best, at_most, detail=detail)


def _on_ties(count: int) -> Iterator[Figure]:
    usual = matrix_of("digits", count)
    tied = {"equal values": matrix_of("equal", count)}
    for originals in (4, 40, 400):
        copies = np.random.default_rng(0).integers(originals, size=count)
        tied[f"copies of {originals}"] = engine.DistanceMatrix(usual.values[np.ix_(copies, copies)])
    for name, method in _METHODS.items():
        base, *times = best_times(*(partial(method, one) for one in (usual, *tied.values())))
        for kind, seconds in zip(tied, times, strict=True):
            yield Figure(f"{name} on {kind} / on digits, {count:,}", seconds / base, 3)


def _working_copies(count: int) -> Figure:
    matrix = matrix_of("uniform", count)
    tracemalloc.start()
    engine.lnj(matrix)
    copies = tracemalloc.get_traced_memory()[1] / matrix.values.nbytes
    tracemalloc.stop()
    return Figure(f"working copies of the matrix, {count:,}", copies, 1.05)
