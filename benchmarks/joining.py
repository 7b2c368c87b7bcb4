"""NJ and LNJ against anjl's fastest NJ, which is given the float32 that it works in."""

import tracemalloc
from collections.abc import Iterator
from functools import partial

import anjl
import numpy as np

import engine
from benchmarks.measuring import Figure, best_times, matrix_of


def measure() -> Iterator[Figure]:
    for count in (1000, 4000):
        for kind in ("digits", "tree-like", "uniform"):
            matrix = matrix_of(kind, count)
            peer, *ours = best_times(
                partial(anjl.dynamic_nj, matrix.values.astype(np.float32)),
                partial(engine.nj, matrix),
                partial(engine.lnj, matrix),
            )
            for name, seconds in zip(("NJ", "LNJ"), ours, strict=True):
                detail = f"{seconds:.3f} s against {peer:.3f} s"
                yield Figure(f"{name} / anjl, {count:,} {kind}", seconds / peer, 1, detail=detail)

    tracemalloc.start()
    engine.lnj(matrix)
    copies = tracemalloc.get_traced_memory()[1] / matrix.values.nbytes
    tracemalloc.stop()
    yield Figure(f"working copies of the matrix, {count:,}", copies, 1.05)
