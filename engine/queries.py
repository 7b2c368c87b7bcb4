"""What scripts ask about twins, clusters, dates and ancestors."""

import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.ancestry import NOBODY, clock_of, descent, links, usual_root
from engine.arrays import Floats, Ints
from engine.assessing.evidence import evidence
from engine.cache import StageCache
from engine.collection import picked_columns
from engine.dataset import Distances, as_dataset, matrix_for
from engine.errors import InputError, quoted
from engine.grouping import numbered_by_size
from engine.grouping.threshold import THRESHOLD, single_linkage
from engine.reading.date_column import dates_stage, needed_dates
from engine.rooting import Root
from engine.tree import Tree
from engine.twins import twin_types


class RootToTip(NamedTuple):
    rate: float
    origin: float
    r_squared: float
    has_signal: bool
    dates: Floats
    distances: Floats


class Link(NamedTuple):
    ancestor: str
    distance: float
    is_identical: bool
    is_too_late: bool


class Reasons(NamedTuple):
    offset: float | None
    usual_offset: float
    descendants: list[str]
    older_descendant: str | None
    next_best: str | None
    next_best_offset: float


def types(data: Distances) -> Ints:
    """Give each object the number of its type, which identical objects share; 0 is the largest.

    Parameters
    ----------
    data : Dataset, DistanceMatrix, array or DataFrame
        The distances.

    Notes
    -----
    The members of a type are all at distance 0 from each other. It takes O(n²) time.

    Examples
    --------
    >>> types([[0, 2, 2], [2, 0, 0], [2, 0, 0]]).tolist()
    [1, 0, 0]
    """
    cache = cache_for(data)
    return numbered_by_size(twin_types(cache), cache.matrix.labels)


def clusters(data: Distances, threshold: float) -> Ints:
    """Give each object the number of its single-linkage cluster; 0 is the largest.

    Parameters
    ----------
    data : Dataset, DistanceMatrix, array or DataFrame
        The distances.
    threshold : float
        Objects at this distance or less are in one cluster, and so are chains of them.

    Notes
    -----
    It takes O(n²) time, and so raises `InputError` for a matrix that `is_large`.

    Examples
    --------
    >>> clusters([[0, 20, 25], [20, 0, 12], [25, 12, 0]], 12).tolist()
    [1, 0, 0]
    """
    if (checked := THRESHOLD.checked(threshold)) is None:
        raise InputError("clusters needs a threshold.")
    cache = cache_for(data)
    return numbered_by_size(single_linkage(cache, checked), cache.matrix.labels)


def root_by_dates(tree: Tree, data: Distances) -> Tree:
    """Root a tree at the place whose distances to the objects follow their dates best.

    Parameters
    ----------
    tree : Tree
        A tree of the data. One whose root leaves no ancestor later than a descendant keeps it.
    data : Dataset
        What `engine.load` gave, with a column of dates.

    Notes
    -----
    It takes O(n) time, and warns if the dates carry no signal.

    Examples
    --------
    >>> import engine
    >>> years = {"date": ["2006", "2005", "2004", "2003", "2002", "2001"]}
    >>> data = engine.load([[0], [1], [2], [3], [4], [5]], metadata=years)
    >>> ancestors(root_by_dates(engine.build(data, "mst"), data), data)["1"].ancestor
    '2'
    """
    cache = cache_for(data, tree)
    root = Root("dates", dates=needed_dates(cache))
    if not clock_of(cache, tree, root).has_signal:
        warnings.warn("Distance does not follow the dates, so the root is a guess.", stacklevel=2)
    return cache.get(descent, tree, root).tree


