"""Layouts in which branch lengths are true: unrooted, radial and rectangular."""

import numpy as np

from engine.arrays import Floats
from engine.dataset import checked_tree
from engine.tree import Tree
from layouts.arrangement import (
    Arrangement,
    arrange,
    balance_node,
    equal_angle,
    leaf_balance_node,
    midpoint_node,
    turned,
)
from layouts.drawing import Drawing, drawn_lengths, on_dial


def unrooted(tree: Tree) -> Floats:
    """Place a tree's nodes so that every edge has its true length, and no two cross.

    The result has the shape (nodes, 2).

    Parameters
    ----------
    tree : Tree
        The tree to lay out. Negative lengths are drawn as zero.

    Notes
    -----
    This is the equal-angle layout, which ggtree's manual credits to Felsenstein's "Inferring
    Phylogenies". It takes O(n log n) time.

    Examples
    --------
    >>> a, b, c = unrooted(Tree([[0, 1], [1, 2]], [1.0, 2.0], "abc"))
    >>> round(float(np.linalg.norm(b - c)), 9)
    2.0
    """
    return draw_unrooted(checked_tree(tree)).positions.copy()


def rectangular(tree: Tree) -> Floats:
    """Place each node at its distance from the root as x, with a row for each object as y.

    The result has the shape (nodes, 2), and the rows are 0, -1, -2 and so on. Draw an edge from
    its left end first up or down, and then across.

    Parameters
    ----------
    tree : Tree
        The drawing starts at its root, or else at the node nearest to its midpoint.

    Notes
    -----
    This is the usual phylogram, in which live ancestors have rows too. It takes O(n log n) time.

    Examples
    --------
    >>> rectangular(Tree([[0, 1], [1, 2]], [1.0, 2.0], "abc", root=0))[:, 0].tolist()
    [0.0, 1.0, 3.0]
    """
    return draw_rectangular(checked_tree(tree), root=tree.root).positions.copy()


def radial(tree: Tree) -> Floats:
    """Place each node at its distance from the root, at (0, 0), with a ray for each object.

    The result has the shape (nodes, 2). Draw an edge from its inner end first along an arc, and
    then outward.

    Parameters
    ----------
    tree : Tree
        The drawing starts at its root, or else at the node nearest to its midpoint.

    Notes
    -----
    This is `rectangular` bent into a circle. It takes O(n log n) time.

    Examples
    --------
    >>> positions = radial(Tree([[0, 1], [1, 2]], [1.0, 2.0], "abc", root=0))
    >>> np.hypot(*positions.T).round(9).tolist()
    [0.0, 1.0, 3.0]
    """
    return draw_radial(checked_tree(tree), root=tree.root).positions.copy()


def draw_unrooted(tree: Tree, guide: Drawing | None = None, sizes: Floats | None = None) -> Drawing:
    """True lengths leave no choice of room, so `sizes` has no effect."""
    lengths, to_scale = drawn_lengths(tree)
    arranged = arrange(tree, leaf_balance_node(tree), guide, circular=True)
    positions = arranged.by_node(equal_angle(arranged.traversal, arranged.traversal.above(lengths)))
    positions = turned(positions, tree.object_count, guide)
    return arranged.drawing(positions, to_scale)


def draw_rectangular(
    tree: Tree, guide: Drawing | None = None, root: int | None = None, sizes: Floats | None = None
) -> Drawing:
    arranged, depths, rows, to_scale = _rooted(tree, guide, root, sizes)
    return arranged.drawing(arranged.by_node(np.column_stack([depths, -rows])), to_scale, "elbow")


def draw_radial(
    tree: Tree, guide: Drawing | None = None, root: int | None = None, sizes: Floats | None = None
) -> Drawing:
    arranged, radii, rows, to_scale = _rooted(tree, guide, root, sizes)
    lap = tree.object_count if sizes is None else sizes.sum()
    points = on_dial(radii, 2 * np.pi * (rows + 0.5) / lap)
    return arranged.drawing(arranged.by_node(points), to_scale, "arc")


def _rooted(
    tree: Tree, guide: Drawing | None, root: int | None, sizes: Floats | None
) -> tuple[Arrangement, Floats, Floats, bool]:
    """Arrange the tree from its root, and find each place's depth and row."""
    lengths, to_scale = drawn_lengths(tree)
    top = midpoint_node(tree, lengths) if root is None else root
    arranged = arrange(tree, top, guide, circular=False, small_first=True)
    if guide is not None and root is None:
        # This tree's own midpoint, or the node most like the guide's root: whichever moves less.
        other = arrange(tree, balance_node(tree, guide.root_weights), guide, circular=False)
        arranged = min(arranged, other, key=lambda one: np.abs(one.turns() - guide.turns).sum())
    depths = arranged.traversal.path_sums(arranged.traversal.above(lengths))
    heights = np.zeros(tree.node_count)
    heights[: tree.object_count] = 1.0 if sizes is None else sizes
    return arranged, depths, _rows(arranged, heights[arranged.traversal.nodes]), to_scale


def _rows(arranged: Arrangement, heights: Floats) -> Floats:
    """Every object has its own row, an ancestor's between its branches, so none hides another."""
    traversal = arranged.traversal
    children: list[list[int]] = [[] for _ in traversal.nodes]
    for place, parent in enumerate(traversal.parents.tolist()[1:], start=1):
        children[parent].append(place)
    sizes, own = traversal.subtree_sums(heights).tolist(), heights.tolist()
    is_object = arranged.is_object.tolist()

    first_rows, rows = [0.0] * len(children), [0.0] * len(children)
    for place, below in enumerate(children):
        row = rows[place] = first_rows[place]
        for index, child in enumerate(below):
            if is_object[place] and index == len(below) // 2:
                rows[place], row = row, row + own[place]
            first_rows[child], row = row, row + sizes[child]
    for place in reversed(range(len(children))):
        if is_object[place]:
            rows[place] += (own[place] - 1) / 2
        elif children[place]:
            rows[place] = (rows[children[place][0]] + rows[children[place][-1]]) / 2
    return np.array(rows, dtype=np.float64)
