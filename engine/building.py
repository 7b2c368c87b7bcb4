"""Any method of the table, called by its name."""

from collections.abc import Mapping
from typing import Any

from engine.cache import StageCache
from engine.dataset import Dataset, Distances, as_dataset, matrix_of_objects
from engine.errors import InputError
from engine.loading.changes import with_upper_bounds
from engine.methods import METHODS
from engine.methods.method import RANK
from engine.opening import Opening, opening_stage
from engine.result import family, fitted_stage, run_method
from engine.spelling import misspelt
from engine.tree import Tree

#: Scripts keep this default for good.
DEFAULT_METHOD = "lnj"
AUTO = "auto"
_UPPER = "upper"


def build(data: Distances, method: str = DEFAULT_METHOD, **settings: Any) -> Tree:
    """Build a tree by any of the methods of `livetree build`.

    Parameters
    ----------
    data : Dataset, DistanceMatrix, array or DataFrame
        What `engine.load` gave, or distances. "parsimony" and "perfect" need characters, and
        "majority" and "strict" need columns to resample, so for those it must be the result of
        `engine.load` or that result's `.matrix`.
    method : str, optional
        "nj", "lnj", "promote", "contract", "upgma", "wpgma", "fitch-margoliash", "wagner", "mst",
        "sandwich", "multi-nj", "pareto", "additive", "majority", "strict", "parsimony",
        "perfect", "dated", "stemma", "nj-neighbourhoods" or "lnj-neighbourhoods". "auto" takes what
        `choose` gives, and no settings.
    **settings
        The method's options, named as on the command line, such as `alpha=0.9` or `rank=2`.
        "sandwich" also takes `upper`, a matrix of upper bounds. A setting that the method does not
        have raises `InputError`, which lists those that it has.

    Notes
    -----
    Most methods take O(n²) time. "wagner" takes O(n³), the consensus methods build 100 trees, and
    the searches take longer still. The manual's page on methods gives the source of each.

    Examples
    --------
    >>> distances = [[0, 2, 6], [2, 0, 6], [6, 6, 0]]
    >>> build(distances, "upgma").to_newick()
    '((1:1,2:1):2,3:3);\\n'
    >>> build(distances, "lnj", alfa=0.9)
    Traceback (most recent call last):
    engine.errors.InputError: lnj has no setting 'alfa'. Did you mean 'alpha'? It has: alpha.
    """
    if not isinstance(method, str) or method != AUTO:
        return run_method(_checked_cache(data, method, settings), method, settings)[0]
    if settings:
        raise InputError(f"{AUTO} chooses its own settings, so it takes none.")
    cache = _checked_cache(data, DEFAULT_METHOD, {})
    chosen = opening_stage(cache)
    tree = run_method(cache, chosen.method, chosen.settings)[0]
    return cache.get(fitted_stage, tree, "refit")[0] if chosen.refit else tree


def choose(data: Distances) -> Opening:
    """Choose a method for some data, as the page and `--auto` do. It may improve between releases.

    The result has `method`, `settings`, `refit`, `finder` and a `sentence` that says why.

    Parameters
    ----------
    data : Dataset, DistanceMatrix, array or DataFrame
        Load files with `auto=True`, so that the metric is chosen too.

    Notes
    -----
    It builds a few trees, and so takes O(n²) time.

    Examples
    --------
    >>> choose([[0, 3, 4], [3, 0, 5], [4, 5, 0]]).method
    'lnj'
    """
    return opening_stage(_checked_cache(data, DEFAULT_METHOD, {}))


def build_all(data: Distances, method: str, **settings: Any) -> list[Tree]:
    """Build every good tree that a method finds, the shortest first, as `--all` does.

    Parameters
    ----------
    data, method, **settings
        As for `build`, but without `rank`. "multi-nj" and "pareto" find several trees; any other
        method gives a list of one.

    Notes
    -----
    It runs the search once, and so costs as much as one call of `build`. "multi-nj" is after da
    Silva et al. 2005, and "pareto" after Coelho et al. 2010.

    Examples
    --------
    >>> equally_far = [[0, 1, 1, 1], [1, 0, 1, 1], [1, 1, 0, 1], [1, 1, 1, 0]]
    >>> len(build_all(equally_far, "multi-nj"))
    3
    """
    cache = _checked_cache(data, method, settings)
    if RANK.name in settings:
        raise InputError("build_all gives the trees of every rank. For one of them, use build.")
    if METHODS[method].family is None:
        return [run_method(cache, method, settings)[0]]
    return list(family(cache, method, settings))


def _checked_cache(data: Distances, method: str, settings: Mapping[str, Any]) -> StageCache:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"There is no method {misspelt(method, METHODS)}")
    entry = METHODS[method]
    names = [parameter.name for parameter in entry.parameters]
    names += [_UPPER] * entry.takes_upper_bounds
    for name in settings:
        if name not in names:
            raise InputError(f"{method} has no setting {misspelt(name, names, 'It has')}")
    dataset = as_dataset(data)
    if settings.get(_UPPER) is not None:
        bounds = matrix_of_objects(settings[_UPPER], dataset.matrix.labels)
        dataset = with_upper_bounds(dataset, Dataset(_UPPER, bounds))
    return StageCache(dataset.matrix, dataset)
