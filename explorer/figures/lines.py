"""The lines of a placed tree: its edges, the ties between twins, and the ranges of dates."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.grouping.picking import connecting_edges
from explorer.figures.elements import number, paths
from explorer.figures.lettering import POINTS_PER_PIXEL
from explorer.figures.plot import Plot
from explorer.figures.symbols import FAINT
from explorer.scene.schema import NO_COLOUR


def pieces(plot: Plot, is_wanted: Bools | None = None, by_piece: Bools | bool = True) -> Floats:
    """The pieces of the edges that are built so far. `is_wanted` picks some by the node below."""
    scene, drawing = plot.scene, plot.scene.drawing
    is_drawn = np.ones(len(plot.points), np.bool_) if is_wanted is None else is_wanted
    if scene.is_unbuilt is not None:
        is_drawn = is_drawn & ~scene.is_unbuilt
    if drawing.twins is not None:
        is_drawn = is_drawn & ~drawing.twins.is_tied
    return drawing.segments[is_drawn[drawing.segment_nodes] & by_piece & plot.is_drawn] * plot.scale


def edge_paths(
    plot: Plot, is_wanted: Bools | None, colour: str, ends_only: bool = False
) -> list[str]:
    """Draw some edges. Of a long one, only the piece that shows its length is dashed."""
    scene, drawing = plot.scene, plot.scene.drawing
    is_drawn = drawing.is_last_segment | (not ends_only)
    if scene.is_dashed is None:
        return paths(pieces(plot, is_wanted, is_drawn), stroke=colour)
    is_dashed = scene.is_dashed[drawing.segment_nodes] & drawing.is_last_segment
    dashes = " ".join(number(POINTS_PER_PIXEL * scene.sizes.edge_width * one) for one in (4, 3))
    return paths(pieces(plot, is_wanted, is_drawn & ~is_dashed), stroke=colour) + paths(
        pieces(plot, is_wanted, is_dashed),
        stroke=colour,
        stroke_dasharray=dashes,
        stroke_linecap="butt",
    )


def tie_paths(plot: Plot) -> list[str]:
    drawing = plot.scene.drawing
    if drawing.twins is None:
        return []
    ties = drawing.segments[drawing.twins.is_tied[drawing.segment_nodes] & plot.is_drawn]
    return paths(ties * plot.scale, stroke=plot.scene.theme.tie)


def date_ranges(plot: Plot) -> Iterator[str]:
    """Draw a faint bar in each partly dated object's colour, from its first day to its last."""
    scene, items = plot.scene, {item.node: item for item in plot.items}
    if (axis := scene.axis) is None:
        return
    ends = np.column_stack([axis.range_starts, axis.range_ends]) * plot.scale[0]
    for node, (start, end) in zip(axis.ranged.tolist(), ends.tolist(), strict=True):
        item, y = items[node], plot.points[node, 1]
        opacity = FAINT**2 if item.is_faint else FAINT
        yield from paths(np.array([[[start, y], [end, y]]]), stroke=item.colour, opacity=opacity)


def between_selected(plot: Plot, selection: Sequence[int]) -> Bools:
    """By the node below it, whether an edge is on a path between selected objects."""
    traversal = plot.scene.drawing.shown
    return connecting_edges(traversal, np.isin(traversal.nodes, selection))[traversal.places]


def coloured_edges(plot: Plot, codes: Ints, has_dashes: bool = True) -> Iterator[str]:
    """Draw the edges in colours. `codes` gives that of the edge above each node."""
    for code in np.unique(codes[codes != NO_COLOUR]).tolist():
        colour = plot.scene.palette[code]
        if has_dashes:
            yield from edge_paths(plot, codes == code, colour)
        else:
            yield from paths(pieces(plot, codes == code), stroke=colour)
