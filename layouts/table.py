"""The table of layouts, and the stage that draws every tree to resemble the NJ tree."""

from collections.abc import Callable
from functools import partial

from engine.cache import StageCache
from engine.methods.neighbor_joining import nj_stage
from engine.plugins import Plugin
from engine.tree import Tree
from layouts.drawing import Drawing
from layouts.force_directed import draw_force
from layouts.to_scale import draw_radial, draw_rectangular, draw_unrooted

LAYOUTS: dict[str, Plugin[Callable[[Tree, Drawing | None], Drawing]]] = {
    "force": Plugin(
        draw_force,
        "Force-directed",
        "Spreads the objects out evenly. Branch lengths are not shown.",
    ),
    "force-lengths": Plugin(
        partial(draw_force, follow_lengths=True),
        "Force-directed, by length",
        "Spreads the objects out, with branches roughly as long as their lengths.",
    ),
    "unrooted": Plugin(draw_unrooted, "Unrooted, to scale", "Every branch at its true length."),
    "radial": Plugin(
        draw_radial,
        "Radial",
        "True lengths, outward from the middle of the tree. The centre is not a known root.",
    ),
    "rectangular": Plugin(
        draw_rectangular,
        "Rectangular",
        "True lengths from left to right, a row for each object. The left end is not a known root.",
    ),
}


def drawing_stage(cache: StageCache, tree: Tree, layout: str) -> Drawing:
    """One shared guide keeps objects in place between the panes and across slider moves."""
    baseline = cache.get(nj_stage)
    guide = None if tree is baseline else cache.get(drawing_stage, baseline, layout)
    return LAYOUTS[layout].function(tree, guide)
