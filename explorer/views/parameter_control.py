"""The slider of a pane's method."""

import numpy as np
import panel as pn

from explorer import wording
from explorer.safe_html import tag
from explorer.state.pane import Pane
from explorer.views.markup import Markup
from explorer.views.widgets import styled


class _PromptSlider(pn.widgets.IntSlider):
    # Panel waits 50 ms for further changes: a sixth of the time that a redraw may take.
    _debounce = 10


class ParameterControl(pn.viewable.Viewer):
    """A slider over the values that matter for this data, and a box for any other."""

    def __init__(self, pane: Pane) -> None:
        super().__init__()
        self._pane = pane
        self._following = False
        self._symbol = Markup(sizing_mode="fixed", width=14, height=30)
        self._ends = Markup()
        self._slider = styled(
            _PromptSlider, start=0, end=1, show_value=False, tooltips=False, margin=(0, 4)
        )
        self._box = styled(
            pn.widgets.TextInput, width=88, height=31, sizing_mode="fixed", css_classes=["value"]
        )
        self._row = pn.Row(
            self._symbol,
            self._box,
            pn.Column(self._slider, self._ends, sizing_mode="stretch_width", margin=(-2, 4, 0, 6)),
            sizing_mode="stretch_width",
            styles={"gap": "4px", "min-width": "0"},
        )
        self._slider.param.watch(self._slid, "value")
        self._box.param.watch(self._typed, "value")
        pane.param.watch(self._follow, ["method", "settings", "stops", "picture"])
        pane.scaling_job.param.watch(self._follow, ["status", "error"])
        self._follow()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._row

    def _slid(self, _event: object) -> None:
        if not self._following and self._pane.stops:
            self._pane.set_value(
                self._pane.stops[min(self._slider.value or 0, len(self._pane.stops) - 1)]
            )

    def _typed(self, _event: object) -> None:
        if not self._following and self._pane.parameter:
            self._pane.set_value(self._box.value or "")

    def _follow(self, *_events: object) -> None:
        parameter, value, stops = self._pane.parameter, self._pane.value, self._pane.stops
        self._row.visible = parameter is not None
        if parameter is None or value is None:
            return
        self._symbol.display(tag("span.symbol", parameter.symbol, title=parameter.help))
        if stops is None:
            status = self._pane.scaling_job.status
            share = f" {status.share_done:.0%}" if status and status.share_done else ""
            ends = [self._pane.scaling_job.error or f"scaling to the data…{share}"]
        else:
            ends = list(parameter.ends or ()) if len(stops) > 1 else ["only one tree for this data"]
        self._ends.display(tag("div.spread.ends", *(tag("span.one-line", end) for end in ends)))
        self._following = True
        try:
            is_set = self._pane.settings.get(parameter.name) is not None
            self._box.value = wording.typed(value) if is_set else f"{value:.6g}"
            self._slider.param.update(
                disabled=len(stops or ()) < 2,
                end=max(1, len(stops or ()) - 1),
                value=int(np.abs(np.array(stops or [0]) - value).argmin()),
            )
        finally:
            self._following = False
