"""One sweep of the force layout: each node moves in turn, unless its edges would cross others.

Points are complex numbers. Nodes are numbered in preorder, and each owns the edge to its parent.
They are sorted along a Hilbert curve and cut into buckets, over which stands a binary tree of
cells: cell c has the children 2c and 2c + 1. A cell's centre of mass stands in for its nodes from
afar, and its box, which holds their edges, prunes the search for obstacles.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats, Ints
from engine.compiled import kernel, subkernel

Points = NDArray[np.complex128]

BUCKET = 4
#: A cell is seen as one mass from this many of its radii away.
_FAR = 1.7
#: How near a move may bring a node and an edge. Neighbouring objects settle about 1 apart.
_CLEARANCE = 0.2
#: From how far an edge pushes a node off, when edges push.
_EDGE_REACH = 0.6


class Graph(NamedTuple):
    points: Points
    parents: Ints  # the root's is itself
    slack_lengths: Floats  # at which the edge to the parent does not pull
    tensions: Floats  # of that edge
    charges: Floats
    anchors: Points
    anchor_pulls: Floats
    first_neighbours: Ints  # node v's are neighbours[first_neighbours[v]:first_neighbours[v + 1]]
    neighbours: Ints


class Cells(NamedTuple):
    order: Ints  # the nodes along the curve
    bucket_of: Ints  # each node's lowest cell
    masses: Floats
    centres: Points
    square_radii: Floats
    boxes: Floats  # (cells, 4): left, bottom, right, top
    nearby: Ints  # scratch


@kernel
def hilbert_keys(columns: Ints, rows: Ints, keys: Ints) -> None:
    """Each point's distance along a Hilbert curve through a grid of side 2**16."""
    for point in range(len(keys)):
        x, y, key = columns[point], rows[point], 0
        for level in range(15, -1, -1):
            right, up = (x >> level) & 1, (y >> level) & 1
            key = 4 * key + ((3 * right) ^ up)
            if not up:
                x, y = (~y, ~x) if right else (y, x)
        keys[point] = key


@subkernel
def _square(vector: complex) -> float:
    return vector.real * vector.real + vector.imag * vector.imag


@subkernel
def _cross(one: complex, other: complex) -> float:
    return one.real * other.imag - one.imag * other.real


@subkernel
def _away_from_edge(point: complex, start: complex, end: complex) -> complex:
    """The vector to `point` from the nearest spot on an edge."""
    along, offset = end - start, point - start
    share = (offset.real * along.real + offset.imag * along.imag) / (_square(along) + 1e-300)
    return offset - along * (0.0 if share < 0 else 1.0 if share > 1 else share)


@subkernel
def _cover(cells: Cells, cell: int, point: complex) -> None:
    """Widen a cell's box, and those above it, to hold a point."""
    boxes, x, y = cells.boxes, point.real, point.imag
    while cell and not (
        boxes[cell, 0] <= x <= boxes[cell, 2] and boxes[cell, 1] <= y <= boxes[cell, 3]
    ):
        boxes[cell, 0], boxes[cell, 1] = min(boxes[cell, 0], x), min(boxes[cell, 1], y)
        boxes[cell, 2], boxes[cell, 3] = max(boxes[cell, 2], x), max(boxes[cell, 3], y)
        cell >>= 1


@kernel
def fill_cells(graph: Graph, cells: Cells) -> None:
    """Sum the nodes into cells that start empty."""
    first_bucket = len(cells.masses) // 2
    for index in range(len(cells.order)):
        node = cells.order[index]
        cell = cells.bucket_of[node] = first_bucket + index // BUCKET
        _cover(cells, cell, graph.points[node])
        _cover(cells, cell, graph.points[graph.parents[node]])
        while cell:
            cells.masses[cell] += graph.charges[node]
            share = graph.charges[node] / cells.masses[cell]
            cells.centres[cell] += (graph.points[node] - cells.centres[cell]) * share
            cell >>= 1
    for node in range(len(cells.order)):
        cell = cells.bucket_of[node]
        while cell:
            reach = _square(graph.points[node] - cells.centres[cell])
            cells.square_radii[cell] = max(cells.square_radii[cell], reach)
            cell >>= 1


@subkernel
def _next_cell(cell: int) -> int:
    """The cell after this one's subtree; 1 when the walk is over."""
    while cell & 1:
        cell >>= 1
    return cell + 1


@subkernel
def _repulsion(graph: Graph, cells: Cells, node: int) -> tuple[complex, float]:
    """The push of all other nodes, as 1/d², and how fast it changes with a move."""
    here, first_bucket = graph.points[node], len(cells.masses) // 2
    push, stiffness = 0j, 0.0
    cell = 2
    while cell > 1:
        away = here - cells.centres[cell]
        square = _square(away)
        if square > _FAR * _FAR * cells.square_radii[cell] + 1e-18:
            push += away * (cells.masses[cell] / (square * np.sqrt(square)))
        elif cell < first_bucket:
            cell *= 2
            continue
        else:
            first = (cell - first_bucket) * BUCKET
            for index in range(first, min(first + BUCKET, len(cells.order))):
                other = cells.order[index]
                if other != node:
                    away = here - graph.points[other]
                    square = _square(away) + 1e-18
                    strength = graph.charges[other] / (square * np.sqrt(square))
                    push += away * strength
                    stiffness += strength
        cell = _next_cell(cell)
    return push, stiffness


