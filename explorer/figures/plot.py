"""One tree, placed in points with y downward: where its nodes, pictures and words go."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from explorer.figures.lettering import POINTS_PER_PIXEL, Text
from explorer.figures.symbols import SLIM, Slice, Symbols
from explorer.scene.schema import ALONE, Group, Scene
from explorer.scene.sheet import Sheet
from explorer.scene.thumbnails import aspect_of

_PADDING = 14.0
#: Up to this many objects all have room for a thumbnail and a label.
FEW_OBJECTS = 30


class NameBox(NamedTuple):
    """The frame around a clade's name, by two corners, and the line that leads to it."""

    colour: str
    corners: Floats
    leader: Floats


@dataclass(frozen=True)
class Item:
    """An object that has a symbol, a pie, or a collapsed group."""

    node: int
    kind: str  # "leaf", "live" or "fold"
    colour: str
    clade: int
    is_selected: bool
    #: It is yet to be placed, and has no words if there is nothing to say.
    label: Text
    ring: str = ""
    thumbnail: str = ""
    #: Whether others are selected, or it lies outside the range of dates.
    is_faint: bool = False
    #: For a pie: its width as a multiple of one object's symbol, and the parts of it and its ring.
    growth: float = 1.0
    slices: Sequence[Slice] = ()
    ring_slices: Sequence[Slice] = ()
    #: Its thumbnail's width, as a multiple of its height.
    aspect: float = 1.0


