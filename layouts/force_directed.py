"""The force-directed layout: it starts without crossings, and no move may make one."""

from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from engine import progress
from engine.arrays import Floats, Ints
from engine.dataset import checked_tree
from engine.tree import Tree
from layouts.arrangement import Arrangement, arrange, equal_angle, leaf_balance_node, turned
from layouts.drawing import Drawing, drawn_lengths
from layouts.force_kernels import (
    BUCKET,
    GROUP,
    Cells,
    Graph,
    Points,
    Sources,
    fill_cells,
    hilbert_keys,
    sweep,
)
from layouts.levels import by_levels
from layouts.spreading import spread

#: Edges are about equally long, or follow their lengths. In the coarse tree of the layout by
#: levels, they pull only beyond their lengths.
_Kind = Literal["even", "lengths", "coarse"]
#: With more objects, a tree is laid out by levels. One that was built in parts is so much sooner.
MOST_BY_FORCE, _MOST_IF_APPROXIMATE = 30_000, 4_000
#: The fewest and the most sweeps over the nodes. A larger tree takes longer to unfold.
_SWEEPS = (36, 50)
#: With more nodes, a tree that follows a guide takes fewer, because a slider waits for it.
_HURRIED_FROM, _HURRIED_SWEEPS = 2000, (20, 50)
#: In this last share of them, edges push nodes off too.
_TIDYING_SHARE = 0.17
#: The longest step, in the first and in the last sweep.
_STEPS = (4.0, 0.3)
#: Overshooting the balance of forces lets whole branches move sooner.
_GAIN = 1.7
#: Hypothetical nodes push less, which leaves the room to the objects.
_HYPOTHETICAL_CHARGE = 0.5
#: Pulls are divided by the drawing's size, the root of the node count. Gravity folds up long
#: thin trees. The guide's pull fades, lest it crumple a tree that has another shape.
_GRAVITIES = {"even": 0.15, "lengths": 0.0, "coarse": 0.25}
_GUIDE_PULLS = (6.0, 0.25)


def force(tree: Tree, seed: int = 0) -> Floats:
    """Spread a tree's nodes out evenly, with no two edges crossing.

    The result has the shape (nodes, 2). Edges are about equally long, whatever their lengths.

    Parameters
    ----------
    tree : Tree
        The tree to lay out.
    seed : int, optional
        The same seed gives the same positions.

    Notes
    -----
    This is livetree's own layout. It starts from `unrooted`'s equal angles, and refuses any move
    that would make a crossing. It takes O(n log n) time. Past 30,000 objects, or 4,000 in an
    approximate tree, forces move only a coarse tree, and the twigs share the room around it.

    Examples
    --------
    >>> force(Tree([[0, 1], [1, 2]], [1.0, 2.0], "abc")).shape
    (3, 2)
    """
    if _needs_levels(tree := checked_tree(tree)):
        return draw_force(tree, seed=seed).positions.copy()
    return _settled(tree, None, None, "even", seed).positions.copy()


def force_lengths(tree: Tree, seed: int = 0) -> Floats:
    """Spread a tree's nodes out like `force`, but with edges roughly as long as their lengths.

    Parameters
    ----------
    tree : Tree
        The tree to lay out. Very short branches are drawn longer.
    seed : int, optional
        The same seed gives the same positions.

    Notes
    -----
    This is livetree's own layout. It takes O(n log n) time, and its unit is not the tree's.

    Examples
    --------
    >>> force_lengths(Tree([[0, 1], [1, 2]], [1.0, 2.0], "abc")).shape
    (3, 2)
    """
    return _settled(checked_tree(tree), None, None, "lengths", seed).positions.copy()


def draw_force(
    tree: Tree,
    guide: Drawing | None = None,
    follow_lengths: bool = False,
    seed: int = 0,
    sizes: Floats | None = None,
) -> Drawing:
    """Lay out a tree for a pane. Unless its lengths matter, it is spread towards the corners."""
    if follow_lengths:
        return _settled(tree, guide, sizes, "lengths", seed)
    if _needs_levels(tree):
        return by_levels(tree, guide, sizes, partial(_spread_out, kind="coarse", seed=seed))
    return _spread_out(tree, guide, sizes, "even", seed)


def _needs_levels(tree: Tree) -> bool:
    return tree.object_count > (_MOST_IF_APPROXIMATE if tree.is_approximate else MOST_BY_FORCE)


def _spread_out(
    tree: Tree, guide: Drawing | None, sizes: Floats | None, kind: _Kind, seed: int
) -> Drawing:
    drawing, areas = _settled(tree, guide, sizes, kind, seed), np.zeros(tree.node_count)
    areas[: tree.object_count] = 1.0 if sizes is None else sizes**2
    return replace(
        drawing, positions=spread(drawing.positions, drawing.parents, areas, drawing.tilt)
    )


def _settled(
    tree: Tree, guide: Drawing | None, sizes: Floats | None, kind: _Kind, seed: int
) -> Drawing:
    arranged = arrange(tree, leaf_balance_node(tree), guide, circular=True)
    positions = np.zeros((1, 2))
    if tree.node_count > 1:
        graph = _graph(tree, arranged, guide, sizes, kind)
        _settle(graph, arranged, guide, kind, seed)
        positions = arranged.by_node(np.column_stack([graph.points.real, graph.points.imag]))
        positions = turned(positions, tree.object_count, guide)
    return arranged.drawing(positions, to_scale=False)


