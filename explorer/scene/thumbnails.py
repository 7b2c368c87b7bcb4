"""Which objects show their pictures first, and what shape each picture has."""

import binascii
import struct

import numpy as np

from engine.arrays import Bools, Ints, frozen
from engine.cache import StageCache
from engine.grouping.naming import central_first
from explorer.scene.schema import ALONE

#: A longer picture is fitted into a frame of this shape.
_LONGEST_ASPECT = 2.0
_MOST_MEASURED, _GOLDEN = 100, 0.6180339887498949
#: The JPEG markers of a baseline, an extended and a progressive frame, which give its size.
_FRAME_MARKERS = (0xC0, 0xC1, 0xC2)


def picture_order(cache: StageCache, clades: Ints, on_show: Ints, is_faded: Bools | None) -> Ints:
    """Order the objects on show from the middle of every clade outward, with the faded ones last.

    Any first part of the order has about the same share of each clade.
    """
    order = cache.get(_from_the_middle, clades.astype(np.int64).tobytes())
    order = order[np.isin(order, on_show)]
    return order if is_faded is None else order[np.argsort(is_faded[order], kind="stable")]


def _from_the_middle(cache: StageCache, packed_clades: bytes) -> Ints:
    clades = np.frombuffer(packed_clades, np.int64)
    shares, sizes = np.empty(len(clades)), np.empty(len(clades))
    for number in np.unique(clades).tolist():
        members = np.flatnonzero(clades == number)
        ranks = np.arange(len(members)) + 0.5 * (number == ALONE)
        # Of very many, a sample fills the pane, and only that is worth measuring.
        members = members[np.argsort(members * _GOLDEN % 1)] if cache.matrix.is_large else members
        sampled = _MOST_MEASURED if cache.matrix.is_large else len(members)
        ordered = np.append(central_first(cache, members[:sampled]), members[sampled:])
        shares[ordered] = ranks / len(members)
        sizes[members] = len(members)
    return frozen(np.lexsort((-sizes, shares)))


def aspect_of(thumbnail: str) -> float:
    """Give the width of a thumbnail's frame as a multiple of its height."""
    # Pillow would take half a second to open ten thousand.
    jpeg, start = binascii.a2b_base64(thumbnail.partition(",")[2]), 2
    while start + 9 <= len(jpeg):
        marker, length, height, width = struct.unpack_from(">xBHxHH", jpeg, start)
        if marker in _FRAME_MARKERS and height:
            return round(min(max(width / height, 1 / _LONGEST_ASPECT), _LONGEST_ASPECT), 2)
        start += 2 + length
    return 1.0
