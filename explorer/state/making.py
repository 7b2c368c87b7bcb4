"""Data that is made on the page: a typed matrix, or a simulated tree."""

from dataclasses import replace
from functools import partial

from engine.dataset import Dataset
from engine.loading.inputs import Inputs
from engine.matrix import DistanceMatrix
from engine.reading.options import Options
from engine.simulating.live_tree import Simulation, simulated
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


def simulated_data(asked: Simulation) -> Loaded:
    dataset = simulated(asked)
    return Loaded(Inputs(dataset.name), Options(), dataset, made=asked)


def start_typing(workspace: Workspace) -> None:
    """Open the grid, on the matrix that is on show if that is small enough."""
    matrix = workspace.dataset.matrix
    fits = FEWEST_OBJECTS <= len(matrix) <= MOST_OBJECTS
    start(workspace, typed_data(matrix if fits else _FIRST_MATRIX), tab=TYPING_TAB)


def start_simulating(workspace: Workspace) -> None:
    start(workspace, simulated_data(Simulation()), tab=SIMULATION_TAB)


def start(workspace: Workspace, loaded: Loaded, **chosen: object) -> None:
    """Show other data with these choices, and the rest as for any new data."""
    scheduler = workspace.loaded.options.scheduler
    loaded = replace(loaded, options=replace(loaded.options, scheduler=scheduler))
    project = Project.of(loaded)
    choices = starting_choices(project.cache, workspace.snapshot().choices)
    workspace.loading_job.cancel()
    workspace.restore(replace(project, choices=replace(choices, **chosen)))  # type: ignore[arg-type]


def remake(workspace: Workspace, loaded: Loaded) -> None:
    """Show edited data. The panes keep their methods, and a lesson goes on."""
    before = workspace.snapshot().choices
    fresh = Project.of(loaded)
    usual = fresh.choices
    panes = tuple(map(partial(carried_pane, cache=fresh.cache), before.panes, usual.panes))
    colour_by = before.colour_by if before.colour_by == CLADE else usual.colour_by
    start(
        workspace,
        replace(loaded, lesson=workspace.loaded.lesson),
        panes=panes,
        colour_by=colour_by,
        display=before.display.suited_to(loaded.dataset),
        stepped_pane=before.stepped_pane,
    )
