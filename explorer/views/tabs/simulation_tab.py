"""What to simulate, and how much of the truth each method recovers."""

from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from engine.assessing.trial import (
    Recovery,
    Trial,
    closest_earlier,
    has_sources,
    right_sources,
    trial,
    usual_methods,
)
from engine.cache import StageCache
from engine.methods import METHODS
from engine.methods.method import LIVE
from engine.result import Result
from engine.simulating.live_tree import TRUTH
from engine.simulating.table import Asked, kind_of
from engine.tree import Tree
from engine.twins import has_twins, twin_types
from explorer import wording
from explorer.safe_html import Safe, tag
from explorer.state.making import SIMULATION_TAB, simulate_again
from explorer.state.simulators import PAGE_SIMULATORS
from explorer.state.workspace import Workspace
from explorer.views.boxes import box
from explorer.views.controls import Slider
from explorer.views.markup import Markup, row_button, scrolling, show_status


class _Controls:
    """The sliders of one simulator, and its button."""

    def __init__(self, workspace: Workspace, kind: str) -> None:
        entry = PAGE_SIMULATORS[kind]
        self._workspace, self._settings, self._asked = workspace, entry.sliders, entry.first
        self._is_following = False
        self._sliders = {
            name: Slider(one.title, end=len(one.values) - 1) for name, one in self._settings.items()
        }
        for name, slider in self._sliders.items():
            slider.param.watch(partial(self._slid, name), "value")
        another = Markup(lambda _key: self._ask(seed=self._asked.seed + 1))
        another.display(tag("div.buttons", tag("button.button", entry.again, data_key="")))
        self.views = [*self._sliders.values(), another]

    def follow(self, asked: Asked) -> None:
        self._asked, self._is_following = asked, True
        for name, setting in self._settings.items():
            misses = [abs(value - getattr(asked, name)) for value in setting.values]
            self._sliders[name].value = misses.index(min(misses))
        self._is_following = False
        self._name_values()

    def _slid(self, name: str, event: Any) -> None:
        if not self._is_following:
            self._ask(**{name: self._settings[name].values[event.new]})

    def _ask(self, **changes: Any) -> None:
        self._asked = replace(self._asked, **changes)
        self._name_values()
        simulate_again(self._workspace, self._asked)

    def _name_values(self) -> None:
        for name, setting in self._settings.items():
            self._sliders[name].reading = setting.form.format(getattr(self._asked, name))


class SimulationTab(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._job = workspace, workspace.new_job()
        self._kind: str | None = None
        self._holder = box("tab-controls slim")
        self._table = Markup(workspace.panes[1].choose_method, css_classes=["trials"])
        workspace.param.watch(self._follow, "loaded")
        workspace.param.watch(self._score, "tab")
        for pane in workspace.panes:
            pane.param.watch(self._score, "picture")
        show_status(self._job, self._table)
        self._follow()
        self._score()

    def __panel__(self) -> pn.viewable.Viewable:
        return box("row", self._holder, self._table)

    def _follow(self, *_events: object) -> None:
        made = self._workspace.loaded.made
        if made is None or isinstance(made, str):
            return
        if self._kind != kind_of(made):
            self._kind, self._controls = kind_of(made), _Controls(self._workspace, kind_of(made))
            self._holder.objects = self._controls.views
        self._controls.follow(made)

    def _score(self, *_events: object) -> None:
        workspace = self._workspace
        shown = [pane.picture.result for pane in workspace.panes if pane.picture]
        truth = workspace.dataset.trees.get(TRUTH)
        if workspace.tab != SIMULATION_TAB or len(shown) < 2 or truth is None:
            self._job.cancel()
            return
        on_show = {one.tree.method: one for one in shown if one.tree.method in METHODS}
        self._job.start(partial(_table, workspace.cache, truth, on_show), self._table.display)


def _table(cache: StageCache, truth: Tree, on_show: dict[str, Result]) -> Safe:
    results = usual_methods(cache) | on_show
    rows = [
        _row(name, wording.tree_title(one), trial(cache, truth, one), name in on_show)
        for name, one in results.items()
    ]
    ancestors = "Ancestral types found" if has_twins(cache.get(twin_types)) else "Ancestors found"
    titles = [ancestors, "False", "Splits found", "False", "Stress"]
    if has_sources(cache, truth):
        share = right_sources(cache, truth, closest_earlier(cache))
        cells = tag("td", f"{share:.0%}"), *(tag("td") for _ in titles)
        rule = tag("tr", tag("th", "Closest earlier sample (SeqTrack)"), *cells)
        rows.insert(sum(METHODS[name].group == LIVE for name in results), rule)
        titles.insert(0, "Right source")
    titles.insert(0, "Click a method to see it on the right")
    header = tag("tr.fixed", *(tag("th", title) for title in titles))
    return scrolling("Scores of the methods", tag("table.figures.tight", header, *rows))


def _row(method: str, title: str, found: Trial, is_on_show: bool) -> Safe:
    def cells(recovery: Recovery) -> tuple[Safe, Safe]:
        share = f"{recovery.found:,} of {recovery.true:,}"
        return tag("td", share), tag("td", f"{recovery.false:,}")

    return tag(
        "tr.chosen" if is_on_show else "tr",
        tag("th", row_button(title, key=method)),
        None if found.sources is None else tag("td", f"{found.sources:.0%}"),
        *cells(found.ancestors),
        *cells(found.splits),
        tag("td", wording.stress(found.scores)),
        data_key=method,
    )
