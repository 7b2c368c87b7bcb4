"""The name, with undo and redo."""

import panel as pn

from explorer.safe_html import Safe, tag
from explorer.state.history import History
from explorer.state.workspace import Workspace
from explorer.views.markup import Markup

_ARROWS = {
    "Undo": ("M7 4 3 8l4 4M3 8h9a4.5 4.5 0 0 1 0 9H9", "Control+Z"),
    "Redo": ("m13 4 4 4-4 4m4-4H8a4.5 4.5 0 0 0 0 9h3", "Control+Shift+Z Control+Y"),
}


class Heading(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._history = history = History(workspace)
        self._markup = Markup(lambda key: history.undo() if key == "Undo" else history.redo())
        history.param.watch(self._update, ["can_undo", "can_redo"])
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._markup

    def _update(self, *_events: object) -> None:
        arrows = _button("Undo", self._history.can_undo), _button("Redo", self._history.can_redo)
        name = tag("h1", tag("span", "live"), "tree")
        self._markup.display(tag("div.spread", name, tag("div", *arrows)))


def _button(title: str, is_enabled: bool) -> Safe:
    path, keys = _ARROWS[title]
    icon = tag("svg", tag("path", d=path), viewBox="0 0 20 20")
    state = {} if is_enabled else {"disabled": ""}
    return tag("button.icon", icon, data_key=title, title=title, aria_keyshortcuts=keys, **state)
