"""Who descends from whom in a tree, once it has a root."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.arrays import Ints
from engine.cache import StageCache
from engine.dataset import Dataset
from engine.dates import Dates
from engine.metrics import compares_copies
from engine.reading.date_column import dates_stage
from engine.rooting import Root, rooted
from engine.tree import Traversal, Tree, traverse
from engine.tree.clock import Regression, has_signal, regression
from engine.twins import merged_nodes, twin_types

NOBODY = -1


@dataclass(frozen=True, eq=False)
class Descent:
    """A tree seen from its root. Its nodes keep their numbers; a root on an edge is one more."""

    tree: Tree
    traversal: Traversal
    #: How the root was found; None if it is the tree's own.
    root: Root | None


def shows_descent(dataset: Dataset) -> bool:
    """Tell whether an inner object is an ancestor. Among things that are only alike, it is not."""
    collection = dataset.collection
    if collection is None or collection.kind not in ("documents", "images", "features"):
        return True
    return compares_copies(dataset.metric)


def usual_root(cache: StageCache, tree: Tree, chosen: Root | None = None) -> Root | None:
    """Return the chosen root; or else None for the tree's own, that by dates, or the midpoint."""
    if chosen is not None or tree.root is not None:
        return chosen
    dates = cache.get(dates_stage)
    return Root("dates", dates=dates) if dates else Root("midpoint")


def descent(cache: StageCache, tree: Tree, chosen: Root | None = None) -> Descent:
    root = usual_root(cache, tree, chosen)
    tree = tree if root is None else rooted(tree, root).tree
    return Descent(tree, traverse(tree, tree.root), root)


class Clock(NamedTuple):
    """How well a tree's distances from its root follow the dates."""

    line: Regression
    has_signal: bool


def clock_of(cache: StageCache, tree: Tree, chosen: Root | None = None) -> Clock:
    dates, seen = cache.get(dates_stage), cache.get(descent, tree, chosen)
    assert dates is not None and seen.tree.root is not None
    line = regression(seen.tree, seen.tree.root, dates.middles)
    return Clock(line, line.rate > 0 and has_signal(tree, dates.middles))


def nearest_ancestors(seen: Descent) -> Ints:
    """Give each object the first object on its way up to the root, or NOBODY."""
    traversal, count = seen.traversal, seen.tree.object_count
    above = traversal.nodes[traversal.merged(traversal.nodes < count)[traversal.parents]]
    above[0] = NOBODY
    return np.where(above < count, above, NOBODY)[traversal.places[:count]]


def links(cache: StageCache, seen: Descent) -> dict[int, tuple[int, float]]:
    """Give each object that has a nearest ancestor that one, and their distance in the data."""
    above = nearest_ancestors(seen)
    below = np.flatnonzero(above != NOBODY)
    distances = cache.matrix._pairs(below, above[below]).tolist()
    return dict(
        zip(below.tolist(), zip(above[below].tolist(), distances, strict=True), strict=True)
    )


def older_descendants(cache: StageCache, tree: Tree, chosen: Root | None = None) -> Ints:
    """Give each object its oldest descendant if that is surely older than it, or else NOBODY.

    Twins count as one, which is as old as its oldest member.
    """
    count, dates = tree.object_count, cache.get(dates_stage)
    if dates is None:
        return np.full(count, NOBODY)
    seen = cache.get(descent, tree, chosen)
    merged = merged_nodes(seen.tree, cache.get(twin_types))
    born = np.full(len(merged), np.inf)
    np.minimum.at(born, merged[:count], dates.earliest)
    oldest = _oldest_below(seen.traversal, merged, dates)[merged[:count]]
    is_late = (oldest != NOBODY) & (dates.latest[oldest] < born[merged[:count]])
    return np.where(is_late, oldest, NOBODY)


def late_ancestor_count(cache: StageCache, tree: Tree, chosen: Root | None = None) -> int:
    is_late = cache.get(older_descendants, tree, chosen) != NOBODY
    return len(np.unique(merged_nodes(tree, cache.get(twin_types))[: len(is_late)][is_late]))


def _oldest_below(traversal: Traversal, merged: Ints, dates: Dates) -> Ints:
    """For each merged node, find the object of another node below it whose date ends first."""
    count, latest = len(dates.latest), [*dates.latest.tolist(), np.inf]
    nodes, groups = traversal.nodes.tolist(), merged[traversal.nodes].tolist()
    parents = traversal.parents.tolist()
    within = [node if node < count else NOBODY for node in nodes]
    below = [NOBODY] * len(nodes)
    for place in range(len(nodes) - 1, 0, -1):
        up, oldest = parents[place], within[place]
        if latest[oldest] < latest[within[up]]:
            within[up] = oldest
        if groups[up] != groups[place] and latest[oldest] < latest[below[groups[up]]]:
            below[groups[up]] = oldest
    return np.array(below)
