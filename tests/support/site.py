"""Runs a server in this process, and speaks to it by plain requests."""

import asyncio
import json
import re

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from explorer.server.access import Gate
from explorer.server.addresses import listen
from explorer.server.limits import ServerLimits
from explorer.server.sessions import Sessions
from explorer.server.site import Site
from explorer.state.loaded import Loaded
from explorer.state.project import Project
from tests.support.waiting import PATIENCE_SECONDS, run_on_a_thread

PATIENT = {"connect_timeout": PATIENCE_SECONDS, "request_timeout": PATIENCE_SECONDS}


class Client:
    """A browser, as far as the server can tell, for a server in this process."""

    def __init__(self, site, prefix="", port=None, visitor="a"):
        self.site, self.prefix, self.host = site, prefix, f"127.0.0.1:{port or site.port}"
        self.cookie = "livetree=" + visitor * 32

    async def get(self, path="/", host=None, **options):
        return await AsyncHTTPClient().fetch(
            f"http://{self.host}{self.prefix}{path}",
            headers={"Cookie": self.cookie, "Host": host or self.host},
            raise_error=False,
            follow_redirects=False,
            **PATIENT | options,
        )

    async def ask(self, address):
        """What the server tells a page of its connection."""
        reply = await self.get(address.replace("/?", "/connection?"), method="POST", body="")
        return reply.body.decode()

    async def load(self, path="/"):
        """Return the new session, the address that reloads it, and its token."""
        page = (await self.get(path)).body.decode()
        key, session = list(self.site.sessions.open.items())[-1]
        return session, f"/?tab={key.tab}", re.search(r'"token":"([^"]+)"', page)[1]

    async def open(self, token, origin=None, host=None):
        headers = {"Origin": f"http://{origin or self.host}", "Host": host or self.host}
        headers["Cookie"] = self.cookie
        request = HTTPRequest(f"ws://{self.host}{self.prefix}/ws", headers=headers, **PATIENT)
        return await websocket_connect(request, subprotocols=["bokeh", token])

    async def connect(self, token, origin=None, host=None):
        socket = await self.open(token, origin, host)
        assert (await receive(socket))[0]["msgtype"] == "ACK"
        return socket

    async def show(self, path="/"):
        session, address, token = await self.load(path)
        socket = await self.connect(token)
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        send(
            socket,
            {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready}]},
        )
        await until(lambda: session.is_ready)
        return session, address, socket

    async def leave(self, session, socket):
        socket.close(1001)
        await until(lambda: not session.is_connected)
        await self.sweep_until(lambda: session not in self.site.sessions.open.values())

    async def sweep_until(self, condition):
        while not condition():
            self.site.sessions.sweep()
            await asyncio.sleep(0.02)


def send(socket, content):
    for part in {"msgid": "1", "msgtype": "PATCH-DOC"}, {}, content:
        socket.write_message(json.dumps(part))


async def receive(socket):
    return [json.loads(await socket.read_message()) for _ in range(3)]


async def until(condition, pause=0.02):
    """Wait for a condition. Only the deadline of the whole scenario limits the wait."""
    while not condition():
        await asyncio.sleep(pause)


def run(scenario, gate=None, keeper=None, sample="live8", **limits):
    async def main():
        sessions = Sessions(Project.of(Loaded.of_sample(sample)), ServerLimits(**limits), keeper)
        site = Site(listen(None, 0), sessions, gate or Gate())
        try:
            await scenario(Client(site))
        finally:
            await site.close()

    run_on_a_thread(main())
