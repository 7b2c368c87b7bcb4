"""One of the two trees: the method chosen for it, and the picture that follows."""

from functools import partial

import param

from engine.cache import StageCache
from engine.errors import InputError
from engine.methods import METHODS
from engine.plugins import Parameter
from engine.tree import Tree
from explorer.state.jobs import Dispatch, Job
from explorer.state.picture import Picture, make_picture


class Pane(param.Parameterized):
    method = param.String(doc="A key of METHODS, or of `given_trees`.")
    given_trees = param.Dict(default={}, doc="Other programs' trees, by their titles.")
    settings = param.Dict(default={}, doc="Parameter values that the user has set.")
    layout = param.String()

    picture = param.ClassSelector(class_=Picture)
    stops = param.Parameter(default=None, doc="The slider's values; None until they are known.")

    def __init__(self, side: str, method: str, dispatch: Dispatch) -> None:
        super().__init__(method=method)
        self.side = side
        self.drawing_job, self.scaling_job = Job(dispatch), Job(dispatch)
        self._cache: StageCache | None = None

    @property
    def parameter(self) -> Parameter | None:
        """The parameter that the slider sets."""
        return next(iter(METHODS[self.method].parameters), None) if self.method in METHODS else None

    @property
    def value(self) -> float | None:
        if self.parameter is None:
            return None
        return float(self.settings.get(self.parameter.name, self.parameter.default))

    def set_value(self, value: float | str) -> None:
        """Take a number or what was typed. A wrong one is reported, and changes nothing."""
        assert self.parameter is not None
        try:
            number = self.parameter.checked(value)
        except InputError as error:
            self.drawing_job.error = error
        else:
            self.drawing_job.error = None
            self.settings = {**self.settings, self.parameter.name: number}

    def use(self, cache: StageCache, given_trees: dict[str, Tree], method: str) -> None:
        """Turn to other data. Settings start afresh with a new matrix, as they have its scale."""
        settings, self._cache = self.settings if cache is self._cache else {}, None
        self.param.update(picture=None, settings=settings, given_trees=given_trees, method=method)
        self._cache = cache
        self._restart()

    def close(self) -> None:
        self._cache = None
        self.drawing_job.cancel()
        self.scaling_job.cancel()

    @param.depends("method", watch=True)
    def _restart(self) -> None:
        self.scaling_job.cancel()
        self.stops = None
        self._draw(interim=False)

    @param.depends("settings", "layout", watch=True)
    def _draw(self, interim: bool = True) -> None:
        if self._cache is not None:
            method = self.given_trees.get(self.method, self.method)
            work = partial(make_picture, self._cache, method, self.settings, self.layout)
            self.drawing_job.start(work, self._show, interim)

    def _show(self, picture: Picture) -> None:
        self.picture = picture
        # After the tree, which the user is waiting for.
        unscaled = self.stops is None and not self.scaling_job.busy
        if unscaled and self.parameter is not None and self._cache is not None:
            work = partial(self._cache.get, self.parameter.stops)
            self.scaling_job.start(work, partial(setattr, self, "stops"))
