"""Changing which objects are on show: other data, or another reading of the same."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from engine.cache import StageCache
from engine.comparing.resampling import has_columns
from engine.dataset import Dataset
from engine.reading.options import Options
from engine.reading.source import Source
from explorer.saving import is_project, read_project
from explorer.state.choices import carried_over, opening_choices
from explorer.state.loaded import Loaded
from explorer.state.project import Project
from explorer.state.subsets import narrowed
from explorer.state.workspace import Workspace


class Opener:
    """What is on screen stays until the new data has been read without fault."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._attempt: tuple[Callable[[Options], Loaded], Options] | None = None

    def open_sample(self, name: str) -> None:
        self._load(lambda options: Loaded.of_sample(name, options.scheduler))

    def open_files(self, files: Sequence[Source]) -> None:
        if len(files) == 1 and is_project(files[0]):
            workspace = self._workspace
            workspace.loading_job.start(
                partial(read_project, files[0], workspace.loaded.options.scheduler),
                workspace.restore,
            )
        elif any(pane.method == "sandwich" for pane in self._workspace.panes):
            self._load(partial(self._workspace.loaded.with_bounds, files))
        else:
            self._load(partial(self._workspace.loaded.after_dropping, files))

    def open_addition_alone(self) -> None:
        self._load(partial(Loaded.of, self._workspace.loaded.addition))

    def reread(self, **changes: Any) -> None:
        """Read the same files with other options."""
        loaded = self._workspace.loaded
        self._load(loaded.reread, replace(loaded.options, **changes))

    def accept_offer(self) -> None:
        """Try again what was refused, with the repair that the refusal offered."""
        error = self._workspace.loading_job.error
        if error is not None and error.offer is not None and self._attempt is not None:
            read, options = self._attempt
            allowed: dict[str, Any] = {error.offer.option: True}
            self._load(read, replace(options, **allowed))

    def _load(self, read: Callable[[Options], Loaded], options: Options | None = None) -> None:
        before = self._workspace.snapshot()
        options = options or Options(scheduler=before.loaded.options.scheduler)
        self._attempt = (read, options)

        def work() -> tuple[Loaded, Dataset | None]:
            loaded = read(options)
            if loaded.dataset.matrix.labels != before.loaded.dataset.matrix.labels:
                return loaded, None
            return loaded, narrowed(loaded, before.choices.subsets)

        self._workspace.loading_job.start(work, lambda found: self._show(*found))

    def _show(self, loaded: Loaded, same_objects: Dataset | None) -> None:
        before = self._workspace.snapshot()
        if same_objects is None:
            choices = opening_choices(loaded.dataset, before.choices)
            self._workspace.restore(replace(Project.of(loaded), choices=choices))
            return
        dataset, cache = same_objects, before.cache
        if dataset.matrix is not cache.matrix or dataset.upper is not before.dataset.upper:
            cache = StageCache(dataset.matrix, dataset)
        choices = carried_over(before.choices, before.dataset, dataset, has_columns(cache))
        is_same = cache is before.cache and choices.panes == before.choices.panes
        pictures = before.pictures if is_same else (None, None)
        self._workspace.restore(Project(loaded, dataset, cache, choices, pictures))
