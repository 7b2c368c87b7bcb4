"""Menus, sliders, text boxes and check boxes.

They are the browser's own elements. Panel's sliders cannot be given a name or a spoken value, and
its help icons cannot be reached by keyboard.
"""

import json
from collections.abc import Mapping
from typing import Any, ClassVar

import param

from explorer.static_files import static_text
from explorer.views.component import Component


class Control(Component):
    """A labelled input. Its `value` follows the user, and the browser follows its `value`."""

    kind = param.String(doc="The function of `controls.js` that builds it.")
    label = param.String(doc="Its name, which a screen reader says.")
    caption: str | None = param.Parameter(  # type: ignore[assignment]
        doc="What is written beside it, if not the label. An empty caption takes no room."
    )
    description = param.String(doc="The help behind its question mark.")
    enabled = param.Boolean(default=True)
    value: Any = param.Parameter()

    _esm = static_text("controls.js")
    _stylesheets: ClassVar = [static_text("controls.css")]

    def __init__(self, label: str, **params: Any) -> None:
        super().__init__(**{"label": label, "sizing_mode": "stretch_width", **params})

    def _takes(self, value: object) -> bool:
        return type(value) is type(self.value)

    def accepts(self, name: str, value: object) -> bool:
        # A choice may arrive after the options or the bounds have changed.
        return name == "value" and self._takes(value)


class Select(Control):
    kind = param.String(default="select")
    choices = param.String(default="[]", doc="Groups of titles, values and obstacles, as JSON.")

    def __init__(self, label: str, options: Mapping[str, Any] | None = None, **params: Any) -> None:
        super().__init__(label, **params)
        self._values: list[Any] = []
        self.offer(options or {}, self.value)

    def offer(
        self, options: Mapping[str, Any], value: object, obstacles: Mapping[Any, str] | None = None
    ) -> None:
        """Replace the options, which are values by their titles, and choose one.

        A value with an obstacle cannot be chosen, and shows that as the reason.
        """
        self.offer_groups({"": options}, value, obstacles)

    def offer_groups(
        self,
        groups: Mapping[str, Mapping[str, Any]],
        value: object,
        obstacles: Mapping[Any, str] | None = None,
    ) -> None:
        """Replace the options with groups of them under headings, and choose one."""
        reasons = obstacles or {}
        listed = [
            (heading, [(title, one, reasons.get(one, "")) for title, one in options.items()])
            for heading, options in groups.items()
        ]
        self._values = [one for _, options in listed for _, one, reason in options if not reason]
        self.param.update(choices=json.dumps(listed), value=value)

    def _takes(self, value: object) -> bool:
        return value in self._values


class Slider(Control):
    kind = param.String(default="slider")
    value: Any = param.Parameter(default=0)
    start = param.Number(default=0)
    end = param.Number(default=1)
    step = param.Number(default=1)
    reading = param.String(doc="The value in words, to be shown by the label and to be spoken.")
    ends = param.List(item_type=str, doc="The words under its two ends.")

    def _takes(self, value: Any) -> bool:
        kinds = (int,) if isinstance(self.step, int) else (int, float)
        return type(value) in kinds and self.start <= value <= self.end


class TextBox(Control):
    kind = param.String(default="textBox")
    value: Any = param.Parameter(default="")
    placeholder = param.String()
    is_live = param.Boolean(doc="Whether the value follows each key, rather than Enter.")


class Checkbox(Control):
    kind = param.String(default="checkbox")
    value: Any = param.Parameter(default=False)
