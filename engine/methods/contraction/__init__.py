"""Contraction: from the NJ tree, remove the edges that the fit misses least."""

from dataclasses import dataclass

import numpy as np

from engine import progress
from engine.arrays import Bools, Floats, Ints
from engine.cache import StageCache
from engine.dataset import Distances
from engine.errors import InputError
from engine.fitting.least_squares import EdgeSums, plain_lengths, refit
from engine.fitting.paths import Paths
from engine.matrix import DistanceMatrix
from engine.methods.contraction.kernels import NONE, Ends, contraction_order
from engine.methods.contraction.local import Measured, local_lengths, rearranged
from engine.methods.contraction.noise import has_independent_errors, whole_step
from engine.methods.contraction.odds import chances_of_zero
from engine.methods.divided import cache_of, joined, on_parts
from engine.methods.neighbor_joining import nj_stage
from engine.methods.stops import ANCESTOR_ENDS, thinned
from engine.plugins import Parameter
from engine.tree import Tree, traverse

#: An edge is real if its length is three standard errors above zero.
_SIGNIFICANT = 3.0**2
#: Contracting the other edges may raise Q by no more than this share in all.
_MOST_LOSS = 0.05
#: Measured from the objects near it, an inner edge is real at this many standard errors.
_CLEAR = 2.5
#: A leaf is put where it fits best, which shortens its edge by about this many standard errors.
_BIAS = 0.2
#: An edge has a change on it from this share of one; missing and repeated changes blur the count.
_WHOLE = 0.7


@dataclass(frozen=True, eq=False)
class _Plan:
    sums: EdgeSums
    places: Ints  # of the edges, in the order of their contraction
    rises: Floats  # of Q at each; negative for a negative edge
    reaches: Floats  # the size of the distances that decide each one's length


def contract(matrix: Distances, nodes: int | None = None) -> Tree:
    """Build the best-fitting tree that can be found with a given number of nodes.

    Parameters
    ----------
    matrix : DistanceMatrix, array or DataFrame
        The distances, or the result of `engine.load`.
    nodes : int, optional
        The number of nodes, from n to 2n - 2. By default, all edges go that noise explains.

    Notes
    -----
    This is livetree's own method. Edges of the Neighbor-Joining tree are contracted one at a time,
    never merging two objects, and the lengths are then refitted. It takes O(n²) time. Without
    `nodes` it aims at the true ancestors, so another tree of the same size may fit slightly better.
    A matrix that `is_large` is built in parts.

    Examples
    --------
    >>> star = [[0, 1, 1, 1], [1, 0, 2, 2], [1, 2, 0, 2], [1, 2, 2, 0]]
    >>> contract(star)
    <Tree of 4 objects, 1 live, 4 nodes>
    """
    return contract_stage(cache_of(matrix), NODES.checked(nodes))


def contract_stage(cache: StageCache, nodes: float | None) -> Tree:
    count = len(cache.matrix)
    most = max(count, 2 * count - 2)
    if nodes is not None and (not count <= nodes <= most or nodes % 1):
        raise InputError(
            f"A tree of these objects has a whole number of nodes from {count:,} to {most:,}, "
            f"not {nodes:g}."
        )
    if cache.matrix.is_large:
        tree = _contracted_in_parts(cache, None if nodes is None else int(nodes))
        return refit(tree, cache.matrix)
    start, matrix = cache.get(nj_stage), cache.matrix
    if nodes is None and (paths := _paths_if_independent(cache)):
        measured = rearranged(start, matrix, paths)
        return _contracted(measured.tree, EdgeSums.of(measured.tree, matrix), _real_edges(measured))
    plan = cache.get(_plan)
    gone = plan.places[: _free_steps(cache, plan) if nodes is None else most - int(nodes)]
    if nodes is None and len(gone) and (step := whole_step(matrix, cache.get(_fitted_paths))):
        return _contracted(start, plan.sums, _keeping_changes(start, matrix, gone, step))
    return _without(start, plan, gone)


def _without(start: Tree, plan: _Plan, gone: Ints) -> Tree:
    kept = np.arange(start.node_count) > 0
    kept[gone] = False
    return _contracted(start, plan.sums, kept)


