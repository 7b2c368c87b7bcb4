"""Communities of the nearest-neighbour graph, at every scale from fine to coarse.

They are found by the Louvain method (Blondel et al. 2008). Every object's links weigh the same in
all, so an outlier counts for no more than any other.
"""

from typing import Any

import numpy as np

from engine import progress
from engine.arrays import ROUNDING, Floats, Ints, frozen
from engine.cache import StageCache
from engine.compiled import kernel
from engine.fitting.neighbours import nearest_among, nearest_neighbours, searched_types
from engine.fitting.sampling import by_label
from engine.importing import IMPORT_LOCK
from engine.twins import has_twins, twin_types

#: A sparse array of the links' weights.
Graph = Any
#: The weights of chance in modularity, from 16 to 1/32. A lower one gives larger communities.
RESOLUTIONS = 2.0 ** np.arange(4, -5.5, -0.5)
#: Among fewer different objects, a neighbourhood is a large part of the whole.
FEWEST_TYPES = 30
_MOST_NEIGHBOURS = 30
_MOST_SWEEPS = 50
#: These many sweeps gather the objects of a large matrix into small groups, which then move whole.
_GATHERING_SWEEPS = 6
_WEIGHT_IN_ALL = 1000


def neighbour_count(objects: int) -> int:
    """The size of a neighbourhood among so many objects."""
    return max(1, min(int(objects**0.5), objects // 3, _MOST_NEIGHBOURS))


def distinct_objects(cache: StageCache) -> Ints:
    """One object of each type, in the order of their labels."""
    order = by_label(cache.matrix)
    return order[cache.get(twin_types)[order] == order]


def _nearest_types(cache: StageCache) -> Ints:
    """Give each object a row of its nearest other types."""
    objects, types = cache.get(distinct_objects), cache.get(twin_types)
    if cache.matrix.is_large:
        return cache.get(searched_types).objects[:, : neighbour_count(len(objects))]
    if not has_twins(types):
        return cache.get(nearest_neighbours, neighbour_count(len(types)))
    nearest = np.zeros((len(types), neighbour_count(len(objects))), np.int64)
    nearest[objects] = nearest_among(cache.matrix, objects, nearest.shape[1])
    return nearest[types]


def neighbours_of(cache: StageCache) -> Ints:
    """Give each object the row of neighbours by which modularity is measured.

    If twins were neighbours, each common type would be a community. That is right only among few.
    """
    if len(cache.get(distinct_objects)) >= FEWEST_TYPES:
        return cache.get(_nearest_types)
    return cache.get(nearest_neighbours, neighbour_count(len(cache.matrix)))


def distances_to(cache: StageCache, neighbours: Ints) -> Floats:
    """Each object's distances to its row of neighbours, which `neighbours_of` gave."""
    matrix = cache.matrix
    if matrix.is_large and np.array_equal(neighbours, cache.get(_nearest_types)):
        return cache.get(searched_types).distances[:, : neighbours.shape[1]]
    rows = np.arange(len(matrix)).repeat(neighbours.shape[1])
    return matrix._pairs(rows, neighbours.ravel()).reshape(neighbours.shape)


def communities_stage(cache: StageCache) -> Ints:
    """Give each object its community, in a row for each resolution. Twins count as one object."""
    objects, types = cache.get(distinct_objects), cache.get(twin_types)
    found = np.zeros((len(RESOLUTIONS), len(types)), np.int64)
    if len(objects) > 1:
        links, random = _links(cache, objects), np.random.default_rng(0)
        nodes = groups = np.arange(len(objects))
        if cache.matrix.is_large:
            nodes = _moved(links, nodes, RESOLUTIONS[0], random, _GATHERING_SWEEPS)
            links, groups = _merged(links, nodes), np.arange(nodes.max() + 1)
        for row, resolution in enumerate(RESOLUTIONS):
            progress.report("Finding neighbourhoods", row / len(RESOLUTIONS))
            # Each scale starts from the one before, so the communities are nearly nested.
            groups = _louvain(links, groups, resolution, random)
            found[row, objects] = groups[nodes]
    return frozen(found[:, types])


def _links(cache: StageCache, objects: Ints) -> Graph:
    """Link each of `objects` to its nearest, and the more strongly the nearer they are."""
    matrix, nearest = cache.matrix, cache.get(_nearest_types)
    nearest, distances = nearest[objects], distances_to(cache, nearest)[objects] / matrix._scale
    # weight = exp(-excess over the least distance / the mean excess), as a share of the object's
    excess = distances - distances.min(axis=1, keepdims=True)
    weights = np.exp(-excess / np.maximum(excess.mean(axis=1, keepdims=True), ROUNDING))
    # Whole numbers add up exactly, in whatever order the rows come.
    weights = (_WEIGHT_IN_ALL * weights / weights.sum(axis=1, keepdims=True)).round()
    # Texts that share no word are all at the greatest distance, and none of them is a neighbour.
    is_near = (distances < 1 - ROUNDING) & (weights > 0)
    ranks = np.zeros(len(matrix), np.int64)
    ranks[objects] = np.arange(len(objects))
    starts, ends = is_near.nonzero()[0], ranks[nearest[is_near]]
    pairs = np.append(starts, ends), np.append(ends, starts)
    return _graph(np.tile(weights[is_near], 2), *pairs, len(objects))


def _graph(weights: Floats, starts: Ints, ends: Ints, size: int) -> Graph:
    with IMPORT_LOCK:
        from scipy.sparse import csr_array

    return csr_array((weights, (starts, ends)), shape=(size, size))


def _merged(links: Graph, groups: Ints) -> Graph:
    cells = links.tocoo()
    return _graph(cells.data, groups[cells.row], groups[cells.col], groups.max() + 1)


def _louvain(links: Graph, groups: Ints, resolution: float, random: "np.random.Generator") -> Ints:
    """Move nodes, then whole groups, and so on upward; then the nodes again on the way down."""
    levels = []
    while True:
        groups = _moved(links, groups, resolution, random)
        if (count := groups.max() + 1) == len(groups):
            break
        levels.append((links, groups))
        links, groups = _merged(links, groups), np.arange(count)
    for links, members in reversed(levels):
        groups = _moved(links, groups[members], resolution, random)
    return groups


def _moved(
    links: Graph,
    groups: Ints,
    resolution: float,
    random: "np.random.Generator",
    sweeps: int = _MOST_SWEEPS,
) -> Ints:
    """Move nodes between groups while modularity rises, and number the groups from 0."""
    groups, degrees = groups.copy(), links.sum(axis=1)
    totals = np.bincount(groups, degrees).astype(np.float64)
    chance = resolution / max(degrees.sum(), 1)
    starts, others = links.indptr.astype(np.int64), links.indices.astype(np.int64)
    order, pulls = random.permutation(len(groups)), np.zeros(len(totals))
    for _ in range(sweeps):
        if not _sweep(starts, others, links.data, degrees, order, chance, groups, totals, pulls):
            break
    return np.unique(groups, return_inverse=True)[1]


@kernel
def _sweep(
    starts: Ints,
    others: Ints,
    weights: Floats,
    degrees: Floats,
    order: Ints,
    chance: float,
    groups: Ints,
    totals: Floats,
    pulls: Floats,
) -> int:
    """Put each node in the group that gains most by it, and count the moves.

    `totals` has each group's degree. `pulls` is working space, of zeros before and after.
    """
    moves = 0
    for node in order:
        links, best = range(starts[node], starts[node + 1]), groups[node]
        for link in links:
            if others[link] != node:
                pulls[groups[others[link]]] += weights[link]
        totals[best] -= degrees[node]
        # gain = links to the group - resolution × degree × the group's degree / all degrees
        best_gain = pulls[best] - chance * degrees[node] * totals[best]
        for link in links:
            group = groups[others[link]]
            gain = pulls[group] - chance * degrees[node] * totals[group]
            if gain > best_gain + 1e-9:
                best, best_gain = group, gain
        for link in links:
            pulls[groups[others[link]]] = 0.0
        moves += best != groups[node]
        groups[node] = best
        totals[best] += degrees[node]
    return moves
