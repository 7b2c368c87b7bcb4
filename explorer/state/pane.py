"""One of the two trees: the method chosen for it, and the picture that follows."""

from functools import partial
from typing import Any

import param

from engine.cache import StageCache
from engine.errors import InputError
from engine.grouping import DEFAULT_FINDER
from engine.methods import METHODS
from engine.plugins import Parameter
from engine.tree import Tree
from explorer.state.jobs import Dispatch, Job
from explorer.state.picture import Picture, make_picture


class Pane(param.Parameterized):
    method = param.String(doc="A key of METHODS, or of `given_trees`.")
    given_trees = param.Dict(default={}, doc="Other programs' trees, by their titles.")
    settings = param.Dict(default={}, doc="Parameter values that the user has set.")
    fit = param.String(default="built")
    layout = param.String()
    finder = param.String(default=DEFAULT_FINDER)
    detail = param.Integer(default=0)

    picture = param.ClassSelector(class_=Picture)
    marks = param.Parameter(default=None, doc="Marks on the picture's edges, once they are known.")
    stops = param.Parameter(default=None, doc="The slider's values; None until they are known.")

    def __init__(self, side: str, method: str, dispatch: Dispatch) -> None:
        super().__init__(method=method)
        self.side = side
        self.drawing_job, self.scaling_job, self.marking_job = (Job(dispatch) for _ in range(3))
        self._shown_choices: dict[str, Any] = {}
        self.drawing_job.param.watch(self._go_back, "error")
        self._cache: StageCache | None = None

    @property
    def parameter(self) -> Parameter | None:
        """The parameter that the slider sets."""
        return next(iter(METHODS[self.method].parameters), None) if self.method in METHODS else None

    @property
    def value(self) -> float | None:
        if self.parameter is None:
            return None
        value = self.settings.get(self.parameter.name, self.parameter.default)
        # A size left to the method shows as the size that it chose.
        return self.picture.result.scores.nodes if value is None and self.picture else value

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
        self.param.update(
            picture=None, marks=None, settings=settings, given_trees=given_trees, method=method
        )
        self._cache = cache
        self._restart()

    def close(self) -> None:
        self._cache = None
        self.drawing_job.cancel()
        self.scaling_job.cancel()
        self.marking_job.cancel()

    @param.depends("method", watch=True)
    def _restart(self) -> None:
        if self._cache is None:
            return
        self.scaling_job.cancel()
        self.stops = None
        self._draw(interim=False)

    @param.depends("settings", "fit", "layout", "finder", "detail", watch=True)
    def _draw(self, interim: bool = True) -> None:
        if self._cache is not None:
            method = self.given_trees.get(self.method, self.method)
            choices = self.settings, self.layout, self.fit, self.finder, self.detail
            work = partial(make_picture, self._cache, method, *choices)
            own = {"method": self.method, "settings": self.settings, "fit": self.fit}
            self.drawing_job.start(work, partial(self._show, own), interim)

    def _go_back(self, _event: object) -> None:
        """After an impossible request, the controls return to the tree that is still on show."""
        if self.drawing_job.error and self.picture:
            cache, self._cache = self._cache, None
            self.param.update(**self._shown_choices)
            self._cache = cache
            self._scale()

    def _show(self, choices: dict[str, Any], picture: Picture) -> None:
        self._shown_choices = choices
        self.param.update(marks=None, picture=picture)
        self._scale()

    def _scale(self) -> None:
        # After the tree, which the user is waiting for.
        unscaled = self.stops is None and not self.scaling_job.busy
        if unscaled and self.parameter is not None and self._cache is not None:
            work = partial(self._cache.get, self.parameter.stops)
            self.scaling_job.start(work, partial(setattr, self, "stops"))
