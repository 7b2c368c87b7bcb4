"""What the dates say: the root-to-tip chart, the way to the timeline, and a range to look at."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
import panel as pn
from bokeh import models
from bokeh.plotting import figure

from engine.ancestry import Clock, clock_of, late_ancestor_count, shows_descent
from engine.arrays import Floats
from engine.cache import StageCache
from engine.dates import Dates
from engine.errors import counted, listed
from engine.reading.date_column import dates_stage, stray_warning
from engine.reading.options import NO_COLUMN
from engine.rooting import Root
from engine.tree import Tree
from explorer import wording
from explorer.opener import Opener
from explorer.safe_html import tag
from explorer.scene.ticks import tick_levels
from explorer.state.actions import act
from explorer.state.workspace import Workspace
from explorer.views.boxes import box
from explorer.views.controls import Select, Slider
from explorer.views.markup import Markup
from explorer.views.tabs.charted_tabs import DATES_TAB, date_choices
from explorer.views.tabs.charts import chart_view, in_turn
from explorer.views.widgets import side_menu
from layouts.drawing import TimeAxis

_MOST_STOPS, _MOST_TICKS, _MOST_DOTS = 200, 6, 10_000
_COLUMNS = ("date", "depth", "object", "label", "written")


class _Findings(NamedTuple):
    clock: Clock
    late: int


def _find(cache: StageCache, tree: Tree, root: Root | None) -> _Findings:
    return _Findings(cache.get(clock_of, tree, root), late_ancestor_count(cache, tree, root))


class DatesTab(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._job = workspace, workspace.new_job()
        self._is_following = False
        self._dates: Dates | None = None
        #: The moments that each end of the range can be set to.
        self._stops: list[Floats] = []
        self._column = Select("Dates from")
        self._sliders = Slider("From"), Slider("To")
        self._side = side_menu(workspace)
        self._words = Markup(self._act, css_classes=["dates"])
        self._source = models.ColumnDataSource({name: [] for name in _COLUMNS}, name="root-to-tip")
        self._slope = models.Slope(line_width=1.5, visible=False)
        self._plot = self._chart()
        self._chart_view = chart_view(
            workspace, self._plot, "Chart of distance from the root against date"
        )
        self._column.param.watch(self._chosen, "value")
        for end, slider in enumerate(self._sliders):
            slider.param.watch(partial(self._slid, end), "value")
        update = in_turn(workspace, self._update)
        self._side.param.watch(update, "value")
        workspace.param.watch(update, ["tab", "dataset", "layout"])
        workspace.param.watch(self._follow_range, "date_range")
        for pane in workspace.panes:
            pane.param.watch(update, "picture")
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        controls = box("tab-controls slim", self._column, *self._sliders, self._side)
        return box(
            "row", controls, box("chart-tab", self._chart_view), box("tab-controls", self._words)
        )

    def _chart(self) -> figure:
        plot = figure(
            name="root-to-tip-plot",
            height=240,
            sizing_mode="stretch_width",
            tools="",
            y_axis_label="distance from the root",
        )
        dots = plot.scatter(
            "date", "depth", source=self._source, size=7, alpha=0.6, tags=["series-1"]
        )
        plot.add_layout(self._slope)
        facts = [("", "@label"), ("date", "@written"), ("distance", "@depth")]
        plot.add_tools(
            models.HoverTool(renderers=[dots], tooltips=facts, visible=False),
            models.TapTool(renderers=[dots], mode="replace", visible=False),
        )
        self._source.selected.on_change("indices", self._tapped)
        return plot

    def _update(self) -> None:
        workspace, picture = self._workspace, self._workspace.panes[self._side.value].picture
        if workspace.tab != DATES_TAB:
            return
        dates = workspace.cache.get(dates_stage)
        self._dates, self._stops = dates, _stops(dates) if dates else []
        names = date_choices(workspace)
        names = [*names, dates.column] if dates else names
        self._is_following = True
        options = {**{f"{name} ": name for name in names}, "No dates": NO_COLUMN}
        self._column.offer(options, dates.column if dates else NO_COLUMN)
        self._is_following = False
        for part in *self._sliders, self._side, self._chart_view:
            part.visible = dates is not None
        self._follow_range()
        if dates is None or picture is None:
            self._job.cancel()
            self._words.display(
                None if dates else tag("p.help", "Choose the column that dates the objects.")
            )
        else:
            work = partial(_find, workspace.cache, picture.result.tree, workspace.root)
            self._job.start(work, partial(self._show, dates))

    def _show(self, dates: Dates, found: _Findings) -> None:
        dataset, line = self._workspace.dataset, found.clock.line
        if dates is not self._workspace.cache.get(dates_stage):
            return
        known = np.flatnonzero(dates.is_known)
        dotted = known
        if len(known) > _MOST_DOTS:
            dotted = np.random.default_rng(0).choice(known, _MOST_DOTS, replace=False)
        self._source.data = {
            "date": dates.middles[dotted],
            "depth": line.depths[dotted],
            "object": dotted,
            "label": [dataset.matrix.labels[one][:80] for one in dotted],
            "written": [dataset.metadata[dates.column][one] for one in dotted],
        }
        ticks = _ticks(dates)
        self._plot.xaxis.update(ticker=list(ticks), major_label_overrides=ticks)
        self._slope.visible = found.clock.has_signal
        if found.clock.has_signal:
            self._slope.update(gradient=line.rate, y_intercept=-line.rate * line.origin)

        sentence = wording.clock_sentence(found.clock, dates, dataset)
        late = f"Later than a descendant: {counted(found.late, 'ancestor')}."
        undated = f"No date: {counted(len(dates.is_known) - len(known), 'object')}."
        unread = f" Not readable, and ignored: {listed(dates.unread, 3)}." * bool(dates.unread)
        sampled = f"The chart shows {len(dotted):,} of {len(known):,}; the line fits them all."
        buttons = {}
        if self._workspace.root is None or self._workspace.root.dates is None:
            buttons["dates"] = "Root by dates"
        if self._workspace.layout != "timeline":
            buttons["timeline"] = "Show the timeline"
        self._words.display(
            tag("p" if found.clock.has_signal else "p.warning", sentence),
            tag("p.help", sampled) if len(dotted) < len(known) else None,
            tag("p.warning.wrap", stray_warning(dataset, dates)),
            tag("p.warning", late) if found.late and shows_descent(dataset) else None,
            tag("p.help.wrap", undated, unread) if len(known) < len(dates.is_known) else None,
            tag(
                "div.buttons",
                *(tag("button.button", title, data_key=key) for key, title in buttons.items()),
                style="margin-top: 8px; flex-wrap: wrap",
            ),
        )

    def _follow_range(self, *_events: object) -> None:
        if (dates := self._dates) is None:
            return
        self._is_following = True
        ends = self._workspace.date_range or (-np.inf, np.inf)
        for slider, stops, moment in zip(self._sliders, self._stops, ends, strict=True):
            at = int(np.abs(stops - np.clip(moment, stops[0], stops[-1])).argmin())
            slider.param.update(end=max(1, len(stops) - 1), value=at, reading=dates.text(stops[at]))
        self._is_following = False

    def _slid(self, end: int, _event: object) -> None:
        if self._is_following or not self._stops:
            return
        starts, ends = self._stops
        first, last = (
            float(stops[min(slider.value, len(stops) - 1)])
            for slider, stops in zip(self._sliders, self._stops, strict=True)
        )
        # An end that is dragged past the other one takes it along.
        if first > last:
            first, last = (
                (starts[starts <= last][-1], last) if end else (first, ends[ends >= first][0])
            )
        is_all = (first, last) == (starts[0], ends[-1])
        self._workspace.date_range = None if is_all else (float(first), float(last))

    def _chosen(self, event: Any) -> None:
        if not self._is_following:
            Opener(self._workspace).date_by(event.new)

    def _tapped(self, _name: str, _old: object, chosen: list[int]) -> None:
        if len(chosen):
            self._workspace.select(np.asarray(self._source.data["object"])[list(chosen)])
            self._source.selected.indices = []

    def _act(self, key: str) -> None:
        workspace = self._workspace
        if key == "timeline":
            workspace.layout = "timeline"
        else:
            act(workspace, key)


def _ticks(dates: Dates) -> dict[float, str]:
    """Label the axis as the timeline does, since 2024.1 would be read as January or October."""
    first, last = dates.span
    levels = tick_levels(TimeAxis(first, last - first, dates.is_calendar, False), 0.0)
    level = max(levels, key=lambda one: (len(one.x) <= _MOST_TICKS) * len(one.x), default=None)
    return dict(zip((level.x + first).tolist(), level.labels, strict=True)) if level else {}


def _stops(dates: Dates) -> list[Floats]:
    """The objects' own dates, so that each step of a slider fades some."""
    ends = (np.unique(end[dates.is_known]) for end in (dates.earliest, dates.latest))
    return [
        one[np.unique(np.linspace(0, len(one) - 1, _MOST_STOPS).round().astype(int))]
        for one in ends
    ]
