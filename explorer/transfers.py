"""Moves files by plain HTTP, which is far faster than text over the page's websocket."""

import secrets
from pathlib import Path
from weakref import WeakValueDictionary

from engine.temporary import temporary_folder

ROUTE = r"/parcel/([\w-]+)"
_addressed: WeakValueDictionary[str, object] = WeakValueDictionary()


def _new_address(holder: object) -> str:
    """Return a secret address for `holder`, which stops working when the holder is gone."""
    token = secrets.token_urlsafe(24)
    _addressed[token] = holder
    return f"parcel/{token}"


def addressed(token: str) -> object:
    """Return the upload slot or the download whose address ends in `token`, or None."""
    return _addressed.get(token)


class UploadSlot:
    """Holds the latest piece of an upload."""

    def __init__(self) -> None:
        self.address, self.content = _new_address(self), b""

    def take(self) -> bytes:
        content, self.content = self.content, b""
        return content


class Download:
    """A private file for the browser to fetch."""

    def __init__(self) -> None:
        self._folder = temporary_folder()
        self.address, self.path = _new_address(self), Path(self._folder.name, "download")
