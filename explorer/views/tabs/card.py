"""The tabs under the trees. Each is built when first opened, so that the page starts quickly."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import panel as pn

from explorer.safe_html import tag
from explorer.state.loaded import TYPED
from explorer.state.making import SIMULATION_TAB, TYPING_TAB
from explorer.state.tab_names import FIRST_TAB, READER_TAB, SELECTION_TAB, WHY_TAB
from explorer.state.workspace import CLUSTERS_TAB, TAGS_TAB, Workspace
from explorer.views.boxes import box
from explorer.views.markup import Markup, error_note
from explorer.views.tabs import reader_tab, tags_tab, why_tab
from explorer.views.tabs.action_bar import ActionBar
from explorer.views.tabs.charted_tabs import DATES_TAB, has_clusters_tab, has_dates_tab
from explorer.views.tabs.compare_tab import CompareTab
from explorer.views.tabs.grid_tab import GridTab


class _Tab(NamedTuple):
    view: Callable[[Workspace], Any]
    #: The class that gives its height in `layout.css`.
    height: str = ""
    applies: Callable[[Workspace], bool] = lambda _workspace: True


def _later(module: str, view: str) -> Callable[[Workspace], Any]:
    """A view whose module is imported when its tab is first opened.

    That module must define no component: the browser learns of those only as the page loads.
    """
    return lambda workspace: getattr(import_module(f"{__package__}.{module}"), view)(workspace)


_TABS = {
    FIRST_TAB: _Tab(CompareTab, "fitted"),
    "Trade-off": _Tab(_later("trade_off_tab", "TradeOffTab")),
    SELECTION_TAB: _Tab(_later("selection_tab", "SelectionTab"), "short"),
    READER_TAB: _Tab(reader_tab.ReaderTab, "roomy", reader_tab.applies),
    "Clades": _Tab(_later("clades_tab", "CladesTab")),
    TAGS_TAB: _Tab(tags_tab.TagsTab, applies=tags_tab.applies),
    CLUSTERS_TAB: _Tab(_later("clusters_tab", "ClustersTab"), applies=has_clusters_tab),
    DATES_TAB: _Tab(_later("dates_tab", "DatesTab"), applies=has_dates_tab),
    "Matrix": _Tab(_later("matrix_tab", "MatrixTab")),
    "Steps": _Tab(_later("steps_tab", "StepsTab"), "enlarged"),
    TYPING_TAB: _Tab(GridTab, "short", lambda workspace: workspace.loaded.made == TYPED),
    SIMULATION_TAB: _Tab(
        _later("simulation_tab", "SimulationTab"),
        applies=lambda workspace: workspace.loaded.made not in (None, TYPED),
    ),
    WHY_TAB: _Tab(why_tab.WhyTab, "roomy", why_tab.applies),
}


class Tabs(pn.viewable.Viewer):
    """The tabs' titles, and the open tab.

    In a presentation the first tab starts folded away, and a click on the open tab folds it.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._is_presenting, self._is_folded = workspace.display.presentation, False
        self._titles = Markup(self._choose, sizing_mode=None, css_classes=["titles"])
        self._holders = {
            title: box(f"tab {tab.height}", visible=False) for title, tab in _TABS.items()
        }
        self._whole = box("below-trees")
        self._refusal = Markup(lambda _key: workspace.param.update(refusal=None, notice=""))
        workspace.param.watch(self._explain, ["refusal", "notice"])
        workspace.param.watch(self._follow_tab, "tab")
        workspace.param.watch(
            self._open, ["loaded", "dataset", "finder", "tags", "layout", "root", "colour_by"]
        )
        workspace.param.watch(self._follow_display, "display")
        workspace.param.watch(self._enlarge, ["tab", "is_enlarged"])
        self._follow_tab()

    def __panel__(self) -> pn.viewable.Viewable:
        header = box("tab-header", self._titles, ActionBar(self._workspace))
        self._whole[:] = [self._refusal, box("card tab-card", header, *self._holders.values())]
        return self._whole

    def _choose(self, title: str) -> None:
        is_open = title == self._workspace.tab and not self._is_folded
        self._workspace.tab = title
        self._is_folded = is_open and self._is_presenting
        self._open()

    def _enlarge(self, *_events: object) -> None:
        workspace = self._workspace
        if workspace.tab not in (READER_TAB, WHY_TAB):
            workspace.is_enlarged = False
        self._whole.css_classes = ["below-trees", *["whole-height"] * workspace.is_enlarged]

    def _follow_display(self, _event: object) -> None:
        if self._is_presenting != self._workspace.display.presentation:
            self._is_presenting = self._workspace.display.presentation
            self._follow_tab()

    def _follow_tab(self, *_events: object) -> None:
        self._is_folded = self._is_presenting and self._workspace.tab == FIRST_TAB
        self._open()

    def _open(self, *_events: object) -> None:
        workspace = self._workspace
        titles = [title for title, tab in _TABS.items() if tab.applies(workspace)]
        if workspace.tab not in titles:
            workspace.tab = FIRST_TAB
        shown = None if self._is_folded else workspace.tab
        buttons = (
            tag(
                "button",
                title,
                data_key=title,
                role="tab",
                aria_selected=str(title == shown).lower(),
                title="Fold it away" if title == shown and self._is_presenting else None,
            )
            for title in titles
        )
        self._titles.display(tag("div.tabs", *buttons, role="tablist", aria_label="Details"))
        for title, holder in self._holders.items():
            holder.visible = title == shown
            if holder.visible and not holder.objects:
                workspace.dispatch(partial(self._build, title))

    def _build(self, title: str) -> None:
        if not self._holders[title].objects:
            self._holders[title].append(_TABS[title].view(self._workspace))

    def _explain(self, *_events: object) -> None:
        refusal, notice = self._workspace.refusal, self._workspace.notice
        note = error_note(refusal) if refusal else tag("div.notice", notice, role="status")
        dismiss = tag("button.link", "Dismiss", data_key="")
        self._refusal.display(
            tag("div.spread.refusal", note, dismiss) if refusal or notice else None
        )
