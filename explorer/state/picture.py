"""Everything that one pane shows, as one value, and the choices that it is made from."""

import threading
from collections.abc import Mapping
from contextlib import suppress
from contextvars import copy_context
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from engine.ancestry import older_descendants, shows_descent
from engine.arrays import Ints
from engine.cache import StageCache
from engine.fitting.scores import Scores
from engine.grouping import DEFAULT_FINDER
from engine.grouping.naming import prepare_names
from engine.limits import current_limits
from engine.methods import METHODS
from engine.methods.method import Notes
from engine.reading.date_column import dates_stage
from engine.result import Result, build_comparable, fitted_stage, run_method
from engine.rooting import Root
from engine.tree import Tree
from engine.twins import TypeCounts, twin_types, type_counts
from layouts.drawing import Drawing
from layouts.folding import Folds
from layouts.table import Style, folded_drawing

#: The choices that belong to one pane, and those that both panes share.
OF_ONE_PANE = ("method", "settings", "fit")
SHARED = (
    *("layout", "finder", "detail", "threshold", "long_branches"),
    *("root", "folds", "merges_twins", "open_twins"),
)
#: A smaller tree is laid out in a moment.
_FEWEST_FOR_TWO_CORES = 200


@dataclass(frozen=True)
class Recipe:
    """All the choices that a picture depends on. `Choices` and `PaneChoices` explain them."""

    method: str
    settings: Mapping[str, float | None] = field(default_factory=dict)
    fit: str = "built"
    layout: str = "force"
    finder: str = DEFAULT_FINDER
    detail: int = 0
    threshold: float | None = None
    long_branches: str = "plain"
    root: Root | None = None
    folds: Folds = ()
    merges_twins: bool = True
    open_twins: tuple[int, ...] = ()
    #: A finished tree to show, in place of running a method.
    tree: Tree | None = None

    @classmethod
    def of(cls, pane: Any, shared: Any, given_trees: Mapping[str, Tree]) -> "Recipe":
        """Take the choices named in OF_ONE_PANE from `pane`, and those in SHARED from `shared`."""
        return cls(
            **{name: getattr(pane, name) for name in OF_ONE_PANE},
            **{name: getattr(shared, name) for name in SHARED},
            tree=given_trees.get(pane.method),
        )

    def result(self, cache: StageCache) -> Result:
        method = self.method if self.tree is None else self.tree
        grouping = self.finder, self.detail, self.threshold
        return build_comparable(cache, method, self.settings, self.fit, *grouping)

    @property
    def style(self) -> Style:
        longest = self.threshold if self.long_branches == "shortened" else None
        return Style("merged" if self.merges_twins else "tied", self.open_twins, longest)


@dataclass(frozen=True, eq=False)
class Picture:
    result: Result
    layout: str
    drawing: Drawing
    #: What a refit would give, if the tree has its own lengths.
    refitted: Scores | None


def notes_of(cache: StageCache, tree: Tree) -> Notes | None:
    """What the tree's method has to say about each node and edge, if anything."""
    stage = METHODS[tree.method].notes if tree.method in METHODS else None
    return cache.get(stage, tree) if stage else None


def counts_of(cache: StageCache, picture: Picture) -> TypeCounts | None:
    """Count a picture's types; None unless it shows identical objects as such."""
    tree = picture.result.tree
    is_of_this_data = tree.labels == cache.matrix.labels  # not while other data is on its way
    return cache.get(_type_counts, tree) if picture.drawing.twins and is_of_this_data else None


def shown_scores(cache: StageCache, picture: Picture, merges_twins: bool) -> Scores:
    """The tree's scores, with the counts of what is drawn. A tie between twins is no ancestor."""
    scores = replace(picture.result.scores, live=len(picture.drawing.ancestors))
    if merges_twins and (counts := counts_of(cache, picture)):
        return replace(scores, nodes=counts.nodes, hypothetical=counts.hypothetical)
    return scores


def _type_counts(cache: StageCache, tree: Tree) -> TypeCounts:
    return type_counts(tree, cache.get(twin_types))


def older_of(cache: StageCache, tree: Tree, root: Root | None) -> Ints | None:
    """Give each object a descendant that is older, if any; None if the data cannot tell."""
    if cache.dataset is None or cache.get(dates_stage) is None or not shows_descent(cache.dataset):
        return None
    return cache.get(older_descendants, tree, root)


def make_picture(cache: StageCache, recipe: Recipe) -> Picture:
    _start_layout(cache, recipe)
    result = recipe.result(cache)
    refitted = cache.get(fitted_stage, result.tree, "refit")[1] if recipe.fit == "built" else None
    drawing = folded_drawing(cache, result, recipe.layout, recipe.root, recipe.folds, recipe.style)
    picture = Picture(result, recipe.layout, drawing, refitted)
    # These are slow the first time. Done here, they do not hold up the page as it draws.
    prepare_names(cache, result.clades[: len(cache.matrix)])
    if recipe.folds:
        prepare_names(cache, drawing.folded_into[: len(cache.matrix)])
    notes_of(cache, result.tree)
    counts_of(cache, picture)
    older_of(cache, result.tree, recipe.root)
    return picture


def _start_layout(cache: StageCache, recipe: Recipe) -> None:
    """Build the tree, and lay it out on another core while this one finds its clades."""
    if len(cache.matrix) < _FEWEST_FOR_TWO_CORES or not current_limits().has_all_cores:
        return
    tree = recipe.tree or run_method(cache, recipe.method, recipe.settings)[0]

    def lay_out() -> None:
        with suppress(Exception):  # the caller asks the cache for the same, and meets any fault
            fitted, scores = cache.get(fitted_stage, tree, recipe.fit)
            result = Result(fitted, {}, recipe.fit, scores, clades=np.empty(0, np.int64))
            folded_drawing(cache, result, recipe.layout, recipe.root, (), recipe.style)

    threading.Thread(target=copy_context().run, args=(lay_out,), daemon=True).start()


def as_built(cache: StageCache, picture: Picture, recipe: Recipe) -> Picture:
    """Draw a picture with every object and edge as its method made them, even among twins."""
    if picture.drawing.twins is None:
        return picture
    style = recipe.style._replace(twins="as built")
    drawing = folded_drawing(
        cache, picture.result, picture.layout, recipe.root, recipe.folds, style
    )
    return replace(picture, drawing=drawing)
