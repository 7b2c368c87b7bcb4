"""A built tree together with what is reported about it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial

from engine import progress
from engine.arrays import Ints, frozen
from engine.cache import StageCache
from engine.errors import InputError
from engine.fitting.least_squares import refit
from engine.fitting.scores import Scores, scores
from engine.grouping import DEFAULT_FINDER, FINDERS, node_clades
from engine.grouping.matching import renumbered_like
from engine.matrix import DistanceMatrix
from engine.methods import METHODS
from engine.methods.method import STOPPED, Facts
from engine.methods.steps import MOST_STEPPED, Step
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
class Built:
    """A tree with its chosen lengths, before anything is measured. It is all that Newick needs."""

    tree: Tree
    settings: Mapping[str, float | None]
    fit: str
    _: KW_ONLY
    #: The figures that only this method reports, such as a count of steps.
    facts: Facts = field(default_factory=dict)
    #: The root that the user chose, which takes the place of the tree's.
    root: Root | None = None


@dataclass(frozen=True, eq=False)
class Result(Built):
    scores: Scores
    clades: Ints  # of every node
    #: For writing it: the threshold that made the clades, and each object's type if some are twins.
    threshold: float | None = None
    types: Ints | None = None


def build_bare(
    cache: StageCache, method: str | Tree, settings: Mapping[str, float | None], fit: str = "built"
) -> Built:
    """Run a method of the table, with its parameters from `settings`; or take a given tree."""
    if isinstance(method, Tree):
        return Built(cache.get(_refitted, method, fit), {}, fit)
    entry = METHODS[method]
    with progress.outcome() as outcome:
        tree, used = run_method(cache, method, settings)
    facts = cache.get(entry.facts, tree) if entry.facts else {}
    facts = {**facts, STOPPED: True} if outcome.is_cut_short else facts
    return Built(cache.get(_refitted, tree, fit), used, fit, facts=facts)


def build(
    cache: StageCache,
    method: str | Tree,
    settings: Mapping[str, float | None],
    fit: str = "built",
    finder: str = DEFAULT_FINDER,
    detail: int = 0,
    threshold: float | None = None,
) -> Result:
    """Do what `build_bare` does, and then score the tree and find its clades."""
    if obstacle := FINDERS[finder].obstacle(cache):
        raise InputError(obstacle)
    built = build_bare(cache, method, settings)
    tree, used = built.tree, built.settings
    fitted, measures = cache.get(fitted_stage, tree, fit)
    several: Sequence[Tree] = ()
    if FINDERS[finder].takes == "family":
        has_family = isinstance(method, str) and METHODS[method].family
        several = family(cache, str(method), used) if has_family else family(cache, "multi-nj", {})
    # Clades follow from a tree's shape, so another fit need not find them again.
    clades = cache.get(node_clades, tree, finder, detail, tuple(several), threshold)
    return Result(fitted, used, fit, measures, frozen(clades), facts=built.facts)


def run_method(
    cache: StageCache, method: str, settings: Mapping[str, float | None]
) -> tuple[Tree, dict[str, float | None]]:
    """Build a method's tree, and tell the settings used. Scripts and the page both come here."""
    entry, used = METHODS[method], method_settings(method, settings)
    _check_size(cache, method)
    for parameter in entry.parameters:
        if used[parameter.name] is None and parameter.chosen:
            used[parameter.name] = parameter.chosen(cache)
    tree = cache.get(entry.function, *used.values())
    return cache.get(_marked_root, tree) if entry.is_rooted else tree, used


def _marked_root(_cache: StageCache, tree: Tree) -> Tree:
    """As a stage, this gives the same object each time, by which later stages are found."""
    return with_method_root(tree)


def with_method_root(tree: Tree) -> Tree:
    """Mark the root of a tree whose method gives it one."""
    is_rooted = tree.method in METHODS and METHODS[tree.method].is_rooted and len(tree.edges)
    return tree._with_root(int(tree.edges[-1, 0])) if is_rooted else tree


def method_settings(method: str, settings: Mapping[str, float | None]) -> dict[str, float | None]:
    """Check the value of each of the method's parameters, and list them in order."""
    return {
        parameter.name: parameter.checked(settings.get(parameter.name, parameter.default))
        for parameter in METHODS[method].parameters
    }


def _check_size(cache: StageCache, method: str) -> None:
    if obstacle := METHODS[method].obstacle(cache):
        raise InputError(obstacle)


def family(cache: StageCache, method: str, settings: Mapping[str, float | None]) -> Sequence[Tree]:
    """Find all the good trees of a method that gives several."""
    stage = METHODS[method].family
    assert stage is not None
    _check_size(cache, method)
    _rank, *others = method_settings(method, settings).values()
    return cache.get(stage, *others)


def steps_of(
    cache: StageCache, method: str, settings: Mapping[str, float | None]
) -> Sequence[Step]:
    if method not in METHODS or (stage := METHODS[method].steps) is None:
        *others, last = (entry.title for entry in METHODS.values() if entry.steps)
        raise InputError(f"Steps are shown for {', '.join(others)} and {last}.")
    if len(cache.matrix) > MOST_STEPPED:
        raise InputError(f"Steps are shown for up to {MOST_STEPPED:,} objects.")
    if cache.matrix.is_large:
        raise InputError("Steps are not shown for trees that are built in parts.")
    return cache.get(stage, *method_settings(method, settings).values())


def slider_stops(
    cache: StageCache, method: str, settings: Mapping[str, float | None]
) -> tuple[float, ...]:
    """The values worth trying for a method's first parameter; none if that has no slider."""
    entry = METHODS[method]
    if entry.family is not None:
        return tuple(range(1, len(family(cache, method, settings)) + 1))
    stops = entry.parameters[0].stops if entry.parameters else None
    return cache.get(stops) if stops else ()


def build_comparable(
    cache: StageCache,
    method: str | Tree,
    settings: Mapping[str, float | None],
    fit: str,
    finder: str,
    detail: int,
    threshold: float | None = None,
) -> Result:
    """Build with clades numbered like the NJ tree's, so that numbers agree between trees."""
    baseline = build(cache, FINDERS[finder].baseline(cache), {}, "built", finder, detail, threshold)
    result = build(cache, method, settings, fit, finder, detail, threshold)
    return replace(
        result, clades=renumbered_like(result.clades, baseline.clades[: len(cache.matrix)])
    )


def _refitted(cache: StageCache, tree: Tree, fit: str) -> Tree:
    return FITS[fit].function(tree, cache.matrix)


def fitted_stage(cache: StageCache, tree: Tree, fit: str) -> tuple[Tree, Scores]:
    fitted = cache.get(_refitted, tree, fit)
    return fitted, scores(fitted, cache.matrix)
