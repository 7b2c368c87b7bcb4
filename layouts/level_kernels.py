"""The fine level of the layout by levels: each piece of a tree is drawn in a convex room.

Points are complex numbers, and nodes are numbered in preorder. A *piece* is a run of sibling
subtrees that hang from a `top` node, less all that hangs from one `bottom` node among them. Those
two have their places already, on the walls of the room. The room is cut in two through a further
node, again and again. Every edge ends up inside a convex room of its own, so no two can cross.
A room is an array of corners, anticlockwise, of which only the first `count` are in use.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats, Ints
from engine.compiled import kernel, reduction, subkernel

Points = NDArray[np.complex128]

#: In place of a piece's bottom, this says that it has none.
NO_NODE = -1
MOST_CORNERS = 48
#: A piece of no more nodes is evened out by forces once it is placed.
FEW_NODES = 44
#: The weight of the edge to a piece's bottom, which needs a little room even with no node on it.
_EDGE_WEIGHT = 0.25
#: The share of the distance between two rooms' edges that stays empty.
_GAP = 0.1
#: The share of a wall that is cut off at each of its ends.
_ROUNDING = 0.22
#: How many cuts are tried, how often the search for equal shares halves, and the sweeps of forces.
_CUT_DIRECTIONS, _HALVINGS, _SWEEPS = 10, 7, 5
#: The cuts face forward, at equal angles from the right to the left.
_TURN = np.exp(1j * np.pi / _CUT_DIRECTIONS)
_FIRST_TURN = -1j * np.sqrt(_TURN)
#: A corner this near to a cut lies on it. Objects are about 1 apart.
_ON_THE_LINE = 1e-11
_GOLDEN = 0.6180339887498949


class Walk(NamedTuple):
    parents: Ints
    ends: Ints  # the subtree of node v is v:ends[v]
    depths: Ints
    weights: Floats
    before: Floats  # the running sum of the weights, from 0
    points: Points


class Scratch(NamedTuple):
    """A stack of pieces with their rooms, and a copy of the piece that is being evened out."""

    pieces: Ints  # (height, 6): top, first, end, bottom, the count of corners, and a stage
    rooms: Points  # (height, MOST_CORNERS)
    room: Points
    points: Points
    weights: Floats
    parents: Ints
    nodes: Ints


#: The stages of a piece on the stack: new, part of one that will be evened out, and placed.
_NEW, _PART, _PLACED = 0, 1, 2


@kernel
def find_pieces(walk: Walk, most: float, loads: Floats, bottoms: Ints, pieces: Ints) -> int:
    """Cut a tree into `pieces` that weigh up to about `most`, and count them.

    `loads` starts as the weights, and `bottoms` as NO_NODE. A row of `pieces` is the top, the first
    node, the end of the run, and the bottom.
    """
    count = 0
    for node in range(len(loads) - 1, -1, -1):
        child, end, ways_down = node + 1, walk.ends[node], 0
        while child < end:
            loads[node] += loads[child]
            if bottoms[child] != NO_NODE:
                bottoms[node], ways_down = bottoms[child], ways_down + 1
            child = walk.ends[child]
        if end == node + 1 or (node and ways_down < 2 and loads[node] < most):
            continue
        child, load = node + 1, np.inf
        while child < end:
            bottom = bottoms[child]
            load += loads[child]
            if load > most or (bottom != NO_NODE and pieces[count - 1, 3] != NO_NODE):
                pieces[count, 0], pieces[count, 1], pieces[count, 3] = node, child, NO_NODE
                count, load = count + 1, loads[child]
            child = pieces[count - 1, 2] = walk.ends[child]
            pieces[count - 1, 3] = max(pieces[count - 1, 3], bottom)
        loads[node], bottoms[node] = 0.0, node
    return count


@subkernel
def _dot(one: complex, other: complex) -> float:
    return one.real * other.real + one.imag * other.imag


@subkernel
def _cross(one: complex, other: complex) -> float:
    return one.real * other.imag - one.imag * other.real


@subkernel
def _length(vector: complex) -> float:
    return float(np.sqrt(_dot(vector, vector))) + 1e-150


@subkernel
def _nearest(point: complex, start: complex, end: complex) -> complex:
    """The spot on an edge that is nearest to a point."""
    along = end - start
    share = _dot(point - start, along) / (_dot(along, along) + 1e-300)
    return start + along * min(1.0, max(0.0, share))


@subkernel
def _clip(room: Points, count: int, spot: complex, outward: complex, part: Points) -> int:
    """Write to `part` what lies behind the line through `spot`, and count its corners."""
    kept, last, tiny = 0, room[max(count - 1, 0)], _ON_THE_LINE * _length(outward)
    for index in range(count):
        corner = room[index]
        before, beyond = _dot(last - spot, outward), _dot(corner - spot, outward)
        if min(before, beyond) < -tiny and max(before, beyond) > tiny and kept < MOST_CORNERS:
            part[kept] = last + (corner - last) * (before / (before - beyond))
            kept += 1
        if beyond <= tiny and kept < MOST_CORNERS:
            part[kept] = corner
            kept += 1
        last = corner
    return kept


@subkernel
def _measure(room: Points, count: int) -> tuple[float, complex]:
    """A room's area and its centre."""
    area, moment = 1e-300, 0j
    for index in range(2, count):
        one, other = room[index - 1] - room[0], room[index] - room[0]
        area += _cross(one, other) / 2
        moment += (one + other) * (_cross(one, other) / 6)
    return area, room[0] + moment * (1 / area)


