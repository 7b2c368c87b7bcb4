from dataclasses import replace

import numpy as np

from explorer.opener import Opener
from explorer.state.actions import ON_SELECTION, ON_TREES, act, offered
from explorer.state.history import History


def test_any_run_of_actions_can_be_undone_and_redone(workspace, loop):
    history, random, trail = History(workspace), np.random.default_rng(0), []

    def state():
        loop.settle(workspace)
        drawn = [pane.picture.drawing.positions.tolist() for pane in workspace.panes]
        # Some actions open a tab, and undo leaves the open tab alone.
        return replace(workspace.snapshot().choices, tab=""), drawn

    trail.append(state())
    for _ in range(60):
        names = [*offered(ON_SELECTION, workspace), *offered(ON_TREES, workspace)]
        if random.random() < 0.3:
            workspace.select(random.choice(len(workspace.dataset.matrix), 6))
        else:
            act(workspace, random.choice(names))
        if (now := state()) != trail[-1]:
            trail.append(now)
        assert not any(pane.drawing_job.error for pane in workspace.panes)
    assert len(trail) > 30
    for earlier in trail[-2::-1]:
        history.undo()
        assert state() == earlier
    assert not history.can_undo
    for later in trail[1:]:
        history.redo()
        assert state() == later


def test_a_drag_of_the_slider_is_one_step_and_so_is_other_data(workspace, loop):
    history, right = History(workspace), workspace.panes[1]
    for value in right.stops[:3]:
        right.set_value(value)
        loop.until(loop.actions.empty)
    Opener(workspace).open_sample("live8")
    loop.settle(workspace)
    history.undo()
    loop.settle(workspace)
    assert (len(workspace.dataset.matrix), right.value) == (49, right.stops[2])
    history.undo()
    assert (right.value, history.can_undo) == (1, False)


def test_too_few_objects_are_refused(workspace, loop):
    workspace.select(range(48))
    act(workspace, "drop")
    assert "leave 1 of the objects" in str(workspace.refusal)
    assert not workspace.loading_job.busy
