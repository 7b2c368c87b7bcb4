"""The table of layouts, and the stage that draws every tree to resemble the NJ tree."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.cache import StageCache
from engine.methods.neighbor_joining import nj_stage
from engine.plugins import Plugin
from engine.result import Result
from engine.rooting import Root, rooted
from engine.tree import Tree, traverse
from layouts.drawing import Drawing
from layouts.folding import Folds, folded
from layouts.force_directed import draw_force
from layouts.to_scale import draw_radial, draw_rectangular, draw_unrooted


@dataclass(frozen=True)
class Layout(Plugin[Callable[..., Drawing]]):
    #: Whether it runs from a root, which its function then takes after the tree and the guide.
    shows_root: bool = False
    #: Whether the data has what it needs.
    applies: Callable[[StageCache], bool] = lambda _cache: True

    def draw(self, tree: Tree, guide: Drawing | None, root: int | None) -> Drawing:
        return self.function(tree, guide, root) if self.shows_root else self.function(tree, guide)


LAYOUTS = {
    "force": Layout(
        draw_force,
        "Force-directed",
        "Spreads the objects out evenly. Branch lengths are not shown.",
    ),
    "force-lengths": Layout(
        partial(draw_force, follow_lengths=True),
        "Force-directed, by length",
        "Spreads the objects out, with branches roughly as long as their lengths.",
    ),
    "unrooted": Layout(draw_unrooted, "Unrooted, to scale", "Every branch at its true length."),
    "radial": Layout(
        draw_radial,
        "Radial",
        "True lengths, outward from the middle of the tree, or from a root that you choose.",
        shows_root=True,
    ),
    "rectangular": Layout(
        draw_rectangular,
        "Rectangular",
        "True lengths from left to right, a row for each object. It starts from the middle of the "
        "tree, or from a root that you choose.",
        shows_root=True,
    ),
}


def drawing_stage(cache: StageCache, tree: Tree, layout: str, root: Root | None) -> Drawing:
    """One shared guide keeps objects in place between the panes and across slider moves."""
    baseline = cache.get(nj_stage)
    guide = None if tree is baseline else cache.get(drawing_stage, baseline, layout, root)
    drawn, node, halved_edge = rooted(tree, root) if root else (tree, tree.root, None)
    if node is None:
        return LAYOUTS[layout].draw(tree, guide, None)
    drawing = LAYOUTS[layout].draw(drawn, guide, node)
    traversal = traverse(drawn, node)
    if halved_edge is not None:
        traversal = replace(
            traversal,
            edges=np.where(traversal.edges == len(tree.edges), halved_edge, traversal.edges),
        )
    return replace(drawing, traversal=traversal, is_rooted=True)


def folded_drawing(
    cache: StageCache, result: Result, layout: str, root: Root | None, folds: Folds
) -> Drawing:
    whole = cache.get(drawing_stage, result.tree, layout, root)
    if not folds:
        return whole
    drawn = result.tree if root is None else rooted(result.tree, root).tree
    return folded(drawn, whole, folds, result.clades, LAYOUTS[layout].draw)
