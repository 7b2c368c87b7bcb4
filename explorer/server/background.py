"""Runs a server on its own thread, so that the page answers while a notebook's kernel is busy."""

import asyncio
import threading
from concurrent.futures import Future

from explorer.server.access import NotebookGate
from explorer.server.addresses import LOOPBACK, listen
from explorer.server.key import Key
from explorer.server.limits import ServerLimits
from explorer.server.session import Session
from explorer.server.sessions import Sessions
from explorer.server.site import Site
from explorer.state.project import Project


class OneState(Sessions):
    """Serves a notebook, where every view starts from the one that was last opened or used."""

    def __init__(self, opening: Project) -> None:
        super().__init__(opening, ServerLimits())
        self._latest: Key | None = None

    async def current(self) -> Project:
        session = self.open.get(self._latest) if self._latest else None
        return self._opening if session is None else await session.settled()

    async def begin(self, key: Key, earlier: Key) -> Session:
        return self._begin(key, await self.current(), self._latest)

    def can_resume(self, key: Key) -> bool:
        return True

    def _shown(self, key: Key) -> None:
        def note(*_events: object) -> None:
            self._latest = key

        note()
        workspace = self.open[key].workspace
        workspace.param.watch(note, ["dataset", "selection"])
        for pane in workspace.panes:
            pane.param.watch(note, ["method", "settings", "fit"])

    def _end(self, key: Key) -> None:
        if key == self._latest:
            self._opening, self._latest = self.open[key].workspace.snapshot(), None
        self._replaced.add(key)
        super()._end(key)


class Background:
    """Serves on loopback, under a secret path, since other users of the machine reach loopback."""

    def __init__(self, project: Project) -> None:
        started: Future[Site] = Future()
        self._sessions = OneState(project)
        self._thread = threading.Thread(
            target=lambda: asyncio.run(self._serve(started)), name="livetree", daemon=True
        )
        self._thread.start()
        site = started.result()
        self.port, self.path = site.port, site.gate.path
        self.address = f"http://{LOOPBACK}:{self.port}{self.path}"

    def current(self) -> Project:
        return asyncio.run_coroutine_threadsafe(self._sessions.current(), self._loop).result()

    def stop(self) -> None:
        self._loop.call_soon_threadsafe(self._stopping.set)
        self._thread.join()

    async def _serve(self, started: Future[Site]) -> None:
        self._loop, self._stopping = asyncio.get_running_loop(), asyncio.Event()
        try:
            site = Site(listen(None, 0), self._sessions, NotebookGate())
        except Exception as error:
            started.set_exception(error)
            return
        started.set_result(site)
        await self._stopping.wait()
        await site.close()
