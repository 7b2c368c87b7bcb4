"""The shapes that stand for nodes, in the trees and in the legend."""

from engine.arrays import Floats
from explorer.figures.elements import element, polygon
from explorer.figures.lettering import INK

LEAF_RADIUS, LIVE_RADIUS, HYPOTHETICAL_RADIUS, ROOT_RADIUS = 3.2, 5.2, 1.5, 7.0
FOLD_LENGTH = 13.0
EDGE_COLOUR = "#7b8794"
_HEAVY = 1.7


def leaf(x: float, y: float, colour: str, size: float = 1, is_selected: bool = False) -> str:
    outline = _outline(0.3 * size, is_selected)
    return element("circle", cx=x, cy=y, r=LEAF_RADIUS * size, fill=colour, **outline)


def live(x: float, y: float, colour: str, size: float = 1, is_selected: bool = False) -> str:
    tall, wide = LIVE_RADIUS * size, 0.8 * LIVE_RADIUS * size
    corners = (x, y - tall), (x + wide, y), (x, y + tall), (x - wide, y)
    return polygon(corners, fill=colour, **_outline(0.8 * size, is_selected))


def hypothetical(x: float, y: float, size: float = 1) -> str:
    return _square(
        x,
        y,
        2 * HYPOTHETICAL_RADIUS * size,
        fill="white",
        stroke=EDGE_COLOUR,
        stroke_width=size / 2,
    )


def root(x: float, y: float, size: float = 1) -> str:
    """A ring, so that a node which is the root still shows."""
    return element(
        "circle", cx=x, cy=y, r=ROOT_RADIUS * size, fill="none", stroke=INK, stroke_width=0.9
    )


def fold(tip: Floats, heading: Floats, colour: str, is_selected: bool = False) -> str:
    base, across = tip + FOLD_LENGTH * heading, 4.8 * heading[::-1] * (1, -1)
    return polygon([tip, base + across, base - across], fill=colour, **_outline(0.5, is_selected))


def thumbnail(x: float, y: float, side: float, url: str, colour: str, is_selected: bool) -> str:
    """The frame is inside `side`, and has the object's colour."""
    inner = 0.86 * side
    link = {"xlink:href": url}
    image = element("image", x=x - inner / 2, y=y - inner / 2, width=inner, height=inner, **link)
    outline = _outline(0, True) if is_selected else {}
    return _square(x, y, side, fill=colour, **outline) + image


def _square(x: float, y: float, side: float, **paint: str | float) -> str:
    return element("rect", x=x - side / 2, y=y - side / 2, width=side, height=side, **paint)


def _outline(width: float, is_selected: bool) -> dict[str, str | float]:
    return {"stroke": INK, "stroke_width": _HEAVY if is_selected else width}
