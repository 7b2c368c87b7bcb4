"""The table of layouts, and the stage that draws every tree to resemble an NJ tree."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from engine.ancestry import usual_root
from engine.arrays import Floats
from engine.cache import StageCache
from engine.errors import InputError
from engine.methods import METHODS
from engine.plugins import Plugin
from engine.reading.date_column import dates_stage
from engine.result import Result
from engine.rooting import Root, rooted
from engine.tree import Tree, traverse
from engine.twins import has_twins, twin_types
from layouts.drawing import Drawing
from layouts.fans import fan_sizes, fanned_out
from layouts.folding import Folds, Room, folded, with_pies
from layouts.force_directed import MOST_BY_FORCE, draw_force
from layouts.heights import heights_of
from layouts.long_branches import long_edges, shortened
from layouts.ties import Twins, twins_of
from layouts.time_axis import on_timeline
from layouts.to_scale import draw_radial, draw_rectangular, draw_unrooted


@dataclass(frozen=True)
class Layout(Plugin[Callable[..., Drawing]]):
    #: Whether it runs from a root, which its function then takes after the tree and the guide.
    shows_root: bool = False
    shows_lengths: bool = True
    #: Whether the nodes are then moved along their rows to their dates.
    shows_dates: bool = False
    #: Whether the data has what it needs.
    applies: Callable[[StageCache], bool] = lambda _cache: True
    #: With more objects it would take minutes.
    most_objects: int | None = None

    def obstacle(self, cache: StageCache) -> str:
        """Say why the layout cannot draw this many objects; "" if it can."""
        if self.most_objects is None or len(cache.matrix) <= self.most_objects:
            return ""
        return (
            f"The layout “{self.title}” takes up to {self.most_objects:,} objects, and this data "
            f"has {len(cache.matrix):,}. Choose another layout, or explore a selection."
        )

    def draw(
        self, tree: Tree, guide: Drawing | None, root: int | None, sizes: Floats | None = None
    ) -> Drawing:
        """Lay out a tree. `sizes` has the radius of each object's symbol, if they differ."""
        return self.function(tree, guide, *[root] * self.shows_root, sizes=sizes)


class Style(NamedTuple):
    """How a drawing departs from the tree as it was built."""

    #: Whether identical objects share a pie, are tied to one of them, or keep the tree's edges.
    twins: Literal["merged", "tied", "as built"] = "as built"
    #: The types that are tied although the others are merged.
    opened: tuple[int, ...] = ()
    #: Longer branches are shortened.
    longest: float | None = None


