"""Changes which objects are shown, by opening other data or reading the same data differently."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache as memoised
from functools import partial
from typing import Any

from engine.cache import StageCache
from engine.dataset import Dataset
from engine.errors import Offer
from engine.opening import Opening
from engine.reading.date_column import same_dates
from engine.reading.options import Options
from engine.reading.source import Source
from explorer.saving import is_project, read_project
from explorer.state.dropping import DroppedData, after_dropping, with_bounds, with_earlier
from explorer.state.loaded import Loaded, TableError
from explorer.state.project import Project
from explorer.state.starting import (
    after_adding,
    carried_over,
    opening_for,
    starting_choices,
    with_tags,
)
from explorer.state.subsets import narrowed
from explorer.state.tagging import lasting_labels
from explorer.state.tags import Tags
from explorer.state.workspace import Workspace

_Read = Callable[[Options], Loaded | DroppedData]
#: Gives those of some tags that pass on to the new data.
_Lasting = Callable[[Tags], Tags]
#: After a change of these, the metric that was chosen may no longer apply.
_CHANGE_THE_KIND = ("read_as", "align")


class Opener:
    """Opens data for a workspace.

    What is shown stays until the new data has been read without error.
    """

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._attempt: tuple[_Read, Options] | None = None
        #: The dropped files that are being read, or were when more files began to arrive.
        self._unfinished: Sequence[Source] = ()

    def interrupt(self) -> None:
        """Stop reading, since more files are on their way."""
        job = self._workspace.loading_job
        self._unfinished = self._unfinished if job.busy else ()
        job.cancel()

    def open_sample(self, name: str) -> None:
        self._load(lambda options: Loaded.of_sample(name, options.scheduler))

    def open_files(self, files: Sequence[Source]) -> None:
        if len(files) == 1 and is_project(files[0]):
            workspace = self._workspace
            workspace.loading_job.start(
                partial(read_project, files[0], workspace.loaded.options.scheduler),
                workspace.restore,
            )
        elif any(pane.entry and pane.entry.takes_upper_bounds for pane in self._workspace.panes):
            self._load(partial(with_bounds, self._workspace.loaded, files))
        else:
            loaded, earlier = self._workspace.loaded, self._unfinished
            self._load(
                lambda options: after_dropping(loaded, with_earlier(files, earlier), options)
            )
            self._unfinished = files

    def open_addition_alone(self) -> None:
        self._load(partial(Loaded.of, self._workspace.loaded.addition))

    def add_dropped_data(self) -> None:
        loaded, dropped_data = self._workspace.loaded, self._workspace.dropped_data
        if dropped_data is not None:
            self._load(
                partial(loaded.with_rows, dropped_data.inputs), replace(loaded.options, auto=True)
            )

    def open_dropped_data_instead(self) -> None:
        if self._workspace.dropped_data is not None:
            self._load(self._workspace.dropped_data.alone)

    def reread(self, **changes: Any) -> None:
        """Read the same files with other options."""
        loaded = self._workspace.loaded
        self._load(loaded.reread, replace(loaded.options, **changes))

    def date_by(self, column: str) -> None:
        """Take the objects' dates from another column. Nothing is read or measured again."""
        self._load(
            self._workspace.loaded.dated, replace(self._workspace.loaded.options, dates=column)
        )

    def take(self, offer: Offer) -> None:
        """Read the same files again, in the way that a doubt offered."""
        anew = {"metric": None, "standardise": None} if offer.option in _CHANGE_THE_KIND else {}
        self.reread(**anew, **{offer.option: offer.value})

    def accept_offer(self) -> None:
        """Try again what was refused, with the repair that the refusal offered."""
        error = self._workspace.loading_job.error
        if error is not None and error.offer is not None:
            self._retry(**{error.offer.option: error.offer.value})

    @property
    def options(self) -> Options:
        """Return the options of the table that was just refused, or else of the data shown."""
        if self._attempt is not None and self._was_table_refused():
            return self._attempt[1]
        return self._workspace.loaded.options

    def amend(self, **changes: Any) -> None:
        """Read the refused table, or else the data shown, again with changes to `options`."""
        (self._retry if self._was_table_refused() else self.reread)(**changes)

    def _was_table_refused(self) -> bool:
        return isinstance(self._workspace.loading_job.error, TableError)

    def _retry(self, **changes: Any) -> None:
        if self._attempt is not None:
            read, options = self._attempt
            self._load(read, replace(options, **changes))

    def _load(self, read: _Read, options: Options | None = None) -> None:
        before = self._workspace.snapshot()
        options = options or Options(auto=True, scheduler=before.loaded.options.scheduler)
        self._attempt, self._unfinished = (read, options), ()
        self._workspace.dropped_data = None

        def work() -> Callable[[], None]:
            loaded = read(options)
            if isinstance(loaded, DroppedData):
                return partial(setattr, self._workspace, "dropped_data", loaded)
            lasting = _lasting(before, loaded)
            if loaded.dataset.matrix.labels != before.loaded.dataset.matrix.labels:
                return partial(self._show_other, Project.of(loaded).opened(), lasting)
            dataset, cache = narrowed(loaded, before.choices.subsets), before.cache
            is_same = dataset.matrix is cache.matrix and dataset.upper is before.dataset.upper
            if not (is_same and same_dates(dataset, before.dataset)):
                cache = StageCache(dataset.matrix, dataset)
            return partial(self._show, loaded, dataset, cache, opening_for(loaded, cache), lasting)

        def deliver(show: Callable[[], None]) -> None:
            self._unfinished = ()
            show()

        self._workspace.loading_job.start(work, deliver)

    def _show_other(self, project: Project, lasting: _Lasting) -> None:
        before, opening = self._workspace.snapshot(), project.choices.opening
        old, new = before.loaded.inputs, project.loaded.inputs
        is_grown = (new.main, new.collection) == (old.main, old.collection) and new.more != old.more
        if is_grown:
            choices = after_adding(before.choices, before.loaded.dataset, project.cache, opening)
        else:
            choices = starting_choices(project.cache, before.choices, opening)
        choices = with_tags(choices, lasting(before.choices.tags), project.dataset)
        self._workspace.restore(replace(project, choices=choices))

    def _show(
        self,
        loaded: Loaded,
        dataset: Dataset,
        cache: StageCache,
        opening: Opening | None,
        lasting: _Lasting,
    ) -> None:
        """Show a new reading of the same objects, keeping the user's choices."""
        before = self._workspace.snapshot()
        choices = carried_over(before.choices, before.dataset, dataset, cache, opening)
        choices = with_tags(choices, lasting(before.choices.tags), dataset)
        project = Project(loaded, dataset, cache, choices)
        if cache is before.cache and all(project.recipe(at) == before.recipe(at) for at in (0, 1)):
            project = replace(project, pictures=before.pictures)
        self._workspace.restore(project)


def _lasting(before: Project, new: Loaded) -> _Lasting:
    """The objects are compared here, in the job, though the user may go on tagging meanwhile."""
    labels = memoised(partial(lasting_labels, before.loaded, new))
    if before.choices.tags:
        labels()
    return lambda tags: tags and tags.among(labels())
