"""The shapes that stand for nodes, in the trees and in the legend. All sizes are in points."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from engine.arrays import Floats
from explorer.figures.elements import element, number, polygon
from explorer.figures.lettering import POINTS_PER_PIXEL
from explorer.scene.schema import Sizes
from explorer.scene.themes import Theme

#: A figure's rows are close, so its symbols start a little shrunk.
_SHRUNK = 0.8 * POINTS_PER_PIXEL
_HEAVY = 1.7
#: The width of the coloured line around a thumbnail.
_FRAME = 1.8
#: A diamond's width, as a share of its height.
SLIM = 0.75
#: The opacity of what is not selected, or lies outside the range of dates, as on the canvas.
FAINT = 0.25


class Slice(NamedTuple):
    """Members of a pie that look alike."""

    colour: str
    size: int
    is_selected: bool = False
    is_faint: bool = False


@dataclass(frozen=True)
class Symbols:
    """Draws symbols in a scene's colours and sizes. A `size` below 1 shrinks one in a crowd."""

    theme: Theme
    sizes: Sizes

    @property
    def fold_length(self) -> float:
        return 2.5 * self.radius("live")

    @property
    def ring_width(self) -> float:
        return _SHRUNK * self.sizes.ring_width

    @property
    def tie_width(self) -> float:
        return _SHRUNK * self.sizes.tie_width

    @property
    def range_width(self) -> float:
        return _SHRUNK * self.sizes.range_width

    def radius(self, kind: str, size: float = 1, has_ring: bool = False) -> float:
        """How far a "leaf", "live", "hypothetical" or "badge" symbol reaches from its node."""
        radius: float = _SHRUNK * getattr(self.sizes, f"{kind}_radius")
        # A diamond's ring is measured across its sides, and so reaches further at its tips.
        return size * (radius + has_ring * self.ring_width * (2.0 if kind == "live" else 1.3))

    def marker(
        self, kind: str, x: float, y: float, colour: str, size: float = 1, is_selected: bool = False
    ) -> str:
        outline = self._outline(size * (0.8 if kind == "live" else 0.3), is_selected)
        return _shape(kind, x, y, self.radius(kind, size), fill=colour, **outline)

    def ring(self, kind: str, x: float, y: float, colour: str, size: float = 1) -> str:
        """Draw a ring in the shape of the marker that it surrounds, with a little paper between."""
        width = self.ring_width * size
        middle = self.radius(kind, size, has_ring=True) - width * (0.8 if kind == "live" else 0.5)
        return _shape(kind, x, y, middle, fill=self.theme.paper, stroke=colour, stroke_width=width)

    def pie(self, kind: str, x: float, y: float, radius: float, slices: Sequence[Slice]) -> str:
        """Draw a marker in slices, of which those that are selected have a heavy outline."""
        is_faint = all(one.is_faint for one in slices)
        parts = [
            *self._slices(kind, x, y, radius, slices),
            _shape(
                kind,
                x,
                y,
                radius,
                fill="none",
                stroke_opacity=FAINT if is_faint else None,
                **self._outline(0.8 if kind == "live" else 0.4, False),
            ),
        ]
        chosen = [ends for one, ends in _turns(slices) if one.is_selected]
        if len(chosen) == len(slices):
            chosen = [(0.0, 1.0)]
        heavy = self._outline(0, True)
        parts += [
            _slice(kind, x, y, radius, start, end, fill="none", **heavy) for start, end in chosen
        ]
        return "".join(parts)

    def pie_ring(
        self, kind: str, x: float, y: float, reach: float, size: float, slices: Sequence[Slice]
    ) -> str:
        """Draw a ring in slices, out to `reach`."""
        inner = reach - self.ring_width * size * (1.6 if kind == "live" else 1)
        hole = _shape(kind, x, y, inner, fill=self.theme.paper)
        return "".join(self._slices(kind, x, y, reach, slices)) + hole

    def _slices(
        self, kind: str, x: float, y: float, radius: float, slices: Sequence[Slice]
    ) -> Iterator[str]:
        if any(one.is_faint for one in slices):  # or the edges would show through
            yield _shape(kind, x, y, radius, fill=self.theme.paper)
        for one, ends in _turns(slices):
            opacity = FAINT if one.is_faint else None
            yield _slice(kind, x, y, radius, *ends, fill=one.colour, fill_opacity=opacity)

    def badge(self, x: float, y: float, radius: float, sign: str, colour: str) -> str:
        paper = self.theme.paper
        disc = element("circle", cx=x, cy=y, r=radius, fill=colour, stroke=paper, stroke_width=0.5)
        style: dict[str, str | float] = {"font_size": 1.7 * radius, "font_weight": "bold"}
        letter = element(
            "text", sign, x=x, y=y + 0.6 * radius, fill=paper, text_anchor="middle", **style
        )
        return disc + letter

    def hypothetical(self, x: float, y: float, size: float = 1) -> str:
        side = 2 * self.radius("hypothetical", size)
        return _square(
            x, y, side, fill=self.theme.paper, stroke=self.theme.edge, stroke_width=size / 2
        )

    def root(self, x: float, y: float, radius: float) -> str:
        """An open circle, so that a node which is the root still shows."""
        return element(
            "circle", cx=x, cy=y, r=radius, fill="none", stroke=self.theme.ink, stroke_width=0.9
        )

    def fold(self, tip: Floats, heading: Floats, colour: str, is_selected: bool = False) -> str:
        base = tip + self.fold_length * heading
        across = 0.37 * self.fold_length * heading[::-1] * (1, -1)
        outline = self._outline(0.5, is_selected)
        return polygon([tip, base + across, base - across], fill=colour, **outline)

    def thumbnail(
        self, middle: Floats, halves: Floats, url: str, colour: str, is_selected: bool
    ) -> str:
        """Draw a picture in a frame of its object's colour. `halves` include the frame."""
        frame = min(_FRAME, 0.14 * halves.max())
        image = element("image", **box(middle, halves - frame), **{"xlink:href": url})
        outline = self._outline(0, True) if is_selected else {}
        return element("rect", **box(middle, halves), rx=frame, fill=colour, **outline) + image

    def thumbnail_ring(self, middle: Floats, halves: Floats, colour: str) -> str:
        width = self.ring_width
        paint = {"fill": self.theme.paper, "stroke": colour}
        return element("rect", **box(middle, halves + 0.8 * width), **paint, stroke_width=width)

    def _outline(self, width: float, is_selected: bool) -> dict[str, str | float]:
        return {"stroke": self.theme.ink, "stroke_width": _HEAVY if is_selected else width}


