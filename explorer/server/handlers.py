"""The routes that give or take data. Each asks the server's gate first."""

import re
import secrets
from contextlib import suppress
from typing import TYPE_CHECKING

from tornado.iostream import StreamClosedError
from tornado.web import HTTPError, RequestHandler
from tornado.websocket import WebSocketHandler

from explorer.server import pages, preview
from explorer.server.access import PasscodeGate, new_secret
from explorer.server.bundles import bundle_scripts
from explorer.server.key import Key
from explorer.server.startup import Startup
from explorer.transfers import Download, UploadSlot, addressed

if TYPE_CHECKING:
    from explorer.server.session import Session
    from explorer.server.site import Site

_COOKIE = "livetree"
_VISITOR = re.compile(r"[\w-]{32}", re.ASCII)
_GOING_AWAY = 1001


class GuardedHandler(RequestHandler):
    application: "Site"

    def set_default_headers(self) -> None:
        self.set_header("Cache-Control", "no-store")
        self.set_header("Referrer-Policy", "same-origin")

    async def prepare(self) -> None:
        if not await self.application.gate.admits(self):
            self.set_status(403)
            self.finish(self.refusal())

    def refusal(self) -> str:
        return "This livetree is private."

    def visitor(self) -> str:
        """Return the name of this browser, which is given one if it has none."""
        if self.application.gate.is_framed:
            return ""
        # Browsers share cookies among ports, so one made by another livetree is kept.
        if not _VISITOR.fullmatch(visitor := self.get_cookie(_COOKIE) or ""):
            visitor = new_secret()
            days = self.application.gate.cookie_days
            self.set_cookie(_COOKIE, visitor, expires_days=days, httponly=True, samesite="Lax")
        return visitor

    def named_tab(self) -> Key:
        return Key(self.visitor(), self.get_query_argument("tab", ""))


class PageHandler(GuardedHandler):
    async def prepare(self) -> None:
        gate = self.application.gate
        if not self.request.path.endswith("/"):  # the page's other addresses are relative
            last = self.request.path.rpartition("/")[2]
            self.redirect(f"{last}/?{self.request.query}".removesuffix("?"))
        elif (path := await gate.redirection(self)) is not None:
            self.redirect(path)
        elif self.request.method == "POST" and isinstance(gate, PasscodeGate):
            self._take_passcode(gate)
        else:
            await super().prepare()

    def refusal(self) -> str:
        has_passcode = isinstance(self.application.gate, PasscodeGate)
        return pages.passcode_page() if has_passcode else pages.private_page()

    async def get(self) -> None:
        earlier = self.named_tab()
        if (startup := self.application.startup) is None:
            session, end = await self._begin(earlier)
            self.write(pages.explorer_start(session.workspace.display) + bundle_scripts() + end)
            return
        with suppress(StreamClosedError):  # the user has not waited
            await self._show_early(startup, is_new=not earlier.tab)
            try:
                self.write((await self._begin(earlier))[1])
            except HTTPError:  # it is too late for a status, so the page must ask again
                self.write("<script>location.reload()</script>")

    async def _show_early(self, startup: Startup, is_new: bool) -> None:
        """Send the page as it becomes known. The browser reads the scripts while Panel loads."""
        self.write(pages.explorer_start(startup.project.choices.display))
        self.write(preview.start(startup.project))
        await self.flush()
        async for status in startup.statuses():
            self.write(preview.progress(status))
            await self.flush()
        if is_new:  # a page of an earlier run may get its own work back
            self.write(startup.trees)
        self.write(preview.end() + bundle_scripts())
        await self.flush()

    async def _begin(self, earlier: Key) -> "tuple[Session, str]":
        """Begin a session, and return it with the end of its page."""
        site = self.application
        if site.startup is not None:
            await site.startup.ready.wait()
            site.startup = None
        from explorer.server.embedding import embedded  # which imports Panel

        key = Key(earlier.visitor, secrets.token_urlsafe(9))
        session = await site.sessions.begin(key, earlier)
        return session, embedded(session)

    def _take_passcode(self, gate: PasscodeGate) -> None:
        sender = self.request.remote_ip or ""
        if gate.passcode.must_wait(sender):
            self.set_status(429)
            self.finish(pages.passcode_page("There were too many wrong tries. Wait a minute."))
        elif gate.passcode.accepts(self.get_body_argument("passcode", ""), sender):
            gate.let_in(self)
            self.redirect(f"./?{self.request.query}".removesuffix("?"), status=303)
        else:
            self.set_status(403)
            self.finish(pages.passcode_page("That is not the passcode."))


class SocketHandler(GuardedHandler, WebSocketHandler):
    _session: "Session | None" = None
    _token = ""

    def check_origin(self, origin: str) -> bool:
        # Tornado asks that the page came from this same host, so that no other site can connect.
        return self.application.gate.is_framed or super().check_origin(origin)

    def select_subprotocol(self, subprotocols: list[str]) -> str | None:
        """Take the page's token, which Bokeh sends as the name of a second protocol."""
        if len(subprotocols) != 2:
            return None
        self._token = subprotocols[1]
        return subprotocols[0]

    def open(self, *_arguments: str, **_keywords: str) -> None:
        session = self.application.sessions.with_token(self._token)
        if session is None or session.is_connected:
            self.close()
        else:
            self._session = session
            session.connect(self)

    async def on_message(self, message: str | bytes) -> None:
        if self._session is not None and (mirror := self._session.mirror_on(self)) is not None:
            await mirror.receive(message)

    def on_pong(self, _data: bytes) -> None:
        if self._session is not None:
            self._session.heard_from.set()

    def on_close(self) -> None:
        session, self._session = self._session, None
        if session is not None and session.mirror_on(self) is not None:
            # A page that has left will not reconnect, unlike one whose network has failed.
            session.disconnect(has_left=self.close_code == _GOING_AWAY)


class ConnectionHandler(GuardedHandler):
    """Tells a page whether it is still connected, and if not, whether its work is still here."""

    async def post(self) -> None:
        key, sessions = self.named_tab(), self.application.sessions
        session = sessions.open.get(key)
        # The browser notices a break long before our pings do.
        if session is not None and self.get_query_argument("lost", ""):
            session.disconnect()
        elif session is not None and self.get_query_argument("doubtful", ""):
            await session.disconnect_if_silent()
        if session is not None and not session.was_disconnected:
            self.write("connected")
        else:
            self.write("kept" if sessions.can_resume(key) else "gone")


class TransferHandler(GuardedHandler):
    def put(self, token: str) -> None:
        if not isinstance(slot := addressed(token), UploadSlot):
            raise HTTPError(404)
        slot.content = self.request.body

    async def get(self, token: str) -> None:
        if not isinstance(download := addressed(token), Download):
            raise HTTPError(404)
        self.set_header("Content-Type", "application/octet-stream")
        self.set_header("Content-Disposition", "attachment")
        self.set_header("Content-Length", download.path.stat().st_size)
        with download.path.open("rb") as file:
            while piece := file.read(2**22):
                self.write(piece)
                try:
                    await self.flush()
                except StreamClosedError:  # the user cancelled
                    return


class PresenceHandler(GuardedHandler):
    """Lets a notebook's page find out by which way it can reach the kernel's server."""

    def get(self) -> None:
        self.set_header("Access-Control-Allow-Origin", "*")
        self.write("livetree")