def root_to_tip(tree: Tree, data: Distances) -> RootToTip:
    """Fit a line through the objects' distances from the root, against their dates.

    The result has the line's `rate` for a year, its `origin` (the date of the root), `r_squared`
    and `has_signal`; and by object, `dates` in decimal years and `distances`.

    Parameters
    ----------
    tree : Tree
        A tree of the data. Without a root, it is rooted by dates.
    data : Dataset
        What `engine.load` gave, with a column of dates.

    Notes
    -----
    It takes O(n) time. There is signal if the dates fit better than shuffled ones do.

    Examples
    --------
    >>> import engine
    >>> data = engine.load([[0], [2], [4]], metadata={"date": ["2001.5", "2002.5", "2003.5"]})
    >>> round(root_to_tip(engine.nj(data), data).rate, 6)
    2.0
    """
    cache = cache_for(data, tree)
    dates = needed_dates(cache)
    line, has_signal = clock_of(cache, tree)
    return RootToTip(line.rate, line.origin, line.r_squared, has_signal, dates.middles, line.depths)


def ancestors(tree: Tree, data: Distances) -> dict[str, Link]:
    """Find each object's nearest sampled ancestor. Objects that have none are left out.

    Each value has the `ancestor`, their `distance` in the data, `is_identical` and `is_too_late`.

    Parameters
    ----------
    tree : Tree
        Without a root, it is rooted by dates, or else at its midpoint, with a warning.
    data : Dataset, DistanceMatrix, array or DataFrame
        The data of which it is a tree.

    Notes
    -----
    It takes O(n²) time.

    Examples
    --------
    >>> chain = Tree([[0, 1], [1, 2]], [1, 2], "123", root=0)
    >>> ancestors(chain, [[0, 1, 3], [1, 0, 2], [3, 2, 0]])["3"]
    Link(ancestor='2', distance=2.0, is_identical=False, is_too_late=False)
    """
    cache = cache_for(data, tree)
    if usual_root(cache, tree) == Root("midpoint"):
        warnings.warn("The tree has no root, so its midpoint is taken for one.", stacklevel=2)
    dates, kinds, labels = cache.get(dates_stage), cache.get(twin_types), tree.labels
    return {
        labels[one]: Link(
            labels[above],
            distance,
            bool(kinds[one] == kinds[above]),
            bool(dates and dates.latest[one] < dates.earliest[above]),
        )
        for one, (above, distance) in links(cache, descent(cache, tree)).items()
    }


def why_ancestor(tree: Tree, data: Distances, label: object) -> Reasons:
    """Give the evidence for one ancestor, as the page does when it is clicked.

    The result has `offset`, how far from its node it would lie as a leaf, and the `usual_offset`
    of a leaf; its `descendants`, and an `older_descendant` if there is one; and the `next_best`
    object for its place, with `next_best_offset`.

    Parameters
    ----------
    tree, data
        As for `ancestors`.
    label : str
        The ancestor.

    Notes
    -----
    It takes O(n²) time.

    Examples
    --------
    >>> chain = Tree([[0, 1], [1, 2]], [1, 2], "123", root=0)
    >>> found = why_ancestor(chain, [[0, 1, 3], [1, 0, 2], [3, 2, 0]], "2")
    >>> found.offset, found.descendants, found.next_best
    (0.0, ['3'], '1')
    """
    cache = cache_for(data, tree)
    if (found := evidence(cache, tree, None, tree._object(label))) is None:
        raise InputError(f"{quoted(str(label))} is no ancestor in this tree.")
    older, next_best = (
        None if one == NOBODY else tree.labels[one] for one in (found.older, found.runner_up)
    )
    below = [tree.labels[one] for one in found.descendants] if found.has_direction else []
    return Reasons(
        found.offset, found.usual_offset, below, older, next_best, found.runner_up_offset
    )


def cache_for(data: Distances, tree: Tree | None = None) -> StageCache:
    """Take what a script gave, with its objects in the order of the tree's."""
    dataset = as_dataset(data)
    if tree is not None and (matrix := matrix_for(tree, data)) is not dataset.matrix:
        # The tree has another order, or the distances have no names and so no metadata either.
        row_of = {label: row for row, label in enumerate(dataset.matrix.labels)}
        rows = np.array([row_of.get(label, 0) for label in tree.labels])
        dataset = replace(dataset, matrix=matrix, metadata=picked_columns(dataset.metadata, rows))
    return StageCache(dataset.matrix, dataset)
