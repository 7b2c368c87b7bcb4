"""Everything that the user has chosen, as plain values."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from engine.dataset import Dataset
from engine.grouping import DEFAULT_FINDER
from engine.opening import Opening
from engine.rooting import Root
from engine.simulating.live_tree import TRUTH
from engine.tree import Tree
from explorer.state.colours import CLADE
from explorer.state.display import Display
from explorer.state.tags import NO_TAGS, Tags
from layouts.folding import Folds

#: Which panes are on show. A tanglegram is both, facing each other.
VIEWS = ("both", "left", "right", "tanglegram")
LONG_BRANCHES = {"plain": "As they are", "dashed": "Dashed", "shortened": "Shortened"}
TRUE_TREE = "The true tree"


@dataclass(frozen=True)
class PaneChoices:
    #: A key of METHODS, or of `given_trees`.
    method: str
    settings: Mapping[str, float | None] = field(default_factory=dict)
    fit: str = "built"
    #: The left, right, bottom and top of what is in view, in the drawing's units; None for all.
    camera: tuple[float, float, float, float] | None = None


@dataclass(frozen=True)
class Choices:
    """What the user has chosen. Objects are numbered among those on show, except in `subsets`."""

    panes: tuple[PaneChoices, PaneChoices] = (PaneChoices("nj"), PaneChoices("lnj"))
    layout: str = "force"
    view: str = "both"
    #: A metadata column, CLADE or TAGS.
    colour_by: str = CLADE
    finder: str = DEFAULT_FINDER
    detail: int = 0
    #: The greatest distance within a cluster, for the finder that takes one; None lets it choose.
    threshold: float | None = None
    #: One of LONG_BRANCHES: how the branches that are longer than `threshold` are drawn.
    long_branches: str = "plain"
    edge_marks: str = "none"
    display: Display = field(default_factory=Display)
    tab: str = "Compare"
    #: Whose build the Steps tab goes through, and how far it is.
    stepped_pane: int = 1
    step: int = 0
    query: str = ""
    #: Whether the query ranks English texts by their meaning, and need not occur in them.
    searches_meaning: bool = False
    selection: tuple[int, ...] = ()
    tags: Tags = NO_TAGS
    folds: Folds = ()
    #: Whether identical objects are drawn as one node, and the types that are opened even so.
    merges_twins: bool = True
    open_twins: tuple[int, ...] = ()
    root: Root | None = None
    #: Objects whose dates lie outside these two moments are faded.
    date_range: tuple[float, float] | None = None
    #: Ever smaller sets of the loaded objects, each rising. The trees are built on the last.
    subsets: tuple[tuple[int, ...], ...] = ()
    #: What livetree chose for this data, whether or not the user has kept it.
    opening: Opening | None = None


def given_trees(dataset: Dataset) -> dict[str, Tree]:
    return {
        TRUE_TREE if name == TRUTH else f"File: {name}": tree
        for name, tree in dataset.trees.items()
    }
