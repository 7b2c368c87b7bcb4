"""Converts thumbnails and previews between JPEG bytes in the file and data URLs on the page."""

import base64
import io
from collections.abc import Callable

from PIL import Image

from engine.errors import InputError
from explorer.saving.archive import ArchiveReader
from explorer.saving.values import damaged

PREVIEW_SIDE = 640
#: This leaves later versions room for larger previews.
_LONGEST_SIDE_READ = 4096
_URL_START = "data:image/jpeg;base64,"


def as_url(jpeg: bytes) -> str:
    return _URL_START + base64.b64encode(jpeg).decode()


def from_url(url: str) -> bytes:
    return base64.b64decode(url.removeprefix(_URL_START))


def preview(original: Callable[[], str], thumbnail: str) -> bytes:
    try:
        jpeg = from_url(original())
    except InputError:
        # An image that was moved since it was read must not cost the user their work.
        return from_url(thumbnail)
    image = Image.open(io.BytesIO(jpeg), formats=["JPEG"])
    # A small image is not encoded again, or each saving would blur it further.
    if max(image.size) <= PREVIEW_SIDE:
        return jpeg
    image.thumbnail((PREVIEW_SIDE, PREVIEW_SIDE))
    smaller = io.BytesIO()
    image.save(smaller, "JPEG", quality=80)
    return smaller.getvalue()


def read_jpeg(archive: ArchiveReader, name: str) -> bytes:
    jpeg = archive.content(name)
    Image.MAX_IMAGE_PIXELS = None  # the limit below is stricter, and says what is wrong
    try:
        image = Image.open(io.BytesIO(jpeg), formats=["JPEG"])
        if max(image.size) <= _LONGEST_SIDE_READ:
            image.draft(None, (1, 1))  # the quickest decoding that still reads every byte
            image.load()
            return jpeg
    except Exception:  # Pillow raises many kinds on a damaged file
        raise damaged(f"{name} is not a whole JPEG image") from None
    raise damaged(f"{name} has a side of over {_LONGEST_SIDE_READ:,} pixels")
