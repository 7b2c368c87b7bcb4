"""A web server with only the routes that the page needs."""

import asyncio
import itertools
import socket
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.ioloop import PeriodicCallback
from tornado.web import Application, StaticFileHandler

from explorer.server import handlers
from explorer.server.access import SECRET_PATTERN, Gate
from explorer.server.bundles import BOKEH_FILES, PANEL_FILES
from explorer.server.memory import give_memory_back
from explorer.server.sessions import Sessions
from explorer.server.startup import Startup
from explorer.transfers import ROUTE

_SWEEP_MS = 1000
#: Collecting garbage takes a moment, so it is done at most once in this many sweeps.
_SWEEPS_PER_RETURN = 5
#: Pings find a laptop that was shut without closing its connection.
_PING_SECONDS = 30
#: A browser's spare connections are closed soon, since after a break it would wait on each in vain.
_IDLE_SECONDS = 30

#: The routes that give or take data.
GUARDED_ROUTES: list[tuple[str, type[handlers.GuardedHandler]]] = [
    ("/?", handlers.PageHandler),
    ("/ws", handlers.SocketHandler),
    ("/connection", handlers.ConnectionHandler),
    ("/presence", handlers.PresenceHandler),
    (ROUTE, handlers.TransferHandler),
]
#: The files of Bokeh and Panel, which are the same for everyone.
_OPEN_ROUTES: list[tuple[Any, ...]] = [
    (r"/(favicon\.ico)", StaticFileHandler, {"path": str(PANEL_FILES / "images")}),
    ("/static/extensions/panel/(.*)", StaticFileHandler, {"path": str(PANEL_FILES)}),
    ("/static/(.*)", StaticFileHandler, {"path": str(BOKEH_FILES)}),
]


class Site(Application):
    """Serves on the running event loop, until it is closed.

    Not by `pn.serve`, which keeps every document for good, and has routes that read modules' files
    or let another site embed the page.
    """

    def __init__(
        self,
        listener: socket.socket,
        sessions: Sessions,
        gate: Gate,
        startup: Startup | None = None,
    ) -> None:
        routes: list[Any] = [
            (f"(?:{SECRET_PATTERN})?{path}", *rest) for path, *rest in GUARDED_ROUTES + _OPEN_ROUTES
        ]
        super().__init__(
            routes,
            # Requests are not logged, since their addresses hold the secret. Failures still are.
            log_function=lambda _handler: None,
            websocket_ping_interval=_PING_SECONDS,
        )
        self.sessions, self.gate, self.port = sessions, gate, listener.getsockname()[1]
        #: Until the first session has begun, a page shows what this has made.
        self.startup = startup

        self._http = HTTPServer(
            self, max_body_size=sessions.limits.request_bytes, idle_connection_timeout=_IDLE_SECONDS
        )
        self._http.add_socket(listener)
        self._sweeps, self._has_released = itertools.count(1), False
        self._data_shown: set[int] = set()
        self._sweeper = PeriodicCallback(self._sweep, _SWEEP_MS)
        self._sweeper.start()

    async def close(self) -> None:
        self._http.stop()
        self._sweeper.stop()
        # These go first, or a page that loses its socket would be told to load again, in vain.
        await self._http.close_all_connections()
        had_pages = any(session.is_connected for session in self.sessions.open.values())
        self.sessions.end_all()
        if had_pages:
            await asyncio.sleep(0.1)  # for their browsers to answer that the sockets are closed

    def _sweep(self) -> None:
        self._has_released |= self.sessions.sweep()
        workspaces = [session.workspace for session in self.sessions.open.values()]
        # New data pushes the oldest out of a page's undo history.
        before, self._data_shown = self._data_shown, {id(one.loaded) for one in workspaces}
        self._has_released |= bool(before - self._data_shown)
        is_due = self._has_released and next(self._sweeps) % _SWEEPS_PER_RETURN == 0
        if is_due or not any(one.is_busy for one in workspaces):
            give_memory_back(is_due)
            self._has_released &= not is_due
