"""Measures of a drawing."""

import numpy as np
from scipy.spatial import KDTree


def crossings(segments):
    """The pairs of segments that cross properly; meeting at an end is not crossing."""
    starts, ends = (segments[:, end, 0] + 1j * segments[:, end, 1] for end in (0, 1))
    along = (ends - starts)[:, None]
    sides = [(along.conj() * (points - starts[:, None])).imag for points in (starts, ends)]
    rounding = 1e-9 * np.abs(along) * np.ptp(segments)
    straddles = (sides[0] * sides[1] < 0) & (np.minimum(*np.abs(sides)) > rounding)
    return int((straddles & straddles.T).sum() // 2)


def gaps(positions, count):
    """Each object's distance to the nearest other, in a drawing scaled to 800 pixels."""
    objects = positions[:count] / np.ptp(positions, axis=0).max() * 800
    return KDTree(objects).query(objects, 2)[0][:, 1]


def displacement(one, other, count):
    """The median move of an object between two drawings, as a share of the drawing's size."""
    one, other = (
        (p[:count] - p.min(axis=0)) / np.maximum(np.ptp(p, axis=0), 1e-9) for p in (one, other)
    )
    return np.median(np.linalg.norm(one - other, axis=1))
