"""Where a drawing starts, and how its branches are ordered and turned to resemble a guide."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import ROUNDING, Bools, Floats
from engine.tree import Traversal, Tree, distances_from, traverse
from layouts.drawing import Drawing, Shape
from layouts.spreading import outline_of, widest_tilt


@dataclass(frozen=True, eq=False)
class Arrangement:
    traversal: Traversal
    #: By place: whether the node is an object.
    is_object: Bools
    guide: Drawing | None = None

    def by_node(self, by_place: np.ndarray) -> np.ndarray:
        return by_place[self.traversal.places]

    def drawing(
        self,
        positions: Floats,
        to_scale: bool,
        shape: Shape = "straight",
        tilt: float | None = None,
    ) -> Drawing:
        unfolded = np.full(len(positions), -1)
        drawing = Drawing(
            positions, self.traversal, shape, to_scale, self.turns(), self._root_weights(), unfolded
        )
        if shape != "straight":
            return drawing
        if tilt is None:
            tilt = self.guide.tilt if self.guide else widest_tilt(positions)
        return replace(drawing, tilt=tilt)

    def turns(self) -> Floats:
        count = int(self.is_object.sum())
        return self.by_node((np.cumsum(self.is_object) - 0.5) / count)[:count]

    def _root_weights(self) -> Floats:
        """Each branch of the root weighs the same, so that none of them holds the balance."""
        traversal = self.traversal
        branches = np.flatnonzero(traversal.parents == 0)
        branch = branches[np.searchsorted(branches, np.arange(len(traversal.nodes)), "right") - 1]
        weights = 1 / np.maximum(traversal.subtree_sums(self.is_object)[branch], 1)
        return self.by_node(weights)[: int(self.is_object.sum())]


def balance_node(tree: Tree, weights: Floats | None = None) -> int:
    """The node none of whose branches holds more than half of the objects' weight."""
    traversal = traverse(tree)
    by_node = np.zeros(tree.node_count)
    by_node[: tree.object_count] = 1.0 if weights is None else weights
    below = traversal.subtree_sums(by_node[traversal.nodes])
    return int(traversal.nodes[np.flatnonzero(below > below[0] * (0.5 + ROUNDING))[-1]])


def leaf_balance_node(tree: Tree) -> int:
    """The root at which no wedge of the equal-angle drawing passes half a turn."""
    weights = np.ones(tree.object_count)
    weights[tree.live_ancestors] = 0.0
    return balance_node(tree, weights)


def midpoint_node(tree: Tree, lengths: Floats) -> int:
    """The inner node nearest to the middle of the longest path."""
    one_end = int(distances_from(tree, lengths, None).argmax())
    from_one_end = distances_from(tree, lengths, one_end)
    reach = np.maximum(from_one_end, distances_from(tree, lengths, int(from_one_end.argmax())))
    is_leaf = np.bincount(tree.edges.ravel(), minlength=tree.node_count) == 1
    return int(np.where(is_leaf, np.inf, reach).argmin())


def arrange(
    tree: Tree, root: int, guide: Drawing | None, *, circular: bool, small_first: bool = False
) -> Arrangement:
    """Walk the tree with each node's branches in the order in which the guide meets them."""
    traversal = traverse(tree, root)
    is_object = traversal.nodes < tree.object_count
    if guide is not None:
        keys = _guided_keys(traversal, is_object, guide.turns, circular)
    elif small_first:
        keys = traversal.subtree_sums(is_object).astype(np.float64)
    else:
        return Arrangement(traversal, is_object)
    by_edge = np.empty(len(tree.edges))
    by_edge[traversal.edges[1:]] = keys[1:]
    traversal = traverse(tree, root, by_edge)
    return Arrangement(traversal, traversal.nodes < tree.object_count, guide)


def _guided_keys(traversal: Traversal, is_object: Bools, turns: Floats, circular: bool) -> Floats:
    by_place = np.zeros(len(is_object))
    by_place[is_object] = turns[traversal.nodes[is_object]]
    if not circular:
        return traversal.subtree_sums(by_place) / np.maximum(traversal.subtree_sums(is_object), 1)
    # On a circle, a branch lies to the left or right of the mean direction of its parent.
    directions = traversal.subtree_sums(np.exp(2j * np.pi * by_place) * is_object)
    directions[0] = -1
    return np.angle(directions * directions[traversal.parents].conj())


def _wedge_middles(traversal: Traversal) -> Floats:
    """By place: the middle of each subtree's share of a full turn."""
    is_leaf = traversal.ends == np.arange(1, len(traversal.nodes) + 1)
    leaves = traversal.subtree_sums(is_leaf)
    before = np.cumsum(is_leaf) - is_leaf
    return 2 * np.pi * (before + leaves / 2) / leaves[0]


def equal_angle(traversal: Traversal, lengths: Floats) -> Floats:
    """Positions by place with no crossing: each edge runs down the middle of its own wedge.

    That holds while no wedge is wider than half a turn, so start the walk near the tree's centre.
    """
    points = traversal.path_sums(lengths * np.exp(1j * _wedge_middles(traversal)))
    return np.column_stack([points.real, points.imag])


def turned(positions: Floats, object_count: int, guide: Drawing | None) -> Floats:
    """Rotate and mirror to match the guide, or else to fill a square; centred on the objects."""
    centred = positions - positions[:object_count].mean(axis=0)
    objects = centred[:object_count]
    if guide is None:
        turns = np.exp(1j * np.linspace(0, np.pi, 36, endpoint=False))
        options = np.outer(turns, outline_of(centred) @ np.array([1, 1j]))
        # Labels take some of its width.
        extents = np.maximum(1.25 * np.ptp(options.real, axis=1), np.ptp(options.imag, axis=1))
        best = turns[extents.argmin()] * (centred @ np.array([1, 1j]))
        return np.column_stack([best.real, best.imag])
    left, _, right = np.linalg.svd(objects.T @ guide.positions[:object_count])
    return centred @ left @ right
