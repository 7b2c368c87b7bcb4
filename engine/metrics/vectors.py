"""Distances between rows of numbers."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from engine.arrays import Bools, Floats
from engine.collection import Collection
from engine.importing import IMPORT_LOCK
from engine.parallel.blocks import Pairwise

_MOST_STATES = 16
#: A matrix product loses digits where a squared distance is below this share of squared lengths.
_NEAR = 1e-3
#: A sparse column goes through a dense product if this share of the pairs have it in common.
_DENSE_SHARE = 0.01
_COLUMNS_AT_ONCE, _CELLS_AT_ONCE, _ROWS_FOR_CENTRE = 2048, 2**19, 15
#: Up to this width, a row is measured against all the others without waiting for the memory.
_NARROW = 128
#: For less work than this, a matrix product does not repay its preparation.
_FEW_PRODUCTS, _FEW_ROWS = 2**17, 8


def scipy_block(some: Floats, others: Floats, name: str) -> Floats:
    with IMPORT_LOCK:
        from scipy.spatial.distance import cdist

    return np.asarray(cdist(some, others, name))


def by_scipy(name: str, collection: Collection) -> Pairwise:
    rows = collection.items != 0 if name == "jaccard" else collection.items
    return Pairwise(
        rows,
        scipy_block,
        {"name": name},
        quick=_QUICKER.get(name),
        quick_size=512,
        paired=_PAIRED[name],
        suits_single_rows=rows.shape[1] <= _NARROW,
    )


def euclidean_quickly(some: np.ndarray, others: np.ndarray, **_settings: object) -> Floats:
    """Compute distances by |a|² + |b|² - 2a·b, and those of near rows from their differences.

    The rows are first moved to a median, which takes off an offset and keeps whole numbers whole.
    """
    if len(others) * some.size < _FEW_PRODUCTS or len(some) < _FEW_ROWS:
        return scipy_block(some, others, "euclidean")
    sample = np.sort(others[:: 1 + len(others) // _ROWS_FOR_CENTRE], axis=0)
    centre = sample[len(sample) // 2].astype(np.float64)
    one, other = some - centre, others - centre
    squares = np.einsum("ij,ij->i", one, one)[:, None]
    one *= -2
    apart = one @ other.T
    apart += squares
    apart += np.einsum("ij,ij->i", other, other)
    # Rows that are near have nearly one length.
    near = np.flatnonzero(apart < 2 * _NEAR * squares)
    if 8 * len(near) > apart.size:
        return scipy_block(some, others, "euclidean")
    apart.flat[near] = 0.0
    np.sqrt(apart, out=apart)
    step = 1 + _CELLS_AT_ONCE // some.shape[1]
    for start in range(0, len(near), step):
        down, across = np.divmod(near[start : start + step], len(others))
        apart[down, across] = euclidean_paired(some[down], others[across])
    return np.asarray(apart)


def euclidean_paired(some: np.ndarray, others: np.ndarray, **_settings: object) -> Floats:
    differences = np.subtract(some, others, dtype=np.float64)
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", differences, differences)))


def _manhattan_paired(some: Floats, others: Floats, **_settings: object) -> Floats:
    return np.asarray(np.abs(some - others).sum(axis=1))


def _hamming_paired(some: Floats, others: Floats, **_settings: object) -> Floats:
    return np.asarray((some != others).mean(axis=1))


def _jaccard_paired(some: Bools, others: Bools, **_settings: object) -> Floats:
    return np.asarray((some ^ others).sum(axis=1) / np.maximum((some | others).sum(axis=1), 1))


def _jaccard_quickly(some: Bools, others: Bools, **_settings: object) -> Floats:
    both = np.zeros((len(some), len(others)))
    for start in range(0, some.shape[1], _COLUMNS_AT_ONCE):
        part = slice(start, start + _COLUMNS_AT_ONCE)
        both += some[:, part].astype(np.float32) @ others[:, part].astype(np.float32).T
    either = some.sum(axis=1)[:, None] + others.sum(axis=1) - both
    return np.asarray((either - both) / np.maximum(either, 1))


_QUICKER: dict[str, Callable[..., Floats]] = {
    "euclidean": euclidean_quickly,
    "jaccard": _jaccard_quickly,
}
_PAIRED: dict[str, Callable[..., Floats]] = {
    "euclidean": euclidean_paired,
    "cityblock": _manhattan_paired,
    "hamming": _hamming_paired,
    "jaccard": _jaccard_paired,
}


def sparse_products(some: Any, others: Any) -> Floats:
    """Multiply sparse rows with each other. The commonest columns are quicker when dense."""
    columns, places = np.unique(np.append(some.indices, others.indices), return_inverse=True)
    # Renumbered, since the time of a sparse product also goes with the width of its tables.
    one, other = (
        type(rows)((rows.data, at, rows.indptr), (rows.shape[0], len(columns)), np.float64)
        for rows, at in zip((some, others), np.split(places, [some.nnz]), strict=True)
    )
    counts, other_counts = (np.bincount(x.indices, minlength=len(columns)) for x in (one, other))
    shares = counts * other_counts / (one.shape[0] * other.shape[0])
    rare = np.flatnonzero((shares > 0) & (shares < _DENSE_SHARE))
    common = np.flatnonzero(shares >= _DENSE_SHARE)
    products = (one[:, rare] @ other[:, rare].T).toarray()
    for start in range(0, len(common), _COLUMNS_AT_ONCE):
        part = common[start : start + _COLUMNS_AT_ONCE]
        products += one[:, part].toarray() @ other[:, part].toarray().T
    return np.asarray(products)


def cosine_block(some: Any, others: Any) -> Floats:
    """Return cosine distances of dense or sparse rows. A row of zeros is at distance 1 from all."""
    products = some @ others.T
    products = products if isinstance(products, np.ndarray) else products.toarray()
    lengths = np.outer(*(np.sqrt((rows * rows).sum(axis=1)) for rows in (some, others)))
    distances = 1 - products / np.where(lengths > 0, lengths, 1)
    return np.where(distances < 1e-14, 0.0, distances)


def cosine_quickly(some: Any, others: Any) -> Floats:
    products = some @ others.T if isinstance(some, np.ndarray) else sparse_products(some, others)
    products /= _lengths(some)[:, None]
    products /= _lengths(others)
    return _from_cosines(products)


def cosine_paired(some: Any, others: Any) -> Floats:
    return _from_cosines((some * others).sum(axis=1) / _lengths(some) / _lengths(others))


def _lengths(rows: Any) -> Floats:
    lengths = np.sqrt((rows * rows).sum(axis=1))
    return np.where(lengths > 0, lengths, 1.0)


def _from_cosines(cosines: Floats) -> Floats:
    distances = np.subtract(1, cosines, out=cosines)
    distances[distances < 1e-14] = 0.0
    return distances


def by_cosine(rows: Any) -> Pairwise:
    return Pairwise(rows, cosine_block, quick=cosine_quickly, quick_size=512, paired=cosine_paired)


def cosine(collection: Collection) -> Pairwise:
    return by_cosine(collection.items)


def correlation_block(
    some: Floats, others: Floats, cosines: Callable[..., Floats] = cosine_block
) -> Floats:
    return cosines(*(rows - rows.mean(axis=1, keepdims=True) for rows in (some, others)))


def correlation(collection: Collection) -> Pairwise:
    return Pairwise(
        collection.items,
        correlation_block,
        quick=partial(correlation_block, cosines=cosine_quickly),
        quick_size=512,
        paired=partial(correlation_block, cosines=cosine_paired),
    )


def standardised(rows: Floats) -> Floats:
    """Turn each column into z-scores. A column that never varies becomes 0."""
    varies = np.ptp(rows, axis=0) > 0
    return (rows - rows.mean(axis=0)) * varies / np.where(varies, rows.std(axis=0), 1)


def variation_of_information(collection: Collection) -> Pairwise:
    """Prepare to compare rows by how their values sort the columns into groups."""
    distinct, states = np.unique(collection.items, return_inverse=True)
    remark = ""
    if len(distinct) > 4 * _MOST_STATES:
        cuts = np.quantile(collection.items, np.linspace(0, 1, _MOST_STATES + 1)[1:-1])
        states = np.searchsorted(cuts, collection.items)
        remark = f"The values were sorted into {_MOST_STATES} equally full ranges."
    rows = states.reshape(collection.items.shape).astype(np.uint8)
    return Pairwise(rows, information_block, is_slow=True, remark=remark, paired=information_paired)


def information_paired(some: np.ndarray, others: np.ndarray) -> Floats:
    def entropies(rows: np.ndarray) -> Floats:
        ordered, width = np.sort(rows, axis=1), rows.shape[1]
        is_first = np.ones(rows.shape, np.bool_)
        is_first[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
        starts = np.flatnonzero(is_first)
        shares = np.diff(starts, append=rows.size) / width
        return np.asarray(np.bincount(starts // width, -shares * np.log(shares)), np.float64)

    total = (
        2 * entropies(256 * some.astype(np.int32) + others) - entropies(some) - entropies(others)
    )
    return np.where(total < 1e-12, 0.0, total)


def information_block(some: np.ndarray, others: np.ndarray) -> Floats:
    def entropy_term(counts: Floats) -> Floats:
        shares = counts / some.shape[1]
        return -shares * np.log(np.where(shares > 0, shares, 1))

    # VI = 2 H(x, y) - H(x) - H(y), in nats
    other_masks = [(others == state).astype(np.float64) for state in np.unique(others)]
    total = np.zeros((len(some), len(others))) - sum(
        entropy_term(one.sum(1)) for one in other_masks
    )
    for state in np.unique(some):
        mask = (some == state).astype(np.float64)
        total -= entropy_term(mask.sum(axis=1))[:, None]
        for one in other_masks:
            total += 2 * entropy_term(mask @ one.T)
    return np.where(total < 1e-12, 0.0, total)
