"""Opened twins, in a layout without rows: they stand in rings around the first of them."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from layouts.drawing import Drawing
from layouts.ties import Twins

#: The distance between rings, and between neighbours on one, in the force layouts' unit.
_STEP = 1.5
#: In steps, how far a member keeps from a branch, lest it seem to lie on it.
_CLEARANCE = 0.6
#: Between more branches there is no clear place anyway.
_MOST_AVOIDED = 200


def fan_sizes(twins: Twins) -> Floats:
    """By node, about how many times as wide as one symbol its rings are."""
    tied = np.bincount(twins.hubs[twins.is_tied], minlength=len(twins.hubs))
    return 1 + _STEP * np.sqrt(tied / 3)


def fanned_out(drawing: Drawing) -> Drawing:
    """Spread out the tied objects that lie on their hub."""
    twins, points = drawing.twins, drawing.positions @ np.array([1, 1j])
    if twins is None or drawing.stretches:
        return drawing
    is_hidden = twins.is_tied & (drawing.folded_into < 0) & (points == points[twins.hubs])
    if not is_hidden.any():
        return drawing
    step = _STEP
    if drawing.to_scale or drawing.shape == "arc":
        step = np.ptp(drawing.positions, axis=0).max() * min(0.03, 0.4 / len(points) ** 0.5) or 1.0
    headings: dict[int, list[complex]] = {hub: [] for hub in twins.hubs[is_hidden].tolist()}
    members: dict[int, list[int]] = {hub: [] for hub in headings}
    parents = drawing.parents
    is_fanned = np.bincount(twins.hubs[is_hidden], minlength=len(points)) > 0
    near = np.flatnonzero(is_hidden | is_fanned | is_fanned[parents])
    for node, parent in zip(near.tolist(), parents[near].tolist(), strict=True):
        if is_hidden[node]:
            members[parent].append(node)
        elif way := complex(points[node] - points[parent]):
            headings.get(parent, []).append(way / abs(way))
            headings.get(node, []).append(-way / abs(way))
    for hub, nodes in members.items():
        points[nodes] += step * _places(
            len(nodes), np.array(headings[hub][:_MOST_AVOIDED] or [1], np.complex128)
        )
    return replace(drawing, positions=np.column_stack([points.real, points.imag]))


def _places(count: int, headings: np.ndarray) -> np.ndarray:
    """Find places on ever wider rings, as far from the branches that leave the hub as can be."""
    rings = np.arange(1, int((count / 2) ** 0.5) + 3)
    radii = np.repeat(rings, 6 * rings)
    turns = np.concatenate([np.arange(6 * ring) / (6 * ring) for ring in rings])
    places = radii * np.exp(2j * np.pi * turns) * headings[0]
    along = places[:, None] / headings
    gaps = np.where(along.real > 0, np.abs(along.imag), radii[:, None] - along.real).min(axis=1)
    chosen: np.ndarray = places[np.lexsort((-gaps, radii, gaps < _CLEARANCE))[:count]]
    return chosen
