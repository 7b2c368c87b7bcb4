"""What speaks for and against one object as an ancestor."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from engine.ancestry import NOBODY, Descent, descent, older_descendants
from engine.arrays import Floats, Ints
from engine.cache import StageCache
from engine.matrix import DistanceMatrix
from engine.reading.date_column import dates_stage
from engine.rooting import Root
from engine.tree import Tree, degrees
from engine.twins import ancestor_nodes, merged_nodes, twin_types

#: The distance to the node is estimated from so many branches, and so many objects of each.
_BRANCHES, _NEAREST = 8, 4


@dataclass(frozen=True, eq=False)
class Evidence:
    #: The object and those of its twins that share its node.
    members: Ints
    #: How far from its node it would lie as a leaf; None if only one branch meets there.
    offset: float | None
    #: The median length of the branches to the tree's leaves.
    usual_offset: float
    #: The objects below it, and whether that follows from more than a root at the midpoint.
    descendants: Ints
    has_direction: bool
    #: A descendant that is surely older than it, or NOBODY.
    older: int
    #: The object that would fit the node next best, and how far off it lies; or NOBODY.
    runner_up: int
    runner_up_offset: float
    is_runner_up_late: bool


def evidence(cache: StageCache, tree: Tree, root: Root | None, one: int) -> Evidence | None:
    """Gather the evidence, or return None if the object is no ancestor in this tree."""
    seen, count, types = cache.get(descent, tree, root), tree.object_count, cache.get(twin_types)
    merged = merged_nodes(seen.tree, types)
    if merged[one] not in ancestor_nodes(seen.tree, merged):
        return None
    members = np.flatnonzero(merged[:count] == merged[one])
    above, branches = _branches(seen, merged, one)
    descendants = np.sort(np.concatenate([np.zeros(0, np.int64), *branches]))
    branches += [above] * bool(len(above))
    row = cache.matrix.block([one])[0]
    offset = _offset(cache.matrix, row, branches)

    # Whatever else takes the node must be as near to it as can be.
    others = np.where(types == types[one], np.inf, row)
    runner_up = int(others.argmin()) if np.isfinite(others).any() else NOBODY
    dates, rest = cache.get(dates_stage), descendants[types[descendants] != types[runner_up]]
    is_late = bool(
        dates
        and dates.earliest[types == types[runner_up]].min() > dates.latest[rest].min(initial=np.inf)
    )
    is_leaf = (degrees(tree)[tree.edges].min(axis=1) == 1) & (tree.lengths > 0)
    return Evidence(
        members,
        offset,
        float(np.median(tree.lengths[is_leaf])) if is_leaf.any() else 0.0,
        descendants,
        seen.root != Root("midpoint") or root is not None,
        int(cache.get(older_descendants, tree, root)[one]),
        runner_up,
        max(float(others[runner_up]) - (offset or 0.0), 0.0),
        is_late,
    )


def _branches(seen: Descent, merged: Ints, one: int) -> tuple[Ints, list[Ints]]:
    """Find the objects toward the root from an object's node, and those of each branch below."""
    traversal, count = seen.traversal, seen.tree.object_count
    inside = merged[traversal.nodes] == merged[one]
    top = int(inside.argmax())
    above = np.delete(traversal.nodes, slice(top, traversal.ends[top]))
    below = (
        traversal.nodes[place : traversal.ends[place]]
        for place in np.flatnonzero(inside[traversal.parents] & ~inside)
    )
    return above[above < count], [nodes[nodes < count] for nodes in below]


def _offset(matrix: DistanceMatrix, row: Floats, branches: list[Ints]) -> float | None:
    """Estimate the length of an object's branch, if it were a leaf on the node where it stands.

    For a and b in different branches, that is (d(x, a) + d(x, b) - d(a, b)) / 2. Near objects
    are used, since their distances have the least noise. `row` has the object's distances.
    """
    nearest = [some[row[some].argsort(kind="stable")[:_NEAREST]] for some in branches if len(some)]
    nearest = sorted(nearest, key=lambda some: row[some[0]])[:_BRANCHES]
    estimates = [
        (row[these].mean() + row[those].mean() - matrix.block(these, those).mean()) / 2
        for these, those in combinations(nearest, 2)
    ]
    return max(float(np.mean(estimates)), 0.0) if estimates else None
