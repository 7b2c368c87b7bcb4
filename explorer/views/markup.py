"""HTML in which users' text stays text."""

from collections.abc import Callable, Iterable
from html import escape
from pathlib import Path
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from explorer.state.jobs import Status

STATIC = Path(__file__).parent.parent / "static"
TEXT_STYLE = (STATIC / "text.css").read_text(encoding="utf-8")
WIDGET_STYLE = (STATIC / "widgets.css").read_text(encoding="utf-8")


class Safe(str):
    """Markup that `tag` made. Any other string is escaped on its way into the page."""


def joined(parts: Iterable[object]) -> Safe:
    return Safe(
        "".join(
            part if isinstance(part, Safe) else escape(str(part))
            for part in parts
            if part is not None
        )
    )


def tag(element: str, *children: object, **attributes: object) -> Safe:
    """`tag("p.note", text, data_key=1)` is `<p class="note" data-key="1">text</p>`."""
    name, *classes = element.split(".")
    if classes:
        attributes["class"] = " ".join(classes)
    written = "".join(
        f' {key.replace("_", "-")}="{escape(str(value))}"' for key, value in attributes.items()
    )
    return Safe(f"<{name}{written}>{joined(children)}</{name}>")


def progress_note(status: Status) -> Safe:
    amount = {} if status.share_done is None else {"value": f"{min(status.share_done, 1):.2f}"}
    return tag("div.progress", f"{status.stage}…", tag("progress", **amount), role="status")


def error_note(error: Exception) -> Safe:
    return tag("div.error", error, role="alert")


class Markup(JSComponent):
    """Shows markup, and reports a click on any element that has a `data-key`."""

    html = param.String()

    _esm = (STATIC / "markup.js").read_text(encoding="utf-8")
    _stylesheets: ClassVar = [TEXT_STYLE]

    def __init__(self, on_click: Callable[[str], None] | None = None, **params: Any) -> None:
        super().__init__(**{"margin": 0, "sizing_mode": "stretch_width", **params})
        self._on_click = on_click

    def display(self, *parts: object) -> "Markup":
        self.html = str(joined(parts))
        return self

    def _handle_msg(self, data: Any) -> None:
        if self._on_click is not None:
            self._on_click(str(data))
