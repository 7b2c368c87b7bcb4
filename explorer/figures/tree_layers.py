"""Draws placed trees as named groups, from the halos at the back to the words in front."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.grouping.picking import connecting_edges
from explorer.figures.elements import element, group, number, paths, polygon, text
from explorer.figures.lettering import POINTS_PER_PIXEL
from explorer.figures.plot import Item, Plot
from explorer.scene.schema import NO_COLOUR

_LEADER: dict[str, str | float] = {"fill": "none", "stroke_width": 0.5, "stroke_dasharray": "1 1.2"}
_ROUNDED = {"fill": "none", "stroke_linecap": "round"}
_LAYERS = {"leaf": "leaves", "live": "live-ancestors", "fold": "collapsed"}
#: The opacity of what is not selected, as on the canvas.
_FAINT, _FAINT_LINK = 0.25, 0.15


def tree_layers(plot: Plot, name: str, selection: Sequence[int]) -> list[str]:
    """The groups that draw a tree. Their names start with `name`."""
    scene, theme, size = plot.scene, plot.scene.theme, plot.symbol_size
    is_straight = scene.drawing.shape == "straight"
    edge_width = POINTS_PER_PIXEL * scene.sizes.edge_width * max(size, 0.6)
    # Rows lie close together, so there halos are narrower and leaders fainter.
    halo_width = scene.sizes.halo_width * (0.9 if is_straight else 0.55)
    leader_colour = theme.muted if is_straight else theme.leader
    edges = (
        paths(_pieces(plot), stroke=theme.edge)
        if scene.shade is None
        else _coloured_edges(plot, scene.shade)
    )
    halos = () if scene.halo is None else _coloured_edges(plot, scene.halo)
    backings = (polygon(line.corners) for line in plot.backed)
    squares = (
        plot.symbols.hypothetical(x, y, size) for x, y in plot.points[scene.hypotheticals].tolist()
    )
    bars = (
        path
        for colour, corners in plot.clade_bars
        for path in paths(np.array(list(pairwise(corners))), stroke=colour)
    )
    root_x, root_y = plot.points[scene.drawing.traversal.nodes[0]].tolist()
    items = plot.items[::-1]
    pictured = [item for item in items if item.node in plot.pictured]
    plain = [item for item in items if item.node not in plot.pictured]
    faint = _FAINT if selection else None

    def faded(item: Item, markup: str) -> str:
        return element("g", markup, opacity=faint) if faint and not item.is_selected else markup

    # Over coloured edges, the path is a wide wash that lets their colours through.
    wash, path_width = (None, 1) if scene.shade is None else (_FAINT, 4)
    between = paths(_pieces(plot, _between(plot, selection)), stroke=theme.path)
    new = () if scene.is_new is None else paths(_pieces(plot, scene.is_new), stroke=theme.new_edge)
    return [
        group(f"{name}-halos", halos, stroke_width=halo_width, **_ROUNDED),
        group(f"{name}-clade-bars", bars, fill="none", stroke_width=2.5),
        group(f"{name}-leaders", paths(np.array(plot.leaders)), stroke=leader_colour, **_LEADER),
        group(f"{name}-edges", edges, stroke_width=edge_width, **_ROUNDED),
        group(
            f"{name}-selected-paths",
            between,
            stroke_width=edge_width + POINTS_PER_PIXEL * path_width,
            opacity=wash,
            **_ROUNDED,
        ),
        group(f"{name}-new-edges", new, stroke_width=edge_width + 2 * POINTS_PER_PIXEL, **_ROUNDED),
        group(f"{name}-label-backings", backings, fill=theme.paper, fill_opacity=0.7),
        group(f"{name}-hypothetical", squares),
        group(f"{name}-rings", (faded(item, _ring(plot, item)) for item in items if item.ring)),
        group(f"{name}-thumbnails", (faded(item, _thumbnail(plot, item)) for item in pictured)),
        *(
            group(
                f"{name}-{layer}",
                (_symbol(plot, item) for item in plain if _layer(item) == layer),
                opacity=None if layer == "selected" else faint,
            )
            for layer in (*_LAYERS.values(), "selected")
        ),
        group(f"{name}-root", [plot.symbols.root(root_x, root_y, plot.root_radius)] * scene.rooted),
        group(f"{name}-branch-numbers", map(text, plot.numbers)),
        group(f"{name}-labels", map(text, plot.labels)),
        group(f"{name}-clade-names", map(text, plot.clade_names)),
        group(f"{name}-node-names", map(text, plot.node_names)),
    ]


def tanglegram_lines(
    plots: Sequence[Plot], origins: Sequence[tuple[float, float]], selection: Sequence[int]
) -> str:
    """A curve between each object's two rows. `origins` are where the plots stand on the page."""
    left, right = (plot.inner_edge + x for plot, (x, _) in zip(plots, origins, strict=True))
    scene, selected = plots[0].scene, set(selection)
    count = len(scene.labels)
    rows = [
        (plot.points[:count, 1] + y).tolist() for plot, (_, y) in zip(plots, origins, strict=True)
    ]
    # The objects of a collapsed group share a row, and often a line.
    lines = dict.fromkeys(
        (node in selected, rows[0][node], rows[1][node], scene.palette[scene.colour[node]])
        for node in range(count)
    )
    middle, width = number((left + right) / 2), plots[0].symbol_size
    curves = (
        element(
            "path",
            d=f"M{number(left)} {number(one)}C{middle} {number(one)} {middle} {number(other)} "
            f"{number(right)} {number(other)}",
            stroke=colour,
            stroke_width=2.4 if is_selected else None,
            stroke_opacity=_FAINT_LINK if selected and not is_selected else None,
        )
        for is_selected, one, other, colour in sorted(lines)
    )
    return group("tanglegram", curves, fill="none", stroke_width=width)


