"""Writes one run's recovery copies, as docs/recovery.md describes them.

A copy is two files, so that moving a slider rewrites only the small one: the data, as a saved
project, and the state of one tab. Each replaces its predecessor only once it is whole.
"""

import itertools
import json
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from weakref import WeakKeyDictionary

from engine import progress
from engine.errors import InputError
from engine.private_files import make_private, replacing
from engine.temporary import RunFolder
from explorer.saving import SUFFIX, write_project
from explorer.saving.data import distance_bytes
from explorer.saving.project_file import state_json
from explorer.state.loaded import Loaded
from explorer.state.project import Project

STATE_SUFFIX = ".state"
#: For the copies of one run; and again for all that ended runs have left.
MOST_BYTES = 2 * 2**30


class Copies:
    def __init__(self, parent: Path) -> None:
        self._parent = parent
        self._run: RunFolder | None = None
        self._numbers = itertools.count(1)
        self._data_files: WeakKeyDictionary[Loaded, Path] = WeakKeyDictionary()
        #: By each copy's name, its two files.
        self._files: dict[str, tuple[Path, Path]] = {}
        self.last_state_bytes = 0

    def write(self, name: str, project: Project) -> None:
        """Write or renew a copy. A failure raises `InputError`, and leaves the old one whole."""
        try:
            folder = self._folder()
            others = {path for one, paths in self._files.items() if one != name for path in paths}
            data = self._data_file(project.loaded, MOST_BYTES - _size(others))
            dataset = project.loaded.dataset
            summary = {"data": data.name, "title": dataset.name, "objects": len(dataset.matrix)}
            lines = (json.dumps(part, allow_nan=False) for part in (summary, state_json(project)))
            content = "\n".join(lines).encode()
            _check_size(len(content), MOST_BYTES - _size({*others, data}))
            with replacing(state := folder / f"{name}{STATE_SUFFIX}", is_private=True) as file:
                file.write(content)
        except OSError as error:
            raise InputError(f"{self._parent} cannot be written: {error.strerror}.") from None
        self._files[name] = state, data
        self.last_state_bytes = len(content)

    def keep_only(self, names: Collection[str]) -> None:
        """Delete all other copies, and any data that no copy needs."""
        self._files = {name: files for name, files in self._files.items() if name in names}
        if self._run is not None:
            needed = {path for paths in self._files.values() for path in paths}
            for suffix in STATE_SUFFIX, SUFFIX:
                with suppress(OSError):
                    for path in set(self._run.path.glob(f"*{suffix}")) - needed:
                        path.unlink()

    def close(self) -> bool:
        """Leave the copies to a later run, and return whether there are any."""
        if self._run is not None:
            (self._run.release if self._files else self._run.remove)()
        return bool(self._files)

    def _folder(self) -> Path:
        if self._run is None or not self._run.path.exists():  # anyone may empty a cache
            make_private(self._parent)
            self._run = RunFolder(self._parent)
        return self._run.path

    def _data_file(self, loaded: Loaded, room: int) -> Path:
        if (path := self._data_files.get(loaded)) is not None and path.exists():
            return path
        _check_size(distance_bytes(loaded.dataset), room)
        path = self._folder() / f"data-{next(self._numbers)}{SUFFIX}"
        with (
            replacing(path, is_private=True) as file,
            progress.also_watching(lambda *_: _check_size(file.tell(), room)),
        ):
            write_project(Project.of(loaded), file, packs_arrays=False)
        self._data_files[loaded] = path
        return path


def _size(paths: Collection[Path]) -> int:
    return sum(path.stat().st_size for path in paths if path.exists())


def _check_size(size: int, room: int) -> None:
    if size > room:
        raise InputError(f"The copies would take more than {MOST_BYTES / 2**30:g} GB.")
