"""What a layout returns."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from engine.arrays import Bools, Floats, Ints, frozen
from engine.tree import Traversal, Tree
from layouts.ties import Twins

#: How an edge runs from the parent: straight; up or down and then across; or round and then out.
Shape = Literal["straight", "elbow", "arc"]
_ARC_STEP = np.radians(3)


@dataclass(frozen=True)
class TimeAxis:
    """In a timeline, x is the time since `origin`, and the dates run from 0 to `span`."""

    origin: float
    span: float
    is_calendar: bool
    #: Whether the time before the origin is squeezed, so that x measures nothing there.
    is_squeezed: bool


@dataclass(frozen=True, eq=False)
class Drawing:
    #: (nodes, 2), with y upward. A root in the middle of an edge is one more node, the last.
    positions: Floats
    #: The walk over those nodes. Both halves of an edge with a root on it have that edge's number.
    traversal: Traversal
    shape: Shape
    #: Whether one unit along a branch is one unit of its length.
    to_scale: bool
    #: For a drawing that follows this one: each object's turn in the walk around the tree (0 to
    #: 1), and weights on the objects that balance at this drawing's root.
    turns: Floats
    root_weights: Floats
    #: For each node, the node that stands for its collapsed group; -1 if it is in none.
    folded_into: Ints
    #: Whether the root was chosen, and so means something.
    is_rooted: bool = False
    #: None if no objects are identical, or if they are drawn as the method joined them.
    twins: Twins | None = None
    axis: TimeAxis | None = None
    #: Whether the long branches are exceptions to `to_scale`.
    is_shortened: bool = False
    #: The angle, anticlockwise in radians, at which it fills a wide pane. A drawing that follows
    #: another has that one's, so that they are turned alike.
    tilt: float = 0.0

    def __post_init__(self) -> None:
        frozen(self.positions)

    @property
    def stretches(self) -> bool:
        """Whether x and y may be stretched apart, because only x measures anything."""
        return self.shape == "elbow"

    @cached_property
    def shown(self) -> Traversal:
        """The walk along the lines that are drawn. Among twins, those are not the tree's edges."""
        return self.traversal if self.twins is None else self.twins.rewired(self.traversal)

    @property
    def parents(self) -> Ints:
        """By node, the one that its line comes from. The root is its own parent."""
        return self.shown.nodes[self.shown.parents][self.shown.places]

    @property
    def symbols(self) -> Ints:
        """By node, the one whose symbol stands for it, which is itself unless it is in a pie."""
        return np.arange(len(self.positions)) if self.twins is None else self.twins.symbols

    @cached_property
    def ancestors(self) -> Ints:
        """The objects from which anything but their own twins hangs."""
        walk = self.shown
        below = np.bincount(walk.parents[walk.edges >= 0], minlength=len(walk.nodes))
        below[0] -= not self.is_rooted  # a walk can start at a leaf
        return np.flatnonzero(below[walk.places[: len(self.turns)]] > 0)

    @property
    def segments(self) -> Floats:
        """(pieces, 2, 2): the straight pieces that the edges are drawn with."""
        return self._pieces[0]

    @property
    def segment_nodes(self) -> Ints:
        """The node below the edge that each piece belongs to."""
        return self.shown.nodes[self._pieces[1]]

    @property
    def is_last_segment(self) -> Bools:
        """By piece, whether it ends at its node, and so is the one that shows the length."""
        edge_count, pieces = len(self.positions) - 1, np.arange(len(self.segments))
        return pieces >= edge_count if self.shape == "elbow" else pieces < edge_count

    @property
    def segment_edges(self) -> Ints:
        return self.shown.edges[self._pieces[1]]

    def with_node_at(self, node: int, x: float, y: float) -> "Drawing":
        positions, group = self.positions.copy(), self.folded_into[node]
        is_moved = self.symbols == self.symbols[node] if group < 0 else self.folded_into == group
        positions[is_moved] = x, y
        return replace(self, positions=positions, to_scale=False)

    @cached_property
    def _pieces(self) -> tuple[Floats, Ints]:
        """The pieces, and the place below each."""
        points = self.positions[self.shown.nodes]
        places, starts, ends = (
            np.arange(1, len(points)),
            points[self.shown.parents[1:]],
            points[1:],
        )
        if self.shape == "straight":
            return np.stack([starts, ends], 1), places
        if self.shape == "arc":
            return _arcs(starts, ends, places)
        corners = np.column_stack([starts[:, 0], ends[:, 1]])
        pieces = np.concatenate([np.stack([starts, corners], 1), np.stack([corners, ends], 1)])
        return pieces, np.tile(places, 2)


def merged_guide(guide: Drawing, groups: Ints) -> Drawing:
    """Make a guide whose objects are groups. `groups` has that of each object."""
    x, y, turns = (
        np.bincount(groups, values) / np.bincount(groups)
        for values in (*guide.positions[: len(groups)].T, guide.turns)
    )
    weights = np.bincount(groups, guide.root_weights).astype(np.float64)
    return replace(guide, positions=np.column_stack([x, y]), turns=turns, root_weights=weights)


def on_dial(radii: Floats, angles: Floats) -> Floats:
    """Angles run clockwise from the top."""
    return np.column_stack([radii * np.sin(angles), radii * np.cos(angles)])


def _arcs(starts: Floats, ends: Floats, places: Ints) -> tuple[Floats, Ints]:
    radii = np.hypot(*starts.T)
    first, last = (np.arctan2(*points.T) % (2 * np.pi) for points in (starts, ends))
    spokes = np.stack([on_dial(radii, last), ends], 1)
    counts = np.ceil(np.abs(last - first) / _ARC_STEP).astype(np.int64) * (radii > 0)
    edge = np.repeat(np.arange(len(counts)), counts)
    index = np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]
    corners = [
        on_dial(radii[edge], first[edge] + (last - first)[edge] * step / counts[edge])
        for step in (index, index + 1)
    ]
    return np.concatenate([spokes, np.stack(corners, 1)]), np.append(places, places[edge])


def drawn_lengths(tree: Tree) -> tuple[Floats, bool]:
    """Lengths with the negative ones as zero, and whether they are true. All zero gives all 1."""
    lengths = np.maximum(tree.lengths, 0.0)
    return (lengths, True) if lengths.any() else (np.ones_like(lengths), False)
