"""Limits what visitors to a shared server may use, so that one cannot crowd out the rest."""

from dataclasses import dataclass

from engine.dataset import Dataset
from engine.limits import Limits
from engine.parallel.executors import core_count
from explorer.state.allowance import OWNERS_ALLOWANCE, Allowance
from explorer.state.processor import SharedProcessor
from explorer.state.quota import Quota

UPLOAD_BYTES = 100 * 2**20
MOST_OBJECTS = 2000
#: This is more than any part of a divided tree has.
_MOST_EXACT_BESIDE_LARGE = 4000
_HOUR = 3600


@dataclass(frozen=True)
class ServerLimits:
    """The defaults are for a server that only its owner uses."""

    allowance: Allowance = OWNERS_ALLOWANCE
    #: The open pages of one browser, and of all.
    pages_each: float = float("inf")
    pages_in_all: float = float("inf")
    #: The page sends files in pieces of a little over 8 MB, and at most twice that.
    request_bytes: int = 32 * 2**20
    #: How long a page runs without a connection, before only its state is kept.
    linger_seconds: float = 60
    #: How long that state is kept. A browser that puts an idle tab to sleep says that it closed.
    closed_seconds: float = 24 * _HOUR
    cut_off_seconds: float = 7 * 24 * _HOUR


def visitors_limits(opening: Dataset) -> ServerLimits:
    """Return the limits of a shared server. Its opening data fits them, so it can be measured."""
    objects = max(MOST_OBJECTS, len(opening.matrix))
    # Beside data that is too large for a whole matrix, nobody gets a matrix of that size.
    exact_objects = _MOST_EXACT_BESIDE_LARGE if opening.matrix.is_large else objects
    collection = opening.collection
    features = collection.items.size if collection and collection.kind == "features" else 0
    # A small file can ask for much memory, where the quota of uploads cannot see it.
    limits = Limits(
        objects=objects,
        exact_objects=exact_objects,
        array_cells=max(UPLOAD_BYTES // 4, exact_objects**2, features),
        table_cells=UPLOAD_BYTES // 4,
        packed_bytes=UPLOAD_BYTES,
        tree_tips=200_000,
        pixels=50_000_000,
        # A quick answer from the cache would tell one visitor what another has uploaded.
        has_disk_cache=False,
        # Work on the job's own thread is what the shared processor can count and pause.
        has_all_cores=False,
    )
    quota = Quota(UPLOAD_BYTES, 5 * UPLOAD_BYTES, 40 * UPLOAD_BYTES)
    return ServerLimits(
        Allowance(limits, quota, SharedProcessor(core_count())),
        pages_each=20,
        pages_in_all=200,
        closed_seconds=_HOUR,
        cut_off_seconds=12 * _HOUR,
    )
