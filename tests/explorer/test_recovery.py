"""Recovery copies, and what a run leaves behind."""

import asyncio
import os
import signal
import stat
import subprocess
import sys
import time
from dataclasses import replace

import pytest

from engine.errors import InputError
from explorer.recovery import copies
from explorer.recovery.copies import Copies
from explorer.recovery.earlier_work import KEEP_DAYS, earlier_work
from explorer.recovery.keeper import Keeper
from explorer.saving.project_file import state_json
from explorer.state.loaded import Loaded
from explorer.state.making import typed_data
from explorer.state.project import Project
from tests.support.data import ROOT, generated
from tests.support.site import Client, run
from tests.support.waiting import run_on_a_thread

posix = pytest.mark.skipif(os.name != "posix", reason="It needs fork, signals or file modes.")


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "recovery"


@pytest.fixture(scope="module")
def flies():
    return Project.of(Loaded.of_sample("flies13")).drawn([0, 1])


def selecting(project, *objects):
    return replace(project, choices=replace(project.choices, selection=objects))


def of_size(count):
    return Project.of(replace(typed_data(generated("points", count)), made=None))


def leave(folder, **projects):
    written = Copies(folder)
    for name, project in projects.items():
        written.write(name, project)
    assert written.close()


def kinds_in(folder):
    return sorted(path.suffix for path in folder.glob("*/*.*"))


def test_a_copy_is_offered_only_once_its_run_is_over_and_opens_whole(folder, flies):
    written = Copies(folder)
    written.write("tab", flies)
    (data,) = folder.glob("*/*.livetree")
    before = data.stat().st_ino
    written.write("tab", later := selecting(flies, 1, 5))
    written.write("other tab", flies)
    assert data.stat().st_ino == before and kinds_in(folder) == [".livetree", ".state", ".state"]
    written.keep_only(["tab"])
    assert earlier_work(folder) == []
    written.close()

    (work,) = earlier_work(folder)
    opened = work.open()
    assert (work.title, work.objects) == (flies.dataset.name, 13)
    assert state_json(opened) == state_json(later)
    assert (opened.dataset.matrix.values == flies.dataset.matrix.values).all()
    assert list(opened.dataset.collection.items) == list(flies.dataset.collection.items)
    work.discard()
    assert list(folder.iterdir()) == []


@posix
def test_only_the_owner_can_read_a_copy(folder, flies):
    leave(folder, tab=flies)
    for path in folder, *folder.rglob("*"):
        assert stat.S_IMODE(path.stat().st_mode) & 0o077 == 0, path


def test_copies_go_by_age_and_by_size_oldest_first(folder, monkeypatch):
    for days, name in (KEEP_DAYS + 0.1, "ancient"), (3, "old"), (2, "recent"), (1, "new"):
        leave(folder, **{name: of_size(100)})
        then = time.time() - days * 24 * 3600
        os.utime(next(folder.glob(f"*/{name}.state")), (then, then))
    assert [work.name for work in earlier_work(folder)] == ["new", "recent", "old"]
    monkeypatch.setattr(copies, "MOST_BYTES", 100_000)  # each has about 40,000
    assert [work.name for work in earlier_work(folder)] == ["new", "recent"]
    assert len(list(folder.iterdir())) == 2


def test_a_copy_past_the_bound_is_refused_and_the_last_one_stays(folder, flies, monkeypatch):
    monkeypatch.setattr(copies, "MOST_BYTES", 100_000)
    written = Copies(folder)
    written.write("tab", of_size(100))
    for large in of_size(200), Project.of(Loaded.of_sample("copies")):
        monkeypatch.setattr(copies, "MOST_BYTES", 100_000 if large.loaded.sample is None else 9000)
        with pytest.raises(InputError, match="would take more than"):
            written.write("tab", large)
    written.close()
    monkeypatch.undo()
    assert len(earlier_work(folder)[0].open().dataset.matrix) == 100


@pytest.mark.parametrize("suffix", [".state", ".livetree"])
def test_a_damaged_copy_says_so(folder, flies, suffix):
    leave(folder, tab=flies)
    path = next(folder.glob(f"*/*{suffix}"))
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(InputError, match="The recovery copy of .*damaged"):
        earlier_work(folder)[0].open()


def test_a_state_is_written_when_it_stands_still_or_has_waited_long(folder, flies, monkeypatch):
    now, written = [0.0], []
    monkeypatch.setattr(Copies, "write", lambda _, name, one: written.append(one.choices.selection))
    keeper = Keeper(folder, lambda: now[0])

    async def scenario():
        for chosen in [0, 0, 0, 0, *range(1, 13), 12]:
            now[0] += 1
            await keeper.look({"tab": selecting(flies, chosen)})

    run_on_a_thread(scenario())
    assert written == [(0,), (11,), (12,)]


