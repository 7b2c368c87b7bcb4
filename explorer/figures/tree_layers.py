"""Draws placed trees as named groups, from the halos at the back to the words in front."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from engine.arrays import Bools
from explorer.figures.elements import element, group, number, paths, polygon, text
from explorer.figures.lettering import POINTS_PER_PIXEL
from explorer.figures.lines import (
    between_selected,
    coloured_edges,
    date_ranges,
    edge_paths,
    pieces,
    tie_paths,
)
from explorer.figures.plot import Item, Plot
from explorer.figures.symbols import FAINT, box
from explorer.scene.schema import Scene

_LEADER: dict[str, str | float] = {"fill": "none", "stroke_width": 0.5, "stroke_dasharray": "1 1.2"}
_ROUNDED = {"fill": "none", "stroke_linecap": "round"}
_LAYERS = {"leaf": "leaves", "live": "live-ancestors", "fold": "collapsed"}
_FAINT_LINK = 0.15


def tree_layers(plot: Plot, name: str, selection: Sequence[int]) -> list[str]:
    """The groups that draw a tree. Their names start with `name`."""
    scene, theme, size = plot.scene, plot.scene.theme, plot.symbol_size
    is_straight = scene.drawing.shape == "straight"
    edge_width = POINTS_PER_PIXEL * scene.sizes.edge_width * max(size, 0.6)
    # Rows lie close together, so there halos are narrower and leaders fainter.
    halo_width = scene.sizes.halo_width * (0.9 if is_straight else 0.55)
    leader_colour = theme.muted if is_straight else theme.leader
    edges = (
        edge_paths(plot, None, theme.edge)
        if scene.shade is None
        else coloured_edges(plot, scene.shade)
    )
    halos = () if scene.halo is None else coloured_edges(plot, scene.halo, has_dashes=False)
    backings = (polygon(line.corners) for line in plot.backed)
    squares = (
        plot.symbols.hypothetical(x, y, size) for x, y in plot.points[scene.hypotheticals].tolist()
    )
    bars = (
        path
        for colour, corners in plot.clade_bars
        for path in paths(np.array(list(pairwise(corners))), stroke=colour)
    )
    root_x, root_y = plot.points[scene.drawing.shown.nodes[0]].tolist()
    items = plot.items[::-1]
    pictured = [item for item in items if item.node in plot.pictured]
    plain = [item for item in items if item.node not in plot.pictured and not item.slices]
    # The largest pies lie at the back, where they hide nothing.
    pies = sorted((item for item in items if item.slices), key=lambda item: -item.growth)
    ringed = [item for item in plain if item.ring]
    faint = FAINT if selection else None

    def faded(item: Item, markup: str, is_in_faint_layer: bool = False) -> str:
        is_faint = item.is_faint and not is_in_faint_layer
        return element("g", markup, opacity=FAINT) if is_faint else markup

    def markers(layer: str) -> str:
        symbols = (
            faded(item, _symbol(plot, item), bool(faint) and not item.is_selected)
            for item in plain
            if _layer(item) == layer
        )
        return group(f"{name}-{layer}", symbols, opacity=None if layer == "selected" else faint)

    # Over coloured edges, the path is a wide wash that lets their colours through.
    wash, path_width = (None, 1) if scene.shade is None else (FAINT, 4)
    between = edge_paths(plot, between_selected(plot, selection), theme.path)
    new = () if scene.is_new is None else paths(pieces(plot, scene.is_new), stroke=theme.new_edge)
    backward = (
        ()
        if scene.is_backward is None
        else edge_paths(plot, scene.is_backward, theme.warning, True)
    )
    tie_width, range_width = plot.symbols.tie_width * size, plot.symbols.range_width * size
    return [
        group(f"{name}-halos", halos, stroke_width=halo_width, **_ROUNDED),
        group(f"{name}-clade-bars", bars, fill="none", stroke_width=2.5),
        group(f"{name}-leaders", paths(np.array(plot.leaders)), stroke=leader_colour, **_LEADER),
        group(f"{name}-ties", tie_paths(plot), stroke_width=tie_width, **_ROUNDED),
        group(f"{name}-date-ranges", date_ranges(plot), stroke_width=range_width),
        group(f"{name}-edges", edges, stroke_width=edge_width, **_ROUNDED),
        group(f"{name}-backward-edges", backward, stroke_width=edge_width + 0.4, **_ROUNDED),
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
        group(
            f"{name}-pies", (_pie(plot, item) for item in pies if item.node not in plot.pictured)
        ),
        group(f"{name}-rings", (faded(item, _ring(plot, item)) for item in ringed)),
        *map(markers, _LAYERS.values()),
        group(
            f"{name}-thumbnail-rings",
            (faded(item, _ring(plot, item)) for item in pictured if item.ring),
        ),
        group(f"{name}-thumbnails", (faded(item, _thumbnail(plot, item)) for item in pictured)),
        group(f"{name}-thumbnail-pies", (_pie(plot, item) for item in pictured if item.slices)),
        markers("selected"),
        group(f"{name}-root", [plot.symbols.root(root_x, root_y, plot.root_radius)] * scene.rooted),
        group(f"{name}-badges", (faded(*pair) for pair in _badges(plot))),
        group(f"{name}-branch-numbers", map(text, plot.numbers)),
        group(f"{name}-labels", map(text, plot.labels)),
        group(f"{name}-clade-name-boxes", _name_boxes(plot), fill=theme.paper, stroke_width=1.1),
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
    is_faded = [False] * count if scene.is_faded is None else scene.is_faded.tolist()
    rows = [
        (plot.points[:count, 1] + y).tolist() for plot, (_, y) in zip(plots, origins, strict=True)
    ]
    # The objects of a collapsed group share a row, and often a line.
    lines = dict.fromkeys(
        (
            node in selected,
            not is_faded[node],
            rows[0][node],
            rows[1][node],
            scene.palette[scene.colour[node]],
        )
        for node in np.flatnonzero(_has_line(scene)).tolist()
    )
    middle, width = number((left + right) / 2), plots[0].symbol_size
    curves = (
        element(
            "path",
            d=f"M{number(left)} {number(one)}C{middle} {number(one)} {middle} {number(other)} "
            f"{number(right)} {number(other)}",
            stroke=colour,
            stroke_width=2.4 if is_selected else None,
            stroke_opacity=_FAINT_LINK if not is_lit or (selected and not is_selected) else None,
        )
        for is_selected, is_lit, one, other, colour in sorted(lines)
    )
    return group("tanglegram", curves, fill="none", stroke_width=width)


def _has_line(scene: Scene) -> Bools:
    """By object, whether it has a symbol or a fold. In a thinned figure, most have neither."""
    drawing, count = scene.drawing, len(scene.labels)
    has_symbol = np.isin(drawing.symbols[:count], scene.visible_objects)
    return has_symbol | (drawing.folded_into[:count] >= 0)


def _layer(item: Item) -> str:
    return "selected" if item.is_selected else _LAYERS[item.kind]


def _symbol(plot: Plot, item: Item) -> str:
    point = plot.points[item.node]
    if item.kind == "fold":
        return plot.symbols.fold(point, plot.heading(item.node), item.colour, item.is_selected)
    x, y = point.tolist()
    return plot.symbols.marker(item.kind, x, y, item.colour, plot.size_of(item), item.is_selected)


def _pie(plot: Plot, item: Item) -> str:
    """Draw a pie with its ring, or a small one on the corner of its thumbnail."""
    (x, y), symbols, size = plot.points[item.node].tolist(), plot.symbols, plot.size_of(item)
    if item.node in plot.pictured:
        right, down = (0.84 * plot.thumbnail_halves(item)).tolist()
        radius = symbols.radius("leaf", min(item.growth, 2))
        return symbols.pie("leaf", x + right, y + down, radius, item.slices)
    pie = symbols.pie(item.kind, x, y, item.growth * symbols.radius(item.kind, size), item.slices)
    if not item.ring:
        return pie
    reach = plot.reach(item) - item.is_selected
    return symbols.pie_ring(item.kind, x, y, reach, size, item.ring_slices) + pie


def _badges(plot: Plot) -> Iterator[tuple[Item, str]]:
    items = {item.node: item for item in plot.items}
    for badge in plot.scene.badges:
        item = items[badge.node]
        yield item, plot.symbols.badge(*plot.badge_spot(item), badge.sign, badge.colour)


def _ring(plot: Plot, item: Item) -> str:
    point = plot.points[item.node]
    if item.node in plot.pictured:
        return plot.symbols.thumbnail_ring(point, plot.thumbnail_halves(item), item.ring)
    x, y = point.tolist()
    return plot.symbols.ring(item.kind, x, y, item.ring, plot.size_of(item))


def _thumbnail(plot: Plot, item: Item) -> str:
    """Draw an object's thumbnail, with a diamond on its corner if it is a live ancestor."""
    point, halves, symbols = plot.points[item.node], plot.thumbnail_halves(item), plot.symbols
    picture = symbols.thumbnail(point, halves, item.thumbnail, item.colour, item.is_selected)
    if item.kind != "live":
        return picture
    size = min(0.8, 0.22 * plot.thumbnail_side / symbols.radius("live"))
    x, y = (point + halves * (0.9, -0.85)).tolist()
    return picture + symbols.marker("live", x, y, item.colour, size)


def _name_boxes(plot: Plot) -> Iterator[str]:
    for colour, (low, high), leader in plot.name_boxes:
        yield from paths(leader[None], stroke=colour, stroke_dasharray="1.5 1.5")
        yield element("rect", **box((low + high) / 2, (high - low) / 2), rx=4, stroke=colour)
