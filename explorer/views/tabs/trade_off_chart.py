"""Nodes against stress. A click on a point loads that tree in the right pane."""

from functools import partial
from typing import Any

import panel as pn
from bokeh import models
from bokeh.core.properties import value
from bokeh.plotting import figure

from engine.assessing.trade_off import LINES, Point, counted_as_drawn, line, lines_with
from engine.cache import StageCache
from engine.comparing.sizes import root_only_nodes, without_root
from engine.fitting.scores import Scores
from engine.methods import METHODS
from engine.methods.neighbor_joining import nj_stage
from engine.result import Result, fitted_stage
from explorer.safe_html import tag
from explorer.state.workspace import Workspace
from explorer.views.boxes import box
from explorer.views.controls import Select
from explorer.views.markup import Markup, error_note
from explorer.views.preparing import prepare
from explorer.views.tabs.charts import (
    RESET_LINK,
    chart_view,
    in_turn,
    mark_with_rings,
    zoom_resetter,
)
from explorer.wording import stress, typed

_MARKERS = ("circle", "triangle", "square", "diamond")
_HELP = "Down and to the left is better. Click a point to load that tree on the right."
_SLOW = " It can take minutes; leaving the tab pauses it."
_NO_POINT = {"Or choose a point…": ""}


def _title(method: str, fit: str) -> str:
    return METHODS[method].title + ", refitted" * (fit != "built")


def _columns(scored: list[tuple[str, Scores]]) -> dict[str, list[object]]:
    names = ("nodes", "stress", "live", "hypothetical")
    columns: dict[str, list[object]] = {
        name: [getattr(one, name) for _, one in scored] for name in names
    }
    # A perfect fit has no place on a logarithmic axis.
    columns["level"] = [max(one.stress, 1e-4) for _, one in scored]
    return columns | {"title": [title for title, _ in scored]}


def _rings(
    cache: StageCache, results: list[tuple[str, Result]], merges: bool
) -> dict[str, list[object]]:
    """The points of the trees on show, and of Neighbor-Joining."""
    marked = [(side, result.tree, result.scores) for side, result in results]
    if len(marked) == 2 and not cache.matrix.is_large:  # or these would wait for another build
        marked.append(("NJ", *cache.get(fitted_stage, cache.get(nj_stage), "built")))
    titles: dict[Scores, list[str]] = {}
    for title, tree, found in marked:
        scores = counted_as_drawn(cache, tree, found, merges)
        scores = without_root(scores, root_only_nodes(cache, tree, merges))
        titles.setdefault(scores, []).append(title)
    return _columns([(" = ".join(same), scores) for scores, same in titles.items()])