AS_BUILT = Style()
LAYOUTS = {
    "force": Layout(
        draw_force,
        "Force-directed",
        "Spreads the objects out evenly. Branch lengths are not shown.",
        shows_lengths=False,
    ),
    "force-lengths": Layout(
        partial(draw_force, follow_lengths=True),
        "Force-directed, by length",
        "Spreads the objects out, with branches roughly as long as their lengths.",
        most_objects=MOST_BY_FORCE,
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
    "timeline": Layout(
        draw_rectangular,
        "Timeline",
        "Each object at its date, from left to right. It starts from the root that fits the dates "
        "best, unless the tree has its own or you choose one.",
        shows_root=True,
        shows_lengths=False,
        shows_dates=True,
        applies=lambda cache: cache.get(dates_stage) is not None,
    ),
}


def drawn_root(cache: StageCache, tree: Tree, layout: str, chosen: Root | None) -> Root | None:
    """Return the root that a layout starts from; None for the tree's own, or for none."""
    if chosen is not None and chosen.kind == "midpoint" and heights_of(tree) is not None:
        return None  # its own root is its midpoint
    return usual_root(cache, tree, chosen) if LAYOUTS[layout].shows_dates else chosen


def drawing_stage(
    cache: StageCache, tree: Tree, layout: str, root: Root | None, style: Style = AS_BUILT
) -> Drawing:
    """One shared guide keeps objects in place between the panes and across slider moves."""
    entry, dates = LAYOUTS[layout], cache.get(dates_stage)
    if not entry.applies(cache):
        raise InputError(
            f"The layout “{entry.title}” needs dates, and this data has none. "
            "Add a table with a column of dates, or choose another layout."
        )
    if obstacle := entry.obstacle(cache):
        raise InputError(obstacle)
    kind = METHODS[tree.method].baseline if tree.method in METHODS else "nj"
    baseline, guide = cache.get(METHODS[kind].function), None
    if style.opened:
        guide = cache.get(drawing_stage, tree, layout, root, style._replace(opened=()))
    elif tree is not baseline:
        guide = cache.get(drawing_stage, baseline, layout, root, style)
    drawn, halved_edge, is_shortened = _drawn_tree(cache, tree, layout, root, style)
    if style.twins == "as built":
        drawing = entry.draw(drawn, guide, drawn.root)
    else:
        opened = style.opened if style.twins == "merged" else None
        twins = twins_of(drawn, cache.get(twin_types), opened, dates, entry.shows_dates)
        room = _room(cache, drawn, twins, entry, style)
        drawing = with_pies(drawn, twins, room, guide, drawn.root, entry.draw)
    if drawn.root is not None and not (entry.shows_root and drawing.twins):
        drawing = replace(drawing, traversal=traverse(drawn, drawn.root))
    if entry.shows_dates and dates is not None:
        drawing = on_timeline(drawing, drawn, dates)
    traversal = drawing.traversal
    if halved_edge is not None:
        edges = np.where(traversal.edges == len(tree.edges), halved_edge, traversal.edges)
        traversal = replace(traversal, edges=edges)
    is_rooted = drawn.root is not None
    return fanned_out(
        replace(drawing, traversal=traversal, is_rooted=is_rooted, is_shortened=is_shortened)
    )


def folded_drawing(
    cache: StageCache,
    result: Result,
    layout: str,
    root: Root | None,
    folds: Folds,
    style: Style = AS_BUILT,
) -> Drawing:
    entry = LAYOUTS[layout]
    # What makes no difference is left out, so that it causes no new layout.
    if style.twins == "as built" or not has_twins(cache.get(twin_types)):
        style = Style(longest=style.longest)
    style = style._replace(
        opened=style.opened if style.twins == "merged" else (),
        longest=style.longest if entry.shows_lengths else None,
    )
    whole = cache.get(drawing_stage, result.tree, layout, root, style)
    if not folds:
        return whole
    drawn = _drawn_tree(cache, result.tree, layout, root, style)[0]
    room = _room(cache, drawn, whole.twins, entry, style)
    return fanned_out(folded(drawn, whole, room, folds, result.clades, entry.draw))


def _drawn_tree(
    cache: StageCache, tree: Tree, layout: str, chosen: Root | None, style: Style
) -> tuple[Tree, int | None, bool]:
    """Return the tree to lay out, the edge that its root halves, and whether it is shortened."""
    root = drawn_root(cache, tree, layout, chosen)
    drawn, _, halved_edge = (tree, None, None) if root is None else rooted(tree, root)
    if style.longest is None or not long_edges(tree, style.longest).any():
        return drawn, halved_edge, False
    return shortened(tree, drawn, halved_edge, style.longest), halved_edge, True


def _room(cache: StageCache, tree: Tree, twins: Twins | None, entry: Layout, style: Style) -> Room:
    """Decide which nodes are laid out as one, and how large."""
    if twins is None:
        return Room(np.arange(tree.node_count), np.ones(tree.node_count))
    growths = twins.growths(tree.object_count)
    if not entry.shows_root:  # it has no rows, and opened twins are fanned out afterwards
        return Room(twins.hubs, np.maximum(growths, fan_sizes(twins)))
    if not entry.shows_dates or style.twins != "merged":
        return Room(twins.symbols, growths)
    # On a timeline, a type's pies share a row.
    spots = twins.hubs.copy()
    opened = np.flatnonzero(np.isin(cache.get(twin_types), style.opened))
    spots[opened] = opened
    return Room(spots, growths)
