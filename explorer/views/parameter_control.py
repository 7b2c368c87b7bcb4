"""The slider of a pane's method."""

import numpy as np
import panel as pn

from explorer import wording
from explorer.state.pane import Pane
from explorer.state.workspace import Workspace
from explorer.views.boxes import box
from explorer.views.controls import Slider, TextBox


class ParameterControl(pn.viewable.Viewer):
    """A slider over the values that matter for this data, and a box for any other."""

    def __init__(self, workspace: Workspace, pane: Pane) -> None:
        super().__init__()
        self._workspace, self._pane = workspace, pane
        self._following = False
        self._slider = Slider("", caption="", css_classes=["enlarged"])
        self._box = TextBox("", caption="", sizing_mode=None, css_classes=["value", "enlarged"])
        self._row = box("parameter", self._box, self._slider)
        self._slider.param.watch(self._slid, "value")
        self._box.param.watch(self._typed, "value")
        pane.param.watch(self._follow, ["method", "settings", "stops", "picture"])
        pane.scaling_job.param.watch(self._follow, ["status", "error"])
        self._follow()
        if workspace.allowance.processor is None:  # a shared server has no time to spare
            pane.param.watch(lambda *_: pane.work_ahead(), ["stops", "picture"])

    def __panel__(self) -> pn.viewable.Viewable:
        return self._row

    def _stops(self) -> tuple[float, ...] | None:
        """The slider's values from left to right; None until they are known."""
        parameter, stops = self._pane.parameter, self._pane.stops
        return stops[::-1] if stops and parameter and parameter.is_reversed else stops

    def _slid(self, _event: object) -> None:
        if not self._following and (stops := self._stops()):
            self._pane.set_value(stops[min(self._slider.value, len(stops) - 1)])

    def _typed(self, _event: object) -> None:
        if not self._following and self._pane.parameter:
            self._pane.set_value(self._box.value)

    def _follow(self, *_events: object) -> None:
        parameter, value, stops = self._pane.parameter, self._pane.value, self._stops()
        self._row.visible = parameter is not None
        if parameter is None:
            return
        if stops is None:
            status = self._pane.scaling_job.status
            share = f" {status.share_done:.0%}" if status and status.share_done else ""
            ends = [str(self._pane.scaling_job.error or f"scaling to the data…{share}")]
        else:
            ends = list(parameter.ends or ()) if len(stops) > 1 else ["only one tree for this data"]
        ends = [
            end.replace("ancestor", wording.inner_noun(self._workspace.dataset)) for end in ends
        ]
        is_set = self._pane.settings.get(parameter.name) is not None
        text = "" if value is None else wording.typed(value) if is_set else f"{value:.6g}"
        name = f"{parameter.name} of the {self._pane.side} tree"
        self._following = True
        try:
            self._box.param.update(
                label=f"Exact {name}",
                caption=parameter.symbol,
                description=parameter.help,
                value=text,
            )
            self._slider.param.update(
                label=name.capitalize(),
                enabled=len(stops or ()) > 1,
                end=max(1, len(stops or ()) - 1),
                value=int(np.abs(np.array(stops or [0]) - (value or 0)).argmin()),
                reading=text,
                ends=ends,
            )
        finally:
            self._following = False