def _contracted_in_parts(cache: StageCache, nodes: int | None) -> Tree:
    """Twins lose their hypothetical nodes first, and then the parts theirs, the cheapest first."""
    if nodes is None:
        return joined(cache, on_parts(cache, _contracted_part), "contract", forks=0)
    plans = cache.get(on_parts, _plan_of_part)
    costs = [np.maximum.accumulate(plan.rises) for _, plan in plans]
    owners = np.repeat(np.arange(len(plans)), [len(some) for some in costs])
    # Each step of a plan removes one hypothetical node.
    surplus = len(cache.matrix) + len(owners) - nodes
    taken = owners[np.concatenate(costs).argsort(kind="stable")[: max(surplus, 0)]]
    counts = np.bincount(taken, minlength=len(plans))
    trees: list[Tree] = []
    for (start, plan), count in zip(plans, counts, strict=True):
        progress.report("Contracting the parts", len(trees) / len(plans))
        trees.append(_without(start, plan, plan.places[:count]))
    return joined(cache, trees, "contract", forks=max(-surplus, 0))


def _contracted_part(matrix: DistanceMatrix, _stand_ins: int) -> Tree:
    return contract_stage(StageCache(matrix), None)


def _plan_of_part(matrix: DistanceMatrix, stand_ins: int) -> tuple[Tree, _Plan]:
    cache = StageCache(matrix)
    return cache.get(nj_stage), _plan(cache, stand_ins)


def _paths_if_independent(cache: StageCache) -> Paths | None:
    """Return paths that leave independent errors. NJ's own often do, which saves a refit."""
    if has_independent_errors(cache.matrix, paths := Paths(cache.get(nj_stage))):
        return paths
    paths = cache.get(_fitted_paths)
    return paths if has_independent_errors(cache.matrix, paths) else None


def _nj_sums(cache: StageCache) -> EdgeSums:
    return EdgeSums.of(cache.get(nj_stage), cache.matrix)


def _fitted_paths(cache: StageCache) -> Paths:
    """Measure along the NJ tree with its least-squares lengths, of either sign."""
    sums = cache.get(_nj_sums)
    lengths = plain_lengths(sums, sums.distinct(), allow_negative=True)
    return Paths(cache.get(nj_stage), lengths[np.argsort(sums.traversal.edges)[1:]])


def _contracted(start: Tree, sums: EdgeSums, kept: Bools) -> Tree:
    """Contract all edges but the `kept`, which are marked by place, and refit the lengths."""
    traversal, lengths = sums.traversal, plain_lengths(sums, kept)
    # A merged node takes its lowest number, which is its object's if it has one.
    group = traversal.merged(kept)
    owner = np.full(start.node_count, start.node_count)
    np.minimum.at(owner, group, traversal.nodes)
    numbers = np.unique(owner[group], return_inverse=True)[1]
    edges = np.column_stack([numbers[traversal.parents], numbers])
    return Tree(edges[kept], lengths[kept], start.labels, "contract")


def _real_edges(measured: Measured) -> Bools:
    """Mark the edges to keep: of leaves that are likely to be leaves, and others that are clear."""
    tree, traversal = measured.tree, traverse(measured.tree)
    lengths, errors = tree.lengths[traversal.edges[1:]], measured.errors[traversal.edges[1:]]
    is_leaf = (tree.edges[traversal.edges[1:]] < tree.object_count).any(axis=1)
    is_zero = lengths < _CLEAR * errors
    is_zero[is_leaf] = chances_of_zero((lengths + _BIAS * errors)[is_leaf], errors[is_leaf]) > 0.5
    order = np.argsort((lengths / errors).round(6), kind="stable")
    return _kept_after(tree, order[is_zero[order]] + 1)


def _keeping_changes(start: Tree, matrix: DistanceMatrix, gone: Ints, step: float) -> Bools:
    """Mark the edges to keep, among them those that put a whole change between object and node."""
    traversal = traverse(start)
    lengths = local_lengths(start, matrix, traversal.edges[gone], step)
    is_change = lengths > _WHOLE * step
    return _kept_after(start, gone[~is_change], gone[is_change])


