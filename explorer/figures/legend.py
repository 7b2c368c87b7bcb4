"""What a figure's shapes and colours mean, laid out in rows under the trees."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from explorer.figures import symbols
from explorer.figures.elements import element, group, text
from explorer.figures.lettering import INK, LABEL_SIZE, MUTED, Text, one_line
from explorer.figures.scene import Sheet
from explorer.state.colours import SHARE_RAMP, Category

_MOST_CATEGORIES = 300
_GREY = "#c3ccd5"
_ROW, _SYMBOL_WIDTH, _GAP, _RAMP_WIDTH = 13.0, 13.0, 14.0, 110.0


@dataclass(frozen=True)
class _Key:
    width: float
    #: Markup for the key, given its left end and the middle of its row.
    draw: Callable[[float, float], str]


def legend(sheet: Sheet, width: float) -> tuple[list[str], float, float]:
    """Its groups, width and height. It is wider than `width` only if one key is."""
    colouring = sheet.colouring
    colours = [_category(one) for one in colouring.categories[:_MOST_CATEGORIES]]
    if (more := len(colouring.categories) - _MOST_CATEGORIES) > 0:
        colours.append(_words(f"and {more:,} more"))
    if ramp := colouring.ramp:
        colours.insert(0, _ramp(one_line(ramp.low), one_line(ramp.high), ramp.colours))
    sections = [("shapes", "Nodes", _shapes(sheet)), ("colours", sheet.colour_title, colours)]
    if sheet.edge_title:
        keys = [_ramp("0%", "100%", SHARE_RAMP)]
        if any(scene.tags for scene in sheet.scenes):
            keys.append(_words("A live ancestor's share is in [brackets]."))
        sections.append(("edges", sheet.edge_title, keys))

    groups, y = [], _ROW / 2
    for name, title, keys in sections:
        heading = Text(one_line(title), 0, y, size=LABEL_SIZE + 0.5, is_bold=True)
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


def _shapes(sheet: Sheet) -> list[_Key]:
    keys = [
        _named(partial(symbols.leaf, colour=_GREY), "Leaf: an object at a tip"),
        _named(partial(symbols.live, colour=_GREY), "Live ancestor: an object"),
        _named(symbols.hypothetical, "Hypothetical: not in the data"),
    ]
    if any(scene.folds for scene in sheet.scenes):
        keys.append(_named(_fold, "Collapsed group (objects)"))
    if any(scene.drawing.is_rooted for scene in sheet.scenes):
        keys.append(_named(partial(symbols.root, size=0.55), "Root"))
    if sheet.selection:
        keys.append(_named(partial(symbols.leaf, colour=_GREY, is_selected=True), "Selected"))
    return keys


def _fold(x: float, y: float) -> str:
    return symbols.fold(np.array([x - symbols.FOLD_LENGTH / 2, y]), np.array([1.0, 0.0]), _GREY)


def _category(category: Category) -> _Key:
    sizes = [f"{len(members):,}" for members in category.members.values()]
    counts = " | ".join(sizes if len(set(sizes)) > 1 else sizes[:1])
    swatch = partial(symbols.leaf, colour=category.colour, size=1.2)
    return _named(swatch, one_line(category.name), f"n = {counts}")


def _words(words: str, colour: str = INK) -> _Key:
    return _Key(Text(words).width, lambda x, y: text(Text(words, x, y, colour=colour)))


def _named(symbol: Callable[[float, float], str], words: str, aside: str = "") -> _Key:
    name, note, start = _words(words), _words(aside, MUTED), _SYMBOL_WIDTH + 3
    end = start + name.width + 5 * bool(aside)

    def draw(x: float, y: float) -> str:
        named = symbol(x + _SYMBOL_WIDTH / 2, y) + name.draw(x + start, y)
        return named + note.draw(x + end, y) if aside else named

    return _Key(end + note.width, draw)


def _ramp(low: str, high: str, colours: Sequence[str]) -> _Key:
    first, last = _words(low), _words(high)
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
