"""One tree, placed in points with y downward: where its nodes, pictures and words go."""

from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Floats
from explorer.figures.lettering import POINTS_PER_PIXEL, Text
from explorer.figures.symbols import Symbols
from explorer.scene.schema import Group, Scene
from explorer.scene.sheet import Sheet

_PADDING = 14.0


@dataclass(frozen=True)
class Item:
    """An object that has a symbol, or a collapsed group."""

    node: int
    kind: str  # "leaf", "live" or "fold"
    colour: str
    clade: int
    is_selected: bool
    #: It is yet to be placed, and has no words if there is nothing to say.
    label: Text
    ring: str = ""
    thumbnail: str = ""


@dataclass(eq=False)
class Plot:
    scene: Scene
    #: Those with the best claim to a label come first.
    items: list[Item]
    #: Points to one unit of the drawing, in x and y.
    scale: tuple[float, float]
    #: Below 1 where the nodes are crowded.
    symbol_size: float
    thumbnail_side: float
    #: The nodes that show their thumbnails.
    pictured: set[int] = field(default_factory=set)
    labels: list[Text] = field(default_factory=list)
    clade_names: list[Text] = field(default_factory=list)
    numbers: list[Text] = field(default_factory=list)
    #: The names that the steps of a build give to hypothetical nodes.
    node_names: list[Text] = field(default_factory=list)
    #: The words that lie over the tree, which is paled behind them.
    backed: list[Text] = field(default_factory=list)
    #: Lines from nodes to labels that stand apart from them.
    leaders: list[Floats] = field(default_factory=list)
    #: The colour and corners of a line beside each run of a clade's rows.
    clade_bars: list[tuple[str, Floats]] = field(default_factory=list)
    #: In a tanglegram, the x at which the lines to the other tree start.
    inner_edge: float = 0.0

    def __post_init__(self) -> None:
        self.points: Floats = self.scene.drawing.positions * self.scale
        self.symbols = Symbols(self.scene.theme, self.scene.sizes)
        #: A large tree is seen reduced, when its clades' names should still be legible.
        growth = np.clip(np.ptp(self.points, axis=0).max() / 640, 1.0625, 2.25)
        self.name_size = float(growth * label_size(self.scene))

    def parent(self, node: int) -> int:
        traversal = self.scene.drawing.traversal
        return int(traversal.nodes[traversal.parents[traversal.places[node]]])

    def heading(self, node: int) -> Floats:
        """The unit vector that leads away from the node's parent."""
        shape, point = self.scene.drawing.shape, self.points[node]
        if shape == "elbow":
            return np.array([np.sign(self.scale[0]), 0.0])
        away = point if shape == "arc" else point - self.points[self.parent(node)]
        return away / np.hypot(*away) if away.any() else np.array([1.0, 0.0])

    def size_of(self, item: Item) -> float:
        """The share of its full size that a symbol has. A selected one is never shrunk."""
        return 1.0 if item.is_selected else self.symbol_size

    def reach(self, item: Item) -> float:
        """How far an item's symbol extends from its node."""
        if item.kind == "fold":
            return self.symbols.fold_length
        if item.node in self.pictured:
            return self.thumbnail_reach + 2 * (item.kind == "live")
        return (
            self.symbols.radius(item.kind, self.size_of(item), bool(item.ring)) + item.is_selected
        )

    @property
    def thumbnail_reach(self) -> float:
        has_ring = self.scene.ring is not None
        return self.thumbnail_side / 2 + 1.3 * self.symbols.ring_width * has_ring

    @property
    def root_radius(self) -> float:
        is_object = self.scene.drawing.traversal.nodes[0] < len(self.scene.labels)
        kind = "live" if is_object else "hypothetical"
        return self.symbols.radius(kind, has_ring=is_object and self.scene.ring is not None) + 2.2

    def bounds(self) -> Floats:
        """The top left and bottom right corners of all that is drawn."""
        tree = np.concatenate(
            [self.points, self.scene.drawing.segments.reshape(-1, 2) * self.scale]
        )
        padding = max(_PADDING, self.symbols.fold_length, self.thumbnail_reach + 2) + 1
        words = self.labels + self.clade_names + self.numbers + self.node_names
        corners = np.concatenate(
            [
                tree - padding,
                tree + padding,
                *(line.corners for line in words),
                *self.leaders,
                *(bar for _, bar in self.clade_bars),
            ]
        )
        return np.array([corners.min(0), corners.max(0)])


def label_size(scene: Scene) -> float:
    return POINTS_PER_PIXEL * scene.sizes.label


def full_thumbnail_side(scene: Scene) -> float:
    return POINTS_PER_PIXEL * scene.sizes.picture_side


def items_of(sheet: Sheet, scene: Scene) -> list[Item]:
    """List the collapsed groups, then the selected objects, then the rest by their priority."""
    selection, live, size = set(sheet.selection), set(scene.live.tolist()), label_size(scene)
    folded_into = scene.drawing.folded_into[: len(scene.labels)]
    items = []
    for group in scene.folds:
        members = np.flatnonzero(folded_into == group.node)
        is_selected = not selection.isdisjoint(members.tolist())
        label = Text(group.label, size=size, is_bold=True)
        clade = int(np.bincount(scene.clade[members]).argmax())
        items.append(Item(group.node, "fold", group.colour, clade, is_selected, label))
    priority = scene.priority.tolist()
    for node in sorted(
        scene.visible_objects.tolist(), key=lambda node: (node not in selection, -priority[node])
    ):
        is_bold = node in selection or priority[node] >= scene.bold_priority
        is_faint = bool(selection) and node not in selection
        items.append(
            Item(
                node,
                "live" if node in live else "leaf",
                scene.palette[scene.colour[node]],
                int(scene.clade[node]),
                node in selection,
                Text(scene.labels[node], size=size, is_bold=is_bold, is_faint=is_faint),
                "" if scene.ring is None else scene.palette[scene.ring[node]],
                sheet.thumbnails[node] if scene.shows_pictures else "",
            )
        )
    return items


def clade_name(plot: Plot, clade: Group) -> Text:
    return Text(clade.label, size=plot.name_size, is_bold=True)


def choose_thumbnails(plot: Plot) -> None:
    """Picture each item, in their order, that is clear of those pictured before it."""
    side = 2 * plot.thumbnail_reach + 0.5
    cells: dict[tuple[int, int], Floats] = {}
    for item in plot.items:
        if not item.thumbnail:
            continue
        point = plot.points[item.node]
        column, row = (point // side).astype(int).tolist()
        near = (cells.get((column + x, row + y)) for x in (-1, 0, 1) for y in (-1, 0, 1))
        if all(other is None or np.abs(other - point).max() >= side for other in near):
            cells[column, row] = point
            plot.pictured.add(item.node)
