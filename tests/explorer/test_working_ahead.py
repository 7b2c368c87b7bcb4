"""Pictures that are made for a slider while nobody is waiting."""

import threading
import time

import numpy as np
import pytest

from engine import progress
from explorer.state import ahead, idle, pane
from explorer.state.loaded import Loaded
from explorer.state.picture import Recipe, make_picture
from explorer.state.project import Project
from tests.support.waiting import PATIENCE_SECONDS, wait_until


@pytest.fixture(autouse=True)
def eager(monkeypatch):
    monkeypatch.setattr(idle, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(pane, "WORTHWHILE_OBJECTS", range(100))


def test_the_nearest_stops_come_first():
    recipes = ahead.nearest_first(Recipe("lnj", {"other": 1}), "alpha", (1, 2, 3, 4, 5), 4.2)
    assert [one.settings for one in recipes] == [{"other": 1, "alpha": a} for a in (4, 3, 5, 2, 1)]


def test_a_move_finds_its_picture_made_and_as_it_would_have_been(show):
    workspace = show(Project.of(Loaded.of_sample("rodents22")))
    right, reports = workspace.panes[1], []
    right.stops = right.stops[::15]
    right.work_ahead()
    wait_until(lambda: not right.ahead.is_running)
    recipe = Recipe("lnj", {"alpha": right.stops[0]})
    with progress.watching(lambda *report: reports.append(report)):
        found = make_picture(workspace.cache, recipe)
        assert not reports
        fresh = make_picture(Project.of(workspace.loaded).cache, recipe)
        assert reports
    assert np.array_equal(found.drawing.positions, fresh.drawing.positions)
    assert np.array_equal(found.result.clades, fresh.result.clades)


def test_it_gives_way_to_a_job_goes_on_after_it_and_ends_with_its_page(show, monkeypatch):
    workspace = show(Project.of(Loaded.of_sample("live8")))
    begun, is_working = [], threading.Event()

    def endless(_cache, recipe):
        begun.append(recipe)
        is_working.set()
        try:
            while True:
                progress.report("Working", 0.0)
                time.sleep(0.002)
        finally:
            is_working.clear()

    monkeypatch.setattr(ahead, "make_picture", endless)
    workspace.panes[1].work_ahead()
    assert is_working.wait(PATIENCE_SECONDS)
    with idle.working():
        wait_until(lambda: not is_working.is_set())
    assert is_working.wait(PATIENCE_SECONDS)
    assert len(begun) > 1 and begun[0] == begun[-1]
    workspace.close()
    wait_until(lambda: not is_working.is_set())
