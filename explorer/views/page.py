"""The whole screen."""

import panel as pn

from explorer.state.workspace import Workspace
from explorer.views.boxes import box
from explorer.views.opening_note import OpeningNote
from explorer.views.sidebar import Sidebar
from explorer.views.tabs.card import Tabs
from explorer.views.theme import Theme
from explorer.views.tree_canvas import Tanglegram
from explorer.views.tree_pane import TreePane


class Page(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace

    def __panel__(self) -> pn.viewable.Viewable:
        workspace = self._workspace
        left, right = (TreePane(workspace, pane).__panel__() for pane in workspace.panes)
        links = Tanglegram(sizing_mode="stretch_both", margin=0)
        trees = box("trees", left, links, right, sizing_mode="stretch_both")

        def arrange(*_events: object) -> None:
            links.visible = workspace.view == "tanglegram"
            trees.css_classes = ["trees", f"view-{workspace.view}"]

        workspace.param.watch(arrange, "view")
        arrange()
        main = box(
            "main",
            OpeningNote(workspace),
            trees,
            Tabs(workspace),
            sizing_mode="stretch_both",
        )
        return box("page", Sidebar(workspace), main, Theme(workspace), sizing_mode="stretch_both")
