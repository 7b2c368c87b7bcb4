"""Rows of calls, such as alleles or letters, in which one code means that there is no call."""

import numpy as np

from engine.arrays import Bools, Floats, Ints

_CELLS_AT_ONCE = 2**22
#: A column is well called if it has this share of the calls of the best one.
_WELL_CALLED = 0.6


def row_counts(mask: Bools) -> Ints:
    return np.asarray(np.bitwise_count(np.packbits(mask, axis=1)).sum(axis=1, dtype=np.int64))


def paired_counts(some: np.ndarray, others: np.ndarray, missing: int) -> tuple[Ints, Ints]:
    """Count the equal and the shared columns of each row and the other at its own place."""
    is_shared = (some != missing) & (others != missing)
    return row_counts(is_shared & (some == others)), row_counts(is_shared)


def risks_of_calls(
    rows: np.ndarray, missing: int, saturation: float | None = None, fewest: int = 1
) -> Floats:
    """Give the `risks` of a metric that needs `fewest` columns in common.

    With `saturation`, it also needs the share of them that differ to be below that, and `missing`
    must be the highest code. Of w well-called columns, two rows that lack m and m' share at least
    w - m - m'. If they have d and d' unusual calls, they differ in at most d + d' columns.
    """
    sample = rows[:: 1 + rows.size // _CELLS_AT_ONCE]
    called = (sample != missing).sum(axis=0)
    is_core = called >= _WELL_CALLED * called.max()
    # A majority's call is the median.
    usual = np.sort(sample, axis=0)[np.maximum(called - 1, 0) // 2, np.arange(rows.shape[1])]
    risks, step = np.full(len(rows), (fewest - 1) / 2), 1 + _CELLS_AT_ONCE // rows.shape[1]
    for start in range(0, len(rows), step):
        part = rows[start : start + step]
        lacks = part == missing
        risks[start : start + step] += row_counts(lacks & is_core)
        if saturation:
            risks[start : start + step] += row_counts((part != usual) & ~lacks) / saturation
    return np.asarray(risks / is_core.sum() * (1 + 1e-9))
