"""Divide and join: the tree of a large matrix, from the exact trees of its parts."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

from engine.cache import StageCache
from engine.dataset import Distances, as_dataset
from engine.fitting.sampling import by_label
from engine.matrix import DistanceMatrix
from engine.methods.divided.backbone import Sample, fitted_backbone, sample_of
from engine.methods.divided.division import divide
from engine.methods.divided.parts import Division
from engine.methods.divided.twins import with_twins
from engine.parallel.executors import workers
from engine.tree import Tree
from engine.twins import twin_types

_Value = TypeVar("_Value")


def cache_of(data: Distances) -> StageCache:
    """Keep a script's data set beside its matrix, since it names the scheduler."""
    dataset = as_dataset(data)
    return StageCache(dataset.matrix, dataset)


def division_stage(cache: StageCache) -> Division:
    types = cache.get(twin_types)
    with workers(_scheduler(cache)) as pool:
        return divide(cache.matrix, types, pool)


def on_parts(cache: StageCache, work: Callable[[DistanceMatrix, int], _Value]) -> list[_Value]:
    """Call `work(matrix, stand_ins)` for each part. The stand-ins are the matrix's last rows."""
    division = cache.get(division_stage)
    with workers(_scheduler(cache)) as pool:
        return division.each(work, pool, "Building the tree in parts")


def joined(cache: StageCache, trees: Sequence[Tree], method: str, forks: float = math.inf) -> Tree:
    """Make one tree of those of the parts.

    Identical objects come back as leaves on hypothetical nodes, or after the first `forks` of them
    as branches of one of their kind.
    """
    division, labels = cache.get(division_stage), cache.matrix.labels
    edges, lengths = division.joined(trees)
    if len(trees) > 1:
        lengths = fitted_backbone(cache.get(_sample_stage), edges, lengths)
    edges, lengths = with_twins(
        edges, lengths, division.rows, division.types, by_label(cache.matrix), forks
    )
    return Tree(edges, lengths, labels, method, is_approximate=True)


def typical_part(cache: StageCache) -> StageCache:
    """The members of a part of middling size, on which a method's setting can be tried quickly."""
    division = cache.get(division_stage)
    parts = sorted(division.parts, key=lambda part: len(part.members))
    part = parts[len(parts) // 2]._replace(stand_ins=())
    return division.task(part, lambda matrix, _stand_ins: StageCache(matrix))()


def _sample_stage(cache: StageCache) -> Sample:
    return sample_of(cache.get(division_stage))


def _scheduler(cache: StageCache) -> str | None:
    return cache.dataset.scheduler if cache.dataset else None
