"""All that one browser tab has chosen."""

from collections.abc import Iterable
from dataclasses import fields, replace
from functools import partial

import numpy as np
import param

from engine.arrays import Ints, frozen
from engine.assessing.support import Support
from engine.cache import StageCache
from engine.comparing.resampling import SCHEMES, check_columns
from engine.dataset import Dataset
from engine.errors import InputError
from engine.grouping import BY_THRESHOLD, FINDERS
from engine.grouping.threshold import usual_threshold
from explorer.state.allowance import OWNERS_ALLOWANCE, Allowance
from explorer.state.choices import Choices, given_trees
from explorer.state.display import Display
from explorer.state.jobs import Dispatch, Job
from explorer.state.loaded import Loaded
from explorer.state.marks import marks_obstacle, shares_of
from explorer.state.pane import Pane
from explorer.state.picture import OF_ONE_PANE, SHARED
from explorer.state.project import SIDES, Project
from explorer.state.search import Listing, found, more_like
from explorer.state.starting import opening_finder
from explorer.state.tab_names import (
    READER_TAB,
    SELECTION_TAB,
    can_be_read,
    tab_for_hits,
    tab_for_selection,
)
from explorer.state.tags import NO_TAGS, Tags

CLUSTERS_TAB, TAGS_TAB = "Clusters", "Tags"
#: The parameters that are the fields of `Choices`, where they are explained.
CHOSEN = tuple(field.name for field in fields(Choices) if field.name != "panes")


