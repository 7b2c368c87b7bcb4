"""How the trees with neighbourhoods and the opening finder come, stay and go on the page."""

from dataclasses import replace

import numpy as np
import pytest

from engine.reading.source import Source
from explorer.opener import Opener
from explorer.state.subsets import narrow
from explorer.views.opening_note import OpeningNote
from explorer.wording import tree_title
from tests.support.data import as_csv, generated
from tests.support.projects import state, written

WITH, WITHOUT = ["nj-neighbourhoods", "lnj-neighbourhoods"], ["nj", "lnj"]


@pytest.fixture
def shown(workspace, loop, saved):
    rows = np.random.default_rng(0).normal(size=(48, 4)) + 6 * np.tile(np.eye(4), (12, 1))
    lines = (f"o{at}," + ",".join(map(str, row)) for at, row in enumerate(rows))
    Opener(workspace).open_files([Source(saved("/".join(["name,a,b,c,d", *lines]), "table.csv"))])

    def methods():
        loop.settle(workspace)
        return [pane.picture.result.tree.method for pane in workspace.panes]

    assert methods() == WITH
    return methods


def test_both_trees_say_so_and_the_note_turns_them_off_and_on(workspace, shown):
    assert all("neighbourhoods" in tree_title(pane.picture.result) for pane in workspace.panes)
    note = OpeningNote(workspace)
    note._act("published")
    assert shown() == WITHOUT
    narrow(workspace, range(40))
    assert shown() == WITHOUT
    note._act("chosen")
    assert shown() == WITH


def test_neither_pane_takes_them_to_data_that_they_were_not_chosen_for(workspace, shown, saved):
    Opener(workspace).open_files([Source(saved(as_csv(generated("tree-like", 40)), "matrix.csv"))])
    assert shown() == WITHOUT and workspace.finder == "communities"


def test_leaving_a_threshold_returns_to_the_opening_finder(workspace, shown):
    workspace.set_threshold(2.0)
    workspace.set_threshold(None)
    assert shown() == WITH and workspace.finder == "communities"


@pytest.mark.parametrize("finder", ["communities", "distance"])
def test_a_project_keeps_its_trees_and_its_finder(workspace, shown, read, finder):
    workspace.choose("finder", finder)
    shown()
    project = workspace.snapshot()
    again = read(written(project))
    assert (again.choices.finder, again.choices.opening.finder) == (finder, "communities")
    assert state(replace(again, pictures=(None, None)).drawn([0, 1])) == state(project)
