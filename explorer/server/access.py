"""Decides who may use a server. Each kind of server has a gate of its own."""

import asyncio
import secrets
from typing import Any
from urllib.parse import urlsplit
from weakref import WeakKeyDictionary

from tornado.web import RequestHandler

from explorer.server.accounts import Account, account_of
from explorer.server.passcodes import Passcode

#: Any route may follow a secret, as the first part of its path.
SECRET_PATTERN = r"/[\w-]{32}"
_LOOPBACK_NAMES = ("127.0.0.1", "localhost")


def new_secret() -> str:
    return secrets.token_urlsafe(24)


def _is_same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(), secret.encode())


def _first_part(handler: RequestHandler) -> str:
    return handler.request.path.split("/")[1]


class Gate:
    """Admits everyone, as `--host` does without a passcode."""

    #: The path of the page, in the address that is printed.
    path = "/"
    #: Whether the page sits in a frame of another site's, where cookies and origins tell nothing.
    is_framed = False
    #: How long a browser keeps its name. None is until it quits, for a computer that many share.
    cookie_days: int | None = None

    async def admits(self, handler: RequestHandler) -> bool:
        return True

    def opening_path(self) -> str:
        """Return the path at which to open the owner's browser."""
        return self.path

    async def redirection(self, handler: RequestHandler) -> str | None:
        """Return where a request for the page is to go instead, if anywhere."""
        return None


class SecretGate(Gate):
    """Admits whoever knows the secret address."""

    def __init__(self) -> None:
        self._secret = new_secret()
        self.path = f"/{self._secret}/"

    async def admits(self, handler: RequestHandler) -> bool:
        return _is_same(_first_part(handler), self._secret)


class NotebookGate(SecretGate):
    is_framed = True


class OwnerGate(SecretGate):
    """Also admits the owner's own programs, at the plain address or at an earlier run's."""

    cookie_days = 365

    def __init__(self) -> None:
        super().__init__()
        self._ticket: str | None = None
        self._accounts: WeakKeyDictionary[object, Account] = WeakKeyDictionary()

    async def admits(self, handler: RequestHandler) -> bool:
        if await super().admits(handler):
            return True
        # Any site that the owner visits can point a name of its own at this computer.
        is_by_own_name = urlsplit(f"//{handler.request.host}").hostname in _LOOPBACK_NAMES
        return is_by_own_name and await self._account(handler) is Account.OWNER

    def opening_path(self) -> str:
        """Return a path that leads to the secret once: others can read a browser's command line."""
        self._ticket = new_secret()
        return f"/{self._ticket}/"

    async def redirection(self, handler: RequestHandler) -> str | None:
        if self._ticket is None or not _is_same(_first_part(handler), self._ticket):
            return None
        if await self._account(handler) is Account.OTHER or self._ticket is None:
            return None
        self._ticket = None
        return self.path

    async def _account(self, handler: RequestHandler) -> Account:
        connection: Any = handler.request.connection
        if (socket := connection.stream.socket) is None:
            return Account.UNKNOWN
        if socket not in self._accounts:
            self._accounts[socket] = await asyncio.to_thread(account_of, socket)
        return self._accounts[socket]


class PasscodeGate(Gate):
    """Admits the browsers in which the passcode has been typed."""

    def __init__(self, passcode: Passcode, port: int) -> None:
        self.passcode = passcode
        # Browsers share cookies among ports, so each server needs a name of its own.
        self._cookie, self._proof = f"livetree-admitted-{port}", new_secret()

    async def admits(self, handler: RequestHandler) -> bool:
        return _is_same(handler.get_cookie(self._cookie) or "", self._proof)

    def let_in(self, handler: RequestHandler) -> None:
        handler.set_cookie(self._cookie, self._proof, httponly=True, samesite="Lax")