def box(middle: Floats, halves: Floats) -> dict[str, float]:
    """The attributes that place a rectangle or an image."""
    values = [*(middle - halves).tolist(), *(2 * halves).tolist()]
    return dict(zip(("x", "y", "width", "height"), values, strict=True))


def _shape(kind: str, x: float, y: float, radius: float, **paint: str | float | None) -> str:
    """A diamond for a live ancestor, and a circle for a leaf."""
    if kind != "live":
        return element("circle", cx=x, cy=y, r=radius, **paint)
    wide = SLIM * radius
    return polygon([(x, y - radius), (x + wide, y), (x, y + radius), (x - wide, y)], **paint)


def _turns(slices: Sequence[Slice]) -> Iterator[tuple[Slice, tuple[float, float]]]:
    """Pair each slice with the shares of a full turn at which it starts and ends."""
    total, before = sum(one.size for one in slices), 0
    for one in slices:
        yield one, (before / total, (before + one.size) / total)
        before += one.size


def _slice(
    kind: str,
    x: float,
    y: float,
    radius: float,
    start: float,
    end: float,
    **paint: str | float | None,
) -> str:
    """A part of a marker, clockwise from the top. A diamond's equal shares have equal areas too."""
    if end - start == 1:
        return _shape(kind, x, y, radius, **paint)
    if kind == "live":
        turns = [start, *(corner for corner in (0.25, 0.5, 0.75) if start < corner < end), end]
        rim = [
            (x + SLIM * radius * _zigzag(one - 0.25), y - radius * _zigzag(one)) for one in turns
        ]
        return polygon([(x, y), *rim], **paint)
    # In three arcs, because one whose ends nearly meet, or lie opposite, is lost to rounding.
    rim_points = (
        f"{number(x + radius * math.sin(angle))} {number(y - radius * math.cos(angle))}"
        for angle in (math.tau * (start + (end - start) * step / 3) for step in range(4))
    )
    arcs = f"A{number(radius)} {number(radius)} 0 0 1 ".join(rim_points)
    return element("path", d=f"M{number(x)} {number(y)}L{arcs}Z", **paint)


def _zigzag(turn: float) -> float:
    """Go from 1 to -1 and back in a turn, like the cosine but in straight lines."""
    return abs(4 * (turn % 1) - 2) - 1


def _square(x: float, y: float, side: float, **paint: str | float) -> str:
    return element("rect", x=x - side / 2, y=y - side / 2, width=side, height=side, **paint)
