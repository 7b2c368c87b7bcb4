"""One pane: the method and its slider, the tree, and its counts."""

import numpy as np
import panel as pn

from engine.errors import counted
from engine.methods import METHODS
from engine.result import FITS
from explorer import wording
from explorer.safe_html import Safe, tag
from explorer.state.pane import Pane
from explorer.state.workspace import Workspace
from explorer.views.markup import Markup, error_note, progress_note
from explorer.views.tree_canvas import TreeCanvas
from explorer.views.widgets import CARD, choice, linked, styled

#: Past this stress, path lengths miss the distances by a fifth of their size.
_POOR_FIT = 0.2


class _PromptSlider(pn.widgets.IntSlider):
    # Panel waits 50 ms for further changes: a sixth of the time that a redraw may take.
    _debounce = 10


class ParameterControl(pn.viewable.Viewer):
    """A slider over the values that matter for this data, and a box for any other."""

    def __init__(self, pane: Pane) -> None:
        super().__init__()
        self._pane = pane
        self._following = False
        self._symbol = Markup(sizing_mode="fixed", width=14, height=30)
        self._ends = Markup()
        self._slider = styled(
            _PromptSlider, start=0, end=1, show_value=False, tooltips=False, margin=(0, 4)
        )
        self._box = styled(
            pn.widgets.TextInput, width=88, height=31, sizing_mode="fixed", css_classes=["value"]
        )
        self._row = pn.Row(
            self._symbol,
            self._box,
            pn.Column(self._slider, self._ends, sizing_mode="stretch_width", margin=(-2, 4, 0, 6)),
            sizing_mode="stretch_width",
            styles={"gap": "4px", "min-width": "0"},
        )
        self._slider.param.watch(self._slid, "value")
        self._box.param.watch(self._typed, "value")
        pane.param.watch(self._follow, ["method", "settings", "stops", "picture"])
        pane.scaling_job.param.watch(self._follow, ["status", "error"])
        self._follow()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._row

    def _slid(self, _event: object) -> None:
        if not self._following and self._pane.stops:
            self._pane.set_value(
                self._pane.stops[min(self._slider.value or 0, len(self._pane.stops) - 1)]
            )

    def _typed(self, _event: object) -> None:
        if not self._following and self._pane.parameter:
            self._pane.set_value(self._box.value or "")

    def _follow(self, *_events: object) -> None:
        parameter, value, stops = self._pane.parameter, self._pane.value, self._pane.stops
        self._row.visible = parameter is not None
        if parameter is None or value is None:
            return
        self._symbol.display(tag("span.symbol", parameter.symbol, title=parameter.help))
        if stops is None:
            status = self._pane.scaling_job.status
            share = f" {status.share_done:.0%}" if status and status.share_done else ""
            ends = [self._pane.scaling_job.error or f"scaling to the data…{share}"]
        else:
            ends = (
                list(parameter.ends or ()) if len(stops) > 1 else ["changes nothing for this data"]
            )
        self._ends.display(tag("div.spread.ends", *(tag("span.one-line", end) for end in ends)))
        self._following = True
        try:
            self._box.value = wording.typed(value)
            self._slider.param.update(
                disabled=len(stops or ()) < 2,
                end=max(1, len(stops or ()) - 1),
                value=int(np.abs(np.array(stops or [0]) - value).argmin()),
            )
        finally:
            self._following = False


