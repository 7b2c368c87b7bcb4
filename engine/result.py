"""A built tree together with what is reported about it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from engine.arrays import Ints, frozen
from engine.cache import StageCache
from engine.fit import Scores, scores
from engine.grouping import node_clades
from engine.methods import METHODS
from engine.tree import Tree


@dataclass(frozen=True, eq=False)
class Result:
    tree: Tree
    settings: Mapping[str, float]
    scores: Scores
    clades: Ints  # of every node


def build(cache: StageCache, method: str, settings: Mapping[str, float]) -> Result:
    """Run a method of the table. It takes its own parameters from `settings`, or their defaults."""
    values = [
        parameter.checked(settings.get(parameter.name, parameter.default))
        for parameter in METHODS[method].parameters
    ]
    return cache.get(_result, method, *values)


def _result(cache: StageCache, method: str, *values: float) -> Result:
    entry = METHODS[method]
    names = [parameter.name for parameter in entry.parameters]
    result = assessed(cache, cache.get(entry.function, *values))
    return replace(result, settings=dict(zip(names, values, strict=True)))


def assessed(cache: StageCache, tree: Tree) -> Result:
    """The stage for a tree that is there already."""
    return Result(tree, {}, scores(tree, cache.matrix), frozen(node_clades(tree, cache.matrix)))
