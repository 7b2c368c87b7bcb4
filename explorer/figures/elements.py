"""SVG elements, with only the presentation attributes that every editor reads."""

from collections.abc import Iterable

from engine.arrays import Floats
from engine.writing.xml_text import escaped
from explorer.figures.lettering import Text

# Editors refuse, or crawl on, a path of tens of thousands of points.
_PIECES_IN_A_PATH = 500
# From the middle of a line to its baseline, in ems. Editors ignore `dominant-baseline`.
_BASELINE = 0.35
_FAINT_TEXT = 0.4


def number(value: float) -> str:
    return f"{value:.2f}".rstrip("0").rstrip(".")


def element(name: str, content: str = "", /, **attributes: str | float | None) -> str:
    """An element around some markup. Underscores in attributes' names become hyphens."""
    written = "".join(
        f' {key.replace("_", "-")}="{escaped(value) if isinstance(value, str) else number(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return f"<{name}{written}>{content}</{name}>" if content else f"<{name}{written}/>"


def group(name: str, children: Iterable[str], /, **attributes: str | float | None) -> str:
    """A named group of elements; nothing if it would be empty."""
    content = "\n".join(filter(None, children))
    return element("g", f"\n{content}\n", id=name, **attributes) if content else ""


def moved(x: float, y: float, zoom: float = 1.0) -> str:
    return f"translate({number(x)} {number(y)})" + (f" scale({zoom:.4f})" if zoom != 1 else "")


def text(line: Text) -> str:
    turn = f"rotate({number(line.angle)} {number(line.x)} {number(line.y)})"
    return element(
        "text",
        escaped(line.words),
        x=line.x,
        y=line.y + _BASELINE * line.size,
        font_size=line.size,
        font_weight="bold" if line.is_bold else None,
        fill=line.colour,
        fill_opacity=_FAINT_TEXT if line.is_faint else None,
        text_anchor="end" if line.runs_left else None,
        transform=turn if line.angle else None,
    )


def polygon(corners: Iterable[Iterable[float]], **attributes: str | float | None) -> str:
    points = " ".join(",".join(map(number, corner)) for corner in corners)
    return element("polygon", points=points, **attributes)


def paths(pieces: Floats, **attributes: str | float) -> list[str]:
    """Paths of straight pieces, (pieces, 2, 2), joined where one starts at the end of the last."""
    found = []
    for first in range(0, len(pieces), _PIECES_IN_A_PATH):
        steps, pen = [], ""
        for x, y, to_x, to_y in pieces[first : first + _PIECES_IN_A_PATH].reshape(-1, 4).tolist():
            start, end = f"{number(x)} {number(y)}", f"{number(to_x)} {number(to_y)}"
            if start != end:
                steps.append(f"L{end}" if start == pen else f"M{start}L{end}")
                pen = end
        if steps:
            found.append(element("path", d="".join(steps), **attributes))
    return found
