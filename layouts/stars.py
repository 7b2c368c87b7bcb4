"""A tree that is only partly joined: what is still to join hangs from the centre of a star."""

from dataclasses import replace

import numpy as np

from engine.cache import StageCache
from engine.reading.date_column import dates_stage
from engine.tree import Tree, degrees
from layouts.drawing import Drawing
from layouts.table import LAYOUTS
from layouts.time_axis import on_timeline
from layouts.to_scale import draw_unrooted

#: Forces would bend a star and reorder it at each step. Only a larger tree needs their spreading.
_FEW_OBJECTS = 15
#: Around more, the forces take quadratic time.
_MANY_SPOKES = 100


def star_tree(tree: Tree, edge_count: int, spoke_length: float) -> Tree:
    """Keep a joined tree's first edges, and add a spoke from a new node to each of the parts.

    The edges must lead from parent to child, in the order in which they were made. The spokes are
    the last edges, and the centre is the last node.
    """
    edges = tree.edges[:edge_count]
    centre = max(tree.object_count, int(edges.max(initial=0)) + 1)
    tops = np.setdiff1d(np.arange(centre), edges[:, 1])
    spokes = np.column_stack([np.full(len(tops), centre), tops])
    lengths = np.append(tree.lengths[:edge_count], np.full(len(tops), spoke_length))
    return Tree(np.concatenate([edges, spokes]), lengths, tree.labels, tree.method)


def draw_star(cache: StageCache, star: Tree, layout: str, finished: Drawing) -> Drawing:
    """Lay out a `star_tree` from its centre, with the objects in their finished order."""
    entry = LAYOUTS[layout]
    centre, count = star.node_count - 1, star.object_count
    spokes = degrees(star)[centre]
    is_even = count <= _FEW_OBJECTS or spokes == count or spokes > _MANY_SPOKES
    if is_even and not (entry.shows_root or finished.to_scale):
        return _evenly(star, finished)
    drawing = entry.draw(star, finished, centre)
    if entry.shows_dates and (dates := cache.get(dates_stage)) is not None:
        return on_timeline(drawing, star, dates)
    return drawing


def _evenly(star: Tree, finished: Drawing) -> Drawing:
    """Draw all edges equally long at equal angles, as large as the finished tree."""
    drawing = draw_unrooted(Tree(star.edges, np.ones(len(star.edges)), star.labels), finished)
    sizes = [np.ptp(one.positions, axis=0).max() for one in (finished, drawing)]
    return replace(drawing, positions=drawing.positions * sizes[0] / sizes[1], to_scale=False)
