"""The table of lessons. Each sets the page up, and says what to try."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from engine.matrix import DistanceMatrix
from engine.rooting import Root
from engine.simulating.live_tree import Simulation
from explorer.state.choices import TRUE_TREE, PaneChoices
from explorer.state.colours import CLADE
from explorer.state.loaded import Loaded
from explorer.state.making import (
    SIMULATION_TAB,
    TYPING_TAB,
    simulated_data,
    start_project,
    typed_data,
)
from explorer.state.project import Project
from explorer.state.simulators import PAGE_SIMULATORS
from explorer.state.workspace import Workspace


@dataclass(frozen=True)
class Lesson:
    title: str
    idea: str
    tasks: tuple[str, ...]
    data: Callable[[], Loaded]
    #: None leaves the trees and the clades to the opening choice, as for the user's own data.
    methods: tuple[str, str] | None
    layout: str
    tab: str
    stepped_pane: int = 1
    root: Root | None = None
    branch_numbers: str = "none"


#: The tree ((A:1, B:6):1, (C:1, D:6):1), in which B and D changed fast.
_UNEQUAL_RATES = DistanceMatrix([[0, 7, 4, 9], [7, 0, 9, 14], [4, 9, 0, 7], [9, 14, 7, 0]], "ABCD")

LESSONS = {
    "ancestors": Lesson(
        "1. What a live ancestor is",
        "7 and 8 are ancestors of other objects. Neighbor-Joining must make them leaves, on "
        "branches of length 0. The live tree puts them inside, as diamonds. Numbers give the "
        "lengths, which are not to scale.",
        (
            "Compare the nodes and the stress under the trees.",
            "Open the Steps tab and press Play: when does a triple beat the best pair?",
        ),
        partial(Loaded.of_sample, "live8"),
        ("nj", "lnj"),
        "force",
        "Compare",
        branch_numbers="length",
    ),
    "trade": Lesson(
        "2. What α and δ trade",
        "Each live ancestor saves two nodes, but on real data it costs some fit.",
        (
            "Drag δ and α to the left, toward more ancestors. Both rings on the chart follow.",
            "At 30 nodes, which method has the least stress?",
            "Refit the right tree: how much of its stress was only its lengths?",
        ),
        partial(Loaded.of_sample, "rodents22"),
        ("promote", "lnj"),
        "force",
        "Trade-off",
    ),
    "rates": Lesson(
        "3. Where UPGMA fails",
        "A is truly the sister of B, and C of D, but B and D changed fast. UPGMA assumes one rate, "
        "so its tips are level, and it joins the closest: A and C. Neighbor-Joining fits exactly.",
        (
            "Make the rates equal: set A–B and C–D to 2, and all the others to 4.",
            "Undo that, and see UPGMA's first choice in the Steps tab.",
        ),
        partial(typed_data, _UNEQUAL_RATES),
        ("upgma", "nj"),
        "rectangular",
        TYPING_TAB,
        stepped_pane=0,
        root=Root("midpoint"),
    ),
    "noise": Lesson(
        "4. What noise does",
        "The left tree is the truth. With no noise in the distances, contraction finds all of it.",
        (
            "Raise the noise to 2%, 10% and 30%. Which goes first: the ancestors or the splits?",
            "Does the method with the least stress find the most?",
        ),
        partial(simulated_data, Simulation(noise=0.0)),
        (TRUE_TREE, "contract"),
        "force",
        SIMULATION_TAB,
    ),
    "outbreak": Lesson(
        "5. Who infected whom",
        "The left tree is the truth. The right one has only genomes and dates to go by, so it is "
        "no proof.",
        (
            "Does it name more sources rightly than the closest earlier sample?",
            "Lower the mutations to 0.5. What do identical cases hide?",
            "Back at 3, sample after 28 days. Why are ancestors missed?",
        ),
        partial(simulated_data, PAGE_SIMULATORS["outbreak"].first),
        (TRUE_TREE, "dated"),
        "rectangular",
        SIMULATION_TAB,
    ),
    "copying": Lesson(
        "6. Who copied whom",
        "The left tree is the truth. A scribe repeats most errors of the model and adds new ones, "
        "so the words that differ reveal it.",
        (
            "Select two neighbours. Under Selection, where do they differ?",
            "Let only 25% survive. What stands in for the lost models?",
            "Give every scribe two models. How many splits are still found?",
        ),
        partial(simulated_data, PAGE_SIMULATORS["tradition"].first),
        (TRUE_TREE, "stemma"),
        "force",
        SIMULATION_TAB,
    ),
    "mining": Lesson(
        "7. Sorting a collection",
        "Drawings, grouped by what they show. What does each clade hold?",
        (
            "Search for “bouquet”, or click a picture. Press More like this, then Why close?",
            "Tag them, and press Suggest tags for the rest.",
            "Tag a whole clade, and download a folder for each tag.",
        ),
        partial(Loaded.of_sample, "clipart"),
        None,
        "force",
        "Clades",
    ),
}


def open_lesson(workspace: Workspace, name: str) -> None:
    lesson = LESSONS[name]

    def load() -> Project:
        project = Project.of(replace(lesson.data(), lesson=name))
        return project if lesson.methods else project.opened()

    def show(project: Project) -> None:
        display = replace(
            workspace.display.carried_over(), show_labels=True, branch_numbers=lesson.branch_numbers
        )
        trees: dict[str, object]
        if lesson.methods:
            trees = {"panes": tuple(map(PaneChoices, lesson.methods)), "root": lesson.root}
        else:  # or the methods of the lesson before would carry over, as if the user's own
            opened = project.choices
            trees = {"panes": opened.panes, "finder": opened.finder, "colour_by": CLADE}
        start_project(
            workspace,
            project,
            stepped_pane=lesson.stepped_pane,
            layout=lesson.layout,
            tab=lesson.tab,
            view="both",
            display=display,
            **trees,
        )

    workspace.loading_job.start(load, show)
