"""Widgets in the page's style."""

from collections.abc import Mapping
from typing import Any, TypeVar

import panel as pn
import param

from engine.plugins import Plugin
from explorer.state.workspace import Workspace
from explorer.views.markup import WIDGET_STYLE

_Widget = TypeVar("_Widget", bound=pn.viewable.Viewable)

CARD = {
    "background": "white",
    "border": "1px solid #dde3e9",
    "border-radius": "10px",
    "min-width": "0",
}


def styled(kind: type[_Widget], *children: Any, **params: Any) -> _Widget:
    defaults = {"margin": 0, "sizing_mode": "stretch_width", "stylesheets": [WIDGET_STYLE]}
    return kind(*children, **{**defaults, **params})


def choice(label: str, table: Mapping[str, Plugin[Any]], **params: Any) -> pn.widgets.Select:
    """A menu of a table of plug-ins."""
    options = {entry.title: name for name, entry in table.items()}
    return styled(pn.widgets.Select, label=label, options=options, **params)


def linked(widget: _Widget, state: param.Parameterized, name: str) -> _Widget:
    """Keep a widget's value and a parameter of the state equal."""
    widget.param.update(value=getattr(state, name))
    widget.param.watch(lambda event: setattr(state, name, event.new), "value")
    state.param.watch(lambda event: widget.param.update(value=event.new), name)
    return widget


def guarded_choice(
    label: str, table: Mapping[str, Plugin[Any]], workspace: Workspace, name: str, **params: Any
) -> pn.widgets.Select:
    """A menu that springs back when the workspace refuses a choice."""
    menu = choice(label, table, value=getattr(workspace, name), **params)

    def chosen(event: Any) -> None:
        if event.new != getattr(workspace, name):
            workspace.choose(name, event.new)

    menu.param.watch(chosen, "value")
    workspace.param.watch(
        lambda *_: workspace.dispatch(lambda: menu.param.update(value=getattr(workspace, name))),
        [name, "refusal"],
    )
    return menu


def side_menu(workspace: Workspace) -> pn.widgets.Select:
    """Which pane a tab is about; at first the right."""
    options = {f"Of the {pane.side} tree": index for index, pane in enumerate(workspace.panes)}
    return styled(pn.widgets.Select, options=options, value=1)
