"""Undo and redo, over snapshots of the workspace."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
import param

from engine.matrix import DistanceMatrix
from explorer.state.display import OPTIONS, Scale
from explorer.state.project import Project
from explorer.state.workspace import CHOSEN, Workspace

_MOST_STEPS = 100
#: Beyond the last step, data that is no longer on show is kept up to this size.
_MOST_BYTES = 2**27
#: Changes of one control this close together, as in a drag or in typing, are one step.
_PAUSE_SECONDS = 1.0
_LOOKING = ("tab", "stepped_pane", "step")
_GRADUAL = (
    *(
        {"left settings"},
        {"right settings"},
        {"detail"},
        {"threshold"},
        {"date_range"},
        {"query"},
        {"query", "selection"},
    ),
    *({name} for name, option in OPTIONS.items() if isinstance(option, Scale)),
)


class History(param.Parameterized):
    can_undo = param.Boolean()
    can_redo = param.Boolean()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._past: list[Project] = []
        self._future: list[Project] = []
        self._present, self._values = workspace.snapshot(), self._undoable_values()
        self._last_change: tuple[set[str], float] = (set(), 0.0)
        workspace.param.watch(self._note_soon, [*CHOSEN, "dataset"])
        for pane in workspace.panes:
            pane.param.watch(self._note_soon, ["method", "settings", "fit", "picture"])

    def undo(self) -> None:
        self._travel(self._past, self._future)

    def redo(self) -> None:
        self._travel(self._future, self._past)

    def _undoable_values(self) -> dict[str, object]:
        """The values whose change is a step to undo. Zooming and changing tabs are not."""
        workspace = self._workspace
        names = {*CHOSEN, "dataset"} - {*_LOOKING, "display"}
        shared = {name: getattr(workspace, name) for name in names} | vars(workspace.display)
        return shared | {
            f"{pane.side} {name}": getattr(pane, name)
            for pane in workspace.panes
            for name in ("method", "settings", "fit", "moves")
        }

    def _note_soon(self, *_events: object) -> None:
        # Once all that one action changes has changed.
        self._workspace.dispatch(self._note)

    def _note(self) -> None:
        values, now = self._undoable_values(), time.monotonic()
        if changed := {name for name in values if values[name] != self._values[name]}:
            last, then = self._last_change
            if not (changed in _GRADUAL and changed & last and now - then < _PAUSE_SECONDS):
                self._past.append(self._present)
            self._future.clear()
            self._last_change = changed, now
            self._forget_oldest()
        self._present, self._values = self._workspace.snapshot(), values
        self.param.update(can_undo=bool(self._past), can_redo=bool(self._future))

    def _forget_oldest(self) -> None:
        def held_bytes() -> int:
            held, shown = _data_of(self._past), _data_of([self._workspace.on_screen()])
            return sum(_size(held[key]) for key in held.keys() - shown.keys())

        del self._past[:-_MOST_STEPS]
        while len(self._past) > 1 and held_bytes() > _MOST_BYTES:
            del self._past[0]

    def _travel(self, source: list[Project], other: list[Project]) -> None:
        self._note()
        if not source:
            return
        step, now = source.pop(), self._present
        other.append(now)
        choices = replace(step.choices, **{name: getattr(now.choices, name) for name in _LOOKING})
        places = [(one.layout, one.root, one.folds) for one in (choices, now.choices)]
        if step.cache is now.cache and places[0] == places[1]:
            left, right = (
                replace(then, camera=present.camera)
                for then, present in zip(choices.panes, now.choices.panes, strict=True)
            )
            choices = replace(choices, panes=(left, right))
        self._workspace.loading_job.cancel()
        self._workspace.restore(replace(step, choices=choices))
        self._values, self._last_change = self._undoable_values(), (set(), 0.0)
        self._note()


def _data_of(projects: list[Project]) -> dict[int, Any]:
    """Find the matrices and the collections' contents, by their ids, so that each counts once."""
    parts: list[Any] = []
    for dataset in (one for step in projects for one in (step.dataset, step.loaded.dataset)):
        parts.append(dataset.matrix)
        if dataset.collection is not None:
            collection = dataset.collection
            parts += [collection.items, collection.thumbnails, collection.closeups]
    return {id(part): part for part in parts}


def _size(part: Any) -> int:
    if isinstance(part, DistanceMatrix):  # its distances may be on disk, or never measured
        part = part._held
    return part.nbytes if isinstance(part, np.ndarray) else sum(map(len, part or ()))
