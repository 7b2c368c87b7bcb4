"""Trees from resampled columns: sites, features, words or pixels."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from engine.cache import StageCache
from engine.dataset import Dataset
from engine.errors import InputError
from engine.fitting.sampling import check_not_large
from engine.matrix import DistanceMatrix
from engine.metrics import METRICS, prepared
from engine.parallel.blas import one_blas_thread
from engine.parallel.blocks import Pairwise
from engine.parallel.executors import as_finished, workers
from engine.tree import Tree

REPLICATES = 100
#: The share of the columns drawn, and whether one can be drawn twice.
SCHEMES = {"bootstrap": (1.0, True), "jackknife": (0.5, False), "half-bootstrap": (0.5, True)}


def check_columns(cache: StageCache) -> None:
    dataset = cache.dataset
    if dataset is None or dataset.collection is None or dataset.metric is None:
        raise InputError(
            "Resampling needs data with columns, such as sites, features or words. "
            "A matrix of distances has none."
        )
    if not METRICS[dataset.metric].has_columns:
        title = METRICS[dataset.metric].title
        raise InputError(f"The distance '{title}' has no columns to resample. Choose another.")


def has_columns(cache: StageCache) -> bool:
    metric = cache.dataset.metric if cache.dataset else None
    return metric is not None and METRICS[metric].has_columns


def replicates(
    cache: StageCache,
    scheme: str,
    count: int,
    seed: int,
    method: Callable[..., Tree],
    values: tuple[float | None, ...] = (),
    metric: str | None = None,
) -> Sequence[Tree]:
    """Build a tree by `method` on each resample. A seed gives the same trees on any computer."""
    check_not_large("Resampling builds many exact trees", cache.matrix)
    check_columns(cache)
    dataset = cache.dataset
    assert dataset is not None and dataset.collection is not None and dataset.metric is not None
    work = prepared(metric or dataset.metric, dataset.collection, dataset.is_standardised)
    task = partial(replicate, work, dataset.matrix.labels, scheme, method, values)
    # The collection stays behind: it is large, and its columns are not those of a replicate.
    origin = {
        "metadata": dataset.metadata,
        "date_column": dataset.date_column,
        "metric": metric or dataset.metric,
    }
    tasks = ((index, partial(task, (seed, index), **origin)) for index in range(count))
    with one_blas_thread(), workers(dataset.scheduler) as team:
        trees = dict(as_finished(team, tasks, "Resampling", count))
    return [trees[index] for index in range(count)]


def replicate(
    work: Pairwise,
    labels: tuple[str, ...],
    scheme: str,
    method: Callable[..., Tree],
    values: tuple[float | None, ...],
    seed: tuple[int, int],
    **origin: Any,
) -> Tree:
    """Build one resample's tree. `origin` has the fields of the `Dataset` that a method sees."""
    share, repeats = SCHEMES[scheme]
    width = work.rows.shape[1]
    columns = np.random.default_rng(seed).choice(width, max(1, round(share * width)), repeats)
    rows = work.rows[:, np.sort(columns)]
    rows = np.ascontiguousarray(rows) if isinstance(rows, np.ndarray) else rows
    distances = np.zeros((len(labels), len(labels)))
    for start in range(0, len(labels), work.block_size):
        part = slice(start, start + work.block_size)
        distances[part, : part.stop] = work.between(rows[part], rows[: part.stop], **work.settings)
    distances = np.tril(distances, -1)
    # By chance a pair can lose its shared sites, or become saturated: it is then far apart.
    unknown = ~np.isfinite(distances)
    distances[unknown] = distances[~unknown].max() or 1.0
    matrix = DistanceMatrix._without_copy(distances + distances.T, labels)
    return method(StageCache(matrix, Dataset("Replicate", matrix, **origin)), *values)
