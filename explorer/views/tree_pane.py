"""One pane: the method, the tree, and its counts."""

from typing import Any

import panel as pn

from engine.cache import StageCache
from engine.errors import counted
from engine.methods import METHODS
from engine.methods.method import LIVE, RANK
from engine.opening import POOR_FIT
from engine.result import FITS
from explorer import wording
from explorer.safe_html import Safe, tag
from explorer.state.counts import compared_scores, unseen_branches
from explorer.state.pane import Pane, StepView
from explorer.state.picture import counts_of, shown_scores
from explorer.state.workspace import Workspace
from explorer.views.boxes import box
from explorer.views.controls import Select
from explorer.views.markup import Markup, error_note, progress_note
from explorer.views.method_settings import MethodSettings
from explorer.views.parameter_control import ParameterControl
from explorer.views.tree_canvas import TreeCanvas
from explorer.views.widgets import choice, linked

_INNER_PIES = "Every object is a leaf, but branches can start between identical ones, inside a pie."
_STRESS_HELP = "How far distances along the tree miss the data. 0 is a perfect fit."
_APPROXIMATE = tag("span.approximate", "Approximate", title=wording.APPROXIMATE_HELP)


class TreePane(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace, pane: Pane) -> None:
        super().__init__()
        self._workspace, self._pane = workspace, pane
        self._help = Markup(css_classes=["pane-help"])
        self._counts = Markup(lambda _key: setattr(pane, "fit", "refit"), css_classes=["scores"])
        # It lies over the tree, so that showing it moves nothing.
        self._status = Markup(self._stop, css_classes=["pane-status"], sizing_mode=None)
        self._method = Select(
            f"Method of the {pane.side} tree",
            value=pane.method,
            caption="",
            sizing_mode=None,
            css_classes=["method", "enlarged"],
        )
        self._method.param.watch(self._chosen, "value")
        pane.param.watch(self._explain, ["method", "given_trees", "picture"])
        for job in pane.drawing_job, pane.marking_job:
            job.param.watch(self._report, ["status", "error"])
        for either in workspace.panes:
            either.param.watch(self._count, ["picture", "step_view"])
        self._explain()
        self._count()

    def __panel__(self) -> pn.Column:
        pane = self._pane
        fit = choice(
            f"Branch lengths of the {pane.side} tree",
            FITS,
            caption="",
            sizing_mode=None,
        )

        def mark_usual(*_events: object) -> None:
            """A presentation shows this menu only when the lengths are not as built."""
            fit.css_classes = ["fit", "small", *["detail"] * (pane.fit == "built")]

        pane.param.watch(mark_usual, "fit")
        mark_usual()
        controls = box(
            "pane-controls",
            self._method,
            ParameterControl(self._workspace, pane),
            self._help,
            MethodSettings(pane),
            linked(fit, pane, "fit"),
        )
        return box(
            f"card pane {pane.side}-pane",
            controls,
            self._status,
            TreeCanvas(self._workspace, pane),
            self._counts,
            sizing_mode="stretch_both",
        )

    def _chosen(self, event: Any) -> None:
        if event.new != self._pane.method and event.new in METHODS and METHODS[event.new].family:
            self._workspace.tab = "Trade-off"  # where its trees are charted
        self._pane.choose_method(event.new)

    def _explain(self, *_events: object) -> None:
        pane = self._pane
        cache = self._workspace.cache
        obstacles = {name: entry.obstacle(cache) for name, entry in METHODS.items()}
        self._method.offer_groups(_method_groups(pane, cache), pane.method, obstacles)
        about = METHODS[pane.method].help if pane.method in METHODS else "As it was given."
        remark = wording.remark(pane.picture.result) if pane.picture and pane.is_up_to_date else ""
        usual, picture = about, pane.picture
        if pane.parameter and pane.parameter is not RANK:
            noun = wording.inner_noun(self._workspace.dataset)
            usual = pane.parameter.help.replace("ancestor", noun)
        elif picture and picture.drawing.twins and not picture.result.scores.live:
            usual = _INNER_PIES if shown_scores(cache, picture, True).live else about
        self._method.description = about
        self._help.display(
            tag("p.help" if remark else "p.help.detail", remark or usual, title=about)
        )

    def _report(self, *_events: object) -> None:
        pane, job = self._pane, self._pane.drawing_job
        is_searching = job.status and pane.method in METHODS and METHODS[pane.method].is_search
        job = job if job.error or job.status else pane.marking_job
        stop = None
        if is_searching:
            stop = tag("button.button", "Stop, and keep the best so far", data_key="best")
        elif job.status and pane.picture:
            stop = tag("button.button", "Cancel", data_key="cancel", title="Keep the tree on show")
        self._status.display(
            error_note(job.error) if job.error else job.status and progress_note(job.status),
            stop and tag("div.buttons", stop),
        )

    def _stop(self, key: str) -> None:
        if key == "best":
            self._pane.drawing_job.stop_searching()
        elif self._pane.drawing_job.busy or self._pane.marking_job.busy:
            self._workspace.keep_shown(self._pane)

    def _count(self, *_events: object) -> None:
        if self._pane.picture is None:
            self._counts.display()
            return
        step_view = self._pane.step_view
        if step_view is not None and (
            step_view.number < step_view.last
            or step_view.picture.result.fit != self._pane.picture.result.fit
        ):
            self._counts.display(*_step_counts(step_view))
            return
        workspace = self._workspace
        scores = shown_scores(workspace.cache, self._pane.picture, workspace.merges_twins)
        counts = counts_of(workspace.cache, self._pane.picture)
        noun = wording.inner_noun(workspace.dataset)
        live_help = f"Objects that are {noun}s of others."
        if counts and counts.ties:
            live_help += f" {counts.ties:,} more lie inside the tree only as links between twins."
        sizes = [
            _figure(
                scores.nodes,
                "node" if scores.nodes == 1 else "nodes",
                "Objects and hypothetical nodes together.",
            ),
            _figure(scores.live, "live", live_help),
            _figure(scores.hypothetical, "hypothetical", "Ancestors that are not in the data."),
        ]
        stress_help = f"{_STRESS_HELP} {wording.sampling_help(scores)}".strip()
        fit = [tag("span", "stress ", tag("b", wording.stress(scores)), title=stress_help)]
        if self._pane.picture.result.tree.is_approximate:
            fit.insert(0, _APPROXIMATE)
        if scores.stress > POOR_FIT:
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
        elif unseen := unseen_branches(self._pane.picture):
            why = "Drawn to scale, they cannot be seen. The force-directed layout shows them."
            fit.append(tag("span.help", counted(unseen, "zero length"), title=why))

        node_change = stress_change = ""
        fits_worse = False
        left = self._workspace.panes[0]
        if left is not self._pane and left.picture is not None:
            (theirs, ours), is_root_aside = compared_scores(
                workspace.cache, [left.picture, self._pane.picture], workspace.merges_twins
            )
            node_change = wording.node_difference(ours, theirs) + wording.ROOT_ASIDE * is_root_aside
            stress_change = wording.stress_difference(scores, left.picture.result.scores)
            fits_worse = scores.stress > 1.1 * left.picture.result.scores.stress + wording.EXACT
        if (
            self._pane.method in METHODS
            and METHODS[self._pane.method].group == LIVE
            and self._pane.parameter
            and not scores.live
            and scores.nodes == 2 * scores.objects - 2
        ):
            node_change = f"no {noun} at this {self._pane.parameter.symbol.replace('#', 'size')}"
        compared = "Compared with the left tree."
        self._counts.display(
            tag(
                "div.counts",
                tag("div.figures-line", *sizes),
                tag("div.change.difference", node_change, title=compared),
                tag("div.figures-line", *fit),
                tag(
                    "div.change.warning" if fits_worse else "div.change.difference",
                    stress_change,
                    title=compared,
                ),
            )
        )


def _step_counts(step_view: StepView) -> tuple[Safe, Safe]:
    is_whole = step_view.edge_count is None or step_view.number == step_view.last
    shown = (
        wording.caption(step_view.picture.result.scores)
        if is_whole
        else wording.so_far(step_view.is_star).capitalize()
    )
    where = tag("b", f"Step {step_view.number:,} of {step_view.last:,}")
    return tag("div.counts", where), tag("p.so-far", shown)


def _method_groups(pane: Pane, cache: StageCache) -> dict[str, dict[str, str]]:
    groups: dict[str, dict[str, str]] = {}
    for name, entry in METHODS.items():
        if name == pane.method or entry.applies(cache):
            groups.setdefault(entry.group, {})[entry.title] = name
    return groups | (
        {"Given": {name: name for name in pane.given_trees}} if pane.given_trees else {}
    )


def _figure(count: int, noun: str, meaning: str) -> Safe:
    return tag("span", tag("b", f"{count:,}"), f" {noun} ", title=meaning)
