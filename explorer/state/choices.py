"""Everything that the user has chosen, as plain values."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from engine.cache import StageCache
from engine.dataset import Dataset
from engine.grouping import DEFAULT_FINDER
from engine.methods import METHODS
from engine.reading.metadata import default_group_column
from engine.rooting import Root
from engine.simulating.live_tree import TRUTH
from engine.tree import Tree
from explorer.state.colours import CLADE
from explorer.state.display import Display
from layouts.folding import Folds

#: Which panes are on show. A tanglegram is both, facing each other.
VIEWS = ("both", "left", "right", "tanglegram")
LONG_BRANCHES = {"plain": "As they are", "dashed": "Dashed", "shortened": "Shortened"}
TRUE_TREE = "The true tree"
#: Settings that count the nodes or the trees of one particular matrix.
_OF_ONE_MATRIX = ("nodes", "rank")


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
    #: A metadata column, or CLADE.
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
    selection: tuple[int, ...] = ()
    folds: Folds = ()
    #: Whether identical objects are drawn as one node, and the types that are opened even so.
    merges_twins: bool = True
    open_twins: tuple[int, ...] = ()
    root: Root | None = None
    #: Objects whose dates lie outside these two moments are faded.
    date_range: tuple[float, float] | None = None
    #: Ever smaller sets of the loaded objects, each rising. The trees are built on the last.
    subsets: tuple[tuple[int, ...], ...] = ()


def given_trees(dataset: Dataset) -> dict[str, Tree]:
    return {
        TRUE_TREE if name == TRUTH else f"File: {name}": tree
        for name, tree in dataset.trees.items()
    }


def opening_choices(dataset: Dataset, before: Choices | None = None) -> Choices:
    """The choices that new data opens with. Of earlier ones, those that suit any data are kept."""
    usual, newest = Choices(), list(given_trees(dataset))[-2:]
    before = before or usual
    built = [
        pane.method
        if pane.method in METHODS
        and METHODS[pane.method].suits(StageCache(dataset.matrix, dataset))
        else default.method
        for pane, default in zip(before.panes, usual.panes, strict=True)
    ]
    left, right = map(PaneChoices, newest + built[len(newest) :])
    return Choices(
        (left, right),
        before.layout,
        before.view,
        default_group_column(dataset.metadata) or CLADE,
        display=before.display.carried_over(),
        tab=before.tab,
    )


def after_adding(before: Choices, old: Dataset, new: Dataset) -> Choices:
    """The choices after objects were added. The new ones are selected, so that they stand out."""
    fresh, known = opening_choices(new, before), set(old.matrix.labels)
    left, right = (
        carried_pane(pane, usual, new)
        for pane, usual in zip(before.panes, fresh.panes, strict=True)
    )
    is_in_order = not before.subsets and new.matrix.labels[: len(known)] == old.matrix.labels
    return replace(
        fresh,
        panes=(left, right),
        colour_by=before.colour_by if before.colour_by in new.metadata else CLADE,
        finder=before.finder,
        detail=before.detail,
        edge_marks=before.edge_marks,
        display=before.display.suited_to(new),
        root=before.root if is_in_order else None,
        selection=tuple(at for at, label in enumerate(new.matrix.labels) if label not in known),
    )


def carried_pane(pane: PaneChoices, usual: PaneChoices, dataset: Dataset) -> PaneChoices:
    """A pane's method and settings, as far as they apply to another matrix."""
    settings = {name: pane.settings[name] for name in pane.settings.keys() - _OF_ONE_MATRIX}
    suits = pane.method in METHODS and METHODS[pane.method].suits(
        StageCache(dataset.matrix, dataset)
    )
    is_known = suits or pane.method in given_trees(dataset)
    return PaneChoices(pane.method, settings, pane.fit) if is_known else usual


def carried_over(before: Choices, old: Dataset, new: Dataset, has_columns: bool) -> Choices:
    """The choices after the same objects were measured anew, or given more metadata or trees."""
    fresh, same_matrix = opening_choices(new, before), old.matrix is new.matrix
    added = {name: values for name, values in new.metadata.items() if name not in old.metadata}
    colour_by = before.colour_by if before.colour_by in new.metadata else CLADE
    same_trees = same_matrix and old.trees.keys() == new.trees.keys()
    kept = before if has_columns or same_matrix else fresh
    return replace(
        before,
        panes=before.panes if same_trees else fresh.panes,
        colour_by=default_group_column(added) or colour_by,
        finder=kept.finder,
        edge_marks=kept.edge_marks,
        display=before.display.suited_to(new),
    )
