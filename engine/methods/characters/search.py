"""The search for a short binary tree: random stepwise addition, then pruning and regrafting."""

from collections.abc import Callable

import numpy as np

from engine import progress
from engine.arrays import Floats, Ints
from engine.methods.characters.kernels import Words, best_graft, refresh

_ACTIVITY = "Searching for the shortest tree"
#: The share of a restart that adding the objects stands for.
_ADDING = 0.2


def packed(sets: np.ndarray) -> Words:
    """Pack the characters whose steps can depend on the tree, as (objects, words, states)."""
    bits = [1 << state for state in range(int(sets.max()).bit_length())]
    # If all objects but one can share a state, every tree needs the same steps.
    sharing = np.max([np.count_nonzero(sets & bit, axis=0) for bit in bits], axis=0)
    sets = sets[:, sharing < len(sets) - 1]
    # The last word is filled up with characters of any state, which cost nothing.
    spare = -sets.shape[1] % 64 if sets.shape[1] else 64
    sets = np.pad(sets, ((0, 0), (0, spare)), constant_values=sum(bits))
    planes = [np.packbits(sets & bit > 0, axis=1) for bit in bits]
    return np.stack([np.ascontiguousarray(plane).view(np.uint64) for plane in planes], axis=2)


class BinaryTree:
    """A tree that grows and changes in place, in the form that the kernels describe."""

    def __init__(self, leaves: Words, order: Ints) -> None:
        """Start with one edge, between the first two leaves of `order`."""
        self.order, self.placed, self.steps = order.tolist(), 2, 0
        self.first_inner, ends = 3 * len(leaves), 3 * (2 * len(leaves) - 2)
        self.across, self._waiting = np.full(ends, -1, np.int64), np.empty(ends, np.int64)
        self._sets = np.empty((ends, *leaves.shape[1:]), np.uint64)
        self._sets[: self.first_inner : 3] = leaves
        self._behind = np.empty_like(self._sets)
        self._link(3 * self.order[0], 3 * self.order[1])

    def edges(self) -> Ints:
        ends = np.flatnonzero(self.across > np.arange(len(self.across)))
        return np.column_stack([self.across[ends], ends]) // 3

    def add_next(self) -> None:
        """Add an object where it costs least."""
        start = 3 * self.order[0]
        self._add_at(self._best_graft(3 * self.order[self.placed], start, self.across[start]))
        self._refresh()

    def add_rest(self, distances_from: Callable[[int], Floats]) -> None:
        """Finish quickly, by putting each remaining object beside its nearest placed one."""
        order = np.array(self.order)
        for placed in range(self.placed, len(order)):
            self._add_at(3 * order[distances_from(order[placed])[order[:placed]].argmin()])
        self._refresh()

    def improve(self, end: int) -> bool:
        """Move the subtree across from an inner end, if it costs less on another edge."""
        one, other = (self.across[side] for side in _sides(end))
        target = self._best_graft(self.across[end], one, other)
        if target == one:
            return False
        self._link(one, other)
        self._insert(end, target)
        self._refresh()
        return True

    def _add_at(self, target: int) -> None:
        end = self.first_inner + 3 * (self.placed - 2)
        self._link(end, 3 * self.order[self.placed])
        self._insert(end, target)
        self.placed += 1

    def _insert(self, end: int, target: int) -> None:
        left, right = _sides(end)
        self._link(left, self.across[target])
        self._link(right, target)

    def _link(self, one: int, other: int) -> None:
        self.across[one], self.across[other] = other, one

    def _refresh(self) -> None:
        start = 3 * self.order[0]
        self.steps = refresh(self.across, self.first_inner, start, self._sets, self._waiting)

    def _best_graft(self, subtree: int, one: int, other: int) -> int:
        room = (self._sets, self._behind, self._waiting)
        return best_graft(self.across, self.first_inner, subtree, one, other, *room)


def _sides(end: int) -> tuple[int, int]:
    """Return the other two ends of the same node."""
    first = end - end % 3
    return first + (end + 1) % 3, first + (end + 2) % 3


def shortest_edges(
    leaves: Words, restarts: int, seed: int, distances_from: Callable[[int], Floats]
) -> Ints:
    """Return the edges of the best tree found for two or more leaves.

    More restarts never do worse.
    """
    random = np.random.default_rng(seed)
    best = tree = BinaryTree(leaves, random.permutation(len(leaves)))
    with progress.until_stopped():
        for restart in range(restarts):
            if restart:
                tree = BinaryTree(leaves, random.permutation(len(leaves)))
            with progress.within(_ACTIVITY, restart, restarts):
                _descend(tree, random)
            best = tree if tree.steps < best.steps else best
    # If the search was stopped, its current tree may be unfinished.
    tree.add_rest(distances_from)
    return (tree if tree.steps < best.steps else best).edges()


def _descend(tree: BinaryTree, random: "np.random.Generator") -> None:
    """Add every object, and then move subtrees until no move shortens the tree."""
    while tree.placed < len(tree.order):
        progress.report(_ACTIVITY, _ADDING * (tree.placed / len(tree.order)) ** 2)
        tree.add_next()
    ends = random.permutation(np.arange(tree.first_inner, len(tree.across))).tolist()
    tried = failed = 0
    while failed < len(ends):
        # The number of rounds is not known: each takes half of what is left of the bar.
        progress.report(_ACTIVITY, 1 - (1 - _ADDING) * 0.5 ** (tried / len(ends)))
        failed = 0 if tree.improve(ends[tried % len(ends)]) else failed + 1
        tried += 1