@dataclass(eq=False)
class Plot:
    scene: Scene
    #: Those with the best claim to a label come first.
    items: list[Item]
    #: Points to one unit of the drawing, in x and y.
    scale: tuple[float, float]
    #: Below 1 where the nodes are crowded.
    symbol_size: float
    #: The longer side of each thumbnail.
    thumbnail_side: float
    #: The nodes that show their thumbnails.
    pictured: set[int] = field(default_factory=set)
    labels: list[Text] = field(default_factory=list)
    clade_names: list[Text] = field(default_factory=list)
    name_boxes: list[NameBox] = field(default_factory=list)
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
    #: In a timeline: the x of each tick, the y of the axis's top and bottom, and its words.
    ticks: Sequence[float] = ()
    axis_ends: tuple[float, float] = (0.0, 0.0)
    axis_words: list[Text] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.points: Floats = self.scene.drawing.positions * self.scale
        self.symbols = Symbols(self.scene.theme, self.scene.sizes)
        #: A large tree is seen reduced, when its clades' names should still be legible.
        growth = np.clip(np.ptp(self.points, axis=0).max() / 640, 1.0625, 2.25)
        self.name_size = float(growth * label_size(self.scene))

    @cached_property
    def is_drawn(self) -> Bools:
        """By piece of an edge, whether the figure has it, as it does unless it is thinned."""
        nodes, is_left_out = self.scene.drawing.segment_nodes, self.scene.is_left_out
        return np.ones(len(nodes), np.bool_) if is_left_out is None else ~is_left_out[nodes]

    def parent(self, node: int) -> int:
        traversal = self.scene.drawing.shown
        return int(traversal.nodes[traversal.parents[traversal.places[node]]])

    def heading(self, node: int) -> Floats:
        """The unit vector that leads away from the node's parent."""
        shape, point = self.scene.drawing.shape, self.points[node]
        if shape == "elbow":
            return np.array([np.sign(self.scale[0]), 0.0])
        away = point if shape == "arc" else point - self.points[self.parent(node)]
        return away / np.hypot(*away) if away.any() else np.array([1.0, 0.0])

    def size_of(self, item: Item) -> float:
        """The share of its full size that a symbol has. A selected object is never shrunk."""
        return 1.0 if item.is_selected and not item.slices else self.symbol_size

    def reach(self, item: Item) -> float:
        """How far an item's symbol extends from its node."""
        if item.kind == "fold":
            return self.symbols.fold_length
        if item.node in self.pictured:
            return self.thumbnail_reach + 2 * (item.kind == "live")
        plain = self.symbols.radius(item.kind, self.size_of(item))
        ringed = self.symbols.radius(item.kind, self.size_of(item), bool(item.ring))
        return ringed + (item.growth - 1) * plain + item.is_selected

    def outline_share(self, item: Item, right: Floats, down: Floats) -> Floats:
        """Measure offsets from the middle of a pie or a thumbnail, as shares of the way out."""
        if item.node in self.pictured:
            across, tall = self.thumbnail_halves(item, has_ring=True) + 1
            return np.asarray(np.maximum(np.abs(right) / across, np.abs(down) / tall))
        way = np.abs(right) / SLIM + np.abs(down) if item.kind == "live" else np.hypot(right, down)
        shares: Floats = way / self.reach(item)
        return shares

    def is_pie(self, item: Item) -> bool:
        """Tell whether an item is drawn as a pie, of which a square is too rough an outline."""
        return bool(item.slices) and item.node not in self.pictured

    def badge_spot(self, item: Item) -> tuple[float, float, float]:
        """The middle and the radius of an item's badge, at the upper left of its symbol."""
        radius = self.symbols.radius("badge", max(0.75, self.symbol_size)) * 1.1
        offset: float | Floats = (0.43 if item.kind == "live" else 0.7) * self.reach(item)
        if item.node in self.pictured:
            offset = self.thumbnail_halves(item, has_ring=True)
        x, y = (self.points[item.node] - offset - 0.55 * radius).tolist()
        return x, y, radius

    def thumbnail_halves(self, item: Item, has_ring: bool = False) -> Floats:
        """Half the width and half the height of an item's thumbnail, or of the ring around it."""
        half = self.thumbnail_side / 2
        rim = self.thumbnail_reach - half if has_ring else 0.0
        return half * np.minimum([item.aspect, 1 / item.aspect], 1.0) + rim

    @property
    def thumbnail_reach(self) -> float:
        has_ring = self.scene.ring is not None
        return self.thumbnail_side / 2 + 1.3 * self.symbols.ring_width * has_ring

    @property
    def root_radius(self) -> float:
        root = self.scene.drawing.shown.nodes[0]
        if pie := next((item for item in self.items if item.node == root and item.slices), None):
            return self.reach(pie) + 2.2
        is_object = root < len(self.scene.labels)
        kind = "live" if is_object else "hypothetical"
        return self.symbols.radius(kind, has_ring=is_object and self.scene.ring is not None) + 2.2

    def bounds(self) -> Floats:
        """The top left and bottom right corners of all that is drawn."""
        tree = np.concatenate(
            [self.points, self.scene.drawing.segments[self.is_drawn].reshape(-1, 2) * self.scale]
        )
        padding = max(_PADDING, self.symbols.fold_length, self.thumbnail_reach + 2) + 1
        words = self.labels + self.clade_names + self.numbers + self.node_names + self.axis_words
        pies = [(self.points[one.node], self.reach(one) + 4) for one in self.items if one.slices]
        if (axis := self.scene.drawing.axis) is not None:  # a partial date reaches past its object
            tree = np.append(tree, [[0, tree[0, 1]], [axis.span * self.scale[0], tree[0, 1]]], 0)
        corners = np.concatenate(
            [
                tree - padding,
                tree + padding,
                *([point - reach, point + reach] for point, reach in pies),
                *(line.corners for line in words),
                *self.leaders,
                *(box.corners + shift for box in self.name_boxes for shift in (-1, 1)),
                *(bar for _, bar in self.clade_bars),
            ]
        )
        return np.array([corners.min(0), corners.max(0)])


def label_size(scene: Scene) -> float:
    return POINTS_PER_PIXEL * scene.sizes.label


def full_thumbnail_side(scene: Scene) -> float:
    """The longer side, with which a photo has about the area that it has on the screen."""
    return 1.2 * POINTS_PER_PIXEL * scene.sizes.picture_side


