"""A tree drawn with Bokeh. What depends on pixels is in `static/tree_plot.js`."""

import itertools
from typing import Any

import numpy as np
import panel as pn
from bokeh import events, models
from bokeh.core.properties import value
from bokeh.plotting import figure

from engine.grouping.naming import described
from engine.reading.metadata import telling_column
from explorer.figures.scene import project_colouring
from explorer.state.colours import CLADE, shades
from explorer.state.pane import Pane
from explorer.state.picture import Picture
from explorer.state.workspace import Workspace
from explorer.views.markup import STATIC
from explorer.wording import describe_objects, roles

_SCRIPT = "".join(
    (STATIC / name).read_text(encoding="utf-8") for name in ("thumbnails.js", "tree_plot.js")
)
_INK = "#1f2933"
_TEXT: dict[str, Any] = {
    "text_font": value("system-ui, sans-serif"),
    "text_font_size": "11px",
    "text_baseline": "middle",
    "text_color": _INK,
}
# Bokeh inserts the fields as text.
_TOOLTIP = """<div style="max-width: 300px; overflow-wrap: anywhere; color: #1f2933">
{picture}<b>@label</b><div>@role</div><div style="white-space: pre-line">@details</div></div>"""
_PICTURE = '<img src="@thumbnail" alt="" style="display: block; height: 96px">'


def _source(name: str, columns: str, **options: Any) -> models.ColumnDataSource:
    return models.ColumnDataSource({column: [] for column in columns.split()}, name=name, **options)


