"""The Display menu, which has a control for each declaration in `state/display.py`."""

from functools import partial
from typing import Any

import panel as pn
import param

from explorer.state.display import OPTIONS, Menu, Option, Scale, Switch
from explorer.state.workspace import Workspace
from explorer.views.boxes import box
from explorer.views.controls import Checkbox, Control, Select, Slider


class DisplayMenu(pn.viewable.Viewer):
    """A menu that unfolds in the sidebar, beside the trees. It is built when first opened."""

    is_open = param.Boolean()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._is_following = workspace, False
        self._controls: dict[str, Control] = {}
        self._box = box("display-menu", visible=False)
        workspace.param.watch(self._follow, ["display", "dataset"])

    def __panel__(self) -> pn.viewable.Viewable:
        return self._box

    @param.depends("is_open", watch=True)
    def _fold(self) -> None:
        self._box.visible = self.is_open
        self._workspace.dispatch(self._build)

    def _build(self) -> None:
        if self._controls:
            return
        self._controls = {name: _control(option) for name, option in OPTIONS.items()}
        self._follow()
        for name, control in self._controls.items():
            control.param.watch(partial(self._set, name), "value")
        self._box.extend(self._controls.values())

    def _set(self, name: str, event: Any) -> None:
        if not self._is_following:
            self._workspace.set_display(**{name: event.new})

    def _follow(self, *_events: object) -> None:
        dataset, self._is_following = self._workspace.dataset, True
        try:
            for name, control in self._controls.items():
                option, value = OPTIONS[name], getattr(self._workspace.display, name)
                control.visible = option.applies_to(dataset)
                if isinstance(option, Menu) and isinstance(control, Select):
                    control.offer(
                        _by_title(option.choices(dataset)), value, option.obstacles(dataset)
                    )
                elif isinstance(option, Scale):
                    control.param.update(value=value, reading=f"{value:.0%}")
                else:
                    control.value = value
        finally:
            self._is_following = False


def _control(option: Option) -> Control:
    if isinstance(option, Switch):
        return Checkbox(option.label, description=option.help)
    if isinstance(option, Scale):
        bounds = {"start": option.lowest, "end": option.highest, "step": float(option.step)}
        return Slider(option.label, description=option.help, **bounds)
    if isinstance(option, Menu):
        return Select(option.label, description=option.help)
    raise TypeError(f"The Display menu has no control for a {type(option).__name__}.")


def _by_title(titles: dict[str, str]) -> dict[str, str]:
    """The values by their titles. A column may be called "None", like the choice of no column."""
    values: dict[str, str] = {}
    for value, title in titles.items():
        values[f"{title} (column)" if title in values else title] = value
    return values
