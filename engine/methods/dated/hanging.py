"""Turns the rooted tree of the types into one of all objects, none of them above an older one."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.dates import Dates
from engine.matrix import DistanceMatrix
from engine.methods.dated.type_tree import Types
from engine.tree import Traversal, Tree, traverse


class Hung(NamedTuple):
    tree: Tree
    #: The number of types that would fit as ancestors, but have an older descendant.
    too_late: int


def hung_by_dates(tree: Tree, types: Types, dates: Dates, matrix: DistanceMatrix) -> Hung:
    """Put each type's earliest object in its place, or beside that place if it is too late.

    An object beside its place keeps the branches for which it is early enough, since a source
    that was sampled after one of its cases is still the source of the others. Every edge runs
    from a parent to its child.
    """
    traversal, type_count = traverse(tree, tree.root), tree.object_count
    spare, parents = tree.node_count - type_count, traversal.parents

    def by_place(of_types: Floats, otherwise: float) -> Floats:
        return np.append(of_types, np.full(spare, otherwise))[traversal.nodes]

    # Each branch is no younger than its deadline, and was first seen about its moment.
    deadlines = _least_below(traversal, by_place(types.dates.latest, np.inf))
    middles = by_place(types.dates.middles, np.nan)
    moments = _least_below(traversal, np.nan_to_num(middles, nan=np.inf))
    is_type = traversal.nodes < type_count
    starts = by_place(types.dates.earliest, -np.inf)
    is_late = starts > deadlines

    heads = np.array([members[0] for members in types.members])
    is_fork = is_late | ~is_type
    numbers = len(matrix) + is_fork.cumsum() - 1
    numbers[~is_fork] = heads[traversal.nodes[~is_fork]]
    edges = np.column_stack([numbers[parents], numbers])
    follows_type = is_type[parents] & (starts[parents] <= deadlines)
    edges[follows_type, 0] = heads[traversal.nodes[parents[follows_type]]]

    sizes = by_place(np.array([len(members) for members in types.members]), 0)
    can_choose = follows_type & np.isfinite(moments)
    can_choose[0] = False
    gaps = moments - middles[parents]
    for kind in (can_choose & is_type, can_choose & ~is_type):
        sure = gaps[kind & (sizes[parents] == 1) & np.isfinite(gaps)]
        usual_gap = float(np.median(sure)) if len(sure) else np.inf
        for place in np.flatnonzero(kind & (sizes[parents] > 1)):
            twins = types.members[traversal.nodes[parents[place]]]
            edges[place, 0] = _source(twins, dates, moments[place] - usual_gap, deadlines[place])

    beside = np.column_stack([numbers[is_late], heads[traversal.nodes[is_late]]])
    in_order = (types.members[node] for node in traversal.nodes[is_type])
    ties = [(members[0], twin) for members in in_order for twin in members[1:]]
    all_edges = np.concatenate([np.reshape(ties, (-1, 2)), beside, edges[1:]])
    lengths = np.append(np.zeros(len(ties) + len(beside)), traversal.above(tree.lengths)[1:])
    # A rooted method's last edge starts at its root.
    order = np.argsort(all_edges[:, 0] == numbers[0], kind="stable")
    hung = Tree(
        all_edges[order],
        lengths[order],
        matrix.labels,
        "dated",
        root=int(numbers[0]),
        is_approximate=matrix.is_large,
    )
    return Hung(hung, int(is_late.sum()))


def _least_below(traversal: Traversal, values: Floats) -> Floats:
    """Give each place the least value of its subtree."""
    least, parents = values.tolist(), traversal.parents.tolist()
    for place in range(len(least) - 1, 0, -1):
        least[parents[place]] = min(least[parents[place]], least[place])
    return np.array(least)


def _source(twins: Ints, dates: Dates, expected: float, deadline: float) -> int:
    """Of the twins that are early enough, pick the one whose date is nearest to that expected."""
    possible = twins[dates.is_known[twins] & (dates.earliest[twins] <= deadline)]
    if not len(possible) or not np.isfinite(expected):
        return int(twins[0])
    return int(possible[np.abs(dates.middles[possible] - expected).round(9).argmin()])
