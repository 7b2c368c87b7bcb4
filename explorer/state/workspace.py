"""All that one browser tab has chosen."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import param

from engine.cache import StageCache
from engine.comparing.resampling import check_columns, has_columns
from engine.dataset import Dataset
from engine.errors import InputError
from engine.grouping import DEFAULT_FINDER
from engine.reading.metadata import telling_column
from engine.reading.options import Options
from engine.reading.source import Source
from explorer.state.colours import CLADE, Colouring, colouring
from explorer.state.jobs import Dispatch, Job
from explorer.state.loaded import Loaded
from explorer.state.marks import MARKS
from explorer.state.pane import Pane
from layouts.table import LAYOUTS

_FOR_ANY_DATA = ("nj", "lnj", "promote", "contract")


class Workspace(param.Parameterized):
    loaded: Loaded = param.Parameter()  # type: ignore[assignment]
    layout = param.String(default=next(iter(LAYOUTS)))
    colour_by = param.Parameter(default=CLADE, doc="A metadata column, or CLADE.")
    finder = param.String(default=DEFAULT_FINDER)
    detail = param.Integer(default=0, doc="Steps toward finer clades; negative for coarser.")
    edge_marks = param.String(default="none", doc="A key of MARKS.")
    refusal = param.ClassSelector(class_=InputError, doc="Why the last choice was not taken.")
    show_labels = param.Boolean(default=True)
    tab = param.String(doc="The open tab; the others do no work.")
    query = param.String()
    selection = param.Parameter(default=(), doc="Objects, in rising order.")

    def __init__(self, dispatch: Dispatch) -> None:
        super().__init__()
        self.dispatch = dispatch
        self.loading_job, self.preview_job = Job(dispatch), Job(dispatch)
        self.panes = (Pane("left", "nj", dispatch), Pane("right", "lnj", dispatch))
        self.cache: StageCache = None  # type: ignore[assignment]
        self._attempt: tuple[Callable[[Options], Loaded], Options] | None = None
        self._pass_on()
        for pane in self.panes:
            pane.param.watch(lambda _event: self._mark(), "picture")

    @property
    def dataset(self) -> Dataset:
        return self.loaded.dataset

    def show(self, loaded: Loaded, cache: StageCache | None = None) -> None:
        dataset = loaded.dataset
        if self.cache is None or self.cache.matrix is not dataset.matrix:
            self.cache = cache or StageCache(dataset.matrix, dataset)
        before = self.loaded.dataset if self.loaded else None
        same_objects = before is not None and before.matrix.labels == dataset.matrix.labels
        trees = {f"File: {name}": tree for name, tree in dataset.trees.items()}
        newest = list(trees)[-2:]
        for pane in self.panes:
            pane.picture = None
        if not same_objects or not has_columns(self.cache):
            self.param.update(finder=DEFAULT_FINDER, detail=0, edge_marks="none", refusal=None)
        for index, (pane, usual) in enumerate(zip(self.panes, ("nj", "lnj"), strict=True)):
            built = pane.method if pane.method in _FOR_ANY_DATA else usual
            pane.use(self.cache, trees, newest[index] if index < len(newest) else built)
        new_columns = {
            name: values
            for name, values in dataset.metadata.items()
            if not (same_objects and before and name in before.metadata)
        }
        keeps_colour = same_objects and self.colour_by in (CLADE, *dataset.metadata)
        self.param.update(
            loaded=loaded,
            colour_by=telling_column(new_columns) or (self.colour_by if keeps_colour else CLADE),
            **({} if same_objects else {"query": "", "selection": ()}),
        )

    def open_sample(self, name: str) -> None:
        self._load(lambda options: Loaded.of_sample(name, options.scheduler))

    def open_files(self, files: Sequence[Source]) -> None:
        self._load(partial(self.loaded.after_dropping, files))

    def open_addition_alone(self) -> None:
        self._load(partial(Loaded.of, self.loaded.addition))

    def reread(self, **changes: Any) -> None:
        """Read the same files with other options."""
        self._load(self.loaded.reread, replace(self.loaded.options, **changes))

    def accept_offer(self) -> None:
        """Try again what was refused, with the repair that the refusal offered."""
        error = self.loading_job.error
        if error is not None and error.offer is not None and self._attempt is not None:
            read, options = self._attempt
            allowed: dict[str, Any] = {error.offer.option: True}
            self._load(read, replace(options, **allowed))

    def _load(self, read: Callable[[Options], Loaded], options: Options | None = None) -> None:
        """What is on screen stays until the new data has been read without fault."""
        options = options or Options(scheduler=self.loaded.options.scheduler)
        self._attempt = (read, options)
        self.loading_job.start(partial(read, options), self.show)

    def choose(self, name: str, value: str) -> None:
        """Set `finder` or `edge_marks`, unless that needs columns and the data has none."""
        try:
            if value in ("cladenet-consensus", "bootstrap", "jackknife"):
                check_columns(self.cache)
        except InputError as error:
            self.refusal = error
        else:
            self.param.update(refusal=None, **{name: value})

    def select(self, objects: Iterable[int]) -> None:
        """Select by hand, which ends a search."""
        count = len(self.dataset.matrix)
        chosen = tuple(sorted({int(index) for index in objects if 0 <= index < count}))
        if chosen != self.selection:
            self.query = ""
            self.selection = chosen

    def colouring(self) -> Colouring:
        count = len(self.dataset.matrix)
        clades = {
            pane.side: pane.picture.result.clades[:count] for pane in self.panes if pane.picture
        }
        return colouring(self.dataset, self.colour_by, clades)

    def close(self) -> None:
        self.loading_job.cancel()
        self.preview_job.cancel()
        for pane in self.panes:
            pane.close()

    @param.depends("layout", "finder", "detail", watch=True)
    def _pass_on(self) -> None:
        for pane in self.panes:
            pane.param.update(layout=self.layout, finder=self.finder, detail=self.detail)

    @param.depends("edge_marks", watch=True)
    def _mark(self) -> None:
        for pane, other in self.panes, self.panes[::-1]:
            if self.edge_marks == "none" or pane.picture is None or other.picture is None:
                pane.marking_job.cancel()
                pane.marks = None
            else:
                results = pane.picture.result, other.picture.result
                work = partial(MARKS[self.edge_marks].function, self.cache, *results)
                pane.marking_job.start(work, partial(setattr, pane, "marks"))

    @param.depends("query", watch=True)
    def _search(self) -> None:
        wanted = self.query.strip().casefold()
        rows = zip(self.dataset.matrix.labels, *self.dataset.metadata.values(), strict=True)
        self.selection = tuple(
            index
            for index, row in enumerate(rows)
            if wanted and any(wanted in text.casefold() for text in row)
        )
