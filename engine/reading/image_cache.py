"""Keeps the small forms of large images on disk, since hashing a file is quicker than decoding."""

import hashlib
import io
import struct
from typing import cast

import numpy as np

from engine.limits import current_limits
from engine.parallel.block_cache import BlockCache, content_key
from engine.reading.images import SIDE, SmallImage, read_image
from engine.reading.source import Source

#: Change this when `read_image` changes, so that the cache's old images are not found.
_VERSION = "image1"
#: A smaller file is decoded about as quickly as its entry would be read.
_FEWEST_BYTES = 50_000
#: An entry has the white level and the thumbnail's length, and then the three forms.
_HEADER = struct.Struct("<dI")


def read_cached_image(cache: BlockCache, source: Source, white: float = 0) -> SmallImage:
    """Do as `read_image` does, unless a file with the same content has been read before."""
    if not cache.is_on or (key := _key(source, white)) is None:
        return read_image(source, white)
    if (entry := cache.read_bytes(key)) is not None:
        return _unpacked(entry)
    image = read_image(source, white)
    cache.write_bytes(key, _packed(image))
    return image


def _key(source: Source, white: float) -> str | None:
    with source.open() as (_, stored):
        if stored.seek(0, io.SEEK_END) < _FEWEST_BYTES:
            return None
        stored.seek(0)
        digest = hashlib.file_digest(cast(io.BufferedReader, stored), "sha256").digest()
    import PIL

    settings = PIL.__version__, white, current_limits().pixels
    return content_key(_VERSION, [digest, repr(settings).encode()])


def _packed(image: SmallImage) -> bytes:
    header = _HEADER.pack(image.white, len(image.thumbnail))
    return header + image.pixels.tobytes() + image.thumbnail.encode() + image.closeup


def _unpacked(entry: bytes) -> SmallImage:
    parts = io.BytesIO(entry)
    white, thumbnail_length = _HEADER.unpack(parts.read(_HEADER.size))
    pixels = np.frombuffer(parts.read(SIDE * SIDE * 3), np.uint8).reshape(SIDE, SIDE, 3)
    return SmallImage(pixels, parts.read(thumbnail_length).decode(), parts.read(), white)
