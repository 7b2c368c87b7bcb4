"""Places the clades' names in a layout with straight edges: in the open, with a line to each."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from explorer.figures.lettering import Text
from explorer.figures.occupancy import Occupancy, footprint
from explorer.figures.plot import Item, NameBox, Plot, clade_name

_TURNS = np.arange(16) * np.pi / 8
_DIRECTIONS = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
_LEADER_LENGTHS = np.array([6.0, 14, 24, 38, 55, 75, 100, 135, 180])
_MOST_ANCHORS, _MOST_LEADERS = 80, 25
#: Between a name and its box, and between the box and anything else.
_PADDING, _CLEARANCE = np.array([3.0, 1.0]), 3.0


def place_names(plot: Plot, room: Occupancy) -> None:
    """Name each clade that there is room for, the largest first, or else give its number."""
    if not plot.scene.names:
        return
    # Each cell holds the count of those taken above it and to its left.
    sums = np.pad(room.filled | room.words | room.lines, (1, 0)).cumsum(0, np.int32).cumsum(1)
    members: dict[int, list[Item]] = {}
    for item in plot.items:
        members.setdefault(item.clade, []).append(item)
    for group in plot.scene.names:
        items = members.get(int(plot.scene.clade[group.node]), [])
        if not items:
            continue
        anchors, name = items[:: -(-len(items) // _MOST_ANCHORS)], clade_name(plot, group)
        for line in name, replace(name, words=name.words.partition(": ")[0]):
            if found := _best_spot(plot, room, sums, anchors, line):
                corners, leader = found
                room.words[room.box(*_grown(corners, _CLEARANCE).ravel())] = True
                room.words[room.along(leader[None])] = True
                x, y = corners[0, 0] + _PADDING[0], corners[:, 1].mean()
                plot.clade_names.append(replace(line, x=float(x), y=float(y)))
                plot.name_boxes.append(NameBox(group.colour, corners, leader))
                break


def _best_spot(
    plot: Plot, room: Occupancy, sums: Ints, anchors: list[Item], line: Text
) -> tuple[Floats, Floats] | None:
    """Find the corners of a box that covers nothing, and a short and clear leader to it."""
    centres, reaches = map(np.array, zip(*(footprint(plot, one) for one in anchors), strict=True))
    anchor, way, step = np.indices((len(anchors), len(_TURNS), len(_LEADER_LENGTHS))).reshape(3, -1)
    outward = (_DIRECTIONS / np.abs(_DIRECTIONS).max(axis=1, keepdims=True))[way]
    starts = centres[anchor] + reaches[anchor, None] * outward
    ends = starts + _LEADER_LENGTHS[step, None] * _DIRECTIONS[way]
    half = np.array([line.width, line.height]) / 2 + _PADDING
    boxes = (ends + outward * half)[:, None] + np.array([-half, half])
    # A line to a stray member would mislead.
    costs = _LEADER_LENGTHS[step] + 0.2 * np.hypot(*(centres - centres.mean(axis=0)).T)[anchor]

    cells = room.cells(_grown(boxes, _CLEARANCE + 1))
    is_inside = np.asarray(((cells >= 0) & (cells < sums.shape)).all(axis=(1, 2)))
    (left, top), (right, bottom) = (cells * is_inside[:, None, None]).transpose(1, 2, 0)
    taken = sums[right, bottom] - sums[left, bottom] - sums[right, top] + sums[left, top]
    is_free = is_inside & (taken == 0)
    for other in plot.name_boxes:
        low, high = _grown(other.corners, 2 * _CLEARANCE)
        is_free &= ((boxes[:, 0] > high) | (boxes[:, 1] < low)).any(axis=1)

    best, least, tried = None, np.inf, 0
    for index in np.flatnonzero(is_free)[costs[is_free].argsort(kind="stable")].tolist():
        if costs[index] >= least or (best and tried >= _MOST_LEADERS):
            break
        leader = np.array([starts[index], ends[index]])
        under = room.along(leader[None])
        if room.words[under].any() or room.words[room.box(*boxes[index].ravel())].any():
            continue
        tried += 1
        cost = costs[index] + 2 * np.count_nonzero((room.filled[under] | room.lines[under])[2:])
        if cost < least:
            best, least = (boxes[index], leader), cost
    return best


def _grown(corners: Floats, by: float) -> Floats:
    return corners + np.array([[-by], [by]])
