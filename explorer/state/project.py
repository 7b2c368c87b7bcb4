"""The state of one page as an immutable value: what is saved, exported, undone and reloaded."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from engine.ancestry import usual_root
from engine.assessing.support import Support
from engine.cache import StageCache
from engine.dataset import Dataset
from engine.reading.date_column import dates_stage
from engine.result import Result
from engine.rooting import Root, root_at, rooted
from explorer.state.choices import Choices, given_trees
from explorer.state.loaded import Loaded
from explorer.state.marks import shown_marks, shown_support
from explorer.state.picture import Picture, Recipe, make_picture
from explorer.state.starting import is_first_screen, opening_for, starting_choices

if TYPE_CHECKING:
    from explorer.state.pane import StepView

SIDES = ("left", "right")


@dataclass(frozen=True, eq=False)
class Project:
    loaded: Loaded
    #: The objects on show, which are all those loaded or the last of the subsets; and their cache.
    dataset: Dataset
    cache: StageCache
    choices: Choices
    #: For each pane; None if it has yet to be built from the choices.
    pictures: tuple[Picture | None, ...] = (None, None)
    #: For each pane, the shares that colour its edges, and those that are written on them.
    marks: tuple[Support | None, ...] = (None, None)
    supports: tuple[Support | None, ...] = (None, None)
    #: Where the user was before narrowing to the last subset, if that is known.
    outer: "Project | None" = None
    #: For each pane, the step of its build that a figure shows in place of the finished tree.
    steps: "tuple[StepView | None, ...]" = (None, None)

    @classmethod
    def of(cls, loaded: Loaded) -> "Project":
        """The project of some data as NJ beside LNJ, with nothing built and nothing chosen."""
        cache = StageCache(loaded.dataset.matrix, loaded.dataset)
        return cls(loaded, loaded.dataset, cache, starting_choices(cache))

    def opened(self) -> "Project":
        """The same data with the opening choice. This builds trees, so it belongs in a job."""
        opening = opening_for(self.loaded, self.cache)
        return replace(self, choices=starting_choices(self.cache, opening=opening))

    @property
    def shows_dates(self) -> bool:
        """Whether dates have their tab and marks. The first screen keeps them until asked."""
        if not is_first_screen(self.loaded) or (dates := self.cache.get(dates_stage)) is None:
            return True
        choices, display = self.choices, self.choices.display
        return bool(
            any(picture and picture.drawing.axis for picture in self.pictures)
            or (choices.root and choices.root.dates)
            or choices.date_range
            or dates.column in (choices.colour_by, display.ring_by, display.label_by)
        )

    def result(self, pane: int) -> Result:
        """A pane's tree, which is built here if the pane has no picture."""
        picture, root = self.pictures[pane], self.choices.root
        if picture is None:
            return replace(self.recipe(pane).result(self.cache), root=root)
        return replace(picture.result, root=_drawn_root(self.cache, picture, root))

    def drawn(self, panes: Iterable[int]) -> "Project":
        """The same project, with a picture in each of those panes."""
        pictures = list(self.pictures)
        for pane in panes:
            pictures[pane] = pictures[pane] or make_picture(self.cache, self.recipe(pane))
        return replace(self, pictures=tuple(pictures))

    def marked(self, panes: Iterable[int]) -> "Project":
        """The same project, with the shares that colour the edges in those panes."""
        marks = list(self.marks)
        for pane in panes:
            marks[pane] = marks[pane] or shown_marks(
                self.cache,
                self.result(pane),
                partial(self.result, 1 - pane),
                self.choices.edge_marks,
            )
        return replace(self, marks=tuple(marks))

    def supported(self, panes: Iterable[int]) -> "Project":
        """The same project, with the support that its display options ask for in those panes."""
        supports = list(self.supports)
        for pane in panes:
            supports[pane] = supports[pane] or shown_support(
                self.cache, self.result(pane), self.choices.display
            )
        return replace(self, supports=tuple(supports))

    def recipe(self, pane: int) -> Recipe:
        return Recipe.of(self.choices.panes[pane], self.choices, given_trees(self.dataset))


def _drawn_root(cache: StageCache, picture: Picture, chosen: Root | None) -> Root | None:
    """The root that a picture shows. It is not yet the chosen one while the pane is redrawn."""
    tree, traversal = picture.result.tree, picture.drawing.traversal
    if not picture.drawing.is_rooted:
        return None
    top = int(traversal.nodes[0])
    if top < tree.node_count:
        return None if top == tree.root else root_at(tree, top)
    edge = traversal.edges[1]
    for root in filter(None, (chosen, usual_root(cache, tree), Root("midpoint"))):
        if rooted(tree, root).halved_edge == edge:
            return root
    side = traversal.nodes[1 : traversal.ends[1]]
    return Root("outgroup", tuple(side[side < tree.object_count].tolist()))
