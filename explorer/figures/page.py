"""Puts a figure together: titles above the trees, and scale bars and the legend below."""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.errors import counted
from engine.writing.xml_text import escaped
from explorer.figures.axis import axis_layers
from explorer.figures.elements import element, group, moved, paths, text
from explorer.figures.legend_svg import legend_svg
from explorer.figures.lettering import FAMILIES, LABEL_SIZE, Text
from explorer.figures.planning import plots_of
from explorer.figures.plot import Plot, label_size
from explorer.figures.tree_layers import tanglegram_lines, tree_layers
from explorer.scene.sheet import Sheet
from explorer.scene.texts import one_line

_MARGIN, _GUTTER, _HEADING_HEIGHT, _BAR_HEIGHT = 14.0, 24.0, 34.0, 20.0
_LONGEST_BAR = 80.0
#: A wider figure will be seen reduced, so its titles and legend grow with it.
_USUAL_WIDTH = 900.0


@dataclass(frozen=True)
class Page:
    #: In points.
    width: int
    height: int
    content: str

    def document(self, width: str, height: str) -> str:
        """The figure as SVG, at a width and height that are given with their units."""
        namespaces = {
            "xmlns": "http://www.w3.org/2000/svg",
            "xmlns:xlink": "http://www.w3.org/1999/xlink",
        }
        box = f"0 0 {self.width} {self.height}"
        root = element(
            "svg",
            self.content,
            **namespaces,
            version="1.1",
            width=width,
            height=height,
            viewBox=box,
        )
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{root}\n'


def page_of(sheet: Sheet) -> Page:
    plots = plots_of(sheet)
    bounds = [plot.bounds() for plot in plots]
    sizes = np.array([high - low for low, high in bounds])
    theme, text_size = sheet.legend.theme, label_size(sheet.scenes[0]) / LABEL_SIZE
    zoom = max(text_size, min(1.0, text_size) * sizes[:, 0].sum() / _USUAL_WIDTH)
    margin, tallest = _MARGIN * zoom, sizes[:, 1].max()
    top = margin + _HEADING_HEIGHT * zoom
    gutter = float(np.clip(tallest / 8, 90, 400)) if sheet.is_tanglegram else _GUTTER * zoom

    trees, origins, left = [], [], margin
    for index, (plot, (low, _), (wide, tall)) in enumerate(zip(plots, bounds, sizes, strict=True)):
        name, heading = f"tree-{index + 1}", _heading(plot)
        room = max(wide, *((line.x + line.width) * zoom for line in heading))
        spare = room - wide
        indent = (0 if plot.scene.mirrored else spare) if sheet.is_tanglegram else spare / 2
        drop = 0 if plot.scene.drawing.stretches else (tallest - tall) / 2
        origins.append((left + indent - low[0], top + drop - low[1]))
        bar = _scale_bar(plot, zoom)
        parts = [
            group(f"{name}-heading", map(text, heading), transform=moved(left, margin, zoom)),
            group(f"{name}-axis", axis_layers(plot, name), transform=moved(*origins[-1])),
            group(
                f"{name}-drawing",
                tree_layers(plot, name, sheet.selection),
                transform=moved(*origins[-1]),
            ),
            group(f"{name}-scale-bar", bar, transform=moved(left, top + tallest, zoom)),
        ]
        trees.append(group(name, parts))
        left += room + gutter

    has_bar = any(scene.drawing.to_scale and not scene.axis for scene in sheet.scenes)
    legend_top = top + tallest + (_BAR_HEIGHT * has_bar + 8) * zoom
    keys, legend_width, legend_height = legend_svg(
        sheet.legend, len(sheet.selection), (left - gutter - margin) / zoom
    )
    width = math.ceil(legend_width * zoom + 2 * margin)
    height = math.ceil(legend_top + legend_height * zoom + margin)
    figure = [
        tanglegram_lines(plots, origins, sheet.selection) if sheet.is_tanglegram else "",
        *trees,
        group("legend", keys, transform=moved(margin, legend_top, zoom)),
    ]
    content = [
        element("title", escaped(one_line(sheet.name))),
        element("rect", id="background", width=width, height=height, fill=theme.paper),
        group("figure", figure, font_family=FAMILIES, fill=theme.ink, stroke_linejoin="round"),
    ]
    return Page(width, height, "\n".join(["", *content, ""]))


def _heading(plot: Plot) -> list[Text]:
    scene = plot.scene
    title = Text(one_line(scene.title), 0, 7, size=12, is_bold=True)
    caption = Text(one_line(scene.caption), 0, 21, size=9, colour=scene.theme.muted)
    counts = {
        "labels": (len(plot.labels), sum(bool(item.label.words) for item in plot.items)),
        "numbers": (len(plot.numbers), sum(map(bool, scene.edge_labels or ()))),
    }
    short = [
        f"{shown:,} of {every:,} {noun}" for noun, (shown, every) in counts.items() if shown < every
    ]
    if scene.is_left_out is not None:
        labels = counted(len(plot.labels), "label") if plot.labels else "no labels"
        note = (
            f"An overview: {len(scene.visible_objects):,} of {scene.symbol_count:,} symbols are "
            f"drawn, one for each spot, with their branches and {labels}. "
            "Hypothetical nodes and numbers on branches are left out."
        )
        return [title, caption, replace(caption, words=note, y=31, size=7.5)]
    if not short:
        return [title, caption]
    # A text of its own, so that an author can delete it.
    note = f"({' and '.join(short)} shown)"
    return [title, caption, replace(caption, words=note, x=caption.width + 6)]


def _scale_bar(plot: Plot, zoom: float) -> list[str]:
    """A bar of a round length: 1, 2 or 5 times a power of ten."""
    if not plot.scene.drawing.to_scale or plot.scene.axis:
        return []
    scale = abs(plot.scale[0]) / zoom
    most = _LONGEST_BAR / scale
    power = 10.0 ** math.floor(math.log10(most))
    length = power * max((step for step in (2, 5) if step * power <= most), default=1)
    end, y = length * scale, _BAR_HEIGHT / 2
    pieces = np.array([[[0, y], [end, y]], *([[x, y - 2.5], [x, y + 2.5]] for x in (0, end))])
    bar = paths(pieces, fill="none", stroke=plot.scene.theme.ink, stroke_width=0.8)
    return [*bar, text(Text(f"{length:g}{plot.scene.scale_note}", end + 5, y))]
