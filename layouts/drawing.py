"""What a layout returns."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, frozen
from engine.tree import Tree


@dataclass(frozen=True, eq=False)
class Drawing:
    #: (nodes, 2)
    positions: Floats
    #: (pieces, 2, 2): the straight pieces that the edges are drawn with.
    segments: Floats
    #: The edge that each piece belongs to.
    segment_edges: Ints
    #: Whether one unit along a branch is one unit of its length.
    to_scale: bool
    #: Whether x and y may be stretched apart, because only x measures anything.
    stretches: bool
    #: For a drawing that follows this one: each object's turn in the walk around the tree (0 to
    #: 1), and weights on the objects that balance at this drawing's root.
    turns: Floats
    root_weights: Floats

    def __post_init__(self) -> None:
        frozen(self.positions)
        frozen(self.segments)


def drawn_lengths(tree: Tree) -> tuple[Floats, bool]:
    """Lengths with the negative ones as zero, and whether they are true. All zero gives all 1."""
    lengths = np.maximum(tree.lengths, 0.0)
    return (lengths, True) if lengths.any() else (np.ones_like(lengths), False)