def items_of(sheet: Sheet, scene: Scene) -> list[Item]:
    """List the collapsed groups, then the selected objects, then the rest by their priority."""
    selection, live, size = set(sheet.selection), set(scene.live.tolist()), label_size(scene)
    objects = range(len(scene.labels))
    is_faded = [False] * len(objects) if scene.is_faded is None else scene.is_faded.tolist()
    is_faint = [is_faded[one] or (bool(selection) and one not in selection) for one in objects]
    items = []
    for group in scene.folds:
        inside = np.flatnonzero(scene.drawing.folded_into[: len(objects)] == group.node).tolist()
        is_selected, faint = (
            not selection.isdisjoint(inside),
            all(is_faint[one] for one in inside),
        )
        label = Text(group.label, size=size, is_bold=True)
        clade = int(np.bincount(scene.clade[inside] - ALONE).argmax()) + ALONE
        items.append(
            Item(group.node, "fold", group.colour, clade, is_selected, label, is_faint=faint)
        )

    def slices(members: Sequence[int], codes: Ints | None) -> list[Slice]:
        if codes is None:
            return []
        looks = Counter((int(codes[one]), one in selection, is_faint[one]) for one in members)
        return [
            Slice(scene.palette[look[0]], size, *look[1:]) for look, size in sorted(looks.items())
        ]

    places = objects if scene.label_places is None else scene.label_places.tolist()
    hubs = objects if scene.drawing.twins is None else scene.drawing.twins.hubs.tolist()
    speakers = {places[one]: one for one in sorted(selection, reverse=True)}
    lit = {places[one] for one in objects if not is_faint[one]}
    pies, priority = {pie.node: pie for pie in scene.pies}, scene.priority.tolist()
    for node in sorted(
        scene.visible_objects.tolist(), key=lambda node: (node not in speakers, -priority[node])
    ):
        pie, is_bold = pies.get(node), node in speakers or priority[node] >= scene.bold_priority
        members = pie.members if pie else [node]
        speaker = speakers.get(node, hubs[node] if places[hubs[node]] == node else node)
        words = scene.labels[speaker] if places[node] == node else ""
        items.append(
            Item(
                node,
                "live" if node in live else "leaf",
                scene.palette[scene.colour[node]],
                int(scene.clade[node]),
                not selection.isdisjoint(members),
                Text(words, size=size, is_bold=is_bold, is_faint=node not in lit),
                "" if scene.ring is None else scene.palette[scene.ring[node]],
                sheet.thumbnails[node] if scene.shows_pictures else "",
                all(is_faint[one] for one in members),
                pie.growth if pie else 1.0,
                slices(members, scene.colour if pie else None),
                slices(members, scene.ring if pie else None),
                aspect_of(sheet.thumbnails[node]) if scene.shows_pictures else 1.0,
            )
        )
    return items


def room_needed(items: Sequence[Item]) -> float:
    """Count the items, with a pie as the number of rows that it takes."""
    return sum(item.growth for item in items)


def clade_name(plot: Plot, clade: Group) -> Text:
    return Text(clade.label, size=plot.name_size, is_bold=True)


def choose_thumbnails(plot: Plot, gap: float = 0.0) -> None:
    """Picture the selected objects, then one of every clade, and then all that are clear of those.

    `gap` is the room between thumbnails, as a share of their side.
    """
    item_at = {item.node: item for item in plot.items if item.thumbnail}
    items = [item_at[node] for node in plot.scene.picture_order.tolist() if node in item_at]
    items.sort(key=lambda item: not item.is_selected)
    step = 2 * plot.thumbnail_reach + gap * plot.thumbnail_side + 0.5
    boxes: dict[tuple[int, int], list[list[float]]] = {}

    def place(item: Item, apart: float) -> bool:
        x, y = plot.points[item.node].tolist()
        across, down = plot.thumbnail_halves(item, has_ring=True).tolist()
        column, row = int(x // step), int(y // step)
        for near in product(range(column - 1, column + 2), range(row - 1, row + 2)):
            for other_x, other_y, wide, high in boxes.get(near, ()):
                if max(abs(other_x - x) - across - wide, abs(other_y - y) - down - high) < apart:
                    return False
        boxes.setdefault((column, row), []).append([x, y, across, down])
        plot.pictured.add(item.node)
        return True

    served = {ALONE}
    for item in items:
        if (item.is_selected or item.clade not in served) and place(item, 0.5):
            served.add(item.clade)
    for item in items:
        if item.node not in plot.pictured:
            place(item, 0.5 + gap * plot.thumbnail_side)
