"""Where the user is in the steps of one pane's build."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import param

from engine import progress
from engine.fitting.sampling import check_not_large
from engine.methods.steps import Step
from engine.result import steps_of
from explorer.state.pane import Pane, StepView
from explorer.state.picture import Picture
from explorer.state.step_pictures import picture_at, stepped_picture
from explorer.state.workspace import Workspace

TAB = "Steps"
#: A long build plays faster, so as to take about this long in all.
_SECONDS_A_STEP, _SECONDS_IN_ALL, _LEAST_SECONDS = 2.0, 40.0, 0.1


class Stepper(param.Parameterized):
    """Goes through a build. While the Steps tab is open, the pane shows the tree so far."""

    steps: Sequence[Step] = param.Parameter(default=())  # type: ignore[assignment]
    is_playing = param.Boolean()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        #: The finished tree that the steps lead to, with no twins merged.
        self._picture: Picture | None = None
        self.job, self._picture_job, self._clock = (workspace.new_job() for _ in range(3))
        workspace.param.watch(self._start, ["tab", "stepped_pane"])
        for pane in workspace.panes:
            pane.param.watch(self._start, "picture")
        self._start()

    @property
    def pane(self) -> Pane:
        return self._workspace.panes[self._workspace.stepped_pane]

    @property
    def position(self) -> int:
        return min(self._workspace.step, len(self.steps) - 1)

    def go_to(self, position: int) -> None:
        self.pause()
        self._move(position)

    def play(self) -> None:
        self.is_playing = True
        self._move(self.position + 1 if self.position < len(self.steps) - 1 else 0)

    def pause(self) -> None:
        self._clock.cancel()
        self.is_playing = False

    def _start(self, *events: param.parameterized.Event) -> None:
        if any(isinstance(event.obj, Pane) and event.obj is not self.pane for event in events):
            return
        self.pause()
        self._picture_job.cancel()
        self._picture = None
        for pane in self._workspace.panes:
            _put(pane, None)
        if self._workspace.tab != TAB or self.pane.picture is None:
            self.job.cancel()
            return

        cache, picture, recipe = self._workspace.cache, self.pane.picture, self.pane.recipe

        def work() -> tuple[Sequence[Step], Picture]:
            check_not_large("This tab follows the steps of one exact build", cache.matrix)
            steps = steps_of(cache, picture.result.tree.method, picture.result.settings)
            return steps, stepped_picture(cache, picture, recipe)

        def show(found: tuple[Sequence[Step], Picture]) -> None:
            # The place is kept, so that one step can be seen under several settings.
            self._picture, self.steps = found[1], found[0]
            self._move(self.position)

        self.job.start(work, show)

    def _move(self, position: int) -> None:
        picture, steps = self._picture, self.steps
        if picture is None or not steps or self.job.error:
            return
        self._workspace.step = position = max(0, min(position, len(steps) - 1))
        step, earlier = steps[position], steps[position - 1].edge_count if position else 0
        last = len(steps) - 1
        step_view = StepView(position, last, picture, step.edge_count, earlier, step.is_star)
        if step.tree is None and not step.is_star:
            self._picture_job.cancel()  # or an earlier step's picture would follow this one
            self._show(step_view)
        else:
            work = partial(picture_at, self._workspace.cache, step, picture, self.pane.recipe)
            self._picture_job.start(work, lambda own: self._show(replace(step_view, picture=own)))

    def _show(self, step_view: StepView) -> None:
        _put(self.pane, step_view)
        if step_view.number == step_view.last:
            self.pause()
        elif self.is_playing:
            seconds = max(_LEAST_SECONDS, min(_SECONDS_A_STEP, _SECONDS_IN_ALL / step_view.last))
            self._clock.start(partial(_wait, seconds), lambda _: self._move(step_view.number + 1))


def _put(pane: Pane, step_view: StepView | None) -> None:
    """Show a step, or none. In another layout, the old view would show nothing of note."""
    old, new = (view.picture if view else pane.picture for view in (pane.step_view, step_view))
    if old and new and old.layout != new.layout:
        pane.camera = None
    pane.step_view = step_view


def _wait(seconds: float) -> None:
    for _ in range(round(seconds / 0.05)):
        progress.report("Playing", 0.0)  # so that a pause ends the wait
        time.sleep(0.05)
