"""Estimates, from sampled pairs, the sum of the residuals M - d that each edge of a tree parts.

That sum is the total of the residuals of the objects below the edge, less twice those of the pairs
that meet below it. An object's total comes from its distances to a few landmarks. The pairs that
meet at a node are stood for by those of two samples: pairs with a landmark, which mostly meet at
the great forks, and pairs that are close in a walk around the tree, which reach every fork.
"""

from typing import NamedTuple

import numpy as np

from engine import progress
from engine.arrays import Floats, Ints
from engine.fitting.sampling import Pairs, joined, once_per_matrix, shuffled
from engine.matrix import DistanceMatrix
from engine.tree import Traversal, Tree, traverse

#: With L landmarks, the stress is about 1/L more than the least possible.
_LANDMARKS = 128
#: Each object is paired with so many that follow it in the walk.
_FOLLOWERS = 6
#: It is also paired with so many landmarks, or with more if that gives too few pairs in all.
_FEWEST_FAR, _ENOUGH_FAR = 16, 200_000
#: Such a pair counts for so many close ones, which are not typical of a great fork.
_FAR_WEIGHT = 20.0
_WALK_ROWS, _LANDMARK_ROWS = 64, 2048
ACTIVITY = "Fitting the lengths"


class _Landmarks(NamedTuple):
    objects: Ints
    #: Each object's distances to them, added up.
    sums: Floats
    #: Each object with some of them.
    pairs: Pairs


@once_per_matrix
def _landmarks(matrix: DistanceMatrix) -> _Landmarks:
    """Measure every object against random landmarks, whatever the pairs that score the tree."""
    count, order = len(matrix), shuffled(matrix, seed=2)
    landmarks, sums, found = order[:_LANDMARKS], np.empty(count), []
    each = min(len(landmarks), max(_FEWEST_FAR, _ENOUGH_FAR // count))
    for top in range(0, count, _LANDMARK_ROWS):
        progress.report(ACTIVITY, top / count)
        some = order[top : top + _LANDMARK_ROWS]
        block = matrix.block(some, landmarks)
        sums[some] = block.sum(axis=1)
        down = np.arange(len(some)).repeat(each)
        across = (down + np.tile(np.arange(each), len(some))) % len(landmarks)
        found.append((some[down], landmarks[across], block[down, across]))
    return _Landmarks(landmarks, sums, joined(found))


def _near_pairs(matrix: DistanceMatrix, order: Ints) -> Pairs:
    rows = np.arange(_WALK_ROWS).repeat(_FOLLOWERS)
    columns = rows + np.tile(np.arange(1, _FOLLOWERS + 1), _WALK_ROWS)
    found = []
    for top in range(0, len(order), _WALK_ROWS):
        progress.report(ACTIVITY, top / len(order))
        some = order[top : top + _WALK_ROWS + _FOLLOWERS]
        down, across = rows[columns < len(some)], columns[columns < len(some)]
        found.append((some[down], some[across], matrix.block(some, some)[down, across]))
    return joined(found)


def _from_the_middle(tree: Tree) -> Traversal:
    """Walk from the node that has no more than half of the objects in any branch."""
    traversal = traverse(tree)
    below = traversal.subtree_sums(traversal.nodes < tree.object_count)
    return traverse(tree, int(traversal.nodes[np.flatnonzero(2 * below > below[0])[-1]]))


class SampledResiduals:
    """The samples of one tree's shape, ready for any lengths. It needs two or more objects."""

    def __init__(self, tree: Tree, matrix: DistanceMatrix) -> None:
        # A sum over more than half of the objects would be a small difference of large estimates.
        self._walk = walk = _from_the_middle(tree)
        self._count, size = len(matrix), tree.node_count
        self._is_object = walk.nodes < self._count
        self._below = below = walk.subtree_sums(self._is_object).astype(np.float64)
        landmarks, self._to_landmarks, far = _landmarks(matrix)
        self._is_landmark = np.isin(walk.nodes, landmarks)
        self._landmarks_below = walk.subtree_sums(self._is_landmark)

        # The edge to the largest branch parts the tree into two sides, each with its own pairs.
        self._top = top = 1 + int(below[1:].argmax())
        self._in_top = np.zeros(size, np.bool_)
        self._in_top[top : walk.ends[top]] = True
        near = _near_pairs(matrix, walk.nodes[self._is_object])
        ones, others, distances = joined([near, far])
        ones, others, ranks = walk.places[ones], walk.places[others], self._is_object.cumsum()
        weights = np.where(np.abs(ranks[ones] - ranks[others]) > _FOLLOWERS, _FAR_WEIGHT, 0.0)
        weights[: len(near.ones)] = 1.0
        kept = np.flatnonzero((weights > 0) & (self._in_top[ones] == self._in_top[others]))
        self._ones, self._others, self._weights = ones[kept], others[kept], weights[kept]
        self._meets = walk.common_ancestors(self._ones, self._others)
        self._sampled = np.bincount(self._meets, self._weights, size)
        self._measured = np.bincount(self._meets, self._weights * distances[kept], size)
        self._meeting = (below**2 - np.bincount(walk.parents[1:], below[1:] ** 2, size)) / 2
        self._meeting -= self._is_object / 2 + (np.arange(size) == 0) * self._parted(top)

    def _parted(self, place: int) -> float:
        return float(self._below[place] * (self._count - self._below[place]))

    def across(self, lengths: Floats) -> Floats:
        """Estimate, for each edge, the sum of M - d over the pairs that it parts."""
        walk, above = self._walk, self._walk.above(lengths)
        depths = walk.path_sums(above)
        both = depths[self._ones] + depths[self._others]
        paths = np.bincount(self._meets, self._weights * both, len(depths))
        means = (self._measured - paths) / np.maximum(self._sampled, 1) + 2 * depths
        ends = self._object_totals(above, depths) - 2 * self._meeting * means
        # Both sides must give the top edge the same sum, or the small branches beside it would
        # have to make up the difference.
        is_beyond = self._is_object & ~self._in_top
        excess = ends[self._in_top].sum() - ends[~self._in_top].sum()
        ends[is_beyond] += excess / max(is_beyond.sum(), 1)
        by_edge = np.empty(len(lengths))
        by_edge[walk.edges[1:]] = walk.subtree_sums(ends)[1:]
        return by_edge

    def _object_totals(self, above: Floats, depths: Floats) -> Floats:
        """By place: an object's residuals to all the others, from those to the landmarks."""
        walk, count, held = self._walk, self._count, self._landmarks_below
        residuals = -depths[self._is_landmark].sum() - walk.path_sums(above * (held[0] - 2 * held))
        residuals[walk.places[:count]] += self._to_landmarks
        return self._is_object * residuals * (count - 1) / (held[0] - self._is_landmark)
