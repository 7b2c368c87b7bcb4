"""Distances between images, all brought to one small size when they were read."""

from functools import partial

import numpy as np

from engine.arrays import Floats
from engine.collection import Collection
from engine.compiled import kernel
from engine.importing import IMPORT_LOCK
from engine.metrics.vectors import euclidean_paired
from engine.parallel.blocks import Pairwise
from engine.parallel.executors import as_finished, workers

_LUMA = np.array([0.299, 0.587, 0.114])
_DIRECTIONS = 9
_WINDOW = 7


def shape_and_colour(collection: Collection) -> Pairwise:
    pictures = collection.items
    starts = range(0, len(pictures), 64)
    tasks = ((start, partial(_descriptors, pictures[start : start + 64])) for start in starts)
    rows = np.empty((len(pictures), _descriptors(pictures[:1]).shape[1]), np.float32)
    with workers() as pool:
        for start, batch in as_finished(pool, tasks, "Describing the images", len(starts)):
            rows[start : start + 64] = batch
    return _by_euclid(rows)


def _by_euclid(rows: np.ndarray) -> Pairwise:
    return Pairwise(rows, euclidean_block, quick_size=512, paired=euclidean_paired)


def _pooled(planes: np.ndarray, cells: int) -> np.ndarray:
    """Average each image over a grid of cells × cells."""
    count, side = planes.shape[:2]
    rows = planes.reshape(count, cells, side // cells, -1).mean(axis=2)
    return rows.reshape(count, cells, cells, side // cells, -1).mean(axis=3)


def _unit(parts: np.ndarray) -> np.ndarray:
    flat = parts.reshape(len(parts), -1)
    return flat / (np.linalg.norm(flat, axis=1, keepdims=True) + 1e-6)


def _descriptors(pictures: np.ndarray) -> np.ndarray:
    """Describe each image by its edge directions, on a fine and a coarse grid, and its colours."""
    small = _pooled(pictures.astype(np.float32) / 255, 32)
    down, across = np.gradient(small, axis=(1, 2))
    # The strongest channel, so that an edge between colours of equal brightness counts.
    strongest = np.hypot(down, across).argmax(axis=3)[..., None]
    down, across = (np.take_along_axis(part, strongest, 3) for part in (down, across))
    direction = np.arctan2(down, across) % np.pi * (_DIRECTIONS / np.pi)
    apart = np.abs(direction - np.arange(_DIRECTIONS, dtype=np.float32))
    edges = np.hypot(down, across) * np.maximum(0, 1 - np.minimum(apart, _DIRECTIONS - apart))
    colours = _pooled(small, 8).reshape(len(small), -1)
    parts = [
        _unit(np.sqrt(_pooled(edges, 8))),
        _unit(np.sqrt(_pooled(edges, 4))),
        2 * colours / np.sqrt(colours.shape[1]),
    ]
    return np.concatenate(parts, axis=1).astype(np.float32)


def pixels(collection: Collection) -> Pairwise:
    return _by_euclid(collection.items.reshape(len(collection.items), -1))


def euclidean_block(some: np.ndarray, others: np.ndarray) -> Floats:
    """Compute distances by |a|² + |b|² - 2a·b: fast for long rows, and exact for whole numbers."""
    one, other = some.astype(np.float64), others.astype(np.float64)
    squares = (one * one).sum(axis=1)[:, None] + (other * other).sum(axis=1)
    apart = squares - 2 * one @ other.T
    return np.sqrt(np.where(apart > 1e-13 * squares, apart, 0.0))


def ssim(collection: Collection) -> Pairwise:
    greys = np.array([(picture @ _LUMA).round() for picture in collection.items], np.uint8)
    return Pairwise(greys, ssim_block, block_size=64, is_slow=True)


def ssim_block(some: np.ndarray, others: np.ndarray) -> Floats:
    """Return 1 - SSIM (Wang et al. 2004), with a 7 × 7 uniform window and sample variances."""
    with IMPORT_LOCK:
        from scipy.ndimage import uniform_filter

    def moments(greys: np.ndarray) -> Floats:
        values, edge = greys.astype(np.float64), _WINDOW // 2
        means, squares = (
            uniform_filter(part, _WINDOW, axes=(1, 2)) for part in (values, values**2)
        )
        both = np.stack([means, squares - means**2], axis=1)
        return np.ascontiguousarray(both[..., edge:-edge, edge:-edge])

    distances = np.empty((len(some), len(others)))
    greys = [np.array(part, np.float64) for part in (some, others)]
    scratch = np.empty((2, some.shape[2]))
    _ssim_pairs(greys[0], moments(some), greys[1], moments(others), scratch, distances)
    return np.where(distances < 1e-12, 0.0, distances)


@kernel
def _ssim_pairs(
    some: Floats,
    moments: Floats,
    others: Floats,
    other_moments: Floats,
    scratch: Floats,
    distances: Floats,
) -> None:
    area = _WINDOW * _WINDOW
    unbiased, mean_floor, spread_floor = area / (area - 1), (0.01 * 255) ** 2, (0.03 * 255) ** 2
    column_sums, totals = scratch[0], scratch[1]
    height, width = moments.shape[2], moments.shape[3]
    for pair in range(distances.size):
        one, other = divmod(pair, len(others))
        x, y = some[one], others[other]
        for column in range(len(totals)):
            column_sums[column] = totals[column] = 0.0
        for bottom in range(height + _WINDOW - 1):
            for column in range(len(column_sums)):
                column_sums[column] += x[bottom, column] * y[bottom, column]
            top = bottom - _WINDOW + 1
            if top < 0:
                continue
            for column in range(width):
                products = 0.0
                for offset in range(_WINDOW):
                    products += column_sums[column + offset]
                mean_x, mean_y = moments[one, 0, top, column], other_moments[other, 0, top, column]
                spread = unbiased * (
                    moments[one, 1, top, column] + other_moments[other, 1, top, column]
                )
                covariance = unbiased * (products * (1 / area) - mean_x * mean_y)
                above = (2 * mean_x * mean_y + mean_floor) * (2 * covariance + spread_floor)
                below = (mean_x * mean_x + mean_y * mean_y + mean_floor) * (spread + spread_floor)
                totals[column] += above / below
            for column in range(len(column_sums)):
                column_sums[column] -= x[top, column] * y[top, column]
        total = 0.0
        for column in range(width):
            total += totals[column]
        distances[one, other] = 1 - total / (height * width)