def _pieces(plot: Plot, is_wanted: Bools | None = None) -> Floats:
    """The pieces of the edges that are built so far. `is_wanted` picks some by the node below."""
    scene, drawing = plot.scene, plot.scene.drawing
    is_drawn = np.ones(len(plot.points), np.bool_) if is_wanted is None else is_wanted
    if scene.is_unbuilt is not None:
        is_drawn = is_drawn & ~scene.is_unbuilt
    return drawing.segments[is_drawn[drawing.segment_nodes]] * plot.scale


def _between(plot: Plot, selection: Sequence[int]) -> Bools:
    """By the node below it, whether an edge is on a path between selected objects."""
    traversal = plot.scene.drawing.traversal
    return connecting_edges(traversal, np.isin(traversal.nodes, selection))[traversal.places]


def _coloured_edges(plot: Plot, codes: Ints) -> Iterator[str]:
    """Draw the edges in colours. `codes` gives that of the edge above each node."""
    for code in np.unique(codes[codes != NO_COLOUR]).tolist():
        yield from paths(_pieces(plot, codes == code), stroke=plot.scene.palette[code])


def _layer(item: Item) -> str:
    return "selected" if item.is_selected else _LAYERS[item.kind]


def _symbol(plot: Plot, item: Item) -> str:
    point = plot.points[item.node]
    if item.kind == "fold":
        return plot.symbols.fold(point, plot.heading(item.node), item.colour, item.is_selected)
    x, y = point.tolist()
    return plot.symbols.marker(item.kind, x, y, item.colour, plot.size_of(item), item.is_selected)


def _ring(plot: Plot, item: Item) -> str:
    x, y = plot.points[item.node].tolist()
    if item.node in plot.pictured:
        return plot.symbols.thumbnail_ring(x, y, plot.thumbnail_side, item.ring)
    return plot.symbols.ring(item.kind, x, y, item.ring, plot.size_of(item))


def _thumbnail(plot: Plot, item: Item) -> str:
    """Draw an object's thumbnail, with a diamond on its corner if it is a live ancestor."""
    (x, y), side, symbols = plot.points[item.node].tolist(), plot.thumbnail_side, plot.symbols
    picture = symbols.thumbnail(x, y, side, item.thumbnail, item.colour, item.is_selected)
    if item.kind != "live":
        return picture
    size = 0.22 * side / symbols.radius("live")
    return picture + symbols.marker("live", x + 0.42 * side, y - 0.38 * side, item.colour, size)