def _as_points(positions: Floats) -> Points:
    return positions[:, 0] + 1j * positions[:, 1]


def _graph(
    tree: Tree,
    arranged: Arrangement,
    guide: Drawing | None,
    sizes: Floats | None,
    kind: _Kind,
) -> Graph:
    traversal, count = arranged.traversal, tree.node_count
    growths = np.ones(count)
    growths[: tree.object_count] = 1.0 if sizes is None else sizes
    growths = growths[traversal.nodes]
    # An edge starts at the rim of a pie. One object, with the room around it, has a radius of 1.
    covered = growths + growths[traversal.parents] - 2
    if kind == "coarse":
        covered = traversal.above(tree.lengths)
    if kind == "lengths":
        lengths = drawn_lengths(tree)[0]
        # Even an edge of no length must keep its two nodes apart.
        slack = np.maximum(traversal.above(3 * lengths / lengths.mean()), 0.5) + covered
        start, tensions = equal_angle(traversal, slack), 6 / slack
    else:
        slack, tensions = covered, np.ones(count)
        # Start at about the final size, with more room along the trunk than among the twigs.
        start = equal_angle(
            traversal, (traversal.ends - np.arange(count, dtype=np.float64)) ** 0.15 + covered
        )
        start *= 0.9 * np.sqrt(growths.sum() / (start**2).sum(axis=1).mean())
    start = turned(arranged.by_node(start), tree.object_count, guide)[traversal.nodes]

    children = np.arange(1, count)
    owners = np.concatenate([children, traversal.parents[1:]])
    by_owner = owners.argsort(kind="stable")
    return Graph(
        points=_as_points(start),
        parents=traversal.parents,
        slack_lengths=slack,
        tensions=tensions,
        charges=np.where(arranged.is_object, growths**2, _HYPOTHETICAL_CHARGE),
        anchors=np.zeros(count, np.complex128),
        anchor_pulls=np.zeros(count),
        first_neighbours=np.searchsorted(owners[by_owner], np.arange(count + 1)),
        neighbours=np.concatenate([traversal.parents[1:], children])[by_owner],
    )


def _settle(
    graph: Graph, arranged: Arrangement, guide: Drawing | None, kind: _Kind, seed: int
) -> None:
    count, gravity = len(graph.points), _GRAVITIES[kind]
    goals, guided = np.zeros(count, np.complex128), np.zeros(count)
    if guide is not None:
        objects = arranged.is_object
        goals[objects] = _as_points(guide.positions[arranged.traversal.nodes[objects]])
        guided[objects] = 1.0
    sources = Sources(*np.empty((4, count), np.float32))
    random = np.random.default_rng(seed)
    is_hurried = guide is not None and kind == "even" and count > _HURRIED_FROM
    sweeps = int(np.clip(0.8 * np.sqrt(count), *_SWEEPS))
    sweeps = int(np.clip(0.37 * np.sqrt(count), *_HURRIED_SWEEPS)) if is_hurried else sweeps
    steps, guide_pulls = np.geomspace(*_STEPS, sweeps), np.geomspace(*_GUIDE_PULLS, sweeps)
    for done in range(sweeps):
        progress.report("Laying out the tree", done / sweeps)
        # Two linear pulls, to the centre and to the goal, make one to a point between them.
        to_goal = guided * guide_pulls[done]
        graph.anchor_pulls[:] = (gravity + to_goal) / np.sqrt(count)
        graph.anchors[:] = goals * to_goal / np.maximum(gravity + to_goal, 1e-9)
        sweep(
            graph,
            _cells(graph),
            sources,
            random.permutation(-(-count // GROUP)),
            steps[done],
            _GAIN,
            done >= sweeps * (1 - _TIDYING_SHARE),
        )


def _along_hilbert_curve(points: Points) -> Ints:
    x, y = points.real - points.real.min(), points.imag - points.imag.min()
    scale = (2**16 - 1) / max(x.max(), y.max())
    keys = np.empty(len(points), np.int64)
    hilbert_keys((x * scale).astype(np.int64), (y * scale).astype(np.int64), keys)
    # Distinct keys give the same order everywhere without a stable sort, which is slow.
    return (keys * len(keys) + np.arange(len(keys))).argsort()


def _cells(graph: Graph) -> Cells:
    nodes = len(graph.points)
    count = 2 << (max(nodes - 1, GROUP) // BUCKET).bit_length()  # room for two groups at least
    cells = Cells(
        order=_along_hilbert_curve(graph.points),
        bucket_of=np.empty(nodes, np.int64),
        masses=np.zeros(count),
        centres=np.zeros(count, np.complex128),
        radii=np.zeros(count),
        boxes=np.full((count, 4), [np.inf, np.inf, -np.inf, -np.inf]),
        edge_boxes=np.empty((nodes, 4)),
        around=np.empty(nodes + 1, np.int64),
        nearby=np.empty(nodes + 1, np.int64),
    )
    fill_cells(graph, cells)
    return cells