class Workspace(param.Parameterized):
    loaded: Loaded = param.Parameter()  # type: ignore[assignment]
    dataset: Dataset = param.Parameter(doc="The objects on show.")  # type: ignore[assignment]

    layout = param.String()
    view = param.String()
    colour_by = param.String()
    finder = param.String()
    detail = param.Integer()
    threshold = param.Parameter(default=None)
    long_branches = param.String(default="plain")
    edge_marks = param.String(default="none")
    display: Display = param.Parameter(default=Display())  # type: ignore[assignment]
    tab = param.String()
    stepped_pane = param.Integer()
    step = param.Integer()
    query = param.String()
    searches_meaning = param.Boolean()
    selection = param.Parameter(default=())
    tags: Tags = param.Parameter(default=NO_TAGS)  # type: ignore[assignment]
    folds = param.Parameter(default=())
    merges_twins = param.Boolean(default=True)
    open_twins = param.Parameter(default=())
    root = param.Parameter(default=None)
    date_range = param.Parameter(default=None)
    subsets = param.Parameter(default=())
    opening = param.Parameter(default=None)

    refusal = param.ClassSelector(class_=InputError, doc="Why the last choice was not taken.")
    dropped_data = param.Parameter(doc="Dropped data that waits to be added, or opened instead.")
    notice = param.String(doc="What the user should know of the last action.")
    last_listing: Listing | None = param.Parameter(doc="See `listing`.")  # type: ignore[assignment]
    opened = param.Parameter(doc="The one of several selected objects that the reader shows.")
    is_enlarged = param.Boolean(doc="Whether the reader has taken the place of the trees.")
    zoom_to_selection = param.Event()
    wants_tag_name = param.Event(doc="The user is about to type a tag for the selection.")
    wanted_export = param.String(doc="Any view sets this to ask for a download.")
    earlier_work = param.Parameter(default=(), doc="The work that this page offers to go on with.")
    recovery_fault = param.String(doc="Why this work has no recovery copy, if it should have one.")

    def __init__(
        self, dispatch: Dispatch, project: Project, allowance: Allowance = OWNERS_ALLOWANCE
    ) -> None:
        super().__init__()
        self.dispatch, self.allowance = dispatch, allowance
        self._jobs: list[Job] = []
        self.loading_job, self.search_job = self.new_job(), self.new_job()
        left, right = (Pane(side, "nj", self.new_job) for side in SIDES)
        self.panes = left, right
        #: The pane last clicked in, whose tree "subtree" and "clade" refer to.
        self.active_pane = right
        self.cache: StageCache = project.cache
        self.outer: Project | None = None
        self._selected: tuple[tuple[int, ...], Ints] = (), np.zeros(0, np.int64)
        for pane in self.panes:
            pane.param.watch(lambda _event: self._mark(), "picture")
        self.param.watch(self._follow_display, "display")
        self.restore(project)

    def new_job(self) -> Job:
        """Make a job for background work, which is cancelled when the workspace closes."""
        self._jobs.append(Job(self.dispatch, self.allowance))
        return self._jobs[-1]

    @property
    def is_busy(self) -> bool:
        return any(job.busy for job in self._jobs)

    def on_screen(self) -> Project:
        """The project with the pictures on show, which may be a step behind the choices."""
        left, right = (pane.choices for pane in self.panes)
        choices = Choices((left, right), **{name: getattr(self, name) for name in CHOSEN})
        shown = zip(*((pane.picture, pane.marks, pane.support) for pane in self.panes), strict=True)
        pictures, marks, supports = shown
        return Project(
            self.loaded, self.dataset, self.cache, choices, pictures, marks, supports, self.outer
        )

    def snapshot(self) -> Project:
        """The present state, to be given to `restore` later. No data is copied."""
        pictures = tuple(pane.picture if pane.is_up_to_date else None for pane in self.panes)
        return replace(self.on_screen(), pictures=pictures)

    def restore(self, project: Project) -> None:
        self.search_job.cancel()
        for pane in self.panes:
            pane.close()
        if project.cache is not self.cache:
            for pane in self.panes:
                pane.param.update(picture=None, marks=None, support=None, step_view=None)
        self.cache, self.outer = project.cache, project.outer
        chosen = {name: getattr(project.choices, name) for name in CHOSEN}
        # Param would compare long tuples entry by entry, in Python, once for each watcher.
        for name in "selection", "folds", "subsets":
            if chosen[name] == getattr(self, name):
                del chosen[name]
        # Only if they are new: param takes any setting of such a value for a change.
        data = {"loaded": project.loaded, "dataset": project.dataset}
        new = {name: value for name, value in data.items() if value is not getattr(self, name)}
        loses_tags = "loaded" in new and set(self.tags.names) - set(project.choices.tags.names)
        notice = "Your tags stayed with the data before. Undo brings both back." * bool(loses_tags)
        passing = {"refusal": None, "notice": notice, "dropped_data": None, "last_listing": None}
        self.param.update(**passing, **new, **chosen)
        self._list_again()
        trees = given_trees(project.dataset)
        for index, pane in enumerate(self.panes):
            pane.resume(self.cache, trees, project.choices.panes[index], project.pictures[index])

    def keep_shown(self, pane: Pane) -> None:
        """Give up the tree or the marks that a pane is working on, and keep what it shows."""
        recipe, now = pane.shown_recipe, self.on_screen()
        if pane.is_up_to_date or recipe is None:
            display = replace(self.display, branch_numbers="none")
            is_support = self.display.branch_numbers == "support"
            self.param.update(edge_marks="none", **{"display": display} if is_support else {})
            return
        shown = replace(pane.choices, **{name: getattr(recipe, name) for name in OF_ONE_PANE})
        left, right = (shown if one is pane else one.choices for one in self.panes)
        shared = {name: getattr(recipe, name) for name in SHARED}
        project = replace(now, choices=replace(now.choices, panes=(left, right), **shared))
        pictures = tuple(
            one.picture if one.shown_recipe == project.recipe(at) else None
            for at, one in enumerate(self.panes)
        )
        self.restore(replace(project, pictures=pictures))

    def obstacle(self, name: str, value: str) -> str:
        """Say why `finder` or `edge_marks` cannot have a value at this size; "" if it can."""
        if name == "finder":
            return FINDERS[value].obstacle(self.cache)
        return marks_obstacle(value, self.cache)

    def choose(self, name: str, value: str) -> None:
        """Set `finder` or `edge_marks`, unless the data is too large or lacks the columns."""
        try:
            if obstacle := self.obstacle(name, value):
                raise InputError(obstacle)
            if FINDERS[value].needs_columns if name == "finder" else value in SCHEMES:
                check_columns(self.cache)
        except InputError as error:
            self.refusal = error
            return
        if value == BY_THRESHOLD:
            self.search_job.start(partial(usual_threshold, self.cache), self._begin_clusters)
        else:
            cleared = {"threshold": None} if name == "finder" else {}
            self.param.update(refusal=None, **cleared, **{name: value})

    def _begin_clusters(self, threshold: float) -> None:
        self.set_threshold(threshold)
        self.tab = CLUSTERS_TAB

    def set_threshold(self, threshold: float | None) -> None:
        """Show the clusters at a threshold, outlined and with longer branches dashed; or none."""
        if threshold is None:
            self.param.update(refusal=None, threshold=None, finder=opening_finder(self.opening))
        elif obstacle := self.obstacle("finder", BY_THRESHOLD):
            self.refusal = InputError(obstacle)
        elif self.finder == BY_THRESHOLD and self.threshold is not None:
            self.param.update(refusal=None, threshold=threshold)
        else:
            dashes = "dashed" if self.long_branches == "plain" else self.long_branches
            shown = {"finder": BY_THRESHOLD, "long_branches": dashes}
            self.param.update(refusal=None, threshold=threshold, **shown)

    def set_display(self, **values: object) -> None:
        """Change some display options, by their names in `Display`."""
        display = self.display.with_values(values, self.dataset)
        if display != self.display:
            self.display = display

    @property
    def listing(self) -> Listing | None:
        """The hits or the nearest objects, while all of them are selected, or one is."""
        last = self.last_listing
        return last if last and last.query == self.query and last.holds(self.selection) else None

    @property
    def selected(self) -> Ints:
        """The selection as an array."""
        if self._selected[0] is not self.selection:
            self._selected = self.selection, frozen(np.array(self.selection, np.int64))
        return self._selected[1]

    def select(self, objects: Iterable[int]) -> None:
        """Select by hand. This ends a search, unless it only opens one of the hits."""
        count, listing = len(self.dataset.matrix), self.listing
        listed = objects.tolist() if isinstance(objects, np.ndarray) else objects
        chosen = tuple(sorted({int(index) for index in listed if 0 <= index < count}))
        self.search_job.cancel()
        if chosen != self.selection:
            is_listed = listing is not None and listing.holds(chosen)
            ended = {} if is_listed else {"query": "", "last_listing": None}
            tab = tab_for_selection(self.dataset, self.tab, len(chosen))
            self.param.update(selection=chosen, opened=None, tab=tab, **ended)

    def search(self, query: str, by_meaning: bool | None = None) -> None:
        """Select what a query finds. It is asked by words or by meaning as before, unless told."""
        meaning = self.searches_meaning if by_meaning is None else by_meaning

        def show(listing: Listing) -> None:
            tab = tab_for_hits(self.dataset, self.tab) if query.strip() else self.tab
            self._show(listing, tab, query=query, searches_meaning=meaning)

        if (query, meaning) != (self.query, self.searches_meaning):
            work = partial(found, self.cache, self.dataset, query, self.tags, meaning)
            self.search_job.start(work, show)
        elif self.search_job.busy:
            self._list_again()

    def select_more_like(self) -> None:
        def show(listing: Listing) -> None:
            tab = READER_TAB if can_be_read(self.dataset) else SELECTION_TAB
            self._show(listing, self.tab if self.tab == TAGS_TAB else tab, query="")

        self.search_job.start(partial(more_like, self.cache, self.selection), show)

    def _show(self, listing: Listing, tab: str, **choices: object) -> None:
        shown = {"last_listing": listing, "selection": listing.selection, "opened": None}
        self.param.update(tab=tab, **shown, **choices)
        self.zoom_to_selection = True

    def _list_again(self) -> None:
        """Find the present query's hits for the list alone, and leave the selection as it is."""
        self.search_job.cancel()
        if self.query and self.listing is None:
            asked = self.query, self.tags, self.searches_meaning
            work = partial(found, self.cache, self.dataset, *asked)
            self.search_job.start(work, partial(setattr, self, "last_listing"))

    def close(self) -> None:
        for job in self._jobs:
            job.cancel()
        for pane in self.panes:
            pane.close()

    @param.depends(*SHARED, watch=True)
    def _pass_on(self) -> None:
        for pane in self.panes:
            pane.param.update({name: getattr(self, name) for name in SHARED})

    @param.depends("layout", watch=True)
    def _leave_tanglegram(self) -> None:
        if self.view == "tanglegram" and self.layout != "rectangular":
            self.view = "both"

    def _follow_display(self, event: param.parameterized.Event) -> None:
        if event.old.branch_numbers != event.new.branch_numbers:
            self._mark()

    @param.depends("edge_marks", watch=True)
    def _mark_anew(self) -> None:
        for pane in self.panes:
            pane.marks = None  # or the old shares would stand under the new title
        self._mark()

    def _mark(self) -> None:
        """Work out the shares that colour each pane's edges, and those written on them."""
        is_wanted = self.edge_marks != "none" or self.display.branch_numbers == "support"
        for pane, other in self.panes, self.panes[::-1]:
            if is_wanted and pane.picture and other.picture:
                results = pane.picture.result, other.picture.result
                work = partial(shares_of, self.cache, *results, self.edge_marks, self.display)
                pane.marking_job.start(work, partial(_show_shares, pane))
            else:
                pane.marking_job.cancel()
                _show_shares(pane, (None, None))


def _show_shares(pane: Pane, shares: tuple[Support | None, Support | None]) -> None:
    pane.param.update(marks=shares[0], support=shares[1])
