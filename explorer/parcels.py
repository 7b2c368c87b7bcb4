"""Uploaded bytes come by plain HTTP: as text over the page's websocket they are far slower."""

import secrets
from weakref import WeakValueDictionary

from tornado.web import HTTPError, RequestHandler

ROUTE = r"/parcel/([\w-]+)"


class Letterbox:
    """Holds one tab's latest parcel. Only that tab is told its address."""

    def __init__(self) -> None:
        token = secrets.token_urlsafe(24)
        self.address, self.content = f"parcel/{token}", b""
        _letterboxes[token] = self

    def take(self) -> bytes:
        content, self.content = self.content, b""
        return content


_letterboxes: WeakValueDictionary[str, Letterbox] = WeakValueDictionary()


class ParcelHandler(RequestHandler):
    def put(self, token: str) -> None:
        if (letterbox := _letterboxes.get(token)) is None:
            raise HTTPError(404)
        letterbox.content = self.request.body
