"""A timeline's axis of dates, with its grid lines."""

from dataclasses import replace

import numpy as np

from explorer.figures.elements import element, group, paths, text
from explorer.figures.lettering import Text
from explorer.figures.plot import Plot, label_size

#: In points: the least room between two labels, and that between the tree and the axis.
_LABEL_GAP, _CLEARANCE = 10.0, 8.0
#: A taller tree has its dates above it too.
_TALL = 500.0


def place_axis(plot: Plot) -> None:
    """Choose the finest ticks whose labels have room, and put those under the tree."""
    if (axis := plot.scene.axis) is None:
        return
    scale, blank = plot.scale[0], Text("", size=label_size(plot.scene))
    reach = max(plot.reach(item) for item in plot.items) + _CLEARANCE
    top, bottom = plot.points[:, 1].min() - reach, plot.points[:, 1].max() + reach
    chosen = axis.levels[0]
    for level in axis.levels:
        widest = max(replace(blank, words=words).width for words in level.labels)
        if level.least_gap * abs(scale) < widest + _LABEL_GAP:
            break
        chosen = level
    plot.ticks, plot.axis_ends = (chosen.x * scale).tolist(), (top, bottom)
    lines = [
        (x, replace(blank, words=one)) for x, one in zip(plot.ticks, chosen.labels, strict=True)
    ]

    start = plot.scene.drawing.positions[:, 0].min() * scale
    room = abs(start) - lines[0][1].width / 2
    notes = (
        replace(blank, words=one, colour=plot.scene.theme.muted) for one in axis.squeezed_words
    )
    if note := next((one for one in notes if one.width + _LABEL_GAP / 2 < room), None):
        lines.append((start * (1 - room / abs(start) / 2), note))
    for y in [bottom + blank.height] + [top - blank.height / 1.5] * bool(bottom - top > _TALL):
        plot.axis_words += [replace(line, x=x - line.width / 2, y=y) for x, line in lines]


def axis_layers(plot: Plot, name: str) -> list[str]:
    axis, time, theme = plot.scene.axis, plot.scene.drawing.axis, plot.scene.theme
    if axis is None:
        return []
    (top, bottom), scale = plot.axis_ends, plot.scale[0]
    start = min(0.0, plot.scene.drawing.positions[:, 0].min()) * scale
    end = time.span * scale if time else 0.0
    reached = [0.0 if axis.squeezed_words else start, end, *plot.ticks]
    grid = np.array([[[x, top], [x, bottom]] for x in plot.ticks])
    marks = [[[x, bottom], [x, bottom + 3]] for x in plot.ticks]
    line = np.array([[[min(reached), bottom], [max(reached), bottom]], *marks])
    far = start - np.sign(scale) * _CLEARANCE
    past = element(
        "rect",
        x=min(far, 0),
        y=top,
        width=abs(far),
        height=bottom - top,
        fill=theme.halo,
        opacity=0.6,
    )
    return [
        group(f"{name}-squeezed-time", [past] * bool(axis.squeezed_words)),
        group(f"{name}-grid", paths(grid), stroke=theme.halo, stroke_width=0.7),
        group(f"{name}-axis-line", paths(line), fill="none", stroke=theme.muted, stroke_width=0.7),
        group(f"{name}-dates", map(text, plot.axis_words)),
    ]
