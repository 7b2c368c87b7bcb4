"""What can be done with the selection. The bar is hidden while nothing is selected."""

from functools import partial

import panel as pn

from explorer.safe_html import tag
from explorer.state.actions import ON_SELECTION, act, offered
from explorer.state.tab_names import WHY_TAB
from explorer.state.workspace import Workspace
from explorer.views.markup import Markup


class ActionBar(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        room = {"min-width": "0", "flex": "1 1 0", "padding": "2px 0"}
        self._markup = Markup(partial(act, workspace), sizing_mode=None, styles=room)
        workspace.param.watch(self._update, ["selection", "folds", "tab"])
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._markup

    def _update(self, *_events: object) -> None:
        buttons = [
            tag("button", action.title, data_key=name, title=action.help)
            for name, action in offered(ON_SELECTION, self._workspace).items()
            if (name, self._workspace.tab) != ("why", WHY_TAB)
        ]
        # The browser moves the buttons that find no room in here.
        more = tag("details", tag("summary", "More ▴"), tag("div"), hidden="")
        self._markup.display(
            tag("div.actions", *buttons, more, role="group", aria_label="With the selection")
            if buttons
            else None
        )
