"""Controls that are tied to the workspace."""

from collections.abc import Mapping
from typing import Any, TypeVar

import param

from engine.plugins import Plugin
from explorer.state.workspace import Workspace
from explorer.views.controls import Control, Select

_Control = TypeVar("_Control", bound=Control)


def choice(label: str, table: Mapping[str, Plugin[Any]], **params: Any) -> Select:
    """A menu of a table of plug-ins."""
    return Select(label, {entry.title: name for name, entry in table.items()}, **params)


def linked(control: _Control, state: param.Parameterized, name: str) -> _Control:
    """Keep a control's value and a parameter of the state equal."""
    control.value = getattr(state, name)
    control.param.watch(lambda event: setattr(state, name, event.new), "value")
    state.param.watch(lambda event: control.param.update(value=event.new), name)
    return control


def guarded_choice(
    label: str, table: Mapping[str, Plugin[Any]], workspace: Workspace, name: str, **params: Any
) -> Select:
    """A menu that disables what cannot run, and springs back when a choice is refused."""
    menu = Select(label, **params)

    def offer(*_events: object) -> None:
        options = {entry.title: key for key, entry in table.items()}
        obstacles = {key: workspace.obstacle(name, key) for key in table}
        menu.offer(options, getattr(workspace, name), obstacles)

    def chosen(event: Any) -> None:
        if event.new != getattr(workspace, name):
            workspace.choose(name, event.new)

    offer()
    workspace.param.watch(offer, "dataset")
    menu.param.watch(chosen, "value")
    workspace.param.watch(
        lambda *_: workspace.dispatch(lambda: menu.param.update(value=getattr(workspace, name))),
        [name, "refusal"],
    )
    return menu


def side_menu(workspace: Workspace, **params: Any) -> Select:
    """A menu of the pane that a tab is about, which at first is the right one."""
    options = {f"Of the {pane.side} tree": index for index, pane in enumerate(workspace.panes)}
    return Select("Which tree", options, value=1, caption="", **params)
