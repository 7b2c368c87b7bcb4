"""Finds the copies that ended runs have left, and holds them to their bounds of age and size."""

import json
import shutil
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from engine.errors import InputError
from engine.reading.source import Source
from engine.temporary import ended_runs
from explorer.recovery import copies
from explorer.recovery.offer import OfferedWork
from explorer.saving import read_project
from explorer.saving.values import Value
from explorer.state.project import Project

KEEP_DAYS = 7


@dataclass(eq=False)
class EarlierWork(OfferedWork):
    """A copy on disk. Once taken, it is deleted when the page that took it has its own copy."""

    state: Path
    data: Path

    def open(self, scheduler: str | None = None) -> Project:
        try:
            state = Value(json.loads(self.state.read_bytes().partition(b"\n")[2]))
        except (OSError, ValueError):
            raise InputError(f"The recovery copy of {self.title} is gone or damaged.") from None
        return read_project(
            Source(self.data, f"The recovery copy of {self.title}"), scheduler, state
        )

    def discard(self) -> None:
        with suppress(OSError):
            self.state.unlink(missing_ok=True)
            _tidy(self.state.parent)


def earlier_work(parent: Path) -> list[EarlierWork]:
    """Return the copies of ended runs, newest first, after deleting those past the bounds."""
    found: list[EarlierWork] = []
    with suppress(OSError):
        for folder in ended_runs(parent):
            found += _tidy(folder)
    kept, sizes = [], {}
    for work in sorted(found, key=lambda one: -one.left_at):
        with suppress(OSError):  # another run may be tidying too
            sizes.update({path: path.stat().st_size for path in (work.state, work.data)})
            is_old = work.left_at < time.time() - KEEP_DAYS * 24 * 3600
            if is_old or sum(sizes.values()) > copies.MOST_BYTES:
                work.discard()
            else:
                kept.append(work)
    return kept


def _tidy(folder: Path) -> list[EarlierWork]:
    """Return a folder's copies, and delete the drafts and the data that none of them needs."""
    found = list(filter(None, map(_summary, folder.glob(f"*{copies.STATE_SUFFIX}"))))
    if not found:
        shutil.rmtree(folder, ignore_errors=True)
    for path in {*folder.glob("data-*"), *folder.glob(".*.part")} - {one.data for one in found}:
        path.unlink(missing_ok=True)
    return found


def _summary(state: Path) -> EarlierWork | None:
    try:
        with state.open("rb") as file:
            about = Value(json.loads(file.readline()))
        data = state.with_name(about["data"].text())
        title, objects = about["title"].text(), about["objects"].integer(1, 2**31)
        if not data.exists():
            return None
        return EarlierWork(state.stem, title, objects, state.stat().st_mtime, state, data)
    except (FileNotFoundError, ValueError):
        return None
