"""The server's first seconds, and the sample's pictures that are made ahead."""

import asyncio
import json
import re
import subprocess
import sys
import threading

import numpy as np
import pytest

from engine import progress
from engine.result import slider_stops
from explorer.server import rehearsal, startup
from explorer.server.access import Gate
from explorer.server.addresses import listen
from explorer.server.limits import ServerLimits
from explorer.server.opening_sample import opening_project, with_pictures
from explorer.server.sessions import Sessions
from explorer.server.site import Site
from explorer.state.loaded import Loaded
from explorer.state.project import Project
from tests.support.data import ROOT
from tests.support.projects import of_files
from tests.support.site import Client, until
from tests.support.waiting import PATIENCE_SECONDS, run_on_a_thread

REMAKE = "Run: python scripts/make_samples.py"


def starting(project, scenario, **limits):
    """Run a scenario against a server that has only just begun to listen."""

    async def main():
        sessions = Sessions(project, ServerLimits(**limits))
        first_seconds = startup.Startup(project, True, sessions.open_with)
        site = Site(listen(None, 0), sessions, Gate(), first_seconds)
        try:
            await scenario(Client(site))
        finally:
            await site.close()

    run_on_a_thread(main())


@pytest.fixture(autouse=True)
def patient_and_alone(monkeypatch):
    monkeypatch.setattr(startup, "compile_ahead", lambda _module: None)
    monkeypatch.setattr(startup, "_HEAD_START_SECONDS", PATIENCE_SECONDS)


def test_the_pictures_made_ahead_are_those_that_the_code_computes():
    ahead, computed = with_pictures(opening_project()), opening_project().drawn([0, 1])
    for one, other in zip(ahead.pictures, computed.pictures, strict=True):
        assert np.array_equal(one.result.tree.edges, other.result.tree.edges), REMAKE
        assert one.result.tree.lengths == pytest.approx(other.result.tree.lengths), REMAKE
        assert np.array_equal(one.result.clades, other.result.clades), REMAKE
        assert (one.result.settings, one.layout) == (other.result.settings, other.layout), REMAKE
        assert vars(one.result.scores) == pytest.approx(vars(other.result.scores)), REMAKE
        assert vars(one.refitted) == pytest.approx(vars(other.refitted)), REMAKE
        assert np.array_equal(one.drawing.parents, other.drawing.parents), REMAKE
        assert np.array_equal(one.drawing.symbols, other.drawing.symbols), REMAKE
        # Another processor rounds otherwise, which forces magnify to a tenth of the tree's size.
        miss = np.linalg.norm(one.drawing.positions - other.drawing.positions)
        assert miss < 0.2 * np.linalg.norm(other.drawing.positions), REMAKE
    assert slider_stops(ahead.cache, "lnj", {}) == slider_stops(computed.cache, "lnj", {}), REMAKE


def test_the_samples_trees_are_ready_before_panel_is_imported():
    script = """
import sys
import explorer.commands
from explorer.server import opening_sample, preview
preview.trees(opening_sample.with_pictures(opening_sample.opening_project()))
print(*{"bokeh", "panel", "pandas"} & {*sys.modules})
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert (done.stdout.strip(), done.stderr) == ("", "")


def test_the_first_page_shows_progress_then_the_trees_and_then_its_session(saved, monkeypatch):
    path = saved(b",a,b,</script>\na,0,1,2\nb,1,0,2\n</script>,2,2,0\n")
    may_go_on, opened = threading.Event(), Project.opened

    def slowly(project):
        progress.report("Pondering", 0.25)
        may_go_on.wait(PATIENCE_SECONDS)
        return opened(project)

    async def scenario(client):
        pieces = []
        loading = asyncio.ensure_future(client.get(streaming_callback=pieces.append))
        await until(lambda: b"Pondering" in b"".join(pieces))
        assert not client.site.sessions.open
        may_go_on.set()
        await loading
        page = b"".join(pieces).decode()
        data = re.search(r'<script type="application/json">(.*?)</script>', page)
        assert json.loads(data[1])["objects"]["labels"] == ["a", "b", "</script>"]
        assert data.end() < page.index("bokeh.min.js") < page.index('"token"')
        (session,) = client.site.sessions.open.values()
        assert session.workspace.opening and all(pane.picture for pane in session.workspace.panes)
        assert b'id="preview"' not in (await client.get()).body

    monkeypatch.setattr(Project, "opened", slowly)
    starting(of_files(path), scenario)


def test_too_little_memory_for_the_opening_choice_still_gives_a_page(monkeypatch):
    def fail(_project):
        raise MemoryError

    async def scenario(client):
        session, _, _ = await client.load()
        assert [pane.method for pane in session.workspace.panes] == ["nj", "lnj"]

    monkeypatch.setattr(Project, "opened", fail)
    starting(Project.of(Loaded.of_sample("live8")), scenario)


def test_a_page_that_finds_no_room_after_its_start_was_sent_asks_again():
    async def scenario(client):
        assert b"location.reload()</script>" in (await client.get()).body
        assert (await client.get()).code == 503

    starting(Project.of(Loaded.of_sample("live8")), scenario, pages_in_all=0)


def test_the_rehearsal_runs_to_its_end(monkeypatch):
    """Nobody would see it fail: it runs in a process without a terminal."""
    drawn = []
    monkeypatch.setattr(rehearsal, "_SAMPLES", ["flies13"])
    with progress.watching(lambda activity, _share: drawn.append(activity)):
        rehearsal.rehearse()
    assert "Laying out the tree" in drawn
