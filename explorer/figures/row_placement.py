"""Places the layouts that give each object a row: rectangular, and radial, whose rows are rays."""

from bisect import bisect, insort
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from engine.arrays import Floats
from explorer.figures.lettering import LEADING, POINTS_PER_PIXEL, Text
from explorer.figures.number_placement import place_numbers
from explorer.figures.plot import (
    Item,
    Plot,
    choose_thumbnails,
    clade_name,
    full_thumbnail_side,
    label_size,
    room_needed,
)
from explorer.figures.symbols import Symbols
from explorer.scene.schema import Group, Scene

#: A tree with more rows cannot have every label on a page that editors and PDF allow.
MOST_ROWS = 1200
_LONGEST, _OVERVIEW_LENGTH = 11.0 * MOST_ROWS, 2800.0
#: In rows that are closer than this, the lines to the labels would run together.
_CLOSE_ROWS = 7.0
_GAP = 3.0
#: From the first number of rows to the second, thumbnails shrink to half their size.
_PICTURED_ROWS = (50, 300)
_TIMELINE_WIDTH = 420.0


def rectangular(scene: Scene, items: list[Item], span: float, count: float) -> Plot:
    """Place a tree at a width that suits `count` rows. Facing trees have their labels in line."""
    pitch, is_facing = _pitch(scene, items), scene.facing
    width = float(np.clip(2 * count, 200, 600)) * (2 if scene.edge_labels else 1)
    width = max(width, _TIMELINE_WIDTH) if scene.axis else width
    side = -1 if scene.mirrored else 1
    plot = _begun(scene, items, (side * width / span, -pitch), pitch)
    depths, rows = (plot.points[[item.node for item in items]] * (side, 1)).T
    starts = depths + [plot.reach(item) + _GAP for item in items]
    if scene.axis:  # a label comes after a branch that runs back to its object
        drawing, nodes = scene.drawing, [item.node for item in items]
        hubs = nodes if drawing.twins is None else drawing.twins.hubs[nodes]
        starts = np.maximum(starts, side * plot.points[drawing.parents[hubs], 0] + _GAP)
    column = edge = float(starts.max())
    for index in _labelled(plot, rows):
        label, start, row = items[index].label, starts[index], rows[index]
        x = column if is_facing else start
        plot.labels.append(replace(label, x=side * x, y=row, runs_left=side < 0))
        edge = max(edge, x + label.width + _GAP)
    plot.inner_edge = side * edge
    if is_facing:
        ends = dict.fromkeys(rows, edge) | {label.y: column - _GAP for label in plot.labels}
        plot.leaders = [
            np.array([[side * start, row], [side * ends[row], row]])
            for start, row in zip(starts, rows, strict=True)
            if ends[row] > start and pitch >= _CLOSE_ROWS
        ]

    # The lines of a tanglegram take the room beyond the labels, so clades go behind the root.
    outward, x = (-side, -side * 16.0) if is_facing else (side, side * (edge + _GAP))
    for clade, first, last, is_named in _clade_runs(plot, rows):
        bar = np.array([[x, first - 0.4 * pitch], [x, last + 0.4 * pitch]])
        plot.clade_bars.append((clade.colour, bar))
        if is_named:
            name = replace(clade_name(plot, clade), runs_left=outward < 0)
            plot.clade_names.append(replace(name, x=x + outward * 2 * _GAP, y=(first + last) / 2))
    place_numbers(plot)
    return plot


def radial(scene: Scene, items: list[Item], span: float, radius: float) -> Plot:
    """Place a tree with its labels on a circle around it, where each has the same room."""
    scale = radius / span
    plot = _begun(scene, items, (scale, -scale), 2 * np.pi * radius / room_needed(items))
    points = plot.points[[item.node for item in items]]
    starts = np.hypot(*points.T) + [plot.reach(item) + _GAP for item in items]
    ring = edge = max(radius, float(starts.max())) + _GAP
    angles = _angles(points)
    for index in _labelled(plot, angles * ring, 2 * np.pi * ring):
        label, angle = items[index].label, angles[index]
        plot.labels.append(_along_ray(label, ring, angle))
        edge = max(edge, ring + label.width)
        if starts[index] < ring - 2 * _GAP:
            plot.leaders.append(np.array([_at(starts[index], angle), _at(ring - _GAP, angle)]))

    edge, spill = edge + 2 * _GAP, 0.8 * np.pi / room_needed(items)
    for clade, first, last, is_named in _clade_runs(plot, angles * ring, 2 * np.pi * ring):
        first, last = first / ring - spill, last / ring + spill
        arc = np.linspace(first, last, 2 + int(np.degrees(last - first)))
        plot.clade_bars.append((clade.colour, np.array([_at(edge, angle) for angle in arc])))
        if is_named:
            name = clade_name(plot, clade)
            fits = name.width + 2 * name.height < min(last - first, 1) * edge
            place = _across_ray if fits else _along_ray
            plot.clade_names.append(place(name, edge + 2 * _GAP, (first + last) / 2))
    place_numbers(plot)
    return plot


def radius_for(scene: Scene, items: list[Item]) -> float:
    least = 15 * _symbol_room(scene) * (1.5 if scene.edge_labels else 1)
    return max(least, _pitch(scene, items) * room_needed(items) / (2 * np.pi))


