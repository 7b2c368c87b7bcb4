"""A built tree together with what is reported about it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from engine.arrays import Ints, frozen
from engine.cache import StageCache
from engine.fitting.least_squares import refit
from engine.fitting.scores import Scores, scores
from engine.grouping import DEFAULT_FINDER, node_clades
from engine.grouping.matching import renumbered_like
from engine.matrix import DistanceMatrix
from engine.methods import METHODS
from engine.plugins import Plugin
from engine.rooting import Root
from engine.tree import Tree

_BEST = "The lengths that fit the data best"
FITS: dict[str, Plugin[Callable[[Tree, DistanceMatrix], Tree]]] = {
    "built": Plugin(lambda tree, _matrix: tree, "Lengths as built", "The method's own lengths."),
    "refit": Plugin(refit, "Refitted", f"{_BEST}, none negative."),
    "plain": Plugin(partial(refit, allow_negative=True), "Refitted, any sign", f"{_BEST}."),
    "inverse": Plugin(partial(refit, power=1), "Refitted, 1/M", f"{_BEST}, favouring near pairs."),
    "inverse-square": Plugin(
        partial(refit, power=2), "Refitted, 1/M²", f"{_BEST}, favouring near pairs strongly."
    ),
}


@dataclass(frozen=True, eq=False)
class Result:
    tree: Tree
    settings: Mapping[str, float | None]
    fit: str
    scores: Scores
    clades: Ints  # of every node
    #: For the formats that can say so.
    root: Root | None = None


def build(
    cache: StageCache,
    method: str | Tree,
    settings: Mapping[str, float | None],
    fit: str = "built",
    finder: str = DEFAULT_FINDER,
    detail: int = 0,
) -> Result:
    """Run a method of the table, with its parameters from `settings`; or take a given tree."""
    own = {}
    if isinstance(method, Tree):
        tree = method
    else:
        for parameter in METHODS[method].parameters:
            own[parameter.name] = parameter.checked(settings.get(parameter.name, parameter.default))
        tree = cache.get(METHODS[method].function, *own.values())
    fitted, measures = cache.get(fitted_stage, tree, fit)
    # Clades follow from a tree's shape, so another fit need not find them again.
    return Result(fitted, own, fit, measures, frozen(cache.get(node_clades, tree, finder, detail)))


def build_comparable(
    cache: StageCache,
    method: str | Tree,
    settings: Mapping[str, float | None],
    fit: str,
    finder: str,
    detail: int,
) -> Result:
    """With clades numbered like the NJ tree's, so that a number means the same in every tree."""
    baseline = build(cache, "nj", {}, "built", finder, detail).clades[: len(cache.matrix)]
    result = build(cache, method, settings, fit, finder, detail)
    return replace(result, clades=renumbered_like(result.clades, baseline))


def fitted_stage(cache: StageCache, tree: Tree, fit: str) -> tuple[Tree, Scores]:
    fitted = FITS[fit].function(tree, cache.matrix)
    return fitted, scores(fitted, cache.matrix)