def test_a_failure_to_write_is_shown_on_the_page_until_it_passes(folder):
    now = [0.0]
    keeper = Keeper(folder, lambda: now[0])
    folder.write_text("A file stands in the way.")

    async def scenario(client):
        session, sessions = (await client.show())[0], client.site.sessions
        with session.acting():
            session.workspace.select([1])
        for is_blocked in True, False:
            await keeper.look(sessions.work(), at_once=True)
            sessions.sweep()
            assert bool(session.workspace.recovery_fault) == is_blocked
            if is_blocked:
                folder.unlink()

    run(scenario, keeper=keeper)


def test_work_passes_from_one_run_to_the_next_and_is_never_without_a_copy(folder):
    addresses = []

    async def first_run(client):
        await client.show()  # looked at, and no more
        for chosen in 1, 2:
            session, address, socket = await client.show()
            with session.acting():
                session.workspace.select([chosen])
            addresses.append(address)
        await client.leave(session, socket)
        sessions = client.site.sessions
        await keeper.look(sessions.work(), at_once=True)
        assert kinds_in(folder) == [".livetree", ".state", ".state"]
        assert await keeper.close(sessions.work(with_closed=False))

    async def second_run(client):
        sessions, stranger = client.site.sessions, Client(client.site, visitor="b")
        assert [await client.ask(one) for one in addresses] == ["kept", "gone"]
        fresh = (await stranger.show(addresses[0]))[0].workspace
        assert fresh.selection == () and len(fresh.earlier_work) == 1
        _, never_shown, _ = await client.load(addresses[0])
        resumed = (await client.show(never_shown))[0].workspace
        assert (resumed.selection, len(resumed.dataset.matrix)) == ((1,), 8)
        sessions.sweep()
        assert fresh.earlier_work == resumed.earlier_work == ()
        (old,) = folder.iterdir()
        while old.exists():
            await keeper.look(sessions.work())
            assert ".state" in kinds_in(folder)
            await asyncio.sleep(0.02)
        assert not await keeper.close({})

    run(first_run, keeper=(keeper := Keeper(folder)))
    run(second_run, keeper=(keeper := Keeper(folder)), sample="flies13")
    assert list(folder.iterdir()) == []


def test_a_closed_tabs_work_is_offered_to_fresh_pages_of_the_same_browser(folder):
    async def scenario(client):
        for chosen in [], [4]:
            session, _, socket = await client.show()
            with session.acting():
                session.workspace.select(chosen)
            await client.leave(session, socket)
        assert (await Client(client.site, visitor="b").load())[0].workspace.earlier_work == ()
        session, sessions = (await client.show())[0], client.site.sessions
        (offer,) = session.workspace.earlier_work
        assert (offer.objects, offer.open().choices.selection) == (8, (4,))
        offer.discard()
        sessions.sweep()
        assert session.workspace.earlier_work == () and sessions.work() == {}

    run(scenario, keeper=Keeper(folder))


@posix
def test_a_kill_at_twenty_random_moments_of_saving_leaves_files_that_open(tmp_path):
    command = [sys.executable, "-m", "tests.support.killed_saving", tmp_path, "20"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    opened, caught_writing = map(int, done.stdout.split())
    assert opened == 20 and caught_writing > 0


#: Holds an upload until it is ended, as the command does.
_HOLDING = """
import sys, time
from explorer.state.uploads import Upload
from explorer.terminal import any_terminal
with any_terminal():
    (upload := Upload(1)).add(0, "patients.csv", b"x")
    print(upload.files[0].path, flush=True)
    time.sleep(600)
"""


@posix
def test_a_start_clears_what_a_killed_run_left_and_nothing_of_a_running_one(tmp_path):
    def start():
        process = subprocess.Popen(
            [sys.executable, "-c", _HOLDING],
            stdout=subprocess.PIPE,
            text=True,
            cwd=ROOT,
            env={**os.environ, "TMPDIR": str(tmp_path)},
        )
        return process, process.stdout.readline().strip()

    (killed, left), (running, held) = start(), start()
    killed.kill()
    killed.communicate()
    assert os.path.exists(left)
    later, _ = start()
    assert not os.path.exists(left) and os.path.exists(held)
    for process, number in (running, signal.SIGHUP), (later, signal.SIGTERM):
        process.send_signal(number)
        process.communicate()
    assert list(tmp_path.iterdir()) == []
