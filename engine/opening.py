"""The opening choice: the method that the page and `--auto` take for some data, and why."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from engine.ancestry import shows_descent
from engine.cache import StageCache
from engine.errors import quoted
from engine.fitting.sampling import shuffled
from engine.grouping import DEFAULT_FINDER, OPENING_FINDER
from engine.grouping.threshold import are_counts
from engine.loading.changes import matrix_part
from engine.methods import METHODS
from engine.methods.live_joining import alpha_for
from engine.methods.neighbourhoods import LNJ, lengthened_stage, neighbourhoods_help
from engine.metrics import compares_copies
from engine.metrics.choosing import reason_for
from engine.reading.date_column import dates_stage, stray_warning
from engine.result import fitted_stage, run_method
from engine.tree import Tree
from engine.tree.clock import has_signal
from engine.twins import twin_types, type_counts

#: Past this stress, path lengths miss the distances by a fifth of their size.
POOR_FIT = 0.2
#: The share of objects to make representatives. The tree is smaller than NJ's by the same share.
_REPRESENTATIVES = 0.2
#: A matrix of fewer objects is small enough to judge by eye, and to teach with.
_SMALL = 100
#: A larger matrix is judged by this many objects that lie together.
_JUDGED = 500
_TREE_LIKE, _LEAST_ANCESTORS = 0.15, 0.05


@dataclass(frozen=True)
class Opening:
    """What livetree chooses for some data, as `engine.choose` gives it.

    Attributes
    ----------
    method : str
        The method's name, for `engine.build`.
    settings : mapping
        Its settings.
    refit : bool
        Whether the lengths as built fit so poorly that they are refitted.
    roots_by_dates : bool
        Whether the dates are good enough to root other methods' trees too.
    sentence : str
        What was chosen and why.
    finder : str
        The clade finder, as `--finder` names it.
    """

    method: str
    settings: Mapping[str, float | None] = field(default_factory=dict)
    refit: bool = False
    roots_by_dates: bool = False
    sentence: str = ""
    finder: str = DEFAULT_FINDER


def opening_stage(cache: StageCache) -> Opening:
    """Choose from the data alone. The trees that this builds stay in the cache, for the panes."""
    dataset, dates = cache.dataset, cache.get(dates_stage)
    assert dataset is not None
    settings: dict[str, float | None] = {}
    judged, is_clock_like = cache, False
    if not shows_descent(dataset):
        method, joined, aims = "lnj", cache, "makes the tree smaller"
        if cache.get(neighbourhoods_help):
            method, joined = LNJ, cache.get(lengthened_stage)
            aims = f"keeps near neighbours together and {aims}"
        settings = {"alpha": joined.get(alpha_for, _REPRESENTATIVES)}
        why = (
            f"it {aims}: an inner object here is a representative of those around it, not their "
            "ancestor"
        )
    elif compares_copies(dataset.metric) and not METHODS["stemma"].obstacle(cache):
        method, why = "stemma", "it allows for copyists' habits"
    elif dates is not None and _can_use_dates(cache):
        method, is_clock_like = "dated", has_signal(_tree(cache, "nj"), dates.middles)
        why = f"the dates in {quoted(dates.column)} tell which objects can be ancestors"
        why += ", though distance does not follow them" * (not is_clock_like)
    elif dataset.collection is not None:
        method, why = "contract", "it finds ancestors best where dates are few or none"
        if compares_copies(dataset.metric):
            why = "it finds ancestors best of the methods that build in parts"
    elif _has_clear_ancestors(judged := _neighbourhood(cache)):
        method = "contract"
        why = "these distances fit a tree with clear ancestors, which α = 1 gets wrong"
    else:
        method, why = "lnj", "a matrix does not tell what its objects are"
    trees = _tree(judged, METHODS[method].baseline), run_method(judged, method, settings)[0]
    refit = any(_fits_poorly(judged, tree) for tree in trees)
    clauses = [f"{METHODS[method].title} was chosen because {why}"]
    if metric_reason := reason_for(dataset):
        clauses.append(metric_reason)
    if refit:
        clauses.append("lengths are refitted, since as built they fit poorly")
    if judged is cache and shows_descent(dataset) and not _ancestor_count(cache, trees[1]):
        clauses.append("it finds no ancestor in this data")
    warning = stray_warning(dataset, dates) if dates and shows_descent(dataset) else ""
    sentence = f"{'; '.join(clauses)}. {warning}".strip()
    return Opening(method, settings, refit, is_clock_like, sentence, OPENING_FINDER)


def _tree(cache: StageCache, method: str) -> Tree:
    return run_method(cache, method, {})[0]


def _stress(cache: StageCache, tree: Tree, fit: str = "built") -> float:
    return cache.get(fitted_stage, tree, fit)[1].stress


def _fits_poorly(cache: StageCache, tree: Tree) -> bool:
    built = _stress(cache, tree)
    return built > POOR_FIT and built > 1.1 * _stress(cache, tree, "refit")


def _ancestor_count(cache: StageCache, tree: Tree) -> int:
    return type_counts(tree, cache.get(twin_types)).ancestors


def _can_use_dates(cache: StageCache) -> bool:
    """Most objects need a date. Bare distances must also look as if they came by descent."""
    dataset, dates = cache.dataset, cache.get(dates_stage)
    assert dataset is not None and dates is not None
    if dataset.collection is not None or dataset.date_column is not None:
        return dataset.date_column is not None or dates.is_known.mean() >= 0.5
    if dates.is_known.mean() < 0.5 or _stress(cache, _tree(cache, "nj"), "refit") > POOR_FIT:
        return False
    return are_counts(cache) or has_signal(_tree(cache, "nj"), dates.middles)


def _neighbourhood(cache: StageCache) -> StageCache:
    """The objects nearest to a central one. Unlike a scattered sample, they keep their kin."""
    matrix = cache.matrix
    if len(matrix) <= 2 * _JUDGED:
        return cache
    if matrix.is_large:
        sample = shuffled(matrix)[:_JUDGED]
        central = matrix.block([sample[matrix.block(sample, sample).sum(axis=1).argmin()]])[0]
    else:
        central = matrix.values[matrix.values.sum(axis=1).argmin()]
    return StageCache(matrix_part(matrix, np.sort(central.argsort(kind="stable")[:_JUDGED])))


def _has_clear_ancestors(cache: StageCache) -> bool:
    """Tell whether a tree with many ancestors fits well, while LNJ's fits far worse."""
    if len(cache.matrix) < _SMALL:
        return False
    tree = _tree(cache, "contract")
    return (
        _ancestor_count(cache, tree) >= _LEAST_ANCESTORS * len(cache.matrix)
        and (stress := _stress(cache, tree)) <= _TREE_LIKE
        and _stress(cache, _tree(cache, "lnj")) > 1.5 * stress + 0.01
    )
