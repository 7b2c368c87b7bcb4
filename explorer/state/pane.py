"""One of the two trees: the method chosen for it, and the picture that follows."""

from functools import partial

import param

from engine.cache import StageCache
from engine.errors import InputError
from engine.methods import METHODS
from engine.plugins import Parameter
from explorer.state.jobs import Dispatch, Job
from explorer.state.picture import Picture, make_picture


class Pane(param.Parameterized):
    method = param.String()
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
        return next(iter(METHODS[self.method].parameters), None)

    @property
    def value(self) -> float | None:
        if self.parameter is None:
            return None
        return float(self.settings.get(self.parameter.name, self.parameter.default))

    def set_value(self, value: float | str) -> None:
        """Take a number or what was typed. A wrong one is reported, and changes nothing."""
        assert self.parameter is not None
        try:
            number = self.parameter.checked(str(value).replace(",", "."))
        except InputError as error:
            self.drawing_job.error = error
        else:
            self.drawing_job.error = None
            self.settings = {**self.settings, self.parameter.name: number}

    def use(self, cache: StageCache) -> None:
        """Turn to other data. Settings start afresh, as their scale belongs to the data."""
        self._cache = None
        self.param.update(picture=None, settings={})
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
            work = partial(make_picture, self._cache, self.method, self.settings, self.layout)
            self.drawing_job.start(work, self._show, interim)

    def _show(self, picture: Picture) -> None:
        self.picture = picture
        # After the tree, which the user is waiting for.
        unscaled = self.stops is None and not self.scaling_job.busy
        if unscaled and self.parameter is not None and self._cache is not None:
            work = partial(self._cache.get, self.parameter.stops)
            self.scaling_job.start(work, partial(setattr, self, "stops"))
