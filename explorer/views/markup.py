"""The view that shows safe HTML."""

from collections.abc import Callable
from typing import Any, ClassVar

import param

from explorer.safe_html import Safe, joined, tag
from explorer.state.jobs import Job, Status
from explorer.static_files import static_text
from explorer.views.component import Component

TEXT_STYLE = static_text("text.css")


def progress_note(status: Status) -> Safe:
    amount = {} if status.share_done is None else {"value": f"{min(status.share_done, 1):.2f}"}
    return tag(
        "div.progress",
        f"{status.activity}…",
        tag("progress", aria_label=status.activity, **amount),
        role="status",
    )


def error_note(error: Exception) -> Safe:
    return tag("div.error", error, role="alert")


def scrolling(label: str, *children: object) -> Safe:
    """A part of a tab that scrolls by itself, also by keyboard."""
    return tag("div.scrolling", *children, role="region", aria_label=label, tabindex=0)


def row_button(*words: object, key: object) -> Safe:
    """The keyboard's way to click a table's row, which has the same key."""
    return tag("button.row", *words, data_key=key)


class Markup(Component):
    """Shows markup, and reports a click on any element with a `data-key`.

    A change of a box with a `data-name` is reported as that name, a space and the text. When the
    markup is replaced, the focus stays on the element with the same id, key or name.
    """

    html = param.String()
    is_announced = param.Boolean(doc="Whether a screen reader says each new text.")

    _esm = static_text("markup.js")
    _stylesheets: ClassVar = [TEXT_STYLE]

    def __init__(self, on_click: Callable[[str], object] | None = None, **params: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", **params})
        self._on_click = on_click

    def display(self, *parts: object) -> "Markup":
        self.html = str(joined(parts))
        return self

    def download(self, address: str, name: str) -> None:
        self._send_msg({"address": address, "name": name})

    def _handle_msg(self, data: Any) -> None:
        if self._on_click is not None:
            self._on_click(str(data))


def show_status(job: Job, markup: Markup) -> None:
    """Put a job's progress or its failure in the place where its result will be shown."""

    def follow(*_events: object) -> None:
        if job.error:
            markup.display(error_note(job.error))
        elif job.status:
            markup.display(progress_note(job.status))

    job.param.watch(follow, ["status", "error"])
