"""The default clade finder of scripts: cut the tree where the distances say that groups end.

Series of ever finer cuts are tried. One raises the modularity of the graph of nearest
neighbours, and finds groups that touch. The others cut the longest branches, and find groups
that lie far apart, whatever their sizes. The partition with the best weighted sum of
silhouette and modularity wins.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import combinations, islice

import numpy as np

from engine import progress
from engine.arrays import Floats, Ints
from engine.cache import StageCache
from engine.compiled import interpretable, kernel
from engine.fitting.least_squares import EdgeSums
from engine.fitting.neighbours import nearest_neighbours, rough_neighbours
from engine.fitting.sampling import by_label, compared_objects
from engine.fitting.silhouette import mean_width
from engine.grouping.modularity import ACTIVITY, Cuts, NeighbourGraph
from engine.matrix import DistanceMatrix
from engine.tree import Traversal, Tree

#: How much modularity counts beside the silhouette.
_MODULARITY_WEIGHT = 0.4
#: Judges a division by its silhouette and its modularity.
Merit = Callable[[float, float], float]

_MOST_LONG_CUTS = 30
#: Data with no groups can raise modularity through a thousand cuts, too many to judge one by one.
_STEP_GROWTH = 1.07
_MOST_CUTS_IF_LARGE = 500
_MOST_REMEMBERED = 256
_SILHOUETTE_ROWS = 200
#: A large tree's modularity is measured on about so many links, but on a few of every object.
_ENOUGH_LINKS, _FEWEST_LINKS_EACH = 300_000, 3
#: Past so many cuts, it is slow to judge each of them anew whenever one is dropped.
MANY_CUTS = 30


def _best_of(series: list[Cuts], merit: Callable[[Cuts], float]) -> Cuts:
    """Find the best cuts in a series: sample it at growing steps, then search near the best."""
    steps = [0]
    while steps[-1] < len(series) - 1:
        steps.append(min(max(steps[-1] + 1, int(steps[-1] * _STEP_GROWTH)), len(series) - 1))
    best = max(range(len(steps)), key=lambda step: merit(series[steps[step]]))
    return max(series[steps[max(best - 1, 0)] : steps[: best + 2][-1] + 1], key=merit)


def parts_of(traversal: Traversal, cuts: Cuts) -> Ints:
    is_cut = np.zeros(len(traversal.nodes), np.bool_)
    is_cut[list(cuts)] = True
    return traversal.merged(is_cut)


@interpretable
@kernel
def _sum_runs(running: Floats, bounds: Ints, groups: Ints, sums: Floats) -> None:
    for run in range(len(groups)):
        before, after, total = running[bounds[run]], running[bounds[run + 1]], sums[groups[run]]
        for column in range(len(total)):
            total[column] += after[column] - before[column]


class _Silhouette:
    """The mean silhouette of a sample of the objects, for any parts of one tree."""

    def __init__(self, traversal: Traversal, matrix: DistanceMatrix, sample: Ints) -> None:
        self.places = np.sort(traversal.places[compared_objects(matrix, sample)])
        self.sample_ranks = np.searchsorted(self.places, traversal.places[sample])
        # A part is a few runs of the objects in walk order, so running sums give its distances.
        distances = matrix.block(sample, traversal.nodes[self.places])
        self.running = np.zeros((len(self.places) + 1, len(sample)))
        self.running[1:] = distances.cumsum(axis=1).T

    def of(self, parts: Ints) -> float:
        parts = parts[self.places]
        bounds = np.concatenate([[0], np.flatnonzero(parts[1:] != parts[:-1]) + 1, [len(parts)]])
        names, groups = np.unique(parts[bounds[:-1]], return_inverse=True)
        sizes = np.bincount(groups, np.diff(bounds))
        sums = np.zeros((len(names), len(self.sample_ranks)))
        _sum_runs(self.running, bounds, groups, sums)
        return mean_width(sums, sizes, np.searchsorted(names, parts[self.sample_ranks]))


class Cutter:
    """Proposes cuts of one tree, and judges them."""

    def __init__(
        self, matrix: DistanceMatrix, sums: EdgeSums, neighbours: Ints, sample: Ints, merit: Merit
    ) -> None:
        self.sums, self.scale = sums, matrix._scale
        self._most_cuts = _MOST_CUTS_IF_LARGE if matrix.is_large else None
        if matrix.is_large:
            each = max(_FEWEST_LINKS_EACH, _ENOUGH_LINKS // len(matrix))
            neighbours = neighbours[:, :: -(-neighbours.shape[1] // each)]
        self.graph = NeighbourGraph(sums.traversal, neighbours)
        silhouette = _Silhouette(sums.traversal, matrix, sample)
        self.merit = lru_cache(_MOST_REMEMBERED)(partial(_merit, self.graph, silhouette, merit))

    def by_modularity(self) -> Cuts:
        return _best_of([(), *islice(self.graph.series(), self._most_cuts)], self.merit)

    def longest_branches(self) -> list[Cuts]:
        """List the longest branches; and again without the twigs, which noise makes long."""
        sums = self.sums
        # The tree's own lengths may be far off, or not lengths at all.
        lengths = (sums.lengths / self.scale).round(9)
        order = np.argsort(-lengths, kind="stable")[: np.count_nonzero(lengths > 0)]
        sizes = np.minimum(sums.below, sums.count - sums.below)[order]
        return [tuple(order[sizes >= fewest][:_MOST_LONG_CUTS].tolist()) for fewest in (1, 3)]

    def with_detail(self, cuts: Cuts, detail: int, many: float = np.inf) -> Cuts:
        """Add or drop cuts. Each step of `detail` gives about a third more or fewer parts.

        Judging every cut anew after each drop is slow, so past `many` a fifth go at a time.
        """
        wanted = round((len(cuts) + 1) * (4 / 3) ** detail) - 1
        stepped = len(cuts) + detail
        wanted = max(wanted, stepped) if detail > 0 else max(0, min(wanted, stepped))
        while len(cuts) < wanted and (place := self.graph.best_cut(cuts)) is not None:
            progress.report(ACTIVITY, 0.75)
            cuts = (*cuts, place)
        while len(cuts) > wanted:
            count = min(len(cuts) // 5, len(cuts) - wanted) if len(cuts) > many else 1
            best = sorted(combinations(cuts, len(cuts) - 1), key=self.merit, reverse=True)[:count]
            kept = set(cuts).intersection(*best)
            cuts = tuple(place for place in cuts if place in kept)
        return cuts


def _merit(graph: NeighbourGraph, silhouette: _Silhouette, merit: Merit, cuts: Cuts) -> float:
    progress.report(ACTIVITY, 0.5)
    return round(merit(silhouette.of(graph.parts(cuts)), graph.modularity(cuts)), 9)


def beginnings(series: list[Cuts]) -> list[Cuts]:
    """The first cut of each series, then its first two, and so on."""
    return [cuts[: size + 1] for cuts in series for size in range(len(cuts))]


def _weighted_sum(silhouette: float, modularity: float) -> float:
    return silhouette + _MODULARITY_WEIGHT * modularity


def distance_cuts(cache: StageCache, tree: Tree, detail: int = 0) -> Ints:
    """Return a clade for every node."""
    matrix, count = cache.matrix, tree.object_count
    if count < 4 or not (sums := EdgeSums.of(tree, matrix)).h.any():
        return np.zeros(tree.node_count, np.int64)
    sample = by_label(matrix)[:: -(-count // _SILHOUETTE_ROWS)]
    k = int(np.clip(count**0.5 / 2, 2, 30))
    neighbours = cache.get(rough_neighbours if matrix.is_large else nearest_neighbours, k)
    cutter = Cutter(matrix, sums, neighbours, sample, _weighted_sum)
    candidates = [cutter.by_modularity(), *beginnings(cutter.longest_branches())]
    many = MANY_CUTS if matrix.is_large else np.inf
    cuts = cutter.with_detail(max(candidates, key=cutter.merit), detail, many)
    return parts_of(sums.traversal, cuts)[sums.traversal.places]
