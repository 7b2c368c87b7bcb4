"""Support is the share of other trees that have an edge, a clade or a live ancestor."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine import progress
from engine.arrays import ROUNDING, Floats, Ints
from engine.cache import StageCache
from engine.comparing.resampling import REPLICATES, replicates
from engine.comparing.splits import edge_splits, split_of
from engine.errors import InputError
from engine.fitting.sampling import check_not_large
from engine.methods import METHODS
from engine.methods.neighbor_joining import nj_stage
from engine.result import Result, slider_stops
from engine.tree import Tree, traverse
from engine.twins import ancestors_of, twin_types


@dataclass(frozen=True, eq=False)
class Support:
    edges: Floats
    #: For every object, the share of trees in which other types hang from its own.
    ancestors: Floats
    clades: dict[int, float]
    #: Names the other trees, in words that can follow "in 80% of".
    among: str


def support(
    cache: StageCache, result: Result, scheme: str, count: int = REPLICATES, seed: int = 0
) -> Support:
    """Measure support. `scheme` is a resampling scheme, or "range" for the slider's steps."""
    check_not_large("Support is counted over many trees", cache.matrix)
    # NJ stands in for a method that cannot be run on resampled distances, and for an imported tree.
    method = result.tree.method if result.tree.method in METHODS else "nj"
    entry, values = METHODS[method], tuple(result.settings.values())
    if scheme == "range":
        if not (stops := slider_stops(cache, method, result.settings)):
            raise InputError("This tree has no slider, so there is no range to follow it over.")
        trees = [cache.get(entry.function, stop, *values[1:]) for stop in stops]
        among = "the good trees" if entry.family else f"the {entry.parameters[0].symbol} range"
        return _shares(result, trees, cache.get(twin_types), among)
    if entry.is_search:
        raise InputError(f"{entry.title} is a search, and is not repeated on resampled data.")
    stage, values = (entry.function, values) if entry.takes_any_data else (nj_stage, ())
    resampled = cache.get(replicates, scheme, count, seed, stage, values)
    return _shares(result, resampled, cache.get(twin_types), f"{count} {scheme} replicates")


def _shares(result: Result, trees: Sequence[Tree], types: Ints, among: str) -> Support:
    """Compute the share of `trees` that have each edge, live ancestor and clade of the result.

    A tree has a clade if one edge separates it, or if the tree has every edge that bounds it.
    """
    count, splits = result.tree.object_count, edge_splits(result.tree)
    sides = result.clades[result.tree.edges]
    numbers = np.unique(result.clades).tolist()
    bounds = [(sides == number).sum(axis=1) == 1 for number in numbers]
    wholes = [
        split_of(np.flatnonzero(result.clades[:count] == number), count) for number in numbers
    ]
    edges, ancestors, clades = np.zeros(len(splits)), np.zeros(count), np.zeros(len(numbers))
    for done, tree in enumerate(trees):
        progress.report("Counting support", done / len(trees))
        other_splits = set(edge_splits(tree))
        found = np.array([split in other_splits for split in splits], np.bool_)
        edges += found
        ancestors[ancestors_of(tree, _types_in(tree, types))] += 1
        clades += [
            whole in other_splits or found[bound].all()
            for whole, bound in zip(wholes, bounds, strict=True)
        ]
    total = len(trees)
    return Support(
        edges / total,
        ancestors / total,
        dict(zip(numbers, (clades / total).tolist(), strict=True)),
        among,
    )


def _types_in(tree: Tree, types: Ints) -> Ints:
    """Also take objects for twins if the tree has no length between them.

    A replicate may lack the only column in which they differ, and then shows no descent.
    """
    traversal, sizes = traverse(tree), np.abs(tree.lengths)
    parts = traversal.merged(traversal.above(sizes) > ROUNDING * sizes.max(initial=0.0))
    return parts[traversal.places[types]]