class TradeOffChart(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._job = workspace, workspace.new_job()
        self._ring_job = workspace.new_job()
        self._charted: tuple[StageCache, bool] | None = None
        self._lines: tuple[tuple[str, str], ...] = LINES
        self._points: list[tuple[Point, ...]] = []
        #: The menu's value for the point whose tree is on the right, if any is.
        self._loaded = ""
        self._plot = plot = figure(
            name="trade-off-plot",
            height=212,
            sizing_mode="stretch_width",
            tools="ywheel_zoom,pan,reset",
            active_scroll="ywheel_zoom",
            x_axis_label="nodes",
            y_axis_label="stress",
            y_axis_type="log",
        )
        plot.yaxis.formatter = models.NumeralTickFormatter(format="0.[0000]")
        plot.yaxis.ticker = [digit * 10.0**power for power in range(-4, 3) for digit in (1, 3)]
        plot.xaxis.ticker.min_interval = 1
        self._note = Markup(in_turn(workspace, zoom_resetter(plot)), css_classes=["trade-off"])
        self._menu = Select(
            "Load a tree of the chart",
            _NO_POINT,
            value="",
            caption="",
            sizing_mode=None,
            css_classes=["loader", "small"],
        )
        self._menu.param.watch(self._chosen, "value")
        self._legend = models.Legend(border_line_color=None, label_text_font_size="12px", spacing=0)
        plot.add_layout(self._legend, "right")
        self._sources = [
            models.ColumnDataSource(_columns([]), name=f"line-{at}") for at in range(len(LINES))
        ]
        dots = []
        for index, (one, marker) in enumerate(zip(LINES, _MARKERS, strict=True)):
            common = {
                "source": self._sources[index],
                "tags": [f"series-{index + 1}"],
                "legend_label": _title(*one),
            }
            plot.line("nodes", "level", **common)
            dots.append(plot.scatter("nodes", "level", marker=marker, size=8, **common))
            self._sources[index].selected.on_change(
                "indices", lambda _name, _old, new, at=index: self._load(at, new)
            )
        self._marked = models.ColumnDataSource(_columns([]))
        rings = mark_with_rings(plot, "nodes", "level", self._marked)
        plot.x_range.range_padding, plot.y_range.range_padding = 0.15, 0.25
        facts = [
            ("", "@title"),
            ("nodes", "@nodes"),
            ("live", "@live"),
            ("hypothetical", "@hypothetical"),
            ("stress", "@stress"),
        ]
        plot.add_tools(
            models.HoverTool(renderers=[*dots, rings], tooltips=facts, visible=False),
            models.TapTool(renderers=dots, mode="replace", visible=False),
        )
        self._job.param.watch(self._report, ["busy", "status", "error"])

    def __panel__(self) -> pn.viewable.Viewable:
        above = box("row", self._note, self._menu)
        return box(
            "chart-tab",
            above,
            chart_view(self._workspace, self._plot, "Chart of stress against the number of nodes"),
        )

    def update(self, is_seen: bool) -> None:
        workspace = self._workspace
        cache, merges = workspace.cache, workspace.merges_twins
        lines = lines_with(workspace.opening.method) if workspace.opening else LINES
        if self._charted != (cache, merges) or lines != self._lines:
            self._job.cancel()
            self._charted, self._points, self._lines = (cache, merges), [], lines
            for item, one in zip(self._legend.items, lines, strict=True):
                item.label = value(_title(*one))
            for source in *self._sources, self._marked:
                source.data = _columns([])
            self._plot.yaxis.axis_label = "stress" + ", from sampled pairs" * cache.matrix.is_large
        if not is_seen:
            self._ring_job.cancel()
            if cache.matrix.is_large:  # each point is a large tree, which nobody is waiting for
                self._job.cancel()
            return
        self._list_points()
        results = [(pane.side, pane.picture.result) for pane in workspace.panes if pane.picture]
        work = partial(_rings, cache, results, merges)
        prepare(workspace, self._ring_job, work, partial(setattr, self._marked, "data"))
        if not self._job.busy:
            self._fill_in()

    def _fill_in(self) -> None:
        if len(self._points) < len(LINES):
            cache, merges = self._workspace.cache, self._workspace.merges_twins
            self._job.start(
                partial(cache.get, line, *self._lines[len(self._points)], merges), self._add
            )

    def _add(self, points: tuple[Point, ...]) -> None:
        symbol = METHODS[points[0].method].parameters[0].symbol
        scored = [(f"{symbol} = {typed(point.value)}", point.scores) for point in points]
        self._sources[len(self._points)].data = _columns(scored)
        self._points.append(points)
        self._list_points()
        self._fill_in()

    def _list_points(self) -> None:
        """Offer the points in a menu too, for the keyboard."""
        groups, pane, loaded = {"": _NO_POINT}, self._workspace.panes[1], ""
        for index, points in enumerate(self._points):
            options = groups[_title(*self._lines[index])] = {}
            for at, point in enumerate(points):
                symbol, scores = METHODS[point.method].parameters[0].symbol, point.scores
                title = f"{symbol} = {typed(point.value)}: {scores.nodes:,} nodes"
                options[f"{title}, stress {stress(scores)}"] = key = f"{index} {at}"
                if (point.method, point.fit, point.value) == (pane.method, pane.fit, pane.value):
                    loaded = key
        self._loaded = loaded
        self._menu.offer_groups(groups, loaded)

    def _chosen(self, event: Any) -> None:
        if event.new not in ("", self._loaded):
            self._loaded = event.new
            index, at = map(int, event.new.split())
            self._workspace.dispatch(partial(self._load, index, [at]))

    def _report(self, *_events: object) -> None:
        line_number = f" line {len(self._points) + 1} of {len(LINES)}" * bool(self._job.status)
        filling = f" Filling in{line_number}…" + _SLOW * self._workspace.cache.matrix.is_large
        note = tag("p.help", _HELP, filling if self._job.busy else RESET_LINK)
        self._note.display(error_note(self._job.error) if self._job.error else note)

    def _load(self, index: int, chosen: list[int]) -> None:
        if len(chosen) and index < len(self._points):
            point, pane = self._points[index][chosen[0]], self._workspace.panes[1]
            name = METHODS[point.method].parameters[0].name
            pane.param.update(
                method=point.method, fit=point.fit, settings={**pane.settings, name: point.value}
            )
            self._sources[index].selected.indices = []
