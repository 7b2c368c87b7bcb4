"""The server's routes and sessions, by plain requests."""

import asyncio
import gc
import json
import threading
import weakref

import pytest
from bokeh.util.token import get_session_id, get_token_payload
from tornado.httpclient import HTTPClientError

from explorer.server.access import Gate, OwnerGate
from explorer.state.loaded import Loaded
from explorer.state.project import Project
from tests.support.relay import relay_to
from tests.support.site import Client, receive, run, send, until
from tests.support.waiting import PATIENCE_SECONDS


def test_only_the_routes_that_the_page_needs_are_open():
    async def scenario(client):
        for path in (
            "/favicon.ico",
            "/static/js/bokeh.min.js",
            "/static/extensions/panel/panel.min.js",
        ):
            assert (await client.get(path)).code == 200
        for path in (
            "/autoload.js",
            "/metadata",
            "/components/panel.widgets/Button/_stylesheets/x.css",
            "/static/../__init__.py",
            "/static/extensions/panel/../__init__.py",
            "/static/extensions/panel/",
        ):
            reply = await client.get(path)
            assert reply.code in (403, 404) or not reply.body, path
            assert b"site-packages" not in reply.body

    run(scenario)


def test_the_page_holds_no_cookie_and_takes_nothing_else_from_its_address():
    async def scenario(client):
        session, _, token = await client.load()
        assert set(get_token_payload(token)) == {"session_expiry"}
        other = await client.load(f"/?bokeh-session-id={get_session_id(token)}")
        assert other[0] is not session and other[2] != token

    run(scenario)


@pytest.mark.parametrize(
    ("gate", "origin", "host", "is_allowed"),
    [
        (OwnerGate, "localhost", "localhost", True),
        (OwnerGate, "teacher.localhost", "teacher.localhost", False),
        (Gate, "teacher.localhost", "teacher.localhost", True),
        (Gate, "other.localhost", "teacher.localhost", False),
    ],
)
def test_websocket_origins(gate, origin, host, is_allowed):
    async def scenario(client):
        token, port = (await client.load())[2], client.site.port
        connecting = client.connect(token, f"{origin}:{port}", f"{host}:{port}")
        if is_allowed:
            (await connecting).close()
        else:
            with pytest.raises(HTTPClientError, match="403"):
                await connecting

    run(scenario, gate())


def test_a_failure_tells_the_browser_no_path():
    async def scenario(client):
        socket = await client.connect((await client.load())[2])
        send(socket, {"events": [{"kind": "Nonsense"}]})
        header, _, content = await receive(socket)
        assert header["msgtype"] == "ERROR"
        assert "/" not in json.dumps(content)
        socket.close()

    run(scenario)


def test_a_visitor_has_only_so_many_pages():
    async def scenario(client):
        assert [(await client.get()).code for _ in range(3)] == [200, 200, 429]

    run(scenario, pages_each=2)


def test_a_closed_tab_frees_its_page_and_keeps_its_state_until_it_is_reopened():
    async def scenario(client):
        session, address, socket = await client.show()
        with session.acting():
            session.workspace.select([1, 2])
        parts = [weakref.ref(part) for part in (session.workspace, session.document)]
        await client.leave(session, socket)
        del session
        # A job holds the page while it compiles, and each collection holds that job up.
        await until(lambda: gc.collect() >= 0 and not any(part() for part in parts), pause=1)

        again, _, socket = await client.show(address)
        assert again.workspace.selection == (1, 2)
        assert (await client.load(address))[0].workspace.selection == ()
        socket.close()

    run(scenario)


def test_a_token_opens_one_socket_to_a_session_that_still_runs():
    async def scenario(client):
        session, _, token = await client.load()
        socket = await client.connect(token)
        assert await (await client.open(token)).read_message() is None
        assert await (await client.open("made-up")).read_message() is None
        assert session.is_connected
        await client.leave(session, socket)
        assert await (await client.open(token)).read_message() is None

    run(scenario)


def test_a_page_that_was_cut_off_is_told_so_and_kept_for_longer_than_one_that_closed():
    async def scenario(client):
        session, address, _ = await client.show()
        session.dispatch(lambda: session.workspace.select([3]))
        assert await client.ask(address) == "connected"
        assert await client.ask(f"{address}&lost=1") == "kept"
        session.alone_since -= 3600
        closed, closed_address, socket = await client.show()
        await client.leave(closed, socket)
        await client.sweep_until(lambda: not client.site.sessions.open)
        client.site.sessions.sweep()
        assert (await client.ask(address), await client.ask(closed_address)) == ("kept", "gone")
        assert (await client.load(address))[0].workspace.selection == (3,)

    run(scenario, closed_seconds=0)


def test_after_a_break_a_page_keeps_its_socket_only_if_that_still_answers(monkeypatch):
    async def scenario(client):
        with relay_to(client.site.port) as relay:
            session, address, socket = await Client(client.site, port=relay.port).show()
            reading = asyncio.create_task(read_all(socket))
            with monkeypatch.context() as patch:
                patch.setattr("explorer.server.session._PONG_SECONDS", PATIENCE_SECONDS)
                assert await client.ask(f"{address}&doubtful=1") == "connected"
            relay.turn("silent")
            assert await client.ask(f"{address}&doubtful=1") == "kept"
            assert not session.is_connected
        await reading

    async def read_all(socket):
        while await socket.read_message() is not None:
            pass

    run(scenario)


def test_long_work_goes_on_while_its_page_is_cut_off():
    async def scenario(client):
        session, address, _ = await client.show()
        gate, workspace = threading.Event(), session.workspace
        workspace.search_job.start(gate.wait, lambda _: workspace.select([5]))
        await client.ask(f"{address}&lost=1")
        session.alone_since -= 3600
        client.site.sessions.sweep()
        assert client.site.sessions.open
        gate.set()
        await client.sweep_until(lambda: not client.site.sessions.open)
        assert (await client.load(address))[0].workspace.selection == (5,)

    run(scenario)


def test_a_reload_during_a_long_reading_gets_the_data_when_it_is_read():
    async def scenario(client):
        session, address, socket = await client.show()
        gate, flies = threading.Event(), Project.of(Loaded.of_sample("flies13"))
        session.workspace.loading_job.start(gate.wait, lambda _: session.workspace.restore(flies))
        socket.close(1001)
        again, _, socket = await client.show(address)
        session.alone_since -= 3600
        client.site.sessions.sweep()
        assert again.workspace.loading_job.busy and session.key in client.site.sessions.open
        gate.set()
        await until(lambda: again.workspace.dataset is flies.dataset)
        await client.sweep_until(lambda: session.key not in client.site.sessions.open)
        socket.close()

    run(scenario)
