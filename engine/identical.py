"""Finds the identical objects of a large matrix, without looking at every pair."""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from engine import progress
from engine.arrays import ROUNDING, Ints
from engine.matrix import DistanceMatrix, label_order
from engine.measured_matrix import MeasuredMatrix

_FINDING = "Finding identical objects"
_PROBES, _ROWS_AT_ONCE = 64, 4096


def first_identical(matrix: DistanceMatrix) -> Ints:
    """Give each object the one whose label comes first among those that are identical with it.

    Measured objects are identical if the metric sees the same row for them, and puts them at 0.
    """
    order, zero = label_order(matrix.labels), ROUNDING * matrix._scale
    if not isinstance(matrix, MeasuredMatrix):
        return _among_stored(matrix, order, zero)
    firsts = _first_with_key(_digests(matrix._work.rows, len(matrix)), order)
    copies = np.flatnonzero(firsts != np.arange(len(matrix)))
    for start in range(0, len(copies), _ROWS_AT_ONCE):
        progress.report(_FINDING, start / len(copies))
        some = copies[start : start + _ROWS_AT_ONCE]
        # Two texts without a word are equal, but have nothing in common.
        apart = some[matrix._pairs(some, firsts[some]) > zero]
        firsts[apart] = apart
    return firsts


def _first_with_key(keys: list[bytes], order: Ints) -> Ints:
    first_of: dict[bytes, int] = {}
    firsts = np.empty(len(order), np.int64)
    firsts[order] = [first_of.setdefault(keys[one], one) for one in order.tolist()]
    return firsts


def _digests(rows: Any, count: int) -> list[bytes]:
    digests = []
    for start in range(0, count, _ROWS_AT_ONCE):
        progress.report(_FINDING, start / count)
        contents = _contents(rows[start : start + _ROWS_AT_ONCE])
        digests += [hashlib.blake2b(content, digest_size=16).digest() for content in contents]
    return digests


def _contents(rows: Any) -> Iterator[bytes]:
    """Yield each row as bytes, from a list, an array, a sparse table or two tables side by side."""
    if isinstance(rows, list):
        yield from rows
    elif isinstance(rows, np.ndarray):
        is_float = rows.dtype.kind == "f"
        yield from ((row + 0.0 if is_float else row).tobytes() for row in rows)  # -0.0 is 0.0
    elif hasattr(rows, "indptr"):
        for start, end in zip(rows.indptr[:-1].tolist(), rows.indptr[1:].tolist(), strict=True):
            yield rows.indices[start:end].tobytes() + rows.data[start:end].tobytes()
    else:
        yield from map(bytes.__add__, _contents(rows.left), _contents(rows.right))


def _among_stored(matrix: DistanceMatrix, order: Ints, zero: float) -> Ints:
    """Compare only objects that are equally far from each of a few probes."""
    probes = np.random.default_rng(0).permutation(order)[:_PROBES]
    seen = (matrix.block(np.sort(probes)).T / matrix._scale).round(9)
    groups = _first_with_key(_digests(seen, len(matrix)), order)
    firsts, grouped = np.arange(len(matrix)), order[np.argsort(groups[order], kind="stable")]
    for group in np.split(grouped, np.flatnonzero(np.diff(groups[grouped])) + 1):
        while len(group) > 1:
            progress.report(_FINDING, groups[group[0]] / len(matrix))
            is_same = matrix.block(group[:1], group)[0] <= zero
            firsts[group[is_same]], group = group[0], group[~is_same]
    return firsts
