"""A session is one loading of the page: a workspace, its views, and the way to its browser."""

import asyncio
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress

from bokeh.core.validation import silence
from bokeh.core.validation.warnings import EMPTY_LAYOUT
from bokeh.document import Document
from bokeh.models import CustomJS
from bokeh.util.token import generate_jwt_token, generate_session_id
from panel.io.state import set_curdoc
from tornado.websocket import WebSocketClosedError, WebSocketHandler

from engine import progress
from engine.compiled import without_waiting
from explorer.panel_internals import claim, release
from explorer.server.key import Key
from explorer.server.mirror import Mirror
from explorer.state.allowance import Allowance
from explorer.state.jobs import Job
from explorer.state.project import Project
from explorer.state.workspace import Workspace
from explorer.views.page import Page

_STEP_SECONDS = 0.025
#: A page's last message may arrive after the request that reloads it.
_LEAST_STEPS, _MOST_STEPS = 8, 40
_PONG_SECONDS = 2
_TELL_THE_PAGE = 'dispatchEvent(new Event("livetree:disconnected"))'


class Session:
    def __init__(
        self, key: Key, project: Project, allowance: Allowance, on_ready: Callable[[], None]
    ) -> None:
        self.key = key
        #: What the page shows to open its websocket. It is good for as long as the session lasts.
        self.token: str = generate_jwt_token(generate_session_id())
        self.is_ready = self.was_disconnected = self.has_left = self._has_ended = False
        self.alone_since = time.monotonic()
        self.heard_from = asyncio.Event()
        #: The session whose data is still being read for this one.
        self.followed: Session | None = None
        self._loop = asyncio.get_running_loop()
        self._mirror: Mirror | None = None
        self._held: list[Callable[[], object]] = [on_ready]
        self.document = document = Document()
        # `static/connection.js` does this instead. Bokeh gives up after a minute.
        document.config.update(reconnect_session=False, notify_connection_status=False)
        document.js_on_event("connection_lost", CustomJS(code=_TELL_THE_PAGE))
        document.on_event("document_ready", lambda _: self._loop.call_soon(self._ready))
        silence(EMPTY_LAYOUT, True)
        self.workspace = Workspace(self.dispatch, project, allowance)
        Page(self.workspace).__panel__().server_doc(document, "livetree", location=False)
        claim(document)

    @property
    def is_connected(self) -> bool:
        return self._mirror is not None

    def connect(self, socket: WebSocketHandler) -> None:
        self._mirror = Mirror(self.document, socket)

    def mirror_on(self, socket: WebSocketHandler) -> Mirror | None:
        return self._mirror if self._mirror and self._mirror.socket is socket else None

    def disconnect(self, has_left: bool = False) -> None:
        if (mirror := self._mirror) is not None:
            self._mirror, self.alone_since = None, time.monotonic()
            self.was_disconnected, self.has_left = True, has_left
            mirror.close()
            mirror.socket.close()

    async def disconnect_if_silent(self) -> None:
        """Find out whether the websocket has outlived a break in the network."""
        if self._mirror is not None:
            self.heard_from.clear()
            try:
                self._mirror.socket.ping()
                await asyncio.wait_for(self.heard_from.wait(), _PONG_SECONDS)
            except (TimeoutError, WebSocketClosedError):
                self.disconnect()

    def end(self) -> None:
        self._has_ended = True
        self.disconnect()
        with self.acting():
            self.workspace.close()
        release(self.document)

    async def settled(self) -> Project:
        """Return the state, after waiting briefly for the user's last action to take effect."""
        jobs = self.workspace.search_job, self.workspace.loading_job
        for step in range(_MOST_STEPS):
            if step >= _LEAST_STEPS and not any(job.busy for job in jobs):
                break
            await asyncio.sleep(_STEP_SECONDS)
        return self.workspace.snapshot()

    def follow_loading(self, earlier: "Session") -> None:
        """If data is still being read for `earlier`, show its progress here, and then the data."""
        earlier_job, job = earlier.workspace.loading_job, self.workspace.loading_job
        if not earlier_job.busy:
            return

        def let_go(_event: object) -> None:
            job.param.unwatch(watcher)
            self.followed = None

        self.followed = earlier
        job.start(
            lambda: _wait_for(earlier_job),
            lambda _: self.workspace.restore(earlier.workspace.snapshot()),
        )
        watcher = job.param.watch(let_go, "busy")

    def acting(self) -> AbstractContextManager[object]:
        """Enclose any change of the workspace, since Panel must know whose page it is changing."""
        return set_curdoc(self.document)

    def dispatch(self, action: Callable[[], object]) -> None:
        """Run an action on the event loop, from any thread, unless the session has ended."""
        with suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(self._run, action)

    def _run(self, action: Callable[[], object]) -> None:
        if self._has_ended:
            return
        if not self.is_ready:  # a view that the browser is still building would miss the change
            self._held.append(action)
            return
        with self.acting(), without_waiting():
            action()

    def _ready(self) -> None:
        self.is_ready = True
        while self._held:
            self._run(self._held.pop(0))


def _wait_for(job: Job) -> None:
    """Pass another job's progress and failure on as this thread's own."""
    while job.busy:
        activity, share_done = job.status or ("Working", None)
        progress.report(activity, share_done or 0.0)
        time.sleep(0.1)
    if job.error is not None:
        raise job.error
