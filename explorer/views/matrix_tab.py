"""The matrix itself, and how one tree's distances follow it."""

from functools import partial
from typing import NamedTuple

import numpy as np
import panel as pn
from bokeh import models
from bokeh.plotting import figure

from engine.arrays import Floats
from engine.cache import StageCache
from engine.fitting.diagnosis import Diagnosis, diagnosis, object_misfits
from engine.fitting.paths import Paths
from engine.tree import Tree
from explorer.state.workspace import Workspace
from explorer.views.markup import Markup, error_note, progress_note, tag
from explorer.views.widgets import side_menu
from explorer.wording import number

_MOST_CELLS_ACROSS = 300
_MOST_DOTS = 3000


class _Findings(NamedTuple):
    heat: Floats
    pairs: dict[str, Floats]
    misfits: Floats
    diagnosis: Diagnosis


def _findings(cache: StageCache, tree: Tree) -> _Findings:
    rows, paths = Paths(tree).sample(_MOST_CELLS_ACROSS)
    heat, along = cache.matrix.values[np.ix_(rows, rows)], paths[:, rows]
    pairs = np.column_stack(np.tril_indices(len(rows), -1))
    one, other = np.random.default_rng(0).permutation(pairs)[:_MOST_DOTS].T
    dots = {"given": heat[one, other], "along": along[one, other]}
    return _Findings(heat[::-1].copy(), dots, object_misfits(cache, tree), cache.get(diagnosis))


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
        self._side = side_menu(workspace)
        self._words = Markup(lambda key: workspace.select([int(key)]), css_classes=["matrix"])
        self._heat = models.ColumnDataSource({"image": []}, name="heat")
        self._dots = models.ColumnDataSource({"given": [], "along": []})
        self._side.param.watch(self._update, "value")
        workspace.param.watch(self._update, "tab")
        for pane in workspace.panes:
            pane.param.watch(self._update, "picture")
        self._job.param.watch(self._report, ["status", "error"])
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        plain = {"height": 244, "toolbar_location": None, "tools": "", "outline_line_color": None}
        heat = figure(
            title="Distances, in tree order",
            width=280,
            x_range=(0, 1),
            y_range=(0, 1),
            x_axis_type=None,
            y_axis_type=None,
            **plain,
        )
        image = heat.image("image", x=0, y=0, dw=1, dh=1, source=self._heat, palette="Viridis256")
        heat.add_layout(image.construct_color_bar(width=8, padding=4), "right")
        dots = figure(
            width=270, x_axis_label="distance in the data", y_axis_label="along the tree", **plain
        )
        dots.scatter("given", "along", source=self._dots, size=3, alpha=0.4, color="#1f6fb5")
        dots.add_layout(models.Slope(gradient=1, y_intercept=0, line_dash="dashed"))
        self._side.param.update(sizing_mode="fixed", width=170, height=31)
        words = pn.Column(
            self._side, self._words, sizing_mode="stretch_width", styles={"gap": "6px"}
        )
        return pn.Row(
            pn.pane.Bokeh(heat, margin=0),
            pn.pane.Bokeh(dots, margin=0),
            words,
            sizing_mode="stretch_width",
            styles={"gap": "14px"},
        )

    def _update(self, *_events: object) -> None:
        picture = self._workspace.panes[self._side.value].picture
        if self._workspace.tab == "Matrix" and picture is not None:
            self._job.start(
                partial(self._workspace.cache.get, _findings, picture.result.tree), self._show
            )
        else:
            self._job.cancel()

    def _report(self, *_events: object) -> None:
        if self._job.error:
            self._words.display(error_note(self._job.error))
        elif self._job.status:
            self._words.display(progress_note(self._job.status))

    def _show(self, found: _Findings) -> None:
        self._heat.data, self._dots.data = {"image": [found.heat]}, found.pairs
        labels = self._workspace.dataset.matrix.labels
        worst = [
            tag(
                "p.one-line",
                tag("button.link", labels[own], data_key=own),
                f" {number(found.misfits[own])}",
            )
            for own in np.argsort(-found.misfits)[:5]
            if found.misfits[own] > 1e-9
        ]
        heading = tag("p.help", "Worst-fitted objects, with their own stress:") if worst else None
        self._words.display(tag("p", _verdict(found.diagnosis)), heading, *worst)
