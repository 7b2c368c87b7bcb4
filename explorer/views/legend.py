"""What shapes and colours mean. A click on a colour selects its objects."""

import panel as pn

from explorer.figures.legend_markup import legend
from explorer.figures.scene import project_colouring
from explorer.state.marks import MARKS
from explorer.state.workspace import Workspace
from explorer.views.markup import Markup


class Legend(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        scrolling = {"overflow-y": "auto", "flex": "1 1 0", "min-height": "100px"}
        self._markup = Markup(self._select, styles=scrolling, css_classes=["legend"])
        workspace.param.watch(self._update, ["dataset", "colour_by", "edge_marks", "folds"])
        for pane in workspace.panes:
            pane.param.watch(self._update, "picture")
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._markup

    def _update(self, *_events: object) -> None:
        workspace = self._workspace
        edges = "" if workspace.edge_marks == "none" else MARKS[workspace.edge_marks].title
        colouring = project_colouring(workspace.on_screen())
        self._markup.display(legend(colouring, workspace.colour_by, edges, bool(workspace.folds)))

    def _select(self, key: str) -> None:
        for category in project_colouring(self._workspace.on_screen()).categories[
            int(key) : int(key) + 1
        ]:
            members = {int(index) for own in category.members.values() for index in own}
            self._workspace.select(() if members == set(self._workspace.selection) else members)
