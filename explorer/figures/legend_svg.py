"""The legend as SVG, laid out in rows under the trees."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from explorer.figures.elements import element, group, paths, text
from explorer.figures.lettering import LABEL_SIZE, Text
from explorer.figures.symbols import FAINT, Slice, Symbols
from explorer.scene.colouring import Ramp
from explorer.scene.dating import LATE_SIGN, UNDATED_SIGN
from explorer.scene.legend import Legend, Section, Shape
from explorer.scene.sizes import sizes_of
from explorer.state.display import Display

_ROW, _SYMBOL_WIDTH, _GAP, _RAMP_WIDTH = 13.0, 13.0, 14.0, 110.0


@dataclass(frozen=True)
class _Key:
    width: float
    #: Markup for the key, given its left end and the middle of its row.
    draw: Callable[[float, float], str]


def legend_svg(legend: Legend, selected_count: int, width: float) -> tuple[list[str], float, float]:
    """The legend's groups, width and height. It is wider than `width` only if one key is."""
    symbols = Symbols(legend.theme, sizes_of(Display()))
    shapes = [_shape(shape, symbols) for shape in legend.shapes]
    if selected_count:
        selected = partial(symbols.marker, "leaf", colour=legend.theme.unknown, is_selected=True)
        shapes.append(_named(selected, "Selected"))
    if selected_count > 1:
        shapes.append(_named(partial(_stroke, legend.theme.path), "Path between the selected"))
    sections = [("shapes", "Nodes", shapes)]
    sections += [(one.kind, one.title, _keys(one, symbols)) for one in legend.sections]
    sections += [("notes", "Notes", [_words(note) for note in legend.notes])] * bool(legend.notes)

    groups, y = [], _ROW / 2
    for name, title, keys in sections:
        heading = Text(title, 0, y, size=LABEL_SIZE + 0.5, is_bold=True)
        width = max(width, heading.width, *(key.width for key in keys))
        places = _places([key.width + _GAP for key in keys], width + _GAP)
        drawn = [
            key.draw(x, y + _ROW * (1 + row)) for key, (x, row) in zip(keys, places, strict=True)
        ]
        groups.append(group(f"legend-{name}", [text(heading), *drawn]))
        y += _ROW * (2.4 + max((row for _, row in places), default=0))
    return groups, width, y - _ROW


def _places(widths: list[float], room: float) -> list[tuple[float, int]]:
    """Each key's left end and row: one row if that fits, or else the most columns that do."""
    for rows in range(1, len(widths) + 1):
        columns = [max(widths[first : first + rows]) for first in range(0, len(widths), rows)]
        if sum(columns) <= room or len(columns) == 1:
            return [(sum(columns[: index // rows]), index % rows) for index in range(len(widths))]
    return []


def _shape(shape: Shape, symbols: Symbols) -> _Key:
    theme = symbols.theme

    def draw(x: float, y: float) -> str:
        match shape.kind:
            case "hypothetical":
                return symbols.hypothetical(x, y)
            case "root":
                return symbols.root(x, y, 3.6)
            case "fold":
                tip = np.array([x - symbols.fold_length / 2, y])
                return symbols.fold(tip, np.array([1.0, 0.0]), theme.unknown)
            case "pie":
                return symbols.pie(
                    "leaf", x, y, 5, [Slice(theme.muted, 1), Slice(theme.unknown, 2)]
                )
            case "tie":
                return element("rect", x=x - 6, y=y - 2, width=12, height=4, rx=2, fill=theme.tie)
            case "late":
                return symbols.badge(x, y, 4, LATE_SIGN, theme.warning)
            case "undated":
                return symbols.badge(x, y, 4, UNDATED_SIGN, theme.muted)
            case "range":
                band = element(
                    "rect", x=x - 7, y=y - 2, width=14, height=4, fill=theme.muted, opacity=FAINT
                )
                return band + symbols.marker("leaf", x, y, theme.unknown)
        return symbols.marker(shape.kind, x, y, theme.unknown)

    return _named(draw, shape.name, shape.meaning, theme.muted)


def _stroke(colour: str, x: float, y: float) -> str:
    return paths(np.array([[[x - 5, y], [x + 5, y]]]), stroke=colour, stroke_width=1.5)[0]


def _keys(section: Section, symbols: Symbols) -> list[_Key]:
    keys = [_ramp(section.ramp)] if section.ramp else []
    swatch, size = (symbols.ring, 0.9) if section.kind == "rings" else (symbols.marker, 1.2)
    for category in section.categories:
        counts = category.counts if len(set(category.counts)) > 1 else category.counts[:1]
        draw = partial(swatch, "leaf", colour=category.colour, size=size)
        aside = "n = " + " | ".join(f"{count:,}" for count in counts)
        aside += f"; {category.aside}" * bool(category.aside)
        keys.append(_named(draw, category.name, aside, symbols.theme.muted))
    return keys + [_words(f"and {section.unlisted:,} more")] * bool(section.unlisted)


def _words(words: str, colour: str | None = None) -> _Key:
    return _Key(Text(words).width, lambda x, y: text(Text(words, x, y, colour=colour)))


def _named(
    symbol: Callable[[float, float], str], words: str, aside: str = "", muted: str | None = None
) -> _Key:
    name, note, start = _words(words), _words(aside, muted), _SYMBOL_WIDTH + 3
    end = start + name.width + 5 * bool(aside)

    def draw(x: float, y: float) -> str:
        named = symbol(x + _SYMBOL_WIDTH / 2, y) + name.draw(x + start, y)
        return named + note.draw(x + end, y) if aside else named

    return _Key(end + note.width, draw)


def _ramp(ramp: Ramp) -> _Key:
    first, last, colours = _words(ramp.low), _words(ramp.high), ramp.colours
    start, step = first.width + 4, _RAMP_WIDTH / len(colours)
    end = start + _RAMP_WIDTH

    def draw(x: float, y: float) -> str:
        # Each band runs on under the next, so that no seam shows between them.
        lefts = start + step * np.arange(len(colours))
        bands = (
            element("rect", x=x + left, y=y - 4, width=end - left, height=8, fill=colour)
            for left, colour in zip(lefts, colours, strict=True)
        )
        return first.draw(x, y) + "".join(bands) + last.draw(x + end + 4, y)

    return _Key(end + 4 + last.width, draw)
