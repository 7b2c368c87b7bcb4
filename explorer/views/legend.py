"""What shapes and colours mean. A click on a colour selects its objects."""

import panel as pn

from explorer.figures.legend_html import legend_html
from explorer.scene.legend import legend_of
from explorer.state.workspace import Workspace
from explorer.views.markup import Markup

_OF_THE_LEGEND = ["dataset", "colour_by", "display", "date_range", "tags"]


class Legend(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        scrolling = {"overflow-y": "auto", "flex": "1 1 0", "min-height": "100px"}
        self._markup = Markup(self._select, styles=scrolling, css_classes=["legend"])
        workspace.param.watch(self._update, _OF_THE_LEGEND)
        for pane in workspace.panes:
            pane.param.watch(self._update, ["picture", "marks"])
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._markup

    def _update(self, *_events: object) -> None:
        self._legend = legend_of(self._workspace.on_screen())
        self._markup.display(legend_html(self._legend, is_titled=False))

    def _select(self, key: str) -> None:
        for category in self._legend.categories[int(key) : int(key) + 1]:
            members = tuple(category.members.tolist())
            self._workspace.select(() if members == self._workspace.selection else members)
