"""Decides which state a page starts from, and what becomes of it when the page is gone."""

from __future__ import annotations

import asyncio
import hashlib
import time
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from tornado.web import HTTPError

from engine.errors import InputError
from explorer.recovery.keeper import Keeper
from explorer.server.key import Key
from explorer.server.limits import ServerLimits
from explorer.server.session_store import KeptWork, SessionStore
from explorer.state.project import Project

if TYPE_CHECKING:
    from explorer.server.session import Session

#: How long a new page has to connect, over a slow network.
_CONNECTING_SECONDS = 60


class Sessions:
    """Tracks the sessions. Each loading gets a new key, so a duplicated page is independent."""

    def __init__(
        self, opening: Project, limits: ServerLimits, keeper: Keeper | None = None
    ) -> None:
        self.open: dict[Key, Session] = {}
        self.limits, self._keeper = limits, keeper
        self.open_with(opening)
        #: For pages that no browser has shown yet, what they were loaded from.
        self._origins: dict[Key, Key] = {}
        self._replaced: set[Key] = set()
        #: The pages that hold more than the command opened, and so have something to lose.
        self._worked_on: set[Key] = set()

    def open_with(self, opening: Project) -> None:
        """Set the state that new pages start from, before there is any."""
        self._opening, self._store = opening, SessionStore(opening)

    async def begin(self, key: Key, earlier: Key) -> Session:
        """Begin the page `key`, in the state of `earlier` if that is known."""
        # A page that no browser has shown yet may be behind the one that it was loaded from.
        if (origin := self._origins.get(earlier)) and self.can_resume(origin):
            earlier = origin
        if (session := self.open.get(earlier)) is not None:
            return self._begin(key, await session.settled(), earlier)
        if (kept := self._store.get(earlier)) is not None:
            return self._begin(key, kept, earlier)
        if self._keeper and (work := self._keeper.earlier_work_of(_copy_name(earlier))):
            try:
                project = await asyncio.to_thread(work.open, self._opening.loaded.options.scheduler)
            except InputError as error:
                session = self._begin_afresh(key)
                session.dispatch(partial(setattr, session.workspace.loading_job, "error", error))
                return session
            work.is_taken = True
            self._worked_on.add(key)
            return self._begin(key, project, earlier)
        return self._begin_afresh(key)

    def can_resume(self, key: Key) -> bool:
        """Tell whether a page that is loaded from `key` gets that page's state."""
        is_recovered = self._keeper and self._keeper.earlier_work_of(_copy_name(key))
        return key in self.open or self._store.get(key) is not None or bool(is_recovered)

    def with_token(self, token: str) -> Session | None:
        return next((session for session in self.open.values() if session.token == token), None)

    def work(self, with_closed: bool = True) -> dict[str, Project]:
        """Return the states that should have a recovery copy, by the names of the copies."""
        states = {
            key: session.workspace.snapshot()
            for key, session in reversed(self.open.items())
            if self._is_worked_on(session) and key not in self._replaced
            if with_closed or not session.has_left
        }
        kept = self._store.newest_first()
        states |= {one.key: one.project for one in kept if with_closed or not one.is_closed}
        return {_copy_name(key): state for key, state in states.items() if key in self._worked_on}

    def sweep(self) -> bool:
        """End the sessions that no page needs, and return whether anything has been released."""
        followed = {session.followed for session in self.open.values()}
        over = [key for key, one in self.open.items() if one not in followed and self._is_over(one)]
        for key in over:
            self._end(key)
        for kept in self._store.newest_first():
            if kept.is_taken and kept.is_closed:  # one that was cut off may yet come back
                kept.discard()
        has_dropped = self._store.drop_old()
        self._worked_on &= {*self.open, *(kept.key for kept in self._store.newest_first())}
        for session in self.open.values():
            self._tell_of_recovery(session)
        return has_dropped or bool(over)

    def end_all(self) -> None:
        for key in list(self.open):
            self._end(key)

    def _begin_afresh(self, key: Key) -> Session:
        own = replace(self._opening, cache=self._opening.cache.for_another_user())
        return self._begin(key, own, None)

    def _begin(self, key: Key, project: Project, earlier: Key | None) -> Session:
        from explorer.server.session import Session  # which imports Panel; see `startup.py`

        self._check_room(key.visitor)
        allowance = replace(self.limits.allowance, visitor=key.visitor)
        session = self.open[key] = Session(key, project, allowance, partial(self._shown, key))
        if earlier is not None:
            self._origins[key] = earlier
            if earlier in self.open:
                with session.acting():
                    session.follow_loading(self.open[earlier])
                self._is_worked_on(self.open[earlier])
            if earlier in self._worked_on:
                self._worked_on.add(key)
        self._tell_of_recovery(session)
        return session

    def _check_room(self, visitor: str) -> None:
        if sum(key.visitor == visitor for key in self.open) >= self.limits.pages_each:
            raise HTTPError(429, reason="You have too many livetree tabs. Close some, and reload")
        if len(self.open) >= self.limits.pages_in_all:
            raise HTTPError(503, reason="livetree has too many visitors. Try again in a minute")

    def _is_worked_on(self, session: Session) -> bool:
        """Note a page that differs from the opening one. It counts as worked on from then on."""
        now, opening = session.workspace.on_screen(), self._opening
        is_dragged = any(pane.moves for pane in session.workspace.panes)
        if is_dragged or now.loaded is not opening.loaded or now.choices != opening.choices:
            self._worked_on.add(session.key)
        return session.key in self._worked_on

    def _tell_of_recovery(self, session: Session) -> None:
        if self._keeper is not None:
            offers = *self._left_tabs(session.key.visitor), *self._keeper.offers()
            if self._is_worked_on(session):  # it is not interrupted with anything new
                offers = tuple(one for one in offers if one in session.workspace.earlier_work)
            fault = self._keeper.fault_of(_copy_name(session.key))
            # A page that the browser is still building would miss the change.
            if session.is_ready or not session.is_connected:
                with session.acting():
                    if offers != session.workspace.earlier_work:
                        session.workspace.earlier_work = offers
                    session.workspace.recovery_fault = fault

    def _left_tabs(self, visitor: str) -> list[KeptWork]:
        """List the work in one browser's closed and lost tabs, except what is being reloaded."""
        wanted = self._worked_on - set(self._origins.values())
        return [
            kept
            for kept in self._store.newest_first()
            if kept.key in wanted and kept.key.visitor == visitor and not kept.is_taken
        ]

    def _is_over(self, session: Session) -> bool:
        workspace, alone = session.workspace, time.monotonic() - session.alone_since
        if session.is_connected:
            return False
        if not session.was_disconnected:
            return alone > _CONNECTING_SECONDS
        if session.has_left:  # a reload will want the data that is being read
            return not workspace.loading_job.busy or alone > self.limits.linger_seconds
        # Long work goes on while its user's computer sleeps.
        is_busy = session.is_ready and workspace.is_busy and session.key not in self._replaced
        return alone > (self.limits.cut_off_seconds if is_busy else self.limits.linger_seconds)

    def _shown(self, key: Key) -> None:
        """Once a browser shows a page, discard the one it reloaded. A duplicated one stays."""
        if (earlier := self._origins.pop(key, None)) is None:
            return
        self._store.discard(earlier)
        if earlier in self.open and not self.open[earlier].is_connected:
            self._replaced.add(earlier)

    def _end(self, key: Key) -> None:
        session, origin = self.open.pop(key), self._origins.pop(key, None)
        if key not in self._replaced and (session.is_ready or origin is not None):
            self._is_worked_on(session)
            is_closed = session.has_left or not session.is_ready
            seconds = self.limits.closed_seconds if is_closed else self.limits.cut_off_seconds
            self._store.put(key, session.workspace.snapshot(), seconds, is_closed)
        self._replaced.discard(key)
        session.end()


def _copy_name(key: Key) -> str:
    """Name a page's recovery copy, without showing its cookie or taking a path from its address."""
    return hashlib.sha256(repr(tuple(key)).encode()).hexdigest()[:24]