def _kept_after(tree: Tree, places: Ints, away_from_objects: Ints | None = None) -> Bools:
    """Contract the edges above `places` in turn, but for those that would merge two objects.

    The edges above `away_from_objects` follow, if neither of their ends is an object by then.
    """
    traversal = traverse(tree)
    kept, parents = np.arange(tree.node_count) > 0, traversal.parents.tolist()
    tops = list(range(tree.node_count))
    objects = (traversal.nodes < tree.object_count).astype(np.int64).tolist()
    for some, most_objects in ((places, 1), (away_from_objects, 0)):
        for place in [] if some is None else some.tolist():
            top = parents[place]
            while tops[top] != top:
                tops[top] = tops[tops[top]]
                top = tops[top]
            if objects[top] + objects[place] <= most_objects:
                objects[top] += objects[place]
                kept[place], tops[place] = False, top
    return kept


def _plan(cache: StageCache, stand_ins: int = 0) -> _Plan:
    start, count = cache.get(nj_stage), len(cache.matrix)
    sums = cache.get(_nj_sums)
    traversal, size, h = sums.traversal, start.node_count, sums.h
    if stand_ins:
        # With branches this long, the stand-ins are never merged into the tree.
        is_stand_in = (traversal.nodes >= count - stand_ins) & (traversal.nodes < count)
        h = h + (sums.slope(is_stand_in * count * cache.matrix._scale) + h)
    ends = Ends(
        nodes=np.column_stack([traversal.parents, np.arange(size)])[1:].ravel(),
        beyond=np.column_stack([sums.below, count - sums.below])[1:].ravel(),
        h=h[1:].repeat(2),
        following=np.empty(2 * size - 2, np.int64),
        length_terms=np.zeros(2 * size - 2),
        variance_terms=np.zeros(2 * size - 2),
        first_of=np.full(size, NONE),
        has_object=traversal.nodes < count,
        depths=np.zeros(size),
        keys=np.empty(size - 1),
    )
    edges, (rises, reaches) = np.empty(size - count, np.int64), np.empty((2, size - count))
    if size > count:
        contraction_order(ends, count, _noise(sums), edges, rises, reaches)
    return _Plan(sums, edges + 1, rises, reaches)


def _noise(sums: EdgeSums) -> float:
    """Estimate the rise in Q that rounding alone can cause."""
    return 1e-22 * sums.matrix_squares


def _free_steps(cache: StageCache, plan: _Plan) -> int:
    """Count the first contractions, which mostly remove edges that noise alone explains."""
    if not len(plan.rises):
        return 0
    sums = plan.sums
    rows, paths = cache.get(_fitted_paths).sample(1 + 50_000 // sums.count)
    distances = cache.matrix.values[rows]
    squares = (distances - paths) ** 2
    floor, share = _noise_model(distances[distances > 0], squares[distances > 0])

    rises = np.maximum(plan.rises - _noise(sums), 0)
    z_squares = rises / np.maximum(floor + share * plan.reaches**2, _noise(sums) or 1.0)
    # Each edge votes to go on or to stop, and none can outvote several others.
    votes = np.cumsum(_SIGNIFICANT - np.minimum(z_squares, 3 * _SIGNIFICANT))
    q = squares.sum() / 2 * sums.count / len(rows)
    return int(np.append(0, votes[np.cumsum(rises) <= _MOST_LOSS * q]).argmax())


def _noise_model(distances: Floats, squares: Floats) -> Floats:
    """The variance of a distance M as floor + share × M², fitted over ranges of M."""
    if not squares.any():
        return np.zeros(2)
    cuts = np.quantile(distances, np.geomspace(0.005, 0.8, 10))
    ranges = np.unique(np.searchsorted(cuts, distances), return_inverse=True)[1]
    sizes = np.bincount(ranges)
    variances, scales = (np.bincount(ranges, values) / sizes for values in (squares, distances**2))
    weights = 1 / (variances + 1e-3 * variances.mean())
    unit = scales.max()
    design = np.column_stack([weights, weights * scales / unit])
    return np.maximum(np.linalg.lstsq(design, weights * variances)[0], 0) / [1, unit]


def node_stops(cache: StageCache) -> tuple[float, ...]:
    count = len(cache.matrix)
    sizes = thinned(list(range(count, max(count, 2 * count - 2) + 1)))
    return tuple(sorted({*sizes, cache.get(contract_stage, None).node_count}))


NODES = Parameter(
    name="nodes",
    symbol="#",
    help="The number of nodes, counting twins apart. Left empty, it removes what noise explains.",
    default=None,
    lowest=1,
    lowest_allowed=True,
    stops=node_stops,
    ends=ANCESTOR_ENDS,
)
