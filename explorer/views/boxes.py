"""The boxes that hold the views. `static/layout.css` sizes and arranges them, by their classes."""

from typing import Any

import panel as pn

from explorer.panel_internals import LightColumn
from explorer.static_files import static_text

_LAYOUT_STYLE = static_text("layout.css")


def box(classes: str, *children: Any, **params: Any) -> pn.Column:
    """A column of views, unless the rules for its `classes` arrange them otherwise."""
    return LightColumn(
        *children,
        css_classes=classes.split(),
        stylesheets=[_LAYOUT_STYLE],
        **{"sizing_mode": "stretch_width", "margin": 0, **params},
    )
