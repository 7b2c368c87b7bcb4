"""Decides when to write recovery copies. It only looks at the pages, so no action waits for it."""

import asyncio
import logging
import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from engine import progress
from engine.errors import InputError
from engine.limits import Limits, limited_to
from explorer.recovery.copies import Copies
from explorer.recovery.earlier_work import EarlierWork, earlier_work
from explorer.state.project import Project

#: The states that should have a copy, by the copies' names, the most valuable first.
Work = Mapping[str, Project]

#: A state is written once it has stood still between two looks, or has been unsaved for too long.
LOOK_SECONDS = 0.5
_LONGEST_UNSAVED = 10
_RETRY_SECONDS = 30
#: Large pictures are written again only so often that this much goes to the disk.
_BYTES_A_SECOND = 2**21
_TIDY_SECONDS = 3600
_CLOSING_SECONDS = 5


@dataclass
class _Tab:
    """What is known of one tab's copy. A state is held as the parts of it that are saved."""

    seen: object = None
    written: object = None
    unsaved_since: float = math.inf
    fault: str = ""
    retry_at: float = 0


class Keeper:
    def __init__(self, folder: Path, clock: Callable[[], float] = time.monotonic) -> None:
        self._folder, self._clock = folder, clock
        self._copies, self._earlier = Copies(folder), earlier_work(folder)
        self._tabs: dict[str, _Tab] = {}
        self._writing = asyncio.Lock()
        self._give_up_at, self._tidied_at = math.inf, time.time()

    def offers(self) -> tuple[EarlierWork, ...]:
        """Return the earlier work that no page has gone on with, newest first."""
        self._earlier = [one for one in self._earlier if one.state.exists()]
        return tuple(one for one in self._earlier if not one.is_taken)

    def earlier_work_of(self, name: str) -> EarlierWork | None:
        return next((one for one in self.offers() if one.name == name), None)

    def fault_of(self, name: str) -> str:
        """Say why a tab's copy could not be written, if it could not."""
        return self._tabs[name].fault if name in self._tabs else ""

    async def run(self, current: Callable[[], Work]) -> None:
        while True:
            await asyncio.sleep(LOOK_SECONDS)
            # Shielded, so that the lock is held until the writing thread has really finished.
            await asyncio.shield(self.look(current()))

    async def look(self, work: Work, at_once: bool = False) -> None:
        """Write the copies that are due, and delete those that are not needed any more."""
        taken = [one for one in self._earlier if one.is_taken]
        async with self._writing:
            has_shrunk = bool(self._tabs.keys() - work.keys())
            for name in work:
                self._tabs.setdefault(name, _Tab())
            due = [name for name in work if self._is_due(self._tabs[name], work[name], at_once)]
            for name in due:
                await asyncio.to_thread(self._write, name, work[name])
            tabs = [self._tabs[name] for name in work]
            # A reloaded tab has a new name. Its old copy stays until the new one is there.
            if (due or has_shrunk) and (at_once or all(tab.written or tab.fault for tab in tabs)):
                self._tabs = dict(zip(work, tabs, strict=True))
                await asyncio.to_thread(self._copies.keep_only, work)
            for one in taken if tabs and all(tab.written == tab.seen for tab in tabs) else ():
                await asyncio.to_thread(one.discard)
            if time.time() > self._tidied_at + _TIDY_SECONDS:
                self._tidied_at = time.time()
                await asyncio.to_thread(earlier_work, self._folder)

    async def close(self, work: Work) -> bool:
        """Leave copies of this work, if that is quickly done, and return whether any are left."""
        self._give_up_at = self._clock() + _CLOSING_SECONDS
        await self.look(work, at_once=True)
        return self._copies.close()

    def _is_due(self, tab: _Tab, project: Project, at_once: bool) -> bool:
        now, earlier = self._clock(), tab.seen
        tab.seen = project.loaded, project.choices, project.pictures
        if tab.seen == tab.written:
            tab.unsaved_since, tab.fault = math.inf, ""
            return False
        tab.unsaved_since = min(tab.unsaved_since, now)
        is_still = tab.seen == earlier and all(project.pictures)
        is_late = now - tab.unsaved_since >= _LONGEST_UNSAVED
        return at_once or (now >= tab.retry_at and (is_still or is_late))

    def _write(self, name: str, project: Project) -> None:
        def check_time(_activity: str, _share_done: float) -> None:
            if self._clock() > self._give_up_at:
                raise InputError("livetree was stopped.")

        tab = self._tabs[name]
        try:
            with limited_to(Limits(has_all_cores=False)), progress.watching(check_time):
                self._copies.write(name, project)
        except Exception as error:
            if not isinstance(error, InputError | MemoryError):
                logging.getLogger(__name__).exception("A recovery copy failed")
            cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}."
            tab.fault, tab.retry_at = cause, self._clock() + _RETRY_SECONDS
        else:
            tab.written, tab.unsaved_since, tab.fault = tab.seen, math.inf, ""
            tab.retry_at = self._clock() + self._copies.last_state_bytes // _BYTES_A_SECOND
