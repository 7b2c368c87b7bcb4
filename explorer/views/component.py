"""The base of the views that run a script of `static/` in the browser."""

from typing import Any

from explorer.panel_internals import LightComponent


class Component(LightComponent):
    """A component whose script is plain JavaScript, and which has no margin unless it is given."""

    def __init__(self, **params: Any) -> None:
        super().__init__(**{"margin": 0, **params})
