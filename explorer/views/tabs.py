"""The tabs under the trees. Each is built when first opened, so that the page starts quickly."""

from collections.abc import Callable

import panel as pn

from explorer.safe_html import tag
from explorer.state.workspace import Workspace
from explorer.views.action_bar import ActionBar
from explorer.views.clades_tab import CladesTab
from explorer.views.compare_tab import CompareTab
from explorer.views.markup import Markup, error_note
from explorer.views.matrix_tab import MatrixTab
from explorer.views.selection_tab import SelectionTab
from explorer.views.trade_off_tab import TradeOffTab
from explorer.views.widgets import CARD, styled

#: Each one's title, view and height.
_TABS: tuple[tuple[str, Callable[[Workspace], pn.viewable.Viewer], int], ...] = (
    ("Compare", CompareTab, 136),
    ("Trade-off", TradeOffTab, 250),
    ("Selection", SelectionTab, 220),
    ("Clades", CladesTab, 250),
    ("Matrix", MatrixTab, 250),
)


class Tabs(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        styles = {"overflow": "auto", "padding-top": "2px"}
        self._holders = [pn.Column(sizing_mode="stretch_width", styles=styles) for _ in _TABS]
        titled = [(tab[0], holder) for tab, holder in zip(_TABS, self._holders, strict=True)]
        self._tabs = styled(pn.Tabs, *titled, active=self._index(workspace.tab))
        self._refusal = Markup(lambda _key: workspace.param.update(refusal=None, notice=""))
        self._tabs.param.watch(self._open, "active")
        workspace.param.watch(self._explain, ["refusal", "notice"])
        workspace.param.watch(
            lambda new: self._tabs.param.update(active=self._index(new.new)), "tab"
        )
        self._open()

    @staticmethod
    def _index(title: str) -> int:
        return next((index for index, tab in enumerate(_TABS) if tab[0] == title), 0)

    def __panel__(self) -> pn.viewable.Viewable:
        styles = {**CARD, "padding": "0 8px", "position": "relative"}
        bar = ActionBar(self._workspace)
        card = pn.Column(bar, self._tabs, sizing_mode="stretch_width", styles=styles)
        return pn.Column(self._refusal, card, sizing_mode="stretch_width")

    def _open(self, *_events: object) -> None:
        active = self._tabs.active or 0
        self._workspace.tab, view, height = _TABS[active]
        for holder in self._holders:
            holder.height = height
        if not self._holders[active].objects:
            self._holders[active].append(view(self._workspace))

    def _explain(self, *_events: object) -> None:
        refusal, notice = self._workspace.refusal, self._workspace.notice
        note = error_note(refusal) if refusal else tag("div.notice", notice, role="status")
        dismiss = tag("button.link", "Dismiss", data_key="")
        self._refusal.display(
            tag("div.spread.refusal", note, dismiss) if refusal or notice else None
        )
