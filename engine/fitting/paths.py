"""Computes distances along a tree: between pairs of objects, or from one object at a time."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.tree import Tree, traverse


def path_lengths(tree: Tree, ones: Ints, others: Ints) -> Floats:
    """The distance from each of `ones` to the different object at the same place in `others`."""
    traversal = traverse(tree)
    depths = traversal.path_sums(traversal.above(tree.lengths))
    starts, ends = traversal.places[ones], traversal.places[others]
    return depths[starts] + depths[ends] - 2 * depths[traversal.common_ancestors(starts, ends)]


class Paths:
    def __init__(self, tree: Tree, lengths: Floats | None = None) -> None:
        traversal = traverse(tree)
        places = np.flatnonzero(traversal.nodes < tree.object_count)
        #: The objects in the order of a walk around the tree.
        self.order = traversal.nodes[places]
        self._ranks, self._places = np.argsort(self.order), places
        self._meets = traversal.meeting_places(places)
        self._depths = traversal.path_sums(
            traversal.above(tree.lengths if lengths is None else lengths)
        )

    def from_object(self, start: int) -> Floats:
        rank = self._ranks[start]
        before = np.minimum.accumulate(self._meets[rank:0:-1])[::-1]
        after = np.minimum.accumulate(self._meets[rank + 1 :])
        meets = np.concatenate([before, self._places[rank : rank + 1], after])
        depths = self._depths[self._places]
        return (depths[rank] + depths - 2 * self._depths[meets])[self._ranks]

    def sample(self, most_rows: int) -> tuple[np.ndarray, Floats]:
        """Pick objects evenly around the tree, and return them with their distances to all."""
        rows = self.order[:: -(-len(self.order) // most_rows)]
        return rows, np.array([self.from_object(row) for row in rows])
