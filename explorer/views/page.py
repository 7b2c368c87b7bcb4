"""The whole screen."""

import panel as pn

from explorer.state.workspace import Workspace
from explorer.views.preview import Preview
from explorer.views.sidebar import Sidebar
from explorer.views.tabs.card import Tabs
from explorer.views.tree_canvas import Tanglegram
from explorer.views.tree_pane import TreePane

_GAP = {"gap": "10px", "min-width": "0"}


class Page(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace

    def __panel__(self) -> pn.viewable.Viewable:
        workspace = self._workspace
        left, right = (TreePane(workspace, pane).__panel__() for pane in workspace.panes)
        links = Tanglegram(width=130, sizing_mode="stretch_height", margin=(0, -10))

        def arrange(*_events: object) -> None:
            left.visible, right.visible = workspace.view != "right", workspace.view != "left"
            links.visible = workspace.view == "tanglegram"

        workspace.param.watch(arrange, "view")
        arrange()
        trees = pn.Row(left, links, right, sizing_mode="stretch_both", styles=_GAP)
        return pn.Row(
            Sidebar(workspace),
            pn.Column(
                trees, Tabs(workspace), Preview(workspace), sizing_mode="stretch_both", styles=_GAP
            ),
            sizing_mode="stretch_both",
            styles={**_GAP, "padding": "10px", "background": "#f3f5f8", "min-width": "1080px"},
        )
