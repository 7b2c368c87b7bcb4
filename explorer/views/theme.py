"""The page's light, dark and presentation looks, which `static/theme.css` defines."""

import re

import param

from explorer.state.workspace import Workspace
from explorer.static_files import static_text
from explorer.views.component import Component

_THEME_STYLE = static_text("theme.css")


def theme_colour(name: str, is_dark: bool) -> str:
    """The value of a variable of `theme.css`, for what is painted on a canvas."""
    light, dark = re.findall(rf"--{name}: (#\w+);", _THEME_STYLE)
    return str(dark if is_dark else light)


class Theme(Component):
    """An invisible view that keeps the attributes of `<html>` up to date."""

    dark = param.Boolean()
    presentation = param.Boolean()

    _esm = static_text("theme.js")

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(visible=False)

        def follow(*_events: object) -> None:
            display = workspace.display
            self.param.update(dark=display.dark, presentation=display.presentation)

        workspace.param.watch(follow, "display")
        follow()
