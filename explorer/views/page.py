"""The whole screen."""

import panel as pn

from explorer.state.workspace import Workspace
from explorer.views.preview import Preview
from explorer.views.sidebar import Sidebar
from explorer.views.tabs import Tabs
from explorer.views.tree_pane import TreePane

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
        return pn.Row(
            Sidebar(workspace),
            pn.Column(
                trees, Tabs(workspace), Preview(workspace), sizing_mode="stretch_both", styles=_GAP
            ),
            sizing_mode="stretch_both",
            styles={**_GAP, "padding": "10px", "background": "#f3f5f8", "min-width": "1080px"},
        )
