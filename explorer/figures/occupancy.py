"""What is already on each square point of a figure, so that words can be put where nothing is."""

import numpy as np

from engine.arrays import Floats, Ints
from explorer.figures.lettering import Text
from explorer.figures.plot import Item, Plot

Cells = tuple[np.ndarray, ...]


class Occupancy:
    """Three grids over a plot: `lines` for its edges, `filled` for its symbols, and `words`."""

    def __init__(self, plot: Plot, margin: float) -> None:
        """Cover the plot and a `margin` around it, within which anything may be put."""
        scene, (low, high) = plot.scene, plot.bounds()
        self._origin = low - margin
        shape = (high - low + 2 * margin).astype(int) + 1
        self.filled, self.words, self.lines = (np.zeros(shape, np.bool_) for _ in range(3))
        self.lines[self.along(scene.drawing.segments[plot.is_drawn] * plot.scale)] = True
        radius = plot.symbols.radius("hypothetical", plot.symbol_size)
        for point in plot.points[scene.hypotheticals]:
            self.filled[self.square(point, radius)] = True
        badged = {badge.node for badge in scene.badges}
        for item in plot.items:
            across, down = square = self.square(*footprint(plot, item))
            if plot.is_pie(item):
                x, y = plot.points[item.node] - self._origin - 0.5
                columns, rows = np.ogrid[across, down]
                self.filled[square] |= plot.outline_share(item, columns - x, rows - y) <= 1
            elif item.node in plot.pictured:
                point, halves = plot.points[item.node], plot.thumbnail_halves(item, has_ring=True)
                self.filled[self.box(*point - halves - 1, *point + halves + 1)] = True
            else:
                self.filled[square] = True
            if item.node in badged:
                x, y, radius = plot.badge_spot(item)
                self.filled[self.box(x - radius, y - radius, x + radius, y + radius)] = True
        if scene.rooted:
            root = plot.points[scene.drawing.shown.nodes[0]]
            self.filled[self.square(root, plot.root_radius)] = True

    def box(self, left: float, top: float, right: float, bottom: float) -> tuple[slice, slice]:
        x, y = self._origin.tolist()
        return slice(int(left - x), int(right - x) + 1), slice(int(top - y), int(bottom - y) + 1)

    def square(self, centre: Floats, reach: float) -> tuple[slice, slice]:
        x, y = centre.tolist()
        return self.box(x - reach, y - reach, x + reach, y + reach)

    def along(self, pieces: Floats) -> Cells:
        """The cells under straight pieces."""
        steps = pieces[:, 1] - pieces[:, 0]
        counts = np.hypot(*steps.T).astype(int) + 1
        piece = np.repeat(np.arange(len(pieces)), counts)
        shares = (np.arange(len(piece)) - (np.cumsum(counts) - counts)[piece]) / counts[piece]
        return self._at(pieces[piece, 0] + shares[:, None] * steps[piece])

    def under(self, line: Text, height: float = 1.0) -> Cells:
        """The cells under a line of text at any angle, or under that share of its height."""
        corner, end, _, foot = line.corners
        along = np.linspace(0, 1, int(1.5 * line.width) + 2)[:, None, None]
        down = np.linspace(0.5 - height / 2, 0.5 + height / 2, int(1.5 * line.height) + 2)[:, None]
        return self._at((corner + along * (end - corner) + down * (foot - corner)).reshape(-1, 2))

    def cells(self, points: Floats) -> Ints:
        """The column and the row of each point."""
        return np.floor(points - self._origin).astype(np.int64)

    def _at(self, points: Floats) -> Cells:
        return tuple(self.cells(points).T)


def footprint(plot: Plot, item: Item) -> tuple[Floats, float]:
    """The middle of an item's symbol, and half the side of a square around it."""
    point = plot.points[item.node]
    if item.kind == "fold":
        length = plot.symbols.fold_length
        return point + 0.7 * length * plot.heading(item.node), length / 2
    return point, plot.reach(item)
