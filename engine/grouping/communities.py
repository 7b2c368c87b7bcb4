"""The opening clade finder: cut the tree where the communities of near neighbours end.

Parting a few outliers from all the rest gives a fine silhouette, and so misleads a finder on heavy
tails. Here the groups are chosen first, and outliers are parted off only afterwards.
"""

import numpy as np

from engine.arrays import ROUNDING, Bools, Floats, Ints
from engine.cache import StageCache
from engine.compiled import kernel
from engine.fitting.least_squares import EdgeSums
from engine.grouping.cuts import MANY_CUTS, Cutter, beginnings, parts_of
from engine.grouping.modularity import Cuts
from engine.methods.neighbourhoods import median_distance
from engine.methods.neighbourhoods.communities import distances_to, distinct_objects, neighbours_of
from engine.methods.neighbourhoods.scale import best_communities, judged_objects, merit
from engine.tree import Traversal, Tree, degrees
from engine.twins import merged_nodes, twin_types

#: An outlier's nearest neighbour is this many times as far as is usual in that neighbour's clade.
_FAR = 3
#: The table of each node's cost in each group has no more cells than this, for a large matrix.
_MOST_COSTS = 25_000_000


def community_cuts(cache: StageCache, tree: Tree, detail: int = 0) -> Ints:
    """Return a clade for every node. An outlier is a clade by itself."""
    count = tree.object_count
    if count < 4 or len(cache.get(distinct_objects)) < 2:
        return np.zeros(tree.node_count, np.int64)
    sums, neighbours = EdgeSums.of(tree, cache.matrix), neighbours_of(cache)
    cutter = Cutter(cache.matrix, sums, neighbours, cache.get(judged_objects), merit)
    traversal, merged = sums.traversal, merged_nodes(tree, cache.get(twin_types))
    among_twins = merged[traversal.nodes] == merged[traversal.nodes[traversal.parents]]

    def clades(cuts: Cuts) -> Ints:
        kept = tuple(place for place in cuts if not among_twins[place])
        return parts_of(traversal, kept)[traversal.places]

    most_groups = _MOST_COSTS // tree.node_count if cache.matrix.is_large else None
    cuts = _best_cuts(cutter, cache.get(best_communities), neighbours.shape[1], most_groups)
    found = clades(cutter.with_detail(cuts, detail, MANY_CUTS))
    # An inner object stays, as its clade would fall apart without it.
    alone = np.flatnonzero(_outliers(cache, clades(cuts)[:count]) & (degrees(tree)[:count] == 1))
    found[alone] = tree.node_count + alone
    return found


def _best_cuts(cutter: Cutter, communities: Ints, neighbours: int, most_groups: int | None) -> Cuts:
    # A cut must put right a quarter of a neighbourhood, or of a typical community if that is less.
    typical = np.median(np.bincount(communities)[communities])
    cut_cost = max(1.5, min(neighbours, float(typical)) / 4)
    longest, without_twigs = cutter.longest_branches()
    candidates = [
        cuts_between(cutter.sums.traversal, communities, cut_cost, most_groups),
        cutter.by_modularity(),
        *beginnings([longest, without_twigs]),
    ]
    cuts = max(candidates, key=cutter.merit)
    # A group that is smaller than a neighbourhood is no community, but a long branch shows it.
    for place in without_twigs:
        if place not in cuts:
            cuts = max(cuts, (*cuts, place), key=cutter.merit)
    return cuts


@kernel
def _label_nodes(parents: Ints, cut_cost: float, costs: Floats, labels: Ints) -> None:
    """Find the cheapest label for each place, by Sankoff's method. `costs` become subtrees'."""
    for place in range(len(parents) - 1, -1, -1):
        own = costs[place]
        for label in range(len(own)):
            if own[label] < own[labels[place]]:
                labels[place] = label
        for label in range(len(own) * (place > 0)):
            costs[parents[place], label] += min(own[label], own[labels[place]] + cut_cost)
    for place in range(1, len(parents)):
        above = labels[parents[place]]
        if costs[place, above] <= costs[place, labels[place]] + cut_cost:
            labels[place] = above


def cuts_between(
    traversal: Traversal, groups: Ints, cut_cost: float, most_groups: int | None = None
) -> Cuts:
    """Cut a tree into groups, with the fewest misplaced objects + `cut_cost` × cuts."""
    sizes = np.bincount(groups)
    largest = np.sort(np.argsort(-sizes, kind="stable")[:most_groups])
    kept = largest[sizes[largest] > cut_cost]  # no other can pay for a cut
    if len(kept) < 2:
        return ()
    costs = np.zeros((len(traversal.nodes), len(kept)))
    costs[traversal.places[: len(groups)]] = groups[:, None] != kept
    labels = np.zeros(len(costs), np.int64)
    _label_nodes(traversal.parents, cut_cost, costs, labels)
    return tuple(np.flatnonzero(labels != labels[traversal.parents]).tolist())


def _outliers(cache: StageCache, clades: Ints) -> Bools:
    """Mark the objects that are far from every other, by the scale of the nearest one's clade.

    Their own clade is no measure, since a tree may gather outliers that have nothing in common.
    """
    objects, widths = cache.get(distinct_objects), np.full(clades.max() + 1, np.inf)
    for clade in np.unique(clades):
        if len(members := objects[clades[objects] == clade]) > 2:
            widths[clade] = median_distance(cache.matrix, members)
    neighbours, types = neighbours_of(cache), cache.get(twin_types)
    distances = distances_to(cache, neighbours)
    gaps = distances.min(axis=1)
    is_nearest = distances <= gaps[:, None] * (1 + ROUNDING)
    usual = np.where(is_nearest, widths[clades[neighbours]], 0.0).max(axis=1)
    return (gaps > _FAR * usual * (1 + ROUNDING)) & (np.bincount(types)[types] == 1)
