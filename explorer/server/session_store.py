"""Keeps the states of closed sessions for a while, in case their pages are opened again."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, is_dataclass, replace
from functools import partial

import numpy as np

from engine.cache import StageCache
from engine.matrix import DistanceMatrix
from engine.reading.source import Source
from engine.tree import Tree
from explorer.recovery.offer import OfferedWork
from explorer.server.key import Key
from explorer.state.project import Project

KEEP_BYTES = 2**30
#: What a state is taken to cost apart from its data, which also bounds their number.
_OVERHEAD_BYTES = 2**19


@dataclass(eq=False)
class KeptWork(OfferedWork):
    store: "SessionStore"
    key: Key
    project: Project
    size: int
    until: float
    #: Whether its user left, and was not cut off.
    is_closed: bool

    def open(self, scheduler: str | None = None) -> Project:
        # It gets a cache of its own, so that the stored state does not grow as a new session works.
        return self.store.without_stages(self.project)

    def discard(self) -> None:
        self.store.discard(self.key)


class SessionStore:
    def __init__(self, opening: Project, clock: Callable[[], float] = time.monotonic) -> None:
        """Data shared with `opening` is not counted, as the server holds that anyway."""
        self._opening, self._clock = opening, clock
        self._shared = {id(part): part for part in _parts(opening, set())}
        self._kept: dict[Key, KeptWork] = {}

    def put(self, key: Key, project: Project, seconds: float, is_closed: bool = True) -> None:
        project = self.without_stages(project)
        size = _OVERHEAD_BYTES + sum(map(_size, _parts(project, set(self._shared))))
        data = project.loaded.dataset
        about = key.tab, data.name, len(data.matrix), time.time()
        self._kept[key] = KeptWork(
            *about, self, key, project, size, self._clock() + seconds, is_closed
        )
        # The newest stays whatever its size: large data is the worst to lose.
        total = sum(kept.size for kept in self._kept.values())
        while total > KEEP_BYTES and len(self._kept) > 1:
            total -= self._kept.pop(next(iter(self._kept))).size

    def get(self, key: Key) -> Project | None:
        if (kept := self._kept.get(key)) is None:
            return None
        return kept.open()

    def newest_first(self) -> list[KeptWork]:
        return list(reversed(self._kept.values()))

    def discard(self, key: Key) -> None:
        self._kept.pop(key, None)

    def drop_old(self) -> bool:
        """Drop the states that have been kept too long, and return whether there were any."""
        old = [key for key, kept in self._kept.items() if kept.until < self._clock()]
        for key in old:
            del self._kept[key]
        return bool(old)

    def without_stages(self, project: Project) -> Project:
        """Return the project with an empty cache, unless it shares the opening one.

        The cache holds every tree that a slider passed over, and those can be built again.
        """
        cache = project.cache
        if not cache.shares_with(self._opening.cache):
            cache = StageCache(cache.matrix, cache.dataset)
        outer = project.outer and self.without_stages(project.outer)
        return replace(project, cache=cache, outer=outer)


def _parts(project: Project, seen: set[int]) -> Iterator[object]:
    """Yield each value that a state holds, once, except those whose ids are in `seen`."""
    waiting: list[object] = [project]
    while waiting:
        if id(part := waiting.pop()) in seen:
            continue
        seen.add(id(part))
        yield part
        if is_dataclass(part) or isinstance(part, DistanceMatrix | Tree):
            waiting.extend(getattr(part, "__dict__", {}).values())
        elif isinstance(part, Mapping):
            waiting.extend(part.values())
        elif isinstance(part, tuple | list):
            waiting.extend(part)
        elif isinstance(part, partial):  # how an image is read again from its file
            waiting.extend(part.args)


def _size(part: object) -> int:
    """Return the bytes of an array, a text or a file on disk, and 0 for anything else."""
    if isinstance(part, Source):
        with suppress(OSError):
            return part.path.stat().st_size
    if isinstance(part, np.ndarray):
        return part.nbytes
    return len(part) if isinstance(part, str | bytes) else 0
