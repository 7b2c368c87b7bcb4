"""The top of the sidebar: the name, undo and redo, and the button of the Display menu."""

import panel as pn

from explorer.safe_html import Safe, tag
from explorer.state.history import History
from explorer.state.workspace import Workspace
from explorer.views.display_menu import DisplayMenu
from explorer.views.markup import Markup

_ARROWS = {
    "Undo": ("M7 4 3 8l4 4M3 8h9a4.5 4.5 0 0 1 0 9H9", "Control+Z"),
    "Redo": ("m13 4 4 4-4 4m4-4H8a4.5 4.5 0 0 0 0 9h3", "Control+Shift+Z Control+Y"),
}


class Heading(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace, menu: DisplayMenu) -> None:
        super().__init__()
        self._workspace, self._menu, self._history = workspace, menu, History(workspace)
        self._markup = Markup(self._act)
        self._history.param.watch(self._update, ["can_undo", "can_redo"])
        menu.param.watch(self._update, "is_open")
        workspace.param.watch(self._update, "display")
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._markup

    def _act(self, key: str) -> None:
        if key == "Undo":
            self._history.undo()
        elif key == "Redo":
            self._history.redo()
        elif key == "leave":
            self._workspace.set_display(presentation=False)
        else:
            self._menu.is_open = key == "open"

    def _update(self, *_events: object) -> None:
        is_open = self._menu.is_open
        display = tag(
            "button.button.unfolds",
            "Display",
            id="display",
            data_key="close" if is_open else "open",
            aria_expanded=str(is_open).lower(),
            aria_keyshortcuts="Escape" if is_open else None,
        )
        arrows = [_arrow("Undo", self._history.can_undo)]
        if self._history.can_undo or self._history.can_redo:
            arrows.append(_arrow("Redo", self._history.can_redo))
        leave = tag("button.button.leave", "Leave the presentation", data_key="leave")
        self._markup.display(
            leave if self._workspace.display.presentation else None,
            tag("div.heading", tag("h1", tag("span", "live"), "tree"), *arrows, display),
        )


def _arrow(title: str, is_enabled: bool) -> Safe:
    path, keys = _ARROWS[title]
    return tag(
        "button.icon",
        tag("svg", tag("path", d=path), viewBox="0 0 20 20", aria_hidden="true"),
        data_key=title,
        title=title,
        aria_label=title,
        aria_keyshortcuts=keys,
        disabled=None if is_enabled else "",
    )
