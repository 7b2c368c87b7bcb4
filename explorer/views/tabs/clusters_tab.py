"""The threshold of clusters, and the chart of their number against it."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import panel as pn
from bokeh import events, models
from bokeh.plotting import figure

from engine.arrays import ROUNDING, Floats, Ints
from engine.cache import StageCache
from engine.errors import InputError, counted
from engine.grouping import BY_THRESHOLD
from engine.grouping.threshold import (
    THRESHOLD,
    are_counts,
    cluster_counts,
    counting_metric,
    metric_for,
)
from engine.methods.stops import roundest_between, thinned
from engine.metrics import METRICS
from explorer import wording
from explorer.opener import Opener
from explorer.safe_html import tag
from explorer.state.choices import LONG_BRANCHES
from explorer.state.workspace import CLUSTERS_TAB, Workspace
from explorer.views.boxes import box
from explorer.views.controls import Select, Slider, TextBox
from explorer.views.markup import Markup
from explorer.views.tabs.charted_tabs import has_clusters_tab
from explorer.views.tabs.charts import chart_view, in_turn
from explorer.views.widgets import linked

#: The slider has every whole number up to this, and beyond it only those at which clusters join.
_EVERY_COUNT = 30
_MOST_CORNERS = 4000
_SERIES = {"clusters": "clusters of two or more", "alone": "objects alone"}


class ClustersTab(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._job = workspace, workspace.new_job()
        self._cache: StageCache | None = None
        self._counts: tuple[Floats, Ints, Ints] | None = None
        self._stops: list[float] = []
        self._is_following = False
        #: A count that was typed while the distances were shares, and waits for them to be counted.
        self._waiting: float | None = None
        self._slider = Slider("Threshold", description=THRESHOLD.help, enabled=False)
        self._box = TextBox("Exact threshold", placeholder="none")
        self._words = Markup(self._act, css_classes=["clusters"], is_announced=True)
        self._source = models.ColumnDataSource(
            {"x": [], "clusters": [], "alone": []}, name="clusters"
        )
        self._line = models.Span(
            dimension="height", line_dash="dashed", line_color="grey", visible=False
        )
        self._plot = self._chart()
        self._slider.param.watch(self._slid, "value")
        self._box.param.watch(self._typed, "value")
        update = in_turn(workspace, self._update)
        workspace.param.watch(update, ["tab", "dataset", "threshold", "finder"])
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        options = {title: name for name, title in LONG_BRANCHES.items()}
        long_branches = linked(Select("Longer branches", options), self._workspace, "long_branches")
        controls = box("tab-controls", self._slider, self._box, long_branches)
        chart = chart_view(self._workspace, self._plot, "Chart of clusters against the threshold")
        return box("row", controls, box("chart-tab", self._words, chart))

    def _chart(self) -> figure:
        plot = figure(
            name="clusters-plot",
            height=205,
            sizing_mode="stretch_width",
            tools="",
            x_range=(0, 1),
            y_axis_label="number",
        )
        plot.y_range.start, plot.yaxis.ticker.min_interval = 0, 1
        plot.add_layout(models.Legend(border_line_color=None, label_text_font_size="12px"), "right")
        for at, (name, title) in enumerate(_SERIES.items()):
            style = {"line_width": 2, "line_dash": "dotted" if at else "solid"}
            plot.step(
                "x",
                name,
                source=self._source,
                mode="after",
                legend_label=title,
                tags=[f"series-{at + 1}"],
                **style,
            )
        plot.add_layout(self._line)
        plot.on_event(events.Tap, self._tapped)
        return plot

    def _update(self) -> None:
        workspace = self._workspace
        if workspace.tab != CLUSTERS_TAB or not has_clusters_tab(workspace):
            return
        if self._cache is not workspace.cache:
            self._cache, self._counts = workspace.cache, None
            self._slider.enabled = False
            self._job.start(partial(workspace.cache.get, cluster_counts), self._take)
            waiting, self._waiting = self._waiting, None
            if waiting is not None and are_counts(workspace.cache):
                workspace.set_threshold(waiting)
        self._follow()

    def _take(self, counts: tuple[Floats, Ints, Ints]) -> None:
        self._counts, joins = counts, counts[0].tolist()
        if are_counts(self._workspace.cache):
            every = range(min(_EVERY_COUNT, math.ceil(joins[-1])) + 1)
            self._stops = sorted({*every, *thinned(sorted({math.ceil(one) for one in joins}))})
        else:
            gaps = zip(joins[1:], [*joins[2:], 2 * joins[-1]], strict=False)
            self._stops = [0.0, *thinned([roundest_between(*gap) for gap in gaps])]
        corners = np.unique(np.linspace(0, len(joins) - 1, _MOST_CORNERS).round().astype(int))
        ends = [column[np.append(corners, -1)] for column in counts]
        ends[0][-1] = 10 * ends[0][-1] + 1000 * are_counts(self._workspace.cache)
        self._source.data = dict(zip(("x", *_SERIES), ends, strict=True))
        unit = wording.unit(self._workspace.dataset)
        self._plot.xaxis.axis_label = f"threshold, in {unit}s" if unit else "threshold"
        self._follow()

    def _follow(self) -> None:
        if self._counts is None:
            return
        workspace, joins = self._workspace, self._counts[0]
        threshold = workspace.threshold if workspace.finder == BY_THRESHOLD else None
        self._is_following = True
        try:
            self._slider.param.update(
                enabled=len(self._stops) > 1,
                end=max(1, len(self._stops) - 1),
                value=int(np.abs(np.array(self._stops) - (threshold or 0)).argmin()),
                reading="none"
                if threshold is None
                else wording.amount(threshold, workspace.dataset),
            )
            self._box.value = "" if threshold is None else wording.typed(threshold)
        finally:
            self._is_following = False
        self._line.update(visible=threshold is not None, location=threshold or 0)
        # One far outlier must not squeeze the thresholds that matter into a corner.
        usual = min(joins[-1], 3 * np.quantile(joins, 0.75))
        self._plot.x_range.end = 1.1 * max(usual, threshold or 0) or 1
        self._describe(threshold)

    def _describe(self, threshold: float | None) -> None:
        assert self._counts is not None
        dataset, (joins, clusters, alone) = self._workspace.dataset, self._counts
        links = {}
        if threshold is None:
            words = "Set a threshold with the slider, or click on the chart."
        else:
            at = np.searchsorted(joins, threshold * (1 + ROUNDING), "right") - 1
            words = (
                f"Within {wording.amount(threshold, dataset)}: "
                f"{counted(int(clusters[at]), 'cluster')} of two or more, "
                f"and {counted(int(alone[at]), 'object')} alone."
            )
            links = {"download": "Download the clusters", "clear": "Clear"}
        if (
            dataset.collection
            and not wording.unit(dataset)
            and (metric := counting_metric(dataset.collection))
        ):
            links[metric] = f"Count {wording.unit(replace(dataset, metric=metric))}s instead"
        buttons = (tag("button.link", title, data_key=key) for key, title in links.items())
        self._words.display(tag("div.apart", tag("span", words), *buttons))

    def _slid(self, _event: object) -> None:
        if not self._is_following and self._stops:
            self._workspace.set_threshold(
                self._stops[min(self._slider.value, len(self._stops) - 1)]
            )

    def _tapped(self, event: events.Event) -> None:
        if self._stops and isinstance(event, events.Tap) and (x := event.x) is not None:
            self._workspace.set_threshold(min(self._stops, key=lambda stop: abs(stop - x)))

    def _typed(self, _event: object) -> None:
        if self._is_following:
            return
        try:
            threshold = THRESHOLD.checked(self._box.value)
        except InputError as error:
            self._workspace.refusal = error
            return
        if metric := metric_for(self._workspace.dataset, threshold):
            self._waiting = threshold
            Opener(self._workspace).reread(metric=metric)
        else:
            self._workspace.set_threshold(threshold)

    def _act(self, key: str) -> None:
        if key == "download":
            self._workspace.wanted_export = "clades Right"
        elif key == "clear":
            self._workspace.set_threshold(None)
        elif key in METRICS:
            Opener(self._workspace).reread(metric=key)
