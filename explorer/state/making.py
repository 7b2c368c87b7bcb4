"""Data that is made on the page: a typed matrix, or a simulation."""

from dataclasses import replace
from functools import partial

from engine.dataset import Dataset
from engine.loading.inputs import Inputs
from engine.matrix import DistanceMatrix
from engine.reading.options import Options
from engine.rooting import Root
from engine.simulating.table import SIMULATORS, Asked, kind_of
from explorer.state.colours import CLADE
from explorer.state.grid import FEWEST_OBJECTS, MOST_OBJECTS
from explorer.state.loaded import TYPED, Loaded
from explorer.state.project import Project
from explorer.state.starting import carried_pane, starting_choices
from explorer.state.workspace import Workspace

TYPING_TAB, SIMULATION_TAB = "Grid", "Simulation"
#: A is the ancestor of B and C, so that the two trees differ from the start.
_FIRST_MATRIX = DistanceMatrix(
    [[0, 2, 3, 7, 8], [2, 0, 5, 9, 10], [3, 5, 0, 10, 11], [7, 9, 10, 0, 5], [8, 10, 11, 5, 0]],
    "ABCDE",
)


def typed_data(matrix: DistanceMatrix) -> Loaded:
    about = "Change any distance in the grid below, or paste a matrix from a spreadsheet."
    dataset = Dataset("Typed matrix", matrix, about)
    return Loaded(Inputs(dataset.name), Options(), dataset, made=TYPED)


def simulated_data(asked: Asked) -> Loaded:
    # As in a saved project there are no files, and the objects can be measured in another way.
    dataset = SIMULATORS[kind_of(asked)].function(asked)
    return replace(Loaded.of_saved(dataset, Options(metric=dataset.metric), None), made=asked)


def start_typing(workspace: Workspace) -> None:
    """Open the grid, on the matrix that is on show if that is small enough."""
    matrix = workspace.dataset.matrix
    fits = FEWEST_OBJECTS <= len(matrix) <= MOST_OBJECTS
    start(workspace, typed_data(matrix if fits else _FIRST_MATRIX), tab=TYPING_TAB)


def start_simulating(workspace: Workspace, asked: Asked) -> None:
    """Show the true tree beside that of the opening choice."""

    def show(project: Project) -> None:
        start_project(workspace, project, tab=SIMULATION_TAB)

    workspace.loading_job.start(lambda: Project.of(simulated_data(asked)).opened(), show)


def simulate_again(workspace: Workspace, asked: Asked) -> None:
    """Simulate with other settings, and measure the new objects as the old ones were."""
    metric, has_opening = workspace.dataset.metric, workspace.opening is not None

    def work() -> Project:
        loaded = simulated_data(asked)
        if metric != loaded.dataset.metric:
            loaded = loaded.reread(replace(loaded.options, metric=metric))
        return Project.of(loaded).opened() if has_opening else Project.of(loaded)

    workspace.loading_job.start(work, partial(_show_remade, workspace))


def start(workspace: Workspace, loaded: Loaded, **chosen: object) -> None:
    """Show other data with these choices, and the rest as for any new data."""
    start_project(workspace, Project.of(loaded), **chosen)


def remake(workspace: Workspace, loaded: Loaded) -> None:
    """Show edited data. The panes keep their methods, and a lesson goes on."""
    _show_remade(workspace, Project.of(loaded))


def start_project(workspace: Workspace, project: Project, **chosen: object) -> None:
    """Like `start`, for data that may have its opening choice already."""
    options = replace(project.loaded.options, scheduler=workspace.loaded.options.scheduler)
    choices = starting_choices(project.cache, workspace.snapshot().choices, project.choices.opening)
    choices = replace(choices, **chosen)  # type: ignore[arg-type]
    workspace.loading_job.cancel()
    loaded = replace(project.loaded, options=options)
    workspace.restore(replace(project, loaded=loaded, choices=choices))


def _show_remade(workspace: Workspace, fresh: Project) -> None:
    before, usual = workspace.snapshot().choices, fresh.choices
    left, right = map(partial(carried_pane, cache=fresh.cache), before.panes, usual.panes)
    if before.opening and usual.opening and right.method == usual.opening.method:
        # The sentence about the opening choice says whether it refits, so the pane must agree.
        was_usual = (right.fit == "refit") == before.opening.refit
        right = replace(right, fit=usual.panes[1].fit) if was_usual else right
    start_project(
        workspace,
        replace(fresh, loaded=replace(fresh.loaded, lesson=workspace.loaded.lesson)),
        panes=(left, right),
        colour_by=before.colour_by if before.colour_by == CLADE else usual.colour_by,
        display=before.display.suited_to(fresh.dataset),
        stepped_pane=before.stepped_pane,
        merges_twins=before.merges_twins,
        # Unlike other roots, the midpoint names no object, and so suits the edited data too.
        **({"root": before.root} if before.root == Root("midpoint") else {}),
    )
