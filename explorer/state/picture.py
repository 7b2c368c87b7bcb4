"""Everything that one pane shows, as one value."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from engine.cache import StageCache
from engine.grouping.matching import renumbered_like
from engine.result import Result, assessed, build
from engine.tree import Tree
from layouts.drawing import Drawing
from layouts.table import drawing_stage


@dataclass(frozen=True, eq=False)
class Picture:
    result: Result
    layout: str
    drawing: Drawing


def make_picture(
    cache: StageCache, method: str | Tree, settings: Mapping[str, float], layout: str
) -> Picture:
    baseline = build(cache, "nj", {})
    is_given = isinstance(method, Tree)
    result = cache.get(assessed, method) if is_given else build(cache, str(method), settings)
    # A clade keeps its number, and so its colour, between panes and across slider moves.
    clades = renumbered_like(result.clades, baseline.clades[: len(cache.matrix)])
    drawing = cache.get(drawing_stage, result.tree, layout)
    return Picture(replace(result, clades=clades), layout, drawing)
