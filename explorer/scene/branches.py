"""What a scene says of each branch, listed by the node below it."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import ROUNDING, Bools, Floats
from engine.assessing.support import Support
from engine.rooting import Root, rooted
from engine.tree import degrees
from explorer import wording
from explorer.state.choices import Choices
from explorer.state.picture import Picture
from layouts.drawing import Drawing
from layouts.long_branches import long_edges


def by_node(drawing: Drawing, by_edge: np.ndarray, at_root: object = 0) -> np.ndarray:
    """Move each edge's value to the node below that edge. A tie is like the root: it has none."""
    traversal = drawing.shown
    return np.append(by_edge, np.array([at_root], by_edge.dtype))[traversal.edges[traversal.places]]


def texts_by_node(drawing: Drawing, by_edge: Sequence[str]) -> list[str]:
    return list(by_node(drawing, np.array(by_edge, object), ""))


def lengths_by_node(picture: Picture, root: Root | None) -> Floats:
    """List the lengths. A branch with the root on it is two, each with its part of the length."""
    tree = picture.result.tree
    lengths = by_node(picture.drawing, tree.lengths)
    if len(lengths) > tree.node_count and root is not None:
        halved, _, edge = rooted(tree, root)
        if edge is not None and set(tree.edges[edge]) == set(_root_children(picture.drawing)):
            twins = picture.drawing.twins
            hubs = np.arange(len(lengths)) if twins is None else twins.hubs
            ends = hubs[tree.edges[edge]]
            # A half that lies between twins is not drawn.
            is_drawn = ends != hubs[-1]
            lengths[ends[is_drawn]] = halved.lengths[[edge, -1]][is_drawn]
    return lengths


def dashed(choices: Choices, picture: Picture) -> Bools | None:
    """By the node below it, whether an edge is dashed for its length; None if none on show is."""
    if choices.threshold is None or choices.long_branches == "plain":
        return None
    is_long = by_node(picture.drawing, long_edges(picture.result.tree, choices.threshold), False)
    is_long &= _is_on_show(picture.drawing)
    return is_long if is_long.any() else None


def with_true_lengths(numbers: list[str] | None, lengths: Floats, is_cut: Bools) -> list[str]:
    """Write each shortened branch's length beside it, after any other number that it has."""
    texts = list(numbers or [""] * len(lengths))
    for node in np.flatnonzero(is_cut).tolist():
        length = wording.number(lengths[node])
        texts[node] = length if texts[node] in ("", length) else f"{texts[node]}; {length}"
    return texts


def numbers(
    kind: str, picture: Picture, lengths: Floats, support: Support | None
) -> list[str] | None:
    """What is written beside each branch; None if there is nothing, or nothing yet."""
    drawing, tree = picture.drawing, picture.result.tree
    is_wanted = _is_on_show(drawing)
    if kind == "length":
        is_noise = np.abs(lengths) <= ROUNDING * np.abs(lengths).max()
        texts = [wording.number(length) for length in np.where(is_noise, 0.0, lengths).tolist()]
    elif kind == "support" and support is not None:
        texts = [f"{share:.0%}" for share in by_node(drawing, support.edges).tolist()]
        # As is usual, the branch to a leaf has no number, and that with the root has only one.
        is_inner = degrees(tree)[tree.edges].min(axis=1) > 1
        is_wanted &= by_node(drawing, is_inner, False)
        if len(lengths) > tree.node_count:
            walk = drawing.shown
            halves = walk.nodes[walk.edges == drawing.traversal.edges[1]].tolist()
            is_wanted[sorted(halves, key=lambda node: abs(lengths[node]))[:-1]] = False
    else:
        return None
    return [text * wanted for text, wanted in zip(texts, is_wanted.tolist(), strict=True)]


def _is_on_show(drawing: Drawing) -> Bools:
    """By node, whether there is a branch above it that is not hidden in a collapsed group."""
    walk, groups = drawing.shown, drawing.folded_into
    is_shown: Bools = (groups < 0) | (groups == np.arange(len(groups)))
    return is_shown & (walk.edges >= 0)[walk.places]


def _root_children(drawing: Drawing) -> list[int]:
    traversal = drawing.traversal
    children: list[int] = traversal.nodes[traversal.parents == 0][1:].tolist()
    return children
