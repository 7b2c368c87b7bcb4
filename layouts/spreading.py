"""Makes a drawing fill a pane: finds how to turn it, and spreads it into its box's empty parts."""

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.importing import IMPORT_LOCK

#: The width of the usual pane, as a multiple of its height.
_USUAL_ASPECT = 1.8
#: The density is measured with this many waves along each side.
_WAVES = 9
#: As a share of the box's side. Narrower gaps stay, and so still part the clades.
_BLUR = 0.09
#: The flow's steps, and the share of the way to an even density that each goes.
_STEPS, _RATE = 6, 0.26
#: Up to the first number of objects nothing flows, and from the second all steps are taken.
_FEW_OBJECTS = (15, 80)
#: Around a node with more branches, the search for crossings would take quadratic time.
_MOST_BRANCHES = 500
_MOST_MEASURED = 60_000


def outline_of(positions: Floats) -> Floats:
    """Keep enough of very many points to tell how far they reach in any direction."""
    return positions[:: 1 if len(positions) <= _MOST_MEASURED else len(positions) // 20_000]


def rotated(positions: Floats, angle: float) -> Floats:
    """Turn points anticlockwise about the origin, by an angle in radians."""
    cos, sin = np.cos(angle), np.sin(angle)
    return positions @ np.array([[cos, sin], [-sin, cos]])


def widest_tilt(positions: Floats) -> float:
    """Find the angle, of at most a right angle, with which points are largest in a wide pane."""
    angles = np.radians(sorted(range(-85, 95, 5), key=abs))
    positions = outline_of(positions)
    spans = np.array([np.ptp(rotated(positions, angle), axis=0) for angle in angles])
    return float(angles[(spans / (_USUAL_ASPECT, 1)).max(axis=1).argmin()])


def spread(positions: Floats, parents: Ints, weights: Floats, tilt: float) -> Floats:
    """Let nodes flow from the crowded parts of their box, as seen at `tilt`, to the empty ones.

    The flow is smooth, so that neighbours stay neighbours. It stops short of making edges cross.
    """
    turned = rotated(positions, tilt)
    low, size = turned.min(axis=0), np.ptp(turned, axis=0)
    steps = round(np.interp(np.count_nonzero(weights), _FEW_OBJECTS, (0, _STEPS)))
    is_star = np.bincount(parents).max() > _MOST_BRANCHES
    if not steps or is_star or size.min() < 0.1 * size.max():
        return positions
    stages = [(turned - low) / size]
    for _ in range(steps):
        stages.append((stages[-1] + _RATE * _flow(stages[-1], weights)).clip(0, 1))
    for stage in stages[:0:-1]:
        if not has_crossing(stage * size, parents):
            return rotated(low + stage * size, -tilt)
    return positions


def _flow(points: Floats, weights: Floats) -> Floats:
    """Give each point of the unit square the move that would even out their blurred density."""
    # In a series of cosines, blurring and Poisson's equation are both a factor on each term.
    waves = np.pi * np.arange(_WAVES)
    angles = (points.T[:, :, None] * waves).astype(np.float32)  # whose sines are far quicker
    (cos_x, cos_y), (sin_x, sin_y) = np.cos(angles), np.sin(angles)
    doubled = np.where(waves > 0, 2.0, 1.0)
    density = (cos_x.T * weights) @ cos_y / weights.sum() * np.outer(doubled, doubled)
    squares = np.add.outer(waves**2, waves**2)
    squares[0, 0] = np.inf
    potential = density * np.exp(-squares * _BLUR**2 / 2) / squares
    across = ((sin_x * waves) @ potential * cos_y).sum(axis=1)
    down = (cos_x @ potential * (sin_y * waves)).sum(axis=1)
    return np.column_stack([across, down])


def has_crossing(positions: Floats, parents: Ints) -> bool:
    """Tell whether any two of the lines from nodes to their parents cross."""
    with IMPORT_LOCK:
        from scipy.spatial import KDTree

    starts, ends = positions, positions[parents]
    middles, lengths = (starts + ends) / 2, np.hypot(*(ends - starts).T)
    # Of two lines that cross, the shorter has its middle within the longer's length of the other's.
    # One search at one distance is far quicker, and serves for all but the longest lines.
    index, usual = KDTree(middles), float(np.quantile(lengths, 0.8))
    pairs, long = index.query_pairs(usual, output_type="ndarray"), np.flatnonzero(lengths > usual)
    near = index.query_ball_point(middles[long], lengths[long], return_sorted=False)
    one = np.append(pairs[:, 0], np.repeat(long, [len(found) for found in near]))
    other = np.concatenate([pairs[:, 1], *near])

    (x, y), (end_x, end_y) = starts.T.copy(), ends.T.copy()

    def straddles(line: Ints, by: Ints) -> Bools:
        from_x, from_y = x[line], y[line]
        across, up = end_x[line] - from_x, end_y[line] - from_y
        first = across * (y[by] - from_y) - up * (x[by] - from_x)
        second = across * (end_y[by] - from_y) - up * (end_x[by] - from_x)
        return np.asarray(first * second < 0)

    is_likely = straddles(one, other)
    return bool(straddles(other[is_likely], one[is_likely]).any())
