"""One of the two trees: the method chosen for it, and the picture that follows."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import param

from engine.cache import StageCache
from engine.errors import InputError
from engine.grouping import DEFAULT_FINDER
from engine.methods import METHODS
from engine.methods.method import RANK, Method
from engine.plugins import Parameter
from engine.result import slider_stops
from engine.tree import Tree
from explorer.state.ahead import WORTHWHILE_OBJECTS, WorkAhead, nearest_first
from explorer.state.choices import PaneChoices
from explorer.state.idle import giving_way
from explorer.state.jobs import Job
from explorer.state.picture import OF_ONE_PANE, SHARED, Picture, Recipe, make_picture

#: After a change of one of these, every node is somewhere else.
_MOVE_ALL = ("layout", "root", "folds", "merges_twins")


@dataclass(frozen=True)
class StepView:
    """What one step of a build shows: some edges of the finished picture, or another picture."""

    number: int
    last: int
    picture: Picture
    edge_count: int | None
    earlier_edge_count: int | None
    #: Whether the picture is of those edges and a star that holds their parts together.
    is_star: bool = False


class Pane(param.Parameterized):
    method = param.String(doc="A key of METHODS, or of `given_trees`.")
    given_trees = param.Dict(default={}, doc="Other programs' trees, by their titles.")
    settings = param.Dict(default={}, doc="Parameter values that the user has set.")
    fit = param.String(default="built")
    layout = param.String()
    finder = param.String(default=DEFAULT_FINDER)
    detail = param.Integer(default=0)
    threshold = param.Parameter(default=None)
    long_branches = param.String(default="plain")
    root = param.Parameter(default=None)
    folds = param.Parameter(default=())
    merges_twins = param.Boolean(default=True)
    open_twins = param.Parameter(default=())
    camera = param.Parameter(default=None, doc="What is in view; None for the whole tree.")
    moves = param.Integer(default=0, doc="How many times a node has been dragged.")

    picture = param.ClassSelector(class_=Picture)
    marks = param.Parameter(default=None, doc="Marks on the picture's edges, once they are known.")
    support = param.Parameter(default=None, doc="The support that is written on its edges.")
    step_view = param.ClassSelector(class_=StepView, doc="What is shown in place of the picture.")
    stops = param.Parameter(default=None, doc="The slider's values; None until they are known.")

    def __init__(self, side: str, method: str, new_job: Callable[[], Job]) -> None:
        super().__init__(method=method)
        self.side = side
        self.drawing_job, self.scaling_job, self.marking_job = (new_job() for _ in range(3))
        self.ahead = WorkAhead()
        self._shown_recipe: Recipe | None = None
        self.drawing_job.param.watch(self._go_back, "error")
        self._cache: StageCache | None = None

    @property
    def entry(self) -> Method | None:
        """The method's entry in the table; None for a given tree."""
        return METHODS.get(self.method)

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return self.entry.parameters if self.entry else ()

    @property
    def parameter(self) -> Parameter | None:
        """The parameter that the slider sets."""
        return next((parameter for parameter in self.parameters if parameter.ends), None)

    @property
    def value(self) -> float | None:
        if self.parameter is None:
            return None
        value = self.settings.get(self.parameter.name, self.parameter.default)
        if value is not None or self.picture is None or not self.is_up_to_date:
            return value
        # What was left to the method shows as what it chose.
        chosen = self.picture.result.settings[self.parameter.name]
        return self.picture.result.scores.nodes if chosen is None else chosen

    def set_value(self, value: float | str, parameter: Parameter | None = None) -> None:
        """Take a number or what was typed. A wrong one is reported, and changes nothing."""
        parameter = parameter or self.parameter
        assert parameter is not None
        try:
            number = parameter.checked(value)
        except InputError as error:
            self.drawing_job.error = error
            return
        self.drawing_job.error = None
        if parameter is self.parameter:
            self.settings = {**self.settings, parameter.name: number}
        else:  # another search, which finds other trees for the slider to go over
            self.scaling_job.cancel()
            self.param.update(stops=None, settings=self._unranked() | {parameter.name: number})
            if self.is_up_to_date:
                self._scale()

    def choose_method(self, method: str) -> None:
        if method != self.method:
            self.param.update(method=method, settings=self._unranked())

    def _unranked(self) -> dict[str, float | None]:
        return {name: value for name, value in self.settings.items() if name != RANK.name}

    @property
    def choices(self) -> PaneChoices:
        return PaneChoices(self.method, self.settings, self.fit, self.camera)

    @property
    def recipe(self) -> Recipe:
        # The pane holds a copy of the shared choices, which the workspace keeps in step.
        return Recipe.of(self, self, self.given_trees)

    @property
    def shown_recipe(self) -> Recipe | None:
        """The choices that gave the picture on show."""
        return self._shown_recipe

    @property
    def is_up_to_date(self) -> bool:
        return self._shown_recipe == self.recipe

    def move_node(self, node: int, x: float, y: float) -> None:
        if (
            self.picture
            and self.is_up_to_date
            and not self.step_view
            and node < len(self.picture.drawing.positions)
        ):
            moved = replace(self.picture, drawing=self.picture.drawing.with_node_at(node, x, y))
            self.param.update(picture=moved, moves=self.moves + 1)

    def resume(
        self,
        cache: StageCache,
        given_trees: dict[str, Tree],
        choices: PaneChoices,
        picture: Picture | None,
    ) -> None:
        """After `close`, take up these choices, with the picture that they gave if it is known."""
        self.param.update(
            given_trees=given_trees,
            method=choices.method,
            settings=dict(choices.settings),
            fit=choices.fit,
            camera=choices.camera,
            stops=None,
        )
        self._cache = cache
        if picture is None:
            self._draw(interim=False)
        else:
            self._show(self.recipe, picture, keeps_camera=True)

    def work_ahead(self) -> None:
        """Begin to make the pictures that the slider leads to, if that is worth the work."""
        cache, parameter, value = self._cache, self.parameter, self.value
        is_worthwhile = cache is not None and len(cache.matrix) in WORTHWHILE_OBJECTS
        if cache and is_worthwhile and parameter and self.stops and value is not None:
            self.ahead.start(cache, nearest_first(self.recipe, parameter.name, self.stops, value))
        else:
            self.ahead.stop()

    def close(self) -> None:
        self._cache = None
        self.ahead.stop()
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

    @param.depends("settings", "fit", *SHARED, watch=True)
    def _draw(self, interim: bool = True) -> None:
        if self._cache is not None:
            work = partial(make_picture, self._cache, self.recipe)
            self.drawing_job.start(work, partial(self._show, self.recipe), interim)

    def _go_back(self, _event: object) -> None:
        """After an impossible request, the controls return to the tree that is still on show."""
        if self.drawing_job.error and self.picture:
            cache, self._cache = self._cache, None
            self.param.update({name: getattr(self._shown_recipe, name) for name in OF_ONE_PANE})
            self._cache = cache
            self._scale()

    def _show(self, recipe: Recipe, picture: Picture, keeps_camera: bool = False) -> None:
        # Where everything has moved, the old view would show nothing of note.
        is_elsewhere = any(
            getattr(recipe, name) != getattr(self._shown_recipe, name, None) for name in _MOVE_ALL
        )
        if self.picture and is_elsewhere and not keeps_camera:
            self.camera = None
        self._shown_recipe = recipe
        self.param.update(marks=None, support=None, step_view=None, picture=picture)
        self._scale()

    def _scale(self) -> None:
        # After the tree, which the user is waiting for.
        unscaled = self.stops is None and not self.scaling_job.busy
        if (
            unscaled
            and self.is_up_to_date
            and self.parameter is not None
            and self._cache is not None
        ):
            work = partial(slider_stops, self._cache, self.method, self.settings)
            self.scaling_job.start(giving_way(work, self._cache), partial(setattr, self, "stops"))
