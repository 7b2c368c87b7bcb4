"""Finds the identical objects of a large matrix, without looking at every pair."""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from engine import progress
from engine.arrays import ROUNDING, Ints
from engine.matrix import DistanceMatrix, label_order
from engine.measured_matrix import MeasuredMatrix
from engine.near_together import GROUP, near_together

_FINDING = "Finding identical objects"
_PROBES, _ROWS_AT_ONCE = 64, 4096
#: All pairs of so many objects are measured. More are sorted, in several ways, into near runs.
_MOST_AT_ONCE, _SORTINGS = 4000, 2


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


def groups_at_zero(matrix: DistanceMatrix, objects: Ints) -> Iterator[Ints]:
    """Yield groups of different `objects` that distances of 0 link, as missing calls make them.

    Among very many objects only near ones are compared, so a few links may be missed. Each group
    is in the order of `objects`.
    """
    if isinstance(matrix, MeasuredMatrix) and matrix._work.risks is None:
        return  # its metric has no missing calls
    tops, zero = np.arange(len(objects)), ROUNDING * matrix._scale
    for run in _runs(matrix, objects):
        is_zero = matrix.block(objects[run], objects[run]) <= zero
        linked = np.flatnonzero(is_zero.sum(axis=1) > 1)
        for row in linked.tolist():
            found = run[is_zero[row]]
            while ((roots := tops[found]) != found).any():
                found = roots
            tops[roots] = tops[run[is_zero[row]]] = roots.min()
    while not np.array_equal(tops, higher := tops[tops]):
        tops = higher
    grouped = np.flatnonzero(np.bincount(tops)[tops] > 1)
    grouped = grouped[np.argsort(tops[grouped], kind="stable")]
    for group in np.split(objects[grouped], np.flatnonzero(np.diff(tops[grouped])) + 1):
        yield from (group[at : at + _MOST_AT_ONCE] for at in range(0, len(group), _MOST_AT_ONCE))


def _runs(matrix: DistanceMatrix, objects: Ints) -> Iterator[Ints]:
    """Yield the places of some of `objects` at a time, all of whose pairs are worth measuring."""
    if len(objects) <= _MOST_AT_ONCE:
        yield np.arange(len(objects))
        return
    random = np.random.default_rng(0)
    for done in range(_SORTINGS):
        order = near_together(matrix, objects, random)
        for top in range(0, len(order), GROUP):
            progress.report(_FINDING, (done + top / len(order)) / _SORTINGS)
            yield order[top : top + 2 * GROUP]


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
