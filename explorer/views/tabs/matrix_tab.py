"""The matrix itself, and how one tree's distances follow it."""

from functools import partial
from typing import NamedTuple

import numpy as np
import panel as pn
from bokeh import events, models
from bokeh.plotting import figure

from engine.arrays import Floats, Ints
from engine.assessing.diagnosis import Diagnosis, diagnosis, object_misfits
from engine.cache import StageCache
from engine.fitting.paths import Paths
from engine.tree import Tree
from explorer.safe_html import Safe, tag
from explorer.state.workspace import Workspace
from explorer.views.boxes import box
from explorer.views.markup import Markup, scrolling, show_status
from explorer.views.tabs.charts import chart_view, in_turn
from explorer.views.widgets import side_menu
from explorer.wording import number

_MOST_CELLS_ACROSS = 300
_MOST_DOTS = 3000
#: The strip that marks the selection has fewer pixels than this.
_MOST_TICKS = 600


class _Findings(NamedTuple):
    #: All objects, of which the heat map shows evenly spread ones.
    order: Ints
    heat: Floats
    pairs: dict[str, Floats]
    misfits: Floats
    diagnosis: Diagnosis


def _findings(cache: StageCache, tree: Tree) -> _Findings:
    walked = Paths(tree)
    rows = walked.order[:: -(-len(walked.order) // _MOST_CELLS_ACROSS)]
    heat = cache.matrix.block(rows, rows)
    along = np.array([walked.from_object(row)[rows] for row in rows])
    pairs = np.column_stack(np.tril_indices(len(rows), -1))
    one, other = np.random.default_rng(0).permutation(pairs)[:_MOST_DOTS].T
    dots = {"given": heat[one, other], "along": along[one, other]}
    misfits = object_misfits(cache, tree)
    return _Findings(walked.order, heat[::-1].copy(), dots, misfits, cache.get(diagnosis))


def _verdict(found: Diagnosis) -> str:
    if found.is_ultrametric:
        words = (
            "The data is ultrametric: a tree fits exactly, with all tips equally far from a root."
        )
    elif found.is_additive:
        words = "The data is additive but not ultrametric: a tree fits exactly, with uneven tips."
    elif found.is_metric:
        words = (
            "The data is metric (no detour is shorter than the direct way) but not additive: "
            "no tree fits exactly."
        )
    else:
        words = (
            "The data is not metric: some detours are shorter than the direct way, "
            "so no tree fits exactly."
        )
    estimate = ", estimated from a sample" if found.is_estimate else ""
    return f"{words} Non-additivity index: {found.non_additivity:.2f} (0 to 1{estimate})."


class MatrixTab(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._job = workspace, workspace.new_job()
        self._side = side_menu(workspace, sizing_mode=None, css_classes=["small"])
        self._words = Markup(self._act, css_classes=["matrix"])
        self._heat = models.ColumnDataSource({"image": []}, name="heat")
        self._order = np.zeros(0, np.int64)
        #: The ends of the rows that the keyboard selects, as places in the order.
        self._run = {"From": 0, "To": 0}
        self._ticks = models.ColumnDataSource({"start": [], "end": []}, name="heat-ticks")
        workspace.param.watch(in_turn(workspace, self._mark_selection), "selection")
        self._dots = models.ColumnDataSource({"given": [], "along": []})
        self._side.param.watch(self._update, "value")
        workspace.param.watch(self._update, "tab")
        # The links and menus name objects by number, which would mean others in new data.
        workspace.param.watch(lambda _event: self._words.display(), "dataset")
        for pane in workspace.panes:
            pane.param.watch(self._update, "picture")
        show_status(self._job, self._words)
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        plain = {"height": 244, "tools": "", "sizing_mode": "stretch_width"}
        heat = figure(
            name="heat-plot",
            title="In tree order. Drag to select.",
            x_range=(0, 1),
            y_range=(0, 1.05),
            x_axis_type=None,
            y_axis_type=None,
            **plain,
        )
        heat.title.update(text_font_size="12px", text_font_style="normal")
        short = models.PrintfTickFormatter(format="%.4g")
        image = heat.image("image", x=0, y=0, dw=1, dh=1, source=self._heat, palette="Viridis256")
        heat.add_layout(image.construct_color_bar(width=8, padding=4, formatter=short), "right")
        heat.quad("start", "end", 1.05, 1.01, source=self._ticks, tags=["series-3"])
        dragging = models.BoxSelectTool(renderers=[])
        heat.add_tools(dragging)
        heat.toolbar.active_drag = dragging
        heat.on_event(events.SelectionGeometry, self._select_box)
        heat.on_event(events.Tap, lambda at: self._select((at.x, at.x), (at.y, at.y)))
        dots = figure(x_axis_label="distance in the data", y_axis_label="along the tree", **plain)
        dots.scatter("given", "along", source=self._dots, size=3, alpha=0.4, tags=["accent"])
        dots.axis.formatter, dots.xaxis.ticker.desired_num_ticks = short, 3
        dots.add_layout(models.Slope(gradient=1, y_intercept=0, line_dash="dashed"))
        return box(
            "row",
            chart_view(self._workspace, heat, "Heat map of the distances, in tree order"),
            chart_view(self._workspace, dots, "Chart of distances along the tree against the data"),
            box("tab-words beside-charts", self._side, self._words),
        )

    def _act(self, key: str) -> None:
        verb, _, what = key.partition(" ")
        if verb == "select":
            self._workspace.select([int(what)])
        elif verb in self._run:
            self._run[verb] = int(what)
            first, last = sorted(self._run.values())
            self._workspace.select(self._order[first : last + 1])

    def _update(self, *_events: object) -> None:
        picture = self._workspace.panes[self._side.value].picture
        if self._workspace.tab == "Matrix" and picture is not None:
            self._job.start(
                partial(self._workspace.cache.get, _findings, picture.result.tree), self._show
            )
        else:
            self._job.cancel()

    def _select_box(self, event: events.SelectionGeometry) -> None:
        area = event.geometry
        self._select((area["x0"], area["x1"]), (area["y0"], area["y1"]))

    def _select(self, across: tuple[float, float], up: tuple[float, float]) -> None:
        """Select the objects of a span of the heat map's columns, and of a span of its rows."""
        spans = np.sort([across, 1 - np.array(up)]).clip(0, 1) * len(self._order)
        self._workspace.select(
            np.concatenate([self._order[int(first) : int(last) + 1] for first, last in spans])
        )

    def _mark_selection(self) -> None:
        if self._workspace.tab != "Matrix":
            return
        is_chosen = np.isin(self._order, self._workspace.selected)
        if len(is_chosen) > _MOST_TICKS:
            firsts = np.arange(_MOST_TICKS) * len(is_chosen) // _MOST_TICKS
            is_chosen = np.logical_or.reduceat(is_chosen, firsts)
        changes = np.flatnonzero(np.diff(is_chosen, prepend=False, append=False))
        starts, ends = (changes / max(1, len(is_chosen))).reshape(-1, 2).T.copy()
        self._ticks.data = {"start": starts, "end": ends}

    def _show(self, found: _Findings) -> None:
        self._heat.data, self._dots.data = {"image": [found.heat]}, found.pairs
        if found.order is not self._order:
            self._order, self._run = found.order, dict.fromkeys(self._run, 0)
        self._mark_selection()
        labels = self._workspace.dataset.matrix.labels
        worst = [
            tag(
                "p.wrap",
                tag("button.link", labels[index], data_key=f"select {index}"),
                f" {number(found.misfits[index])}",
            )
            for index in np.argsort(-found.misfits)[:5]
            if found.misfits[index] > 1e-9
        ]
        how = " from sampled pairs" * self._workspace.dataset.matrix.is_large
        title = f"Worst-fitted objects, with their own stress{how}:"
        heading = tag("p.help", title) if worst else None
        verdict = tag("p", _verdict(found.diagnosis))
        self._words.display(scrolling("About the fit", verdict, heading, *worst, self._run_menus()))

    def _run_menus(self) -> Safe:
        """Two menus that select the heat map's rows without a mouse."""
        labels, count = self._workspace.dataset.matrix.labels, len(self._order)
        places = np.linspace(0, count - 1, min(count, _MOST_CELLS_ACROSS)).round().astype(int)
        menus = []
        for end, chosen in self._run.items():
            options = (
                tag(
                    "option",
                    labels[self._order[at]][:60],
                    value=at,
                    selected="" if at == chosen else None,
                )
                for at in places
            )
            menu = tag("select", *options, data_name=end, aria_label=f"{end} the row of")
            menus.append(tag("label.spread", end, menu))
        return tag("details.help.stays", tag("summary", "Select rows by name"), *menus)
