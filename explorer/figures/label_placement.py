"""Places the labels of a layout with straight edges, where each must find a gap near its node."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from explorer.figures.lettering import Text
from explorer.figures.name_placement import place_names
from explorer.figures.number_placement import place_numbers
from explorer.figures.occupancy import Occupancy, footprint
from explorer.figures.plot import (
    FEW_OBJECTS,
    Item,
    Plot,
    choose_thumbnails,
    clade_name,
    full_thumbnail_side,
    label_size,
    room_needed,
)
from explorer.scene.schema import Scene

_TURNS = np.arange(16) * np.pi / 8
_DIRECTIONS = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
#: From a symbol to its label. Beyond the first, a line joins them.
_BESIDE, _NEAR, _FAR = (2.0,), (2.0, 12.0, 24.0, 38.0), (2.0, 12.0, 24.0, 38.0, 55.0, 75.0, 100.0)
#: With more items than this, only the selected ones and the groups get such lines.
_CROWD = 400
_CLEARANCE = 3
#: Between thumbnails in a crowd, as a share of their side. The tree shows through it.
_THUMBNAIL_GAP = 0.12
# The font that installs with us lacks the brackets around a hypothetical node's number.
_BRACKETS = str.maketrans("⟨⟩", "‹›")


def straight(scene: Scene, items: list[Item], span: float, side: float) -> Plot:
    """Place a tree so that `span` units of its drawing take `side` points."""
    scale = side / span
    # In a thinned tree a symbol stands for its whole spot.
    least = 0.4 if scene.is_left_out is None else 0.75
    symbol_size = float(np.clip(side / room_needed(items) ** 0.5 / 35, least, 1))
    plot = Plot(scene, items, (scale, -scale), symbol_size, full_thumbnail_side(scene))
    choose_thumbnails(plot, _THUMBNAIL_GAP * (len(items) > FEW_OBJECTS))
    lines = [item.label for item in items] + [clade_name(plot, one) for one in scene.names]
    room = Occupancy(plot, max(line.width + line.height for line in lines) + 2 * max(_FAR))

    def label(item: Item) -> None:
        is_urgent = item.kind == "fold" or item.is_selected
        gaps = (
            _FAR if is_urgent and len(urgent) <= _CROWD else _NEAR if len(items) <= _CROWD else ()
        )
        centre, reach = footprint(plot, item)
        heading = plot.heading(item.node)
        is_square = not (item.slices or item.node in plot.pictured)
        rims = None if is_square else 1 / plot.outline_share(item, *_DIRECTIONS.T) + 1
        if placed := _place(plot, room, item.label, centre, reach, heading, gaps or _BESIDE, rims):
            plot.labels.append(placed)

    wanted = [item for item in items if item.label.words]
    if scene.prefers_pictures and len(items) > FEW_OBJECTS:
        wanted = [item for item in wanted if item.label.is_bold or item.node in plot.pictured]
    urgent = [item for item in wanted if item.kind == "fold" or item.is_selected]
    if scene.is_left_out is not None:  # as on the canvas, an overview names only what was asked for
        wanted = urgent = urgent if len(urgent) <= _CROWD else urgent[: len(scene.folds)]
    for item in urgent:
        label(item)
    place_names(plot, room)
    for item in wanted:
        if not (item.kind == "fold" or item.is_selected):
            label(item)
    place_numbers(plot)
    return plot


def name_nodes(plot: Plot) -> None:
    """Place the names of hypothetical nodes, in any layout, once all else has its place."""
    size = label_size(plot.scene)
    names = {
        node: Text(name.translate(_BRACKETS), size=size)
        for node, name in plot.scene.node_names.items()
    }
    if not names:
        return
    room = Occupancy(plot, max(one.width + one.height for one in names.values()) + 2 * max(_NEAR))
    for line in plot.labels + plot.numbers:
        room.words[room.under(line)] = True
    usual_reach = plot.symbols.radius("hypothetical", plot.symbol_size)
    root = plot.scene.drawing.shown.nodes[0] if plot.scene.rooted else None
    for node, name in names.items():
        reach = plot.root_radius if node == root else usual_reach
        if placed := _place(plot, room, name, plot.points[node], reach, -plot.heading(node), _NEAR):
            plot.node_names.append(placed)


def _place(
    plot: Plot,
    room: Occupancy,
    line: Text,
    centre: Floats,
    reach: float,
    heading: Floats,
    gaps: tuple[float, ...],
    rims: Floats | None = None,
) -> Text | None:
    """Put a label as near to its node as it fits, if possible off the edges and facing outward.

    The node's symbol is a square, unless `rims` says how far it reaches in each direction.
    """
    (x, y), width, half = centre.tolist(), line.width, line.height / 2
    # Level with the node reads best.
    merits = _DIRECTIONS @ heading + 0.7 * np.abs(_DIRECTIONS[:, 0])
    order = np.argsort(-merits)
    directions = _DIRECTIONS[order].tolist()
    reaches = [reach] * len(order) if rims is None else rims[order].tolist()
    best, least = None, np.inf
    for gap in gaps:
        for (across, down), rim in zip(directions, reaches, strict=True):
            if least <= gap:
                break
            slant = max(abs(across), abs(down))
            stretch = (rim + gap) / slant if rims is None else rim + gap / slant
            end_x, end_y = x + across * stretch, y + down * stretch
            is_upright = abs(across) < 0.1
            left = end_x - width * (0.5 if is_upright else across < 0)
            middle = end_y + half * (round(down) if abs(down) > 0.8 else down / 2)
            box = room.box(left, middle - half, left + width, middle + half)
            if room.filled[box].any() or room.words[box].any():
                continue
            crossed = int(np.count_nonzero(room.lines[box]))
            cost = gap + (min(20 + crossed, 45) if crossed else 0)
            if cost >= least:
                continue
            leader = None
            if gap > gaps[0]:
                leader = np.array([[x + across * rim, y + down * rim], [end_x, end_y]])
                cells = room.along(leader[None])
                # A line that brushes another node or edge might seem to come from there.
                cost += 3 * np.count_nonzero((room.filled[cells] | room.lines[cells])[3:])
                if cost >= least or room.words[cells].any():
                    continue
            best, least = (left, middle, across < -0.1, leader), cost
    if best is None:
        return None
    left, middle, runs_left, leader = best
    padded = room.box(left - _CLEARANCE, middle - half, left + width + _CLEARANCE, middle + half)
    room.words[padded] = True
    if leader is not None:
        room.filled[room.along(leader[None])] = True
        plot.leaders.append(leader)
    placed = replace(line, x=left + width * runs_left, y=middle, runs_left=runs_left)
    if room.lines[padded].any():
        plot.backed.append(placed)
    return placed
