"""What to simulate, and how much of the truth each method recovers."""

from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from engine.assessing.trial import Recovery, Trial, trial, usual_methods
from engine.methods import METHODS
from engine.simulating import live_tree as simulation
from engine.simulating.live_tree import Simulation
from explorer import wording
from explorer.safe_html import Safe, tag
from explorer.state.making import SIMULATION_TAB, remake, simulated_data
from explorer.state.workspace import Workspace
from explorer.views.boxes import box
from explorer.views.controls import Slider
from explorer.views.markup import Markup, error_note, progress_note, row_button, scrolling

_SIZES = (4, 6, 8, 10, 12, 15, 20, 30, 50, 75, 100, 150, 200, 300, 500, simulation.MOST_OBJECTS)
_SHARES = tuple(step / 20 for step in range(round(20 * simulation.MOST_ANCESTORS) + 1))
_NOISES = (0.0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.15, 0.2, 0.3, simulation.MOST_NOISE)
#: Each field of a Simulation: its slider's title, its values, and how they are written.
_CONTROLS: dict[str, tuple[str, tuple[float, ...], str]] = {
    "objects": ("Objects", _SIZES, "{:,}"),
    "ancestors": ("Share of ancestors", _SHARES, "{:.0%}"),
    "noise": ("Noise in each distance", _NOISES, "{:.1%}"),
}
_TITLES = (
    "Click a method to see it on the right",
    "Ancestors found",
    "False",
    "Splits found",
    "False",
    "Stress",
)


class SimulationTab(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._job = workspace, workspace.new_job()
        self._is_following = False
        self._sliders = {
            name: Slider(title, end=len(values) - 1)
            for name, (title, values, _) in _CONTROLS.items()
        }
        for name, slider in self._sliders.items():
            slider.param.watch(partial(self._slid, name), "value")
        self._table = Markup(workspace.panes[1].choose_method, css_classes=["trials"])
        self._asked = Simulation()
        workspace.param.watch(self._follow, "loaded")
        workspace.param.watch(self._score, "tab")
        for pane in workspace.panes:
            pane.param.watch(self._score, "picture")
        self._job.param.watch(self._report, ["status", "error"])
        self._follow()
        self._score()

    def __panel__(self) -> pn.viewable.Viewable:
        another = Markup(lambda _key: self._ask(seed=self._asked.seed + 1))
        another.display(tag("div.buttons", tag("button.button", "Draw another tree", data_key="")))
        return box("row", box("tab-controls slim", *self._sliders.values(), another), self._table)

    def _slid(self, name: str, event: Any) -> None:
        if not self._is_following:
            self._ask(**{name: _CONTROLS[name][1][event.new]})

    def _ask(self, **changes: Any) -> None:
        self._asked = replace(self._asked, **changes)
        self._name_values()
        work = partial(simulated_data, self._asked)
        self._workspace.loading_job.start(work, partial(remake, self._workspace))

    def _name_values(self) -> None:
        for name, (_, _, form) in _CONTROLS.items():
            self._sliders[name].reading = form.format(getattr(self._asked, name))

    def _follow(self, *_events: object) -> None:
        if not isinstance(made := self._workspace.loaded.made, Simulation):
            return
        self._asked, self._is_following = made, True
        for name, (_, values, _) in _CONTROLS.items():
            misses = [abs(value - getattr(made, name)) for value in values]
            self._sliders[name].value = misses.index(min(misses))
        self._is_following = False
        self._name_values()

    def _score(self, *_events: object) -> None:
        workspace = self._workspace
        shown = [pane.picture.result for pane in workspace.panes if pane.picture]
        if workspace.tab != SIMULATION_TAB or len(shown) < 2:
            self._job.cancel()
            return
        cache, truth = workspace.cache, workspace.dataset.trees[simulation.TRUTH]
        on_show = {one.tree.method: one for one in shown if one.tree.method in METHODS}

        def work() -> Safe:
            results = usual_methods(cache) | on_show
            rows = (
                _row(name, wording.tree_title(one), trial(truth, one), name in on_show)
                for name, one in results.items()
            )
            header = tag("tr.fixed", *(tag("th", title) for title in _TITLES))
            return scrolling("Scores of the methods", tag("table.figures.tight", header, *rows))

        self._job.start(work, self._table.display)

    def _report(self, *_events: object) -> None:
        if self._job.error:
            self._table.display(error_note(self._job.error))
        elif self._job.status:
            self._table.display(progress_note(self._job.status))


def _row(method: str, title: str, found: Trial, is_on_show: bool) -> Safe:
    def cells(recovery: Recovery) -> tuple[Safe, Safe]:
        return tag("td", f"{recovery.found:,} of {recovery.true:,}"), tag(
            "td", f"{recovery.false:,}"
        )

    return tag(
        "tr.chosen" if is_on_show else "tr",
        tag("th", row_button(title, key=method)),
        *cells(found.ancestors),
        *cells(found.splits),
        tag("td", wording.stress(found.scores)),
        data_key=method,
    )