class TreePane(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace, pane: Pane) -> None:
        super().__init__()
        self._workspace, self._pane = workspace, pane
        self._help = Markup(height=32, styles={"min-width": "0", "overflow": "hidden"})
        self._counts = Markup(lambda _key: setattr(pane, "fit", "refit"), height=44)
        # Over the tree, so that showing it moves nothing.
        over = {
            "position": "absolute",
            "top": "68px",
            "left": "15%",
            "width": "70%",
            "z-index": "9",
        }
        self._status = Markup(styles=over, sizing_mode=None)

        self._method = choice("", METHODS, width=184, height=31, sizing_mode="fixed")
        self._method.param.watch(lambda event: setattr(pane, "method", event.new), "value")
        pane.param.watch(self._explain, ["method", "given_trees"])
        for job in pane.drawing_job, pane.marking_job:
            job.param.watch(self._report, ["status", "error"])
        for either in workspace.panes:
            either.param.watch(self._count, "picture")
        self._explain()
        self._count()

    def __panel__(self) -> pn.Column:
        fit = linked(
            choice("", FITS, width=142, height=24, sizing_mode="fixed", css_classes=["fit"]),
            self._pane,
            "fit",
        )
        controls = pn.Row(
            self._method,
            ParameterControl(self._pane),
            height=36,
            sizing_mode="stretch_width",
            styles={"gap": "12px"},
        )
        return pn.Column(
            controls,
            pn.Row(
                self._help,
                fit,
                sizing_mode="stretch_width",
                styles={"gap": "8px", "min-width": "0"},
            ),
            self._status,
            TreeCanvas(self._workspace, self._pane),
            self._counts,
            css_classes=[f"{self._pane.side}-pane"],
            sizing_mode="stretch_both",
            styles={**CARD, "padding": "10px 12px 4px", "flex": "1 1 0", "position": "relative"},
        )

    def _explain(self, *_events: object) -> None:
        pane = self._pane
        options = {entry.title: name for name, entry in METHODS.items()}
        self._method.param.update(
            options=options | {name: name for name in pane.given_trees}, value=pane.method
        )
        about = (
            METHODS[pane.method].help if pane.method in METHODS else "As another program built it."
        )
        self._help.display(
            tag("p.help", pane.parameter.help if pane.parameter else about, title=about)
        )

    def _report(self, *_events: object) -> None:
        job = self._pane.drawing_job
        job = job if job.error or job.status else self._pane.marking_job
        self._status.display(
            error_note(job.error) if job.error else job.status and progress_note(job.status)
        )

    def _count(self, *_events: object) -> None:
        if self._pane.picture is None:
            self._counts.display()
            return
        scores = self._pane.picture.result.scores
        sizes = [
            _figure(
                scores.nodes,
                "node" if scores.nodes == 1 else "nodes",
                "Objects and hypothetical nodes together.",
            ),
            _figure(scores.live, "live", "Objects that are ancestors of others."),
            _figure(scores.hypothetical, "hypothetical", "Ancestors that are not in the data."),
        ]
        stress_help = "How far distances along the tree miss the data. 0 is a perfect fit."
        fit = [tag("span", "stress ", tag("b", wording.stress(scores)), title=stress_help)]
        if scores.stress > _POOR_FIT:
            why = f"Distances along this tree miss the data by about {scores.stress:.0%}."
            fit.append(tag("span.warning", "poor fit", title=why))
        refitted = self._pane.picture.refitted
        if refitted and scores.stress > max(1.5 * refitted.stress, 0.01):
            offer = f"Refit to {wording.stress(refitted)}"
            fit.append(
                tag("span", tag("button.link", offer, data_key="", title=FITS["refit"].help))
            )
        elif scores.negative_lengths:
            negative = counted(scores.negative_lengths, "negative length")
            fit.append(tag("span.help", negative, title="Drawn as zero; downloads keep them."))

        node_change = stress_change = ""
        fits_worse = False
        left = self._workspace.panes[0]
        if left is not self._pane and left.picture is not None:
            node_change = wording.node_difference(scores, left.picture.result.scores)
            stress_change = wording.stress_difference(scores, left.picture.result.scores)
            fits_worse = scores.stress > 1.1 * left.picture.result.scores.stress + wording.EXACT
        if self._pane.parameter and not scores.live and scores.nodes == 2 * scores.objects - 2:
            node_change = f"no ancestor at this {self._pane.parameter.symbol}"
        compared = "Compared with the left tree."
        self._counts.display(
            tag(
                "div.counts",
                tag("div", *sizes),
                tag("div.difference", node_change, title=compared),
                tag("div", *fit),
                tag(
                    "div.warning" if fits_worse else "div.difference", stress_change, title=compared
                ),
            )
        )


def _figure(count: int, noun: str, meaning: str) -> Safe:
    return tag("span", tag("b", f"{count:,}"), f" {noun} ", title=meaning)
