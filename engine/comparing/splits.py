"""An edge splits the objects in two. A split is the set without object 0, as the bits of an int."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from engine import progress
from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.importing import IMPORT_LOCK
from engine.limits import current_limits
from engine.tree import Tree, traverse


def edge_splits(tree: Tree) -> list[int]:
    traversal = traverse(tree, 0)
    below = [1 << node if node < tree.object_count else 0 for node in traversal.nodes.tolist()]
    for place, parent in reversed(list(enumerate(traversal.parents.tolist()))[1:]):
        below[parent] |= below[place]
    return [below[place] for place in np.argsort(traversal.edges)[1:]]


def split_of(members: Ints, count: int) -> int:
    bits = sum(1 << member for member in members.tolist())
    return bits ^ ((1 << count) - 1) if bits & 1 else bits


def split_lengths(tree: Tree) -> dict[int, float]:
    lengths: dict[int, float] = defaultdict(float)
    for split, length in zip(edge_splits(tree), tree.lengths.tolist(), strict=True):
        lengths[split] += length
    return dict(lengths)


class _Runs:
    """A tree's distinct splits. In a walk from object 0, each is a run of the objects met."""

    def __init__(self, tree: Tree) -> None:
        self.traversal, self.count = traverse(tree, 0), tree.object_count
        is_object = self.traversal.nodes < self.count
        #: By place: how many objects the walk has met before.
        self.ranks: Ints = np.cumsum(is_object) - is_object
        sizes = self.traversal.subtree_sums(is_object)
        self.keys, self.places, split = np.unique(
            self.key(self.ranks, sizes)[1:], return_index=True, return_inverse=True
        )
        self.places += 1
        self.sizes = sizes[self.places]
        self.lengths = np.bincount(split, self.traversal.above(tree.lengths)[1:])

    def key(self, firsts: Ints, sizes: Ints) -> Ints:
        return np.where(sizes > 0, firsts * self.count + sizes, 0)

    def keys_in(self, other: "_Runs") -> Ints:
        """The key that each split would have in the other walk; -1 if it is no run there."""
        ranks = np.zeros(len(self.ranks), np.int64)
        ranks[self.traversal.places[: self.count]] = other.ranks[
            other.traversal.places[: self.count]
        ]
        sums, squares = (self.traversal.subtree_sums(ranks**power)[self.places] for power in (1, 2))
        # Of all sets of s different integers, only runs have the least variance. Its formula
        # has s⁴, which would overflow, so the sums are compared with those of a run instead.
        sizes, steps = self.sizes, self.sizes * (self.sizes - 1) // 2
        firsts = (sums - steps) // np.maximum(sizes, 1)
        least = sizes * firsts**2 + 2 * firsts * steps + steps * (2 * sizes - 1) // 3
        is_run = (sums == sizes * firsts + steps) & (squares == least)
        return np.where(is_run, other.key(firsts, sizes), -1)


def robinson_foulds(one: Tree, other: Tree) -> tuple[int, float]:
    """Count the inner splits that only one tree has, and add up all differences in length.

    The trees must have the same objects in the same order.
    """
    first, second = _Runs(one), _Runs(other)
    _, here, there = np.intersect1d(first.keys, second.keys_in(first), return_indices=True)
    sizes = np.append(np.delete(first.sizes, here), np.delete(second.sizes, there))
    differences = np.append(first.lengths, np.delete(second.lengths, there))
    differences[here] -= second.lengths[there]
    return _count_inner(sizes, first.count), float(np.abs(differences).sum())


def inner_split_count(tree: Tree) -> int:
    """Count the splits that have several objects on each side."""
    return _count_inner(_Runs(tree).sizes, tree.object_count)


def _count_inner(sizes: Ints, object_count: int) -> int:
    return int(((sizes > 1) & (sizes < object_count - 1)).sum())


def consensus(trees: Sequence[Tree], threshold: float = 0.5) -> Tree:
    """Keep the splits in over `threshold` (a half or more) of the trees, at their mean length.

    A threshold of 1 is the strict consensus: the splits of every tree, at their smallest length.
    """
    seen: dict[int, list[float]] = defaultdict(list)
    for tree in trees:
        for split, length in split_lengths(tree).items():
            seen[split].append(length)
    kept = {
        split: min(lengths) if threshold == 1 else sum(lengths) / len(trees)
        for split, lengths in seen.items()
        if len(lengths) == len(trees) or len(lengths) > threshold * len(trees)
    }
    count = trees[0].object_count
    # Largest first, so that each split goes under the last one that holds its objects.
    holder, links = np.zeros(count, np.int64), []
    for group, split in enumerate(sorted(kept, key=lambda bits: (-bits.bit_count(), bits)), 1):
        packed = np.frombuffer(split.to_bytes(count // 8 + 1, "little"), np.uint8)
        members = np.flatnonzero(np.unpackbits(packed, bitorder="little"))
        links.append((holder[members[0]], group, kept[split]))
        holder[members] = group
    # A group that directly holds one object is that object. Several join it by no length.
    is_alone = np.bincount(holder, minlength=len(links) + 1) == 1
    nodes = count + np.cumsum(~is_alone) - 1
    nodes[holder[is_alone[holder]]] = np.flatnonzero(is_alone[holder])
    edges = [(nodes[upper], nodes[lower], length) for upper, lower, length in links]
    edges += [(nodes[holder[tip]], tip, 0.0) for tip in np.flatnonzero(~is_alone[holder])]
    return Tree(
        [edge[:2] for edge in edges], [edge[2] for edge in edges], trees[0].labels, "consensus"
    )


def best_matches(tree: Tree, other: Tree) -> Floats:
    """For each edge, the best Jaccard index of its smaller side with a side in the other tree."""
    if tree.object_count > (most := current_limits().exact_objects):
        raise InputError(f"Edges are matched one by one in trees of up to {most:,} objects.")
    count, ours, theirs = tree.object_count, traverse(tree), traverse(other)
    sizes = theirs.subtree_sums(theirs.nodes < count)[1:]
    matches = np.ones(tree.node_count)
    for place in range(1, tree.node_count):
        progress.report("Matching the edges", place / tree.node_count)
        nodes = ours.nodes[place : ours.ends[place]]
        inside = np.zeros(other.node_count, np.int64)
        inside[theirs.places[nodes[nodes < count]]] = 1
        size, shared = int(inside.sum()), theirs.subtree_sums(inside)[1:]
        if 2 * size > count:
            size, shared = count - size, sizes - shared
        if size > 1:
            near, far = shared / (size + sizes - shared), (size - shared) / (count - sizes + shared)
            matches[place] = max(near.max(), far.max())
    return matches[np.argsort(ours.edges)[1:]]


def incongruence(one: Ints, other: Ints) -> int:
    """Count the fewest objects that must change clade to make two partitions equal."""
    with IMPORT_LOCK:
        from scipy.optimize import linear_sum_assignment

    # An object that is alone in both stays, and would only make the table larger.
    is_open = (np.bincount(one)[one] > 1) | (np.bincount(other)[other] > 1)
    one, other = (np.unique(side[is_open], return_inverse=True)[1] for side in (one, other))
    shared = np.zeros((one.max(initial=0) + 1, other.max(initial=0) + 1), np.int64)
    np.add.at(shared, (one, other), 1)
    return len(one) - int(shared[linear_sum_assignment(shared, maximize=True)].sum())