class TreePlot(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace, pane: Pane) -> None:
        super().__init__()
        self._workspace, self._pane = workspace, pane
        side = pane.side
        self._edges = _source(f"{side}-edges", "x0 y0 x1 y1 colour width halo")
        self._hypothetical = _source(f"{side}-hypothetical", "x y")
        self._objects = _source(
            f"{side}-objects",
            "x y label role details thumbnail tag colour live marker size outline outward",
        )
        self._frame = _source(f"{side}-frame", "left right bottom top stretches to_scale layout")
        self._drawn: Picture | None = None
        self._serials = itertools.count()
        self._plot = self._build_plot(side)

        pane.param.watch(lambda _: self._draw(), "picture")
        pane.param.watch(lambda _: self._recolour(), "marks")
        workspace.param.watch(lambda _: self._recolour(), "colour_by")
        workspace.param.watch(lambda _: self._mark_selection(), "selection")
        self._objects.selected.on_change("indices", lambda _name, _old, new: workspace.select(new))
        self._draw()

    def __panel__(self) -> pn.viewable.Viewable:
        return pn.pane.Bokeh(self._plot, sizing_mode="stretch_both", margin=0, min_height=220)

    def _build_plot(self, side: str) -> figure:
        plot = figure(
            name=f"{side}-plot",
            x_range=models.Range1d(0, 1, syncable=False),
            y_range=models.Range1d(0, 1, syncable=False),
            x_axis_type=None,
            y_axis_type=None,
            tools="",
            toolbar_location="right",
            outline_line_color=None,
            min_border=0,
            sizing_mode="stretch_both",
            reset_policy="event_only",
            lod_threshold=None,
        )
        labels = _source(f"{side}-labels", "x y text dx dy width alpha style", syncable=False)
        scale = _source(f"{side}-scale", "x0 x1 y text", syncable=False)
        ends = "x0", "y0", "x1", "y1"
        self._halos = plot.segment(
            *ends, source=self._edges, color="halo", line_width=15, line_cap="round", visible=False
        )
        plot.segment(*ends, source=self._edges, color="colour", line_width="width")
        hypothetical = plot.scatter(
            "x",
            "y",
            source=self._hypothetical,
            marker="square",
            fill_color="white",
            line_color="#7b8794",
        )
        objects = plot.scatter(
            "x",
            "y",
            source=self._objects,
            marker="marker",
            size="size",
            fill_color="colour",
            line_color=_INK,
            line_width="outline",
            selection_line_width=2,
            nonselection_alpha=0.25,
        )
        names = plot.text(
            "x",
            "y",
            "text",
            source=labels,
            x_offset="dx",
            y_offset="dy",
            text_alpha="alpha",
            text_font_style="style",
            background_fill_color="white",
            background_fill_alpha=0.6,
            **_TEXT,
        )
        plot.segment("x0", "y", "x1", "y", source=scale, color=_INK, line_width=2)
        plot.text("x1", "y", "text", source=scale, x_offset=5, **_TEXT)
        _add_tools(plot, objects)
        names.visible = self._workspace.show_labels
        self._workspace.param.watch(lambda event: names.update(visible=event.new), "show_labels")

        update = models.CustomJS(
            code=_SCRIPT,
            module=True,
            args={
                "plot": plot,
                "frame": self._frame,
                "edges": self._edges,
                "objects": self._objects,
                "hypothetical": hypothetical.glyph,
                "labels": labels,
                "names": names,
                "scale": scale,
            },
        )
        for model, properties in (
            (self._frame, ["data"]),
            (self._objects, ["data"]),
            (names, ["visible"]),
            (self._objects.selected, ["indices"]),
            (plot, ["inner_width", "inner_height"]),
            (plot.x_range, ["start", "end"]),
            (plot.y_range, ["start", "end"]),
        ):
            for name in properties:
                model.js_on_change(name, update)
        plot.js_on_event(events.Reset, update)
        return plot

    def _draw(self) -> None:
        picture = self._drawn = self._pane.picture
        if picture is None:
            for source in self._edges, self._hypothetical, self._objects, self._frame:
                source.data = {column: [] for column in source.data}
            return
        tree, drawing = picture.result.tree, picture.drawing
        x, y = drawing.positions.T.copy()
        count = tree.object_count
        live = np.zeros(count, np.int32)
        live[tree.live_ancestors] = 1
        ends = drawing.segments.reshape(-1, 4).T.copy()

        # Scrolling spreads the rows of a rectangular tree, and keeps their full width in view.
        self._plot.toolbar.active_scroll.dimensions = "height" if drawing.stretches else "both"
        self._edges.data = dict(
            zip(("x0", "y0", "x1", "y1"), ends, strict=True)
        ) | self._edge_looks(picture)
        self._hypothetical.data = {"x": x[count:], "y": y[count:]}
        columns = {
            "x": x[:count],
            "y": y[:count],
            **self._object_looks(picture),
            "live": live,
            "marker": ["diamond" if is_live else "circle" for is_live in live],
            "size": np.zeros(count),
            "outline": np.where(live, 1.2, 0.4),
            "outward": _outward_angles(picture),
        }
        if self._objects.data["label"]:
            self._objects.data.update(columns)  # which sends only these
        else:
            dataset = self._workspace.dataset
            thumbnails = dataset.collection.thumbnails if dataset.collection else ()
            self._plot.select_one(models.HoverTool).tooltips = _TOOLTIP.format(
                picture=_PICTURE if thumbnails else ""
            )
            self._objects.data = columns | {
                "label": list(tree.labels),
                "details": describe_objects(dataset),
                "thumbnail": list(thumbnails or [""] * count),
            }
        # Last, because the script answers to it. `serial` makes an equal frame count as a change.
        corners = np.concatenate([drawing.positions, drawing.segments.reshape(-1, 2)])
        (left, bottom), (right, top) = corners.min(axis=0), corners.max(axis=0)
        frame = {
            "left": left,
            "right": right,
            "bottom": bottom,
            "top": top,
            "stretches": drawing.stretches,
            "to_scale": drawing.to_scale,
            "layout": picture.layout,
            "serial": next(self._serials),
        }
        self._frame.data = {key: [entry] for key, entry in frame.items()}

    def _object_looks(self, picture: Picture) -> dict[str, list[str]]:
        """`tag` is text that stands in for an object's label, ahead of all other labels."""
        workspace, marks, tree = self._workspace, self._pane.marks, picture.result.tree
        role, tags = roles(picture.result), [""] * tree.object_count
        if marks is not None and marks.among:
            for node in tree.live_ancestors:
                tags[node] = f"{marks.ancestors[node]:.0%}"
                role[node] += f". An ancestor in {tags[node]} of {marks.among}"
        if workspace.colour_by == CLADE and len(set(picture.result.clades)) > 1:
            metadata = workspace.dataset.metadata
            column = metadata.get(telling_column(metadata) or "")
            for clade in described(workspace.cache, picture.result.clades[: len(tags)], column):
                tags[clade.central] = f"No. {clade.number + 1}: {clade.name}"
        return {
            "role": role,
            "tag": tags,
            "colour": project_colouring(workspace.on_screen()).by_side[self._pane.side],
        }

    def _edge_looks(self, picture: Picture) -> dict[str, Any]:
        edges, marks, result = picture.drawing.segment_edges, self._pane.marks, picture.result
        halos = np.zeros(len(edges), np.uint32)
        self._halos.visible = self._workspace.colour_by == CLADE
        if self._halos.visible:
            tints = np.zeros(result.clades.max() + 1, np.uint32)
            colours = project_colouring(self._workspace.on_screen()).by_side[self._pane.side]
            for clade, colour in dict(zip(result.clades.tolist(), colours, strict=False)).items():
                tints[clade] = int.from_bytes(
                    bytes([*(204 + part // 5 for part in bytes.fromhex(colour[1:])), 255])
                )
            one, other = result.clades[result.tree.edges[edges]].T
            halos = np.where(one == other, tints[one], halos)
        return {
            # Bokeh reads 32-bit numbers as RGBA.
            "halo": halos,
            "colour": shades(marks.edges[edges])
            if marks
            else np.full(len(edges), 0x98A4B0FF, np.uint32),
            "width": np.full(len(edges), 2.2 if marks else 1.1, np.float32),
        }

    def _recolour(self) -> None:
        picture = self._pane.picture
        if picture is not None and picture is self._drawn:
            self._edges.data.update(self._edge_looks(picture))
            self._objects.data.update(self._object_looks(picture))

    def _mark_selection(self) -> None:
        if sorted(self._objects.selected.indices) != list(self._workspace.selection):
            self._objects.selected.indices = list(self._workspace.selection)


def _add_tools(plot: figure, objects: models.GlyphRenderer) -> None:
    wheel = models.WheelZoomTool(visible=False)
    pan = models.PanTool(description="Drag to move; scroll to zoom")
    plot.add_tools(
        pan,
        models.BoxSelectTool(renderers=[objects], description="Drag a box to select"),
        models.LassoSelectTool(
            renderers=[objects], continuous=False, description="Draw around objects to select"
        ),
        models.ZoomInTool(factor=0.3, description="Zoom in"),
        models.ZoomOutTool(factor=0.3, description="Zoom out"),
        models.ResetTool(description="Show the whole tree"),
        wheel,
        models.TapTool(renderers=[objects], mode="replace", visible=False),
        models.HoverTool(renderers=[objects], limit=2, visible=False),
    )
    plot.toolbar.update(logo=None, active_scroll=wheel, active_drag=pan)


def _outward_angles(picture: Picture) -> np.ndarray:
    """The direction that leads away from each object's neighbours, where its label goes best."""
    tree = picture.result.tree
    points = picture.drawing.positions @ np.array([1, 1j])
    along = np.exp(1j * np.angle(points[tree.edges[:, 1]] - points[tree.edges[:, 0]]))
    away = np.zeros(tree.node_count, np.complex128)
    np.add.at(away, tree.edges[:, 1], along)
    np.add.at(away, tree.edges[:, 0], -along)
    return np.angle(away[: tree.object_count]).astype(np.float32)
