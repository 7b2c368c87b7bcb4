"""All that one browser tab has chosen."""

from collections.abc import Callable, Iterable
from functools import partial

import param

from engine.cache import StageCache
from engine.dataset import Dataset
from engine.errors import InputError
from engine.reading import read_dataset
from explorer.state.colours import CLADE, Colouring, colouring
from explorer.state.inbox import Upload
from explorer.state.jobs import Dispatch, Job
from explorer.state.pane import Pane
from layouts.table import LAYOUTS
from sample_data import load_sample


class Workspace(param.Parameterized):
    dataset: Dataset = param.Parameter()  # type: ignore[assignment]
    sample = param.String(default=None, allow_None=True, doc="Which sample the data is, if one.")
    layout = param.String(default=next(iter(LAYOUTS)))
    colour_by = param.Parameter(default=CLADE, doc="A metadata column, or CLADE.")
    show_labels = param.Boolean(default=True)
    query = param.String()
    selection = param.Parameter(default=(), doc="Objects, in rising order.")

    def __init__(self, dispatch: Dispatch) -> None:
        super().__init__()
        self.loading_job = Job(dispatch)
        self.panes = (Pane("left", "nj", dispatch), Pane("right", "lnj", dispatch))
        self._pass_layout_on()

    def show(
        self, dataset: Dataset, sample: str | None = None, cache: StageCache | None = None
    ) -> None:
        cache = cache or StageCache(dataset.matrix)
        for pane in self.panes:
            pane.use(cache)
        self.param.update(
            dataset=dataset,
            sample=sample,
            colour_by=next(iter(dataset.metadata), CLADE),
            query="",
            selection=(),
        )

    def open_sample(self, name: str) -> None:
        self._load(partial(load_sample, name), name)

    def open_upload(self, upload: Upload) -> None:
        def read() -> Dataset:
            if len(upload.files) != 1:
                raise InputError("Drop one file: a distance matrix.")
            ((name, path),) = upload.files.items()
            return read_dataset(path, name)

        self._load(read)

    def _load(self, read: Callable[[], Dataset], sample: str | None = None) -> None:
        """What is on screen stays until the new data has been read without fault."""
        self.loading_job.start(read, partial(self.show, sample=sample))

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
        for pane in self.panes:
            pane.close()

    @param.depends("layout", watch=True)
    def _pass_layout_on(self) -> None:
        for pane in self.panes:
            pane.layout = self.layout

    @param.depends("query", watch=True)
    def _search(self) -> None:
        wanted = self.query.strip().casefold()
        rows = zip(self.dataset.matrix.labels, *self.dataset.metadata.values(), strict=True)
        self.selection = tuple(
            index
            for index, row in enumerate(rows)
            if wanted and any(wanted in text.casefold() for text in row)
        )