@subkernel
def _springs(graph: Graph, node: int) -> tuple[complex, float]:
    """The pull of the node's edges, as d², and of its anchor; and their stiffness."""
    here = graph.points[node]
    stiffness = graph.anchor_pulls[node]
    pull = (graph.anchors[node] - here) * stiffness
    for index in range(graph.first_neighbours[node], graph.first_neighbours[node + 1]):
        other = graph.neighbours[index]
        edge, along = max(node, other), graph.points[other] - here
        length, slack = np.sqrt(_square(along)), graph.slack_lengths[edge]
        pull += along * (graph.tensions[edge] * (length - slack))
        stiffness += graph.tensions[edge] * max(length, slack)
    return pull, stiffness


@subkernel
def _find_nearby(graph: Graph, cells: Cells, node: int, target: complex, margin: float) -> int:
    """List the other edges near the node's own, now or once it is at `target`; count them."""
    points, boxes, first_bucket = graph.points, cells.boxes, len(cells.masses) // 2
    left, right = min(target.real, points[node].real), max(target.real, points[node].real)
    bottom, top = min(target.imag, points[node].imag), max(target.imag, points[node].imag)
    for index in range(graph.first_neighbours[node], graph.first_neighbours[node + 1]):
        point = points[graph.neighbours[index]]
        left, right = min(left, point.real), max(right, point.real)
        bottom, top = min(bottom, point.imag), max(top, point.imag)
    left, bottom = left - margin, bottom - margin
    right, top = right + margin, top + margin

    count, cell = 0, 2
    while cell > 1:
        across = (boxes[cell, 0] <= right) & (boxes[cell, 2] >= left)
        if across & (boxes[cell, 1] <= top) & (boxes[cell, 3] >= bottom):
            if cell < first_bucket:
                cell *= 2
                continue
            first = (cell - first_bucket) * BUCKET
            for index in range(first, min(first + BUCKET, len(cells.order))):
                edge = cells.nearby[count] = cells.order[index]
                start, end = points[edge], points[graph.parents[edge]]
                across = (min(start.real, end.real) <= right) & (max(start.real, end.real) >= left)
                upright = (min(start.imag, end.imag) <= top) & (max(start.imag, end.imag) >= bottom)
                count += across & upright & (edge != node)
        cell = _next_cell(cell)
    return count


@subkernel
def _kept_off_edges(graph: Graph, cells: Cells, node: int, step: complex) -> complex:
    """The step, less any part toward an edge within reach, and with a push away from it."""
    here = graph.points[node]
    for index in range(_find_nearby(graph, cells, node, here, _EDGE_REACH)):
        edge = cells.nearby[index]
        away = _away_from_edge(here, graph.points[edge], graph.points[graph.parents[edge]])
        gap = np.sqrt(_square(away))
        if 0 < gap < _EDGE_REACH and graph.parents[edge] != node:
            outward = (step.real * away.real + step.imag * away.imag) / gap
            step += away / gap * max(0.0, _EDGE_REACH - gap - outward)
    return step


@subkernel
def _comes_too_near(new: complex, old: complex) -> bool:
    """Whether a gap between a node and an edge both shrinks and ends inside the clearance."""
    return _square(new) < _CLEARANCE * _CLEARANCE and _square(new) < _square(old)


@subkernel
def _is_blocked(graph: Graph, cells: Cells, count: int, node: int, target: complex) -> bool:
    points, here = graph.points, graph.points[node]
    for index in range(count):
        edge = cells.nearby[index]
        parent = graph.parents[edge]
        start, end = points[edge], points[parent]
        is_own = parent == node
        if not is_own and _comes_too_near(
            _away_from_edge(target, start, end), _away_from_edge(here, start, end)
        ):
            return True
        for slot in range(graph.first_neighbours[node], graph.first_neighbours[node + 1]):
            neighbour = graph.neighbours[slot]
            if neighbour == edge:
                continue
            fixed = points[neighbour]
            if _comes_too_near(
                _away_from_edge(start, target, fixed), _away_from_edge(start, here, fixed)
            ):
                return True
            if (
                _cross(end - start, target - start) * _cross(end - start, fixed - start) < 0
                and _cross(fixed - target, start - target) * _cross(fixed - target, end - target)
                < 0
                and not is_own
                and neighbour != parent
            ):
                return True
    return False


@kernel
def sweep(
    graph: Graph, cells: Cells, turns: Ints, longest_step: float, gain: float, edges_push: bool
) -> None:
    """Move the nodes `turns`, each by `gain` times the step that would balance its forces."""
    for turn in range(len(turns)):
        node = turns[turn]
        push, push_stiffness = _repulsion(graph, cells, node)
        pull, pull_stiffness = _springs(graph, node)
        charge = graph.charges[node]
        step = (push * charge + pull) * (gain / (push_stiffness * charge + pull_stiffness))
        if edges_push:
            step = _kept_off_edges(graph, cells, node, step)
        length = np.sqrt(_square(step))
        if length > longest_step:
            step *= longest_step / length

        count = _find_nearby(graph, cells, node, graph.points[node] + step, _CLEARANCE)
        for _attempt in range(3):
            target = graph.points[node] + step
            if not _is_blocked(graph, cells, count, node, target):
                graph.points[node] = target
                _cover(cells, cells.bucket_of[node], target)
                for slot in range(graph.first_neighbours[node], graph.first_neighbours[node + 1]):
                    if graph.neighbours[slot] > node:
                        _cover(cells, cells.bucket_of[graph.neighbours[slot]], target)
                break
            step *= 0.35