@kernel
def find_rooms(
    starts: Points, ends: Points, reaches: Floats, claims: Floats, rooms: Points, counts: Ints
) -> None:
    """Give each edge the part within its reach that a straight wall parts from every other edge.

    A wall divides the space between two edges by their `claims`. The last of `rooms` is a spare.
    """
    spare = rooms[len(starts)]
    for edge in range(len(starts)):
        start, end, room, count = starts[edge], ends[edge], rooms[edge], 10
        length = _length(end - start)
        for index in range(count):  # half an octagon around each end
            angle = (index - 2 - index // 5) * np.pi / 4
            outward = (end - start) * complex(np.cos(angle), np.sin(angle)) * (1 / length)
            room[index] = (end if index < 5 else start) + reaches[edge] * outward
        for other in range(len(starts)):
            apart, across = starts[other] + ends[other] - start - end, ends[other] - starts[other]
            within = (
                length + abs(across.real) + abs(across.imag) + 2 * (reaches[edge] + reaches[other])
            )
            if other != edge and _dot(apart, apart) < within * within:
                share = claims[edge] / (claims[edge] + claims[other])
                spot, outward = _wall(start, end, starts[other], ends[other], share)
                count = _clip(room, count, spot, outward, spare)
                for index in range(count):
                    room[index] = spare[index]
        counts[edge] = _round_off(room, count, start, end, spare)


@subkernel
def _round_off(room: Points, count: int, start: complex, end: complex, spare: Points) -> int:
    """Cut the corners off a room, but for those that an edge needs. Count the new corners."""
    kept = 0
    for index in range(count):
        corner = room[index]
        one = corner + _ROUNDING * (room[(index + count - 1) % count] - corner)
        other = corner + _ROUNDING * (room[(index + 1) % count] - corner)
        is_free = min(_cross(other - one, start - one), _cross(other - one, end - one)) > 1e-6
        if is_free and kept + count - index < MOST_CORNERS // 2:
            spare[kept], spare[kept + 1], kept = one, other, kept + 2
        else:
            spare[kept], kept = corner, kept + 1
    for index in range(kept):
        room[index] = spare[index]
    return kept


@subkernel
def _wall(
    start: complex, end: complex, one: complex, other: complex, share: float
) -> tuple[complex, complex]:
    """A spot on the wall at a `share` of the way to another edge, and the direction across it."""
    if start in (one, other) or end in (one, other):
        hub = start if start in (one, other) else end
        own, its = start + end - 2 * hub, one + other - 2 * hub
        along = own * ((1 - share) / _length(own)) + its * (share / _length(its))
        return hub, along * (1j if _cross(own, its) > 0 else -1j)
    near, way = start, _nearest(start, one, other) - start
    for here, there in (
        (end, _nearest(end, one, other)),
        (_nearest(one, start, end), one),
        (_nearest(other, start, end), other),
    ):
        if _length(there - here) < _length(way):
            near, way = here, there - here
    return near + way * (share * (1 - _GAP)), way


@subkernel
def _weight(walk: Walk, first: int, end: int, bottom: int) -> float:
    weight: float = walk.before[end] - walk.before[first]
    if first <= bottom < end:
        weight += _EDGE_WEIGHT - walk.before[walk.ends[bottom]] + walk.before[bottom]
    return weight


@subkernel
def _heaviest(walk: Walk, first: int, end: int) -> int:
    """Among a run of siblings, the one with the heaviest subtree."""
    best, most = first, 0.0
    while first < end:
        weight = walk.before[walk.ends[first]] - walk.before[first]
        if weight > most:
            best, most = first, weight
        first = walk.ends[first]
    return best


@subkernel
def _middle_node(walk: Walk, piece: Ints, whole: float) -> tuple[int, float]:
    """The node that best halves a piece, on the way to any bottom, and the share above it."""
    top, bottom, best, best_share = piece[0], piece[3], NO_NODE, 2.0
    node = _heaviest(walk, piece[1], piece[2]) if bottom == NO_NODE else walk.parents[bottom]
    while node != top and walk.ends[node] > node + 1:
        below = _weight(walk, node + 1, walk.ends[node], bottom) + walk.weights[node] / 2
        share = 1 - below / whole
        if abs(share - 0.5) >= abs(best_share - 0.5):
            break
        best, best_share = node, share
        node = (
            _heaviest(walk, node + 1, walk.ends[node]) if bottom == NO_NODE else walk.parents[node]
        )
    return best, best_share


@subkernel
def _middle_sibling(walk: Walk, piece: Ints, whole: float) -> tuple[int, float]:
    """The child of the top before which a piece is best halved, and the share before it."""
    child, best, best_share = walk.ends[piece[1]], NO_NODE, 2.0
    while child < piece[2]:
        share = _weight(walk, piece[1], child, piece[3]) / whole
        if abs(share - 0.5) >= abs(best_share - 0.5):
            break
        best, best_share, child = child, share, walk.ends[child]
    return best, best_share


@subkernel
def _chord(room: Points, count: int, outward: complex, level: float) -> tuple[complex, complex]:
    """The ends of the line across a room that lies at a `level` in a direction."""
    one = other = last = room[count - 1]
    for index in range(count):
        before, beyond = _dot(last, outward) - level, _dot(room[index], outward) - level
        if (before > 0) != (beyond > 0):
            one, other = other, last + (room[index] - last) * (before / (before - beyond))
        last = room[index]
    return one, other


@subkernel
def _cut_across(
    walk: Walk, piece: Ints, room: Points, node: int, share: float, spare: Points
) -> tuple[complex, complex]:
    """Place a node on a cut that has a `share` of the room behind it, with the top but no bottom.

    Return the node's place, and the direction across the cut. Short cuts and edges are best.
    """
    count, has_bottom, top = piece[4], piece[3] != NO_NODE, walk.points[piece[0]]
    area, centre = _measure(room, count)
    bottom = walk.points[piece[3]] if has_bottom else centre
    up = 1 / (walk.depths[node] - walk.depths[piece[0]])
    down = 1 / (walk.depths[piece[3]] - walk.depths[node]) if has_bottom else 0.3
    wanted = (top * up + bottom * down) * (1 / (up + down))
    forward = (bottom - top) * (1 / _length(bottom - top))
    best, least, floor, ceiling = forward, np.inf, 0.0, 0.0
    outward = forward * _FIRST_TURN
    for _ in range(_CUT_DIRECTIONS):
        low, high = np.inf, -np.inf
        for index in range(count):
            low, high = min(low, _dot(room[index], outward)), max(high, _dot(room[index], outward))
        first, last = _dot(top, outward), _dot(bottom, outward) if has_bottom else high
        first, last = first + 0.1 * (last - first), last - 0.1 * (last - first)
        even = low + share * (high - low)
        level = min(last, max(first, even))
        one, other = _chord(room, count, outward, level)
        away = _nearest(wanted, 0.7 * one + 0.3 * other, 0.3 * one + 0.7 * other) - wanted
        cost = _dot(one - other, one - other) + (up + down) * _dot(away, away)
        # The top or the bottom can keep the cut from where the shares would be right.
        cost += 12 * area * abs(level - even) / (high - low)
        if cost < least:
            best, least, floor, ceiling = outward, cost, first, last
        outward *= _TURN
    for _ in range(_HALVINGS):
        level = (floor + ceiling) / 2
        if _measure(spare, _clip(room, count, best * level, best, spare))[0] < share * area:
            floor = level
        else:
            ceiling = level
    one, other = _chord(room, count, best, (floor + ceiling) / 2)
    return _nearest(wanted, 0.7 * one + 0.3 * other, 0.3 * one + 0.7 * other), best


@subkernel
def _cut_from_top(
    walk: Walk, piece: Ints, room: Points, child: int, share: float, spare: Points
) -> complex:
    """The direction across a cut from the top that has the siblings before `child` behind it."""
    count, top = piece[4], walk.points[piece[0]]
    area, centre = _measure(room, count)
    forward, low, high = centre - top, 0.0, 0.0
    for index in range(count):
        way = room[index] - top
        if _dot(way, way) > 1e-12 * _dot(forward, forward):
            angle = np.arctan2(_cross(forward, way), _dot(forward, way))
            low, high = min(low, angle), max(high, angle)
    # The part at the smaller angles is behind the cut. A bottom's part takes its side of the room.
    is_first_behind = True
    if piece[3] != NO_NODE:
        way = walk.points[piece[3]] - top
        angle = np.arctan2(_cross(forward, way), _dot(forward, way))
        is_first_behind = (angle < 0) == (piece[3] < child)
        if angle < 0:
            low = angle + 0.15 * (high - angle)
        else:
            high = angle - 0.15 * (angle - low)
    wanted, outward = area * (share if is_first_behind else 1 - share), 0j
    for _ in range(_HALVINGS):
        angle = (low + high) / 2
        outward = forward * complex(-np.sin(angle), np.cos(angle))
        if _measure(spare, _clip(room, count, top, outward, spare))[0] < wanted:
            low = angle
        else:
            high = angle
    return outward if is_first_behind else -outward


@subkernel
def _place_leaf(walk: Walk, piece: Ints, room: Points) -> None:
    area, centre = _measure(room, piece[4])
    top = walk.points[piece[0]]
    way = centre - top
    # The slivers around a hub would put all of its leaves on one ring.
    if area < 0.15 * _dot(way, way):
        way *= 1.3 * np.sqrt(0.03 + 0.97 * (piece[1] * _GOLDEN % 1))
    spot = top + way
    walk.points[piece[1]] = spot if _is_inside(room, piece[4], spot) else centre


@subkernel
def _is_inside(room: Points, count: int, point: complex) -> bool:
    last = room[count - 1]
    for index in range(count):
        wall = room[index] - last
        if not _cross(wall, point - last) > 0:
            return False
        last = room[index]
    return True


@subkernel
def _halve(walk: Walk, scratch: Scratch, height: int) -> int:
    """Put the two halves of the piece at `height` in its place, and return the stack's height."""
    piece, room, spare = scratch.pieces[height], scratch.room, scratch.rooms[height + 1]
    top, first, end, bottom, count = piece[0], piece[1], piece[2], piece[3], piece[4]
    for index in range(count):
        room[index] = scratch.rooms[height, index]
    whole, other = _weight(walk, first, end, bottom), scratch.pieces[height + 1]
    node, above = _middle_node(walk, piece, whole)
    child, before = _middle_sibling(walk, piece, whole)
    if node == NO_NODE and child == NO_NODE:
        if first != bottom:
            _place_leaf(walk, piece, room)
        return height
    if abs(above - 0.5) < abs(before - 0.5):
        spot, outward = _cut_across(walk, piece, room, node, above, spare)
        walk.points[node], piece[3] = spot, node
        other[0], other[1], other[2], other[3] = node, node + 1, walk.ends[node], bottom
    else:
        spot, outward = walk.points[top], _cut_from_top(walk, piece, room, child, before, spare)
        piece[2], piece[3] = child, bottom if bottom < child else NO_NODE
        other[0], other[1], other[2] = top, child, end
        other[3] = bottom if bottom >= child else NO_NODE
    piece[4] = _clip(room, count, spot, outward, scratch.rooms[height])
    other[4], other[5] = _clip(room, count, spot, -outward, spare), piece[5]
    return height + 2


@reduction
def _push(scratch: Scratch, size: int, member: int, unit: float) -> tuple[complex, float]:
    """The push on a member of all the others, and how fast it changes with a move."""
    x, y, scale = scratch.points[member].real, scratch.points[member].imag, 1 / unit
    push_x = push_y = stiffness = 0.0
    for other in range(size):
        away_x = (x - scratch.points[other].real) * scale
        away_y = (y - scratch.points[other].imag) * scale
        square = away_x * away_x + away_y * away_y + 1e-3
        strength = scratch.weights[other] * (other != member) / (square * np.sqrt(square))
        push_x, push_y = push_x + away_x * strength, push_y + away_y * strength
        stiffness += strength
    return complex(push_x, push_y), stiffness


@subkernel
def _next_neighbour(scratch: Scratch, size: int, member: int, after: int) -> int:
    """The member's next child after its parent or an earlier child; `size` if there is none."""
    child = max(after, member) + 1
    while child < size and scratch.parents[child] > member:
        child += 1
    return child if child < size and scratch.parents[child] == member else size


@subkernel
def _step(scratch: Scratch, size: int, member: int, unit: float) -> complex:
    """The move that would balance the push of all others with the pull of a member's edges."""
    force, stiffness = _push(scratch, size, member, unit)
    neighbour = scratch.parents[member]
    while neighbour < size:
        along = (scratch.points[neighbour] - scratch.points[member]) * (1 / unit)
        pull = 1.2 * min(_length(along), 1.5) / scratch.weights[member]
        force, stiffness = force + along * pull, stiffness + pull
        neighbour = _next_neighbour(scratch, size, member, neighbour)
    step = force * (1.4 / stiffness)
    return step * (unit * min(1.0, 0.8 / _length(step)))


@subkernel
def _is_pressed(gap: float, now: complex, before: complex) -> bool:
    """Whether a move shrinks the way between a node and an edge, to within a `gap`."""
    return _dot(now, now) < min(gap * gap, _dot(before, before))


@subkernel
def _is_blocked(scratch: Scratch, size: int, member: int, target: complex, gap: float) -> bool:
    """Whether a move makes edges cross, or presses a node and an edge together."""
    points, parents, here = scratch.points, scratch.parents, scratch.points[member]
    neighbour = parents[member]
    while neighbour < size:
        fixed = points[neighbour]
        along = fixed - target
        near = gap * _length(along)
        for edge in range(size):
            start, end = points[edge], points[parents[edge]]
            side, other_side = _cross(along, start - target), _cross(along, end - target)
            is_clear = (side * other_side > 0) & (min(abs(side), abs(other_side)) > near)
            if is_clear | (edge == member):
                continue
            way, is_apart = end - start, parents[edge] != member
            is_cut = _cross(way, target - start) * _cross(way, fixed - start) < 0
            if is_apart and edge != neighbour != parents[edge] and is_cut and side * other_side < 0:
                return True
            if is_apart and _is_pressed(
                gap, _nearest(target, start, end) - target, _nearest(here, start, end) - here
            ):
                return True
            if edge != neighbour and _is_pressed(
                gap, _nearest(start, target, fixed) - start, _nearest(start, here, fixed) - start
            ):
                return True
        neighbour = _next_neighbour(scratch, size, member, neighbour)
    return False


@subkernel
def _even_out(walk: Walk, scratch: Scratch, piece: Ints, room: Points) -> None:
    """Let the nodes of a small piece repel each other, within its room and without crossings."""
    first, bottom, count, nodes = piece[1], piece[3], piece[4], scratch.nodes
    nodes[0], scratch.parents[0], size, node = piece[0], 0, 1, first
    while node < piece[2]:
        parent = size - 1
        while nodes[parent] != walk.parents[node]:
            parent = scratch.parents[parent]
        nodes[size], scratch.parents[size] = node, parent
        size, node = size + 1, walk.ends[node] if node == bottom else node + 1
    for member in range(size):
        scratch.points[member] = walk.points[nodes[member]]
        scratch.weights[member] = walk.weights[nodes[member]]
    unit = np.sqrt(_measure(room, count)[0] / _weight(walk, first, piece[2], bottom))
    for turn in range(_SWEEPS * size):
        member = turn % size
        if not member or nodes[member] == bottom:
            continue
        here = scratch.points[member]
        step, last = _step(scratch, size, member, unit), room[count - 1]
        for index in range(count):  # slide along the walls, at a distance
            inward = 1j * (room[index] - last) * (1 / _length(room[index] - last))
            clear = min(0.35 * unit, _dot(here - last, inward) + 0.1 * unit)
            step += inward * max(0.0, clear - _dot(here + step - last, inward))
            last = room[index]
        for _attempt in range(2):
            if _is_inside(room, count, here + step) and not _is_blocked(
                scratch, size, member, here + step, 0.2 * unit
            ):
                scratch.points[member] = walk.points[nodes[member]] = here + step
                break
            step *= 0.35


@kernel
def fill_rooms(walk: Walk, pieces: Ints, rooms: Points, counts: Ints, scratch: Scratch) -> None:
    """Place the nodes of pieces whose tops and bottoms have their places."""
    stack = scratch.pieces
    for number in range(len(pieces)):
        for column in range(4):
            stack[0, column] = pieces[number, column]
        stack[0, 4], stack[0, 5], height = counts[number], _NEW, 1
        for index in range(counts[number]):
            scratch.rooms[0, index] = rooms[number, index]
        while height:
            height -= 1
            piece, room = stack[height], scratch.rooms[height]
            size = piece[2] - piece[1]
            size -= 0 if piece[3] == NO_NODE else walk.ends[piece[3]] - piece[3] - 1
            if piece[5] == _PLACED:
                _even_out(walk, scratch, piece, room)
            elif piece[5] == _NEW and size < FEW_NODES:
                for column in range(5):
                    stack[height + 1, column] = piece[column]
                for index in range(piece[4]):
                    scratch.rooms[height + 1, index] = room[index]
                piece[5], stack[height + 1, 5], height = _PLACED, _PART, height + 2
            else:
                height = _halve(walk, scratch, height)
