"""An edge splits the objects in two. A split is the set without object 0, as the bits of an int."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from engine import progress
from engine.arrays import Floats, Ints
from engine.tree import Tree, walk


def edge_splits(tree: Tree) -> list[int]:
    hung = walk(tree, 0)
    below = [1 << node if node < tree.object_count else 0 for node in hung.nodes.tolist()]
    for place, parent in reversed(list(enumerate(hung.parents.tolist()))[1:]):
        below[parent] |= below[place]
    return [below[place] for place in np.argsort(hung.edges)[1:]]


def split_of(members: Ints, count: int) -> int:
    bits = sum(1 << member for member in members.tolist())
    return bits ^ ((1 << count) - 1) if bits & 1 else bits


def split_lengths(tree: Tree) -> dict[int, float]:
    lengths: dict[int, float] = defaultdict(float)
    for split, length in zip(edge_splits(tree), tree.lengths.tolist(), strict=True):
        lengths[split] += length
    return dict(lengths)


def robinson_foulds(one: Tree, other: Tree) -> tuple[int, float]:
    """The splits of several objects in only one tree; and all differences in length, added up."""
    own, theirs = split_lengths(one), split_lengths(other)
    unshared = own.keys() ^ theirs.keys()
    return (
        sum(1 < split.bit_count() < one.object_count - 1 for split in unshared),
        sum(abs(own.get(split, 0) - theirs.get(split, 0)) for split in own.keys() | theirs.keys()),
    )


def consensus(trees: Sequence[Tree], threshold: float = 0.5) -> Tree:
    """The splits in more than `threshold` (a half or more) of the trees, at their mean length.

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
    # Largest first, so that each split hangs under the last one that holds its objects.
    holder, links = np.zeros(count, np.int64), []
    for group, split in enumerate(sorted(kept, key=lambda bits: (-bits.bit_count(), bits)), 1):
        packed = np.frombuffer(split.to_bytes(count // 8 + 1, "little"), np.uint8)
        members = np.flatnonzero(np.unpackbits(packed, bitorder="little"))
        links.append((holder[members[0]], group, kept[split]))
        holder[members] = group
    # A group with one object of its own is that object. Several hang from it by no length.
    is_alone = np.bincount(holder, minlength=len(links) + 1) == 1
    nodes = count + np.cumsum(~is_alone) - 1
    nodes[holder[is_alone[holder]]] = np.flatnonzero(is_alone[holder])
    edges = [(nodes[upper], nodes[lower], length) for upper, lower, length in links]
    edges += [(nodes[holder[own]], own, 0.0) for own in np.flatnonzero(~is_alone[holder])]
    return Tree(
        [edge[:2] for edge in edges], [edge[2] for edge in edges], trees[0].labels, "consensus"
    )


def best_matches(tree: Tree, other: Tree) -> Floats:
    """For each edge, the best Jaccard index of its smaller side with a side in the other tree."""
    count, own, theirs = tree.object_count, walk(tree), walk(other)
    sizes = theirs.subtree_sums(theirs.nodes < count)[1:]
    matches = np.ones(tree.node_count)
    for place in range(1, tree.node_count):
        progress.report("Matching the edges", place / tree.node_count)
        nodes = own.nodes[place : own.ends[place]]
        inside = np.zeros(other.node_count, np.int64)
        inside[theirs.places[nodes[nodes < count]]] = 1
        size, shared = int(inside.sum()), theirs.subtree_sums(inside)[1:]
        if 2 * size > count:
            size, shared = count - size, sizes - shared
        if size > 1:
            near, far = shared / (size + sizes - shared), (size - shared) / (count - sizes + shared)
            matches[place] = max(near.max(), far.max())
    return matches[np.argsort(own.edges)[1:]]


def incongruence(one: Ints, other: Ints) -> int:
    """The fewest objects that must change clade to make two partitions equal."""
    from scipy.optimize import linear_sum_assignment

    shared = np.zeros((one.max() + 1, other.max() + 1), np.int64)
    np.add.at(shared, (one, other), 1)
    return len(one) - int(shared[linear_sum_assignment(shared, maximize=True)].sum())
