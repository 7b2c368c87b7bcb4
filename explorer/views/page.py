"""The whole screen."""

import panel as pn

from explorer.state.workspace import Workspace
from explorer.views.compare_tab import CompareTab
from explorer.views.preview import Preview
from explorer.views.selection_tab import SelectionTab
from explorer.views.sidebar import Sidebar
from explorer.views.tree_pane import TreePane
from explorer.views.widgets import CARD, styled

_GAP = {"gap": "10px", "min-width": "0"}


class Page(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace

    def __panel__(self) -> pn.viewable.Viewable:
        workspace = self._workspace
        trees = pn.Row(
            *(TreePane(workspace, pane) for pane in workspace.panes),
            sizing_mode="stretch_both",
            styles=_GAP,
        )
        tabs = styled(
            pn.Tabs,
            ("Compare", _scrolling(CompareTab(workspace))),
            ("Selection", _scrolling(SelectionTab(workspace))),
            styles={**CARD, "padding": "2px 8px"},
        )
        return pn.Row(
            Sidebar(workspace),
            pn.Column(trees, tabs, Preview(workspace), sizing_mode="stretch_both", styles=_GAP),
            sizing_mode="stretch_both",
            styles={**_GAP, "padding": "10px", "background": "#f3f5f8", "min-width": "1080px"},
        )


def _scrolling(view: pn.viewable.Viewer) -> pn.Column:
    styles = {"overflow": "auto", "padding-top": "4px"}
    return pn.Column(view, height=102, sizing_mode="stretch_width", styles=styles)
