"""Everything that one pane shows, as one value."""

from collections.abc import Mapping
from dataclasses import dataclass

from engine.cache import StageCache
from engine.fitting.scores import Scores
from engine.grouping import DEFAULT_FINDER
from engine.grouping.naming import word_presence
from engine.methods import METHODS
from engine.methods.method import Notes
from engine.result import Result, build_comparable, fitted_stage
from engine.rooting import Root
from engine.tree import Tree
from layouts.drawing import Drawing
from layouts.folding import Folds
from layouts.table import folded_drawing


@dataclass(frozen=True, eq=False)
class Picture:
    result: Result
    layout: str
    drawing: Drawing
    #: What a refit would give, if the tree has its own lengths.
    refitted: Scores | None


def notes_of(cache: StageCache, tree: Tree) -> Notes | None:
    stage = METHODS[tree.method].notes if tree.method in METHODS else None
    return cache.get(stage, tree) if stage else None


def make_picture(
    cache: StageCache,
    method: str | Tree,
    settings: Mapping[str, float | None],
    layout: str,
    fit: str = "built",
    finder: str = DEFAULT_FINDER,
    detail: int = 0,
    root: Root | None = None,
    folds: Folds = (),
) -> Picture:
    result = build_comparable(cache, method, settings, fit, finder, detail)
    drawing = folded_drawing(cache, result, layout, root, folds)
    refitted = cache.get(fitted_stage, result.tree, "refit")[1] if fit == "built" else None
    # Here, so that drawing the picture does not hold up the event loop.
    cache.get(word_presence)
    notes_of(cache, result.tree)
    return Picture(result, layout, drawing, refitted)