def _pitch(scene: Scene, items: list[Item]) -> float:
    """The height of a row, as far as the page allows."""
    # On a timeline, several pies can share a row. A thinned tree has rows without items.
    is_uneven = scene.axis or (scene.is_left_out is not None and scene.drawing.stretches)
    rows = np.ptp(scene.drawing.positions[:, 1]) + 1 if is_uneven else room_needed(items)
    if rows > MOST_ROWS:
        return float(_OVERVIEW_LENGTH / rows)
    # Many rows of large thumbnails would make a page too long to print.
    side = full_thumbnail_side(scene) * float(np.interp(rows, _PICTURED_ROWS, (1, 0.5)))
    picture = _ring_room(scene) + side + 2 if scene.shows_pictures else 0
    number = 2.6 * POINTS_PER_PIXEL * scene.sizes.number if scene.edge_labels else 0
    label = 1.375 * label_size(scene) if any(item.label.words for item in items) else 0
    return min(max(picture, number, label, _symbol_room(scene)), float(_LONGEST / rows))


def _symbol_room(scene: Scene) -> float:
    symbols = Symbols(scene.theme, scene.sizes)
    return 2 * symbols.radius("leaf", has_ring=scene.ring is not None) + 1.6


def _ring_room(scene: Scene) -> float:
    return 2.6 * Symbols(scene.theme, scene.sizes).ring_width * (scene.ring is not None)


def _begun(scene: Scene, items: list[Item], scale: tuple[float, float], pitch: float) -> Plot:
    """A plot with symbols and thumbnails that suit its rows, and no words yet."""
    full_side = full_thumbnail_side(scene)
    side = float(np.clip(pitch - 2 - _ring_room(scene), 0.3 * full_side, full_side))
    plot = Plot(scene, items, scale, float(np.clip(pitch / _symbol_room(scene), 0.4, 1)), side)
    choose_thumbnails(plot)
    return plot


def _labelled(plot: Plot, rows: Floats, lap: float = np.inf) -> list[int]:
    """The places, among the plot's items, of those whose labels there is room for."""
    wanted = [index for index, item in enumerate(plot.items) if item.label.words]
    height = LEADING * label_size(plot.scene)
    return [wanted[index] for index in _spaced(rows[wanted].tolist(), height, lap)]


def _spaced(rows: Sequence[float], height: float, lap: float) -> Iterator[int]:
    """The rows that are clear of those before them. Around a ring, rows repeat after a `lap`."""
    taken: list[float] = []
    for index, row in enumerate(rows):
        after = bisect(taken, row - height)
        if after == len(taken) or taken[after] >= row + height:
            for copy in (row - lap, row, row + lap):
                insort(taken, copy)
            yield index


def _clade_runs(
    plot: Plot, rows: Floats, lap: float = np.inf
) -> list[tuple[Group, float, float, bool]]:
    """Each run of a clade's rows: the clade, the first and last, and whether it has the name."""
    clades = {int(plot.scene.clade[clade.node]): clade for clade in plot.scene.names}
    runs: dict[int, list[tuple[float, float]]] = {number: [] for number in clades}
    for number, run in groupby(np.argsort(rows).tolist(), lambda index: plot.items[index].clade):
        if number in clades:
            in_run = rows[list(run)]
            runs[number].append((in_run[0], in_run[-1]))
    for found in runs.values():
        found.sort(key=lambda ends: ends[0] - ends[1])
    middles = [sum(found[0]) / 2 for found in runs.values()]
    named = set(_spaced(middles, plot.name_size * LEADING, lap))
    return [
        (clades[number], first, last, rank == 0 and index in named)
        for index, (number, found) in enumerate(runs.items())
        for rank, (first, last) in enumerate(found)
    ]


def _angles(points: Floats) -> Floats:
    """Each point's angle, clockwise from the top. One at the centre takes a ray that is free."""
    angles, step = np.arctan2(points[:, 0], -points[:, 1]) % (2 * np.pi), 2 * np.pi / len(points)
    is_central = ~points.any(axis=1)
    free = np.setdiff1d(np.arange(len(points)), angles[~is_central] // step)
    angles[is_central] = (free[: is_central.sum()] + 0.5) * step
    return angles


def _at(radius: float, angle: float) -> tuple[float, float]:
    return radius * np.sin(angle), -radius * np.cos(angle)


def _across_ray(line: Text, radius: float, angle: float) -> Text:
    """Centre a text on the ray, just beyond `radius` and never upside down."""
    x, y = _at(radius + line.height / 2, angle)
    turn, half = angle - np.pi * (np.cos(angle) < 0), line.width / 2
    return replace(
        line, x=x - half * np.cos(turn), y=y - half * np.sin(turn), angle=np.degrees(turn)
    )


def _along_ray(line: Text, radius: float, angle: float) -> Text:
    """Run a text outward along the ray from `radius`, never upside down."""
    (x, y), is_left = _at(radius, angle), bool(angle > np.pi)
    turn = np.degrees(angle) - (270 if is_left else 90)
    return replace(line, x=x, y=y, runs_left=is_left, angle=turn)
