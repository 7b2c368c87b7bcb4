"""The tabs under the trees. Each is built when first opened, so that the page starts quickly."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
from bokeh.document import Document

from explorer.safe_html import tag
from explorer.state.loaded import TYPED
from explorer.state.making import SIMULATION_TAB, TYPING_TAB
from explorer.state.workspace import Workspace
from explorer.views.markup import Markup, error_note
from explorer.views.tabs.action_bar import ActionBar
from explorer.views.tabs.clades_tab import CladesTab
from explorer.views.tabs.compare_tab import CompareTab
from explorer.views.tabs.grid_tab import GridTab
from explorer.views.tabs.matrix_tab import MatrixTab
from explorer.views.tabs.selection_tab import SelectionTab
from explorer.views.tabs.simulation_tab import SimulationTab
from explorer.views.tabs.steps_tab import StepsTab
from explorer.views.tabs.trade_off_tab import TradeOffTab
from explorer.views.widgets import CARD

#: Each one's view and height, by its title. The last two come only with data made on the page.
_TABS: dict[str, tuple[Callable[[Workspace], Any], int]] = {
    "Compare": (CompareTab, 136),
    "Trade-off": (TradeOffTab, 250),
    "Selection": (SelectionTab, 220),
    "Clades": (CladesTab, 250),
    "Matrix": (MatrixTab, 250),
    "Steps": (StepsTab, 250),
    TYPING_TAB: (GridTab, 220),
    SIMULATION_TAB: (SimulationTab, 250),
}


class Tabs(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._titles = Markup(partial(setattr, workspace, "tab"), sizing_mode=None)
        self._holders = {
            title: pn.Column(
                sizing_mode="stretch_width",
                height=height,
                visible=False,
                styles={"overflow": "auto", "padding-top": "2px"},
            )
            for title, (_, height) in _TABS.items()
        }
        self._refusal = Markup(lambda _key: workspace.param.update(refusal=None, notice=""))
        workspace.param.watch(self._explain, ["refusal", "notice"])
        workspace.param.watch(self._open, ["tab", "loaded"])
        self._open()

    def __panel__(self) -> pn.viewable.Viewable:
        line = {"border-bottom": "1px solid #dde3e9", "justify-content": "space-between"}
        bar = ActionBar(self._workspace)
        header = pn.Row(self._titles, bar, sizing_mode="stretch_width", styles=line)
        card = pn.Column(
            header,
            *self._holders.values(),
            sizing_mode="stretch_width",
            styles={**CARD, "padding": "0 4px 0 8px"},
        )
        return pn.Column(self._refusal, card, sizing_mode="stretch_width")

    def _open(self, *_events: object) -> None:
        workspace, made = self._workspace, self._workspace.loaded.made
        own = [] if made is None else [TYPING_TAB if made == TYPED else SIMULATION_TAB]
        titles = [*list(_TABS)[:-2], *own]
        if workspace.tab not in titles:
            workspace.tab = titles[0]
        buttons = (
            tag(
                "button",
                title,
                data_key=title,
                role="tab",
                aria_selected=str(title == workspace.tab).lower(),
            )
            for title in titles
        )
        self._titles.display(tag("div.tabs", *buttons, role="tablist"))
        for title, holder in self._holders.items():
            holder.visible = title == workspace.tab
            if holder.visible and not holder.objects:
                workspace.dispatch(partial(self._build, title))

    def _build(self, title: str) -> None:
        if self._holders[title].objects:
            return
        view, document = _TABS[title][0](self._workspace), pn.state.curdoc or Document()
        # Held, it is sent by Bokeh. Panel's own queue can fall behind a chart's first update,
        # which then names models that the browser does not have.
        document.hold()
        try:
            self._holders[title].append(view)
        finally:
            document.unhold()

    def _explain(self, *_events: object) -> None:
        refusal, notice = self._workspace.refusal, self._workspace.notice
        note = error_note(refusal) if refusal else tag("div.notice", notice, role="status")
        dismiss = tag("button.link", "Dismiss", data_key="")
        self._refusal.display(
            tag("div.spread.refusal", note, dismiss) if refusal or notice else None
        )
