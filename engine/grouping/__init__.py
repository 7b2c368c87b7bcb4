"""The table of clade finders. Each gives every node a community; clades are numbered here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.arrays import Ints
from engine.cache import StageCache
from engine.dataset import Distances, checked_tree, matrix_of_objects
from engine.errors import InputError
from engine.fitting.sampling import too_large
from engine.fitting.scores import check_same_objects
from engine.grouping import cladenet
from engine.grouping.communities import community_cuts
from engine.grouping.cuts import distance_cuts
from engine.grouping.threshold import NEEDS_ALL_PAIRS, threshold_clusters
from engine.matrix import label_order
from engine.methods.neighbourhoods import baseline_for
from engine.plugins import Plugin
from engine.spelling import misspelt
from engine.tree import Tree, traverse


@dataclass(frozen=True)
class Finder(Plugin[Callable[..., Ints]]):
    """A finder gets a cache and what it `takes`, and groups all the nodes or just the objects."""

    takes: Literal["tree", "tree and detail", "tree and threshold", "family"] = "tree"
    needs_columns: bool = False
    #: Whether a clade of one object means that this object is outside every clade.
    leaves_outliers: bool = False
    #: Whether the table of clades still gives each such object a row.
    lists_outliers_singly: bool = False
    #: Names the method whose clades give their numbers to those of the other trees.
    baseline: Callable[[StageCache], str] = lambda _cache: "nj"
    #: If it cannot run on a large matrix, this says what it does that would take too long.
    needs_exact: str = ""

    def obstacle(self, cache: StageCache) -> str:
        """Say why it cannot run on this data at this size; "" if it can."""
        if not (self.needs_exact and cache.matrix.is_large):
            return ""
        return too_large(f"The clade finder '{self.title}' {self.needs_exact}", cache.matrix)


_MANY_TREES = "builds many exact trees"
BY_THRESHOLD = "threshold"
#: Scripts keep their default for good. The page and `--auto` open with the other.
DEFAULT_FINDER, OPENING_FINDER = "distance", "communities"
FINDERS = {
    OPENING_FINDER: Finder(
        community_cuts,
        "By neighbours",
        "Cuts the tree where groups of near neighbours end. Outliers are in no clade.",
        takes="tree and detail",
        leaves_outliers=True,
        baseline=baseline_for,
    ),
    DEFAULT_FINDER: Finder(
        distance_cuts,
        "By distance",
        "Cuts the tree where the distances show that groups end.",
        takes="tree and detail",
    ),
    BY_THRESHOLD: Finder(
        threshold_clusters,
        "Within a threshold",
        "Clusters of objects within a set distance of each other, whatever the tree.",
        takes="tree and threshold",
        leaves_outliers=True,
        lists_outliers_singly=True,
        needs_exact=NEEDS_ALL_PAIRS,
    ),
    "cladenet": Finder(
        cladenet.on_tree, "CladeNet", "From the tree's shape alone; splits large groups."
    ),
    "cladenet-consensus": Finder(
        cladenet.on_consensus,
        "CladeNet, consensus",
        "On the 60% consensus of NJ trees from resampled columns.",
        needs_columns=True,
        needs_exact=_MANY_TREES,
    ),
    "cladenet-union": Finder(
        cladenet.on_union,
        "CladeNet, union",
        "On the trees of several distances, or of several methods.",
        needs_exact=_MANY_TREES,
    ),
    "good-consensus": Finder(
        cladenet.on_family_consensus,
        "CladeNet, good trees' consensus",
        "On what most of a search's good trees share; Multi-NJ's, for other methods.",
        takes="family",
        needs_exact=_MANY_TREES,
    ),
    "good-union": Finder(
        cladenet.on_family_union,
        "CladeNet, good trees' union",
        "On all those trees together.",
        takes="family",
        needs_exact=_MANY_TREES,
    ),
}


def clades(tree: Tree, matrix: Distances, finder: str = DEFAULT_FINDER) -> Ints:
    """Divide a tree's objects into clades, and give each object its number: 0 is the largest.

    Parameters
    ----------
    tree : Tree
        The tree to cut.
    matrix : DistanceMatrix, array or DataFrame
        The distances between the tree's objects, in the order of `tree.labels`. The result is in
        that order too.
    finder : {"distance", "communities"}, optional
        "communities" is the finder of the page and `--auto`. Outliers do not mislead it, and each
        of them gets a number of its own.

    Notes
    -----
    Both finders are livetree's own. They cut the tree where the distances show that groups end,
    and take up to O(n²) time. If the matrix `is_large`, they go by sampled pairs and approximate
    neighbours, in about O(n log n) time.

    Examples
    --------
    >>> from engine import nj
    >>> distances = [[0, 1, 9, 9], [1, 0, 9, 9], [9, 9, 0, 1], [9, 9, 1, 0]]
    >>> clades(nj(distances), distances).tolist()
    [0, 0, 1, 1]
    """
    offered = DEFAULT_FINDER, OPENING_FINDER
    if not isinstance(finder, str) or finder not in offered:
        raise InputError(f"There is no finder {misspelt(finder, offered)}")
    matrix = matrix_of_objects(matrix, checked_tree(tree).labels)
    # With two orders, a caller could not tell which of them the result is in.
    if matrix.labels != tree.labels and set(matrix.labels) == set(tree.labels):
        raise InputError(
            "The tree and the matrix must have the same labels, in the same order. "
            "tree.restricted_to(matrix.labels) puts the tree in the matrix's order."
        )
    return node_clades(StageCache(matrix), tree, finder)[: tree.object_count]


def node_clades(
    cache: StageCache,
    tree: Tree,
    finder: str = DEFAULT_FINDER,
    detail: int = 0,
    family: tuple[Tree, ...] = (),
    threshold: float | None = None,
) -> Ints:
    """Find every node's clade. A node in a community without objects joins a clade beside it."""
    check_same_objects(tree, cache.matrix)
    if obstacle := FINDERS[finder].obstacle(cache):
        raise InputError(obstacle)
    arguments = {
        "tree": (tree,),
        "tree and detail": (tree, detail),
        "tree and threshold": (tree, threshold),
        "family": (family,),
    }
    given = FINDERS[finder].function(cache, *arguments[FINDERS[finder].takes])
    communities = np.append(given, np.full(tree.node_count - len(given), given.max() + 1))
    found = numbered_by_size(communities, tree.labels)
    if (found < 0).any():
        traversal = traverse(tree, int(label_order(tree.labels)[0]))
        for place in np.flatnonzero(found[traversal.nodes] < 0):
            found[traversal.nodes[place]] = found[traversal.nodes[traversal.parents[place]]]
    return found


def numbered_by_size(groups: Ints, labels: tuple[str, ...]) -> Ints:
    """Number groups from that with the most objects. One that has only later nodes gets -1."""
    names, first_member, sizes = np.unique(
        groups[label_order(labels)], return_index=True, return_counts=True
    )
    numbers = np.full(groups.max() + 1, -1)
    numbers[names[np.lexsort((first_member, -sizes))]] = np.arange(len(names))
    return numbers[groups]
