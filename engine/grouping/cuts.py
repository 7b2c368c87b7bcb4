"""The default clade finder: cut the tree where the distances say that groups end.

Series of ever finer cuts are tried. One raises the modularity of the graph of nearest
neighbours, and finds groups that touch. The others cut the longest branches, and find groups
that lie far apart, whatever their sizes. The partition with the best weighted sum of
silhouette and modularity wins.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from engine import progress
from engine.arrays import Floats, Ints
from engine.cache import StageCache
from engine.compiled import kernel
from engine.fitting.least_squares import EdgeSums, plain_lengths
from engine.fitting.neighbours import nearest_neighbours
from engine.matrix import DistanceMatrix, label_order
from engine.tree import Tree, Walk

#: How much modularity counts beside the silhouette.
_MODULARITY_WEIGHT = 0.4
#: Edges, each by the place below it.
Cuts = tuple[int, ...]

_STAGE = "Finding clades"
_MOST_SETTLED = 12
_MOST_LONG_CUTS = 30
_SILHOUETTE_ROWS = 200


@kernel
def _tally_inside(parts: Ints, starts: Ints, ends: Ints, meets: Ints, tally: Ints) -> int:
    """Count the links within parts. A subtree's sum of `tally` becomes those that leave it."""
    count = 0
    for link in range(len(starts)):
        start, end = np.uint64(starts[link]), np.uint64(ends[link])
        if parts[start] == parts[end]:
            tally[start] += 1
            tally[end] += 1
            tally[np.uint64(meets[link])] -= 2
            count += 1
    return count


class _Graph:
    """The links from each object to its nearest neighbours, between places of the tree."""

    def __init__(self, hung: Walk, neighbours: Ints) -> None:
        self.hung = hung
        self.starts = hung.places[: len(neighbours)].repeat(neighbours.shape[1])
        self.ends = hung.places[neighbours.ravel()]
        self.meets = hung.common_ancestors(self.starts, self.ends)
        link_ends = np.append(self.starts, self.ends)
        self.volumes = np.bincount(link_ends, minlength=len(hung.nodes)) / len(link_ends)

    def _inside(self, parts: Ints) -> tuple[int, Ints]:
        tally = np.zeros(len(parts), np.int64)
        return _tally_inside(parts, self.starts, self.ends, self.meets, tally), tally

    def modularity(self, parts: Ints) -> float:
        volumes = np.bincount(parts, self.volumes)
        return float(self._inside(parts)[0] / len(self.starts) - np.square(volumes).sum())

    def best_cut(self, cuts: Cuts) -> int | None:
        """The further edge whose cut raises modularity most, or lowers it least."""
        hung, parts = self.hung, _parts(self.hung, cuts)
        crossing = hung.subtree_sums(self._inside(parts)[1]) / (2 * len(self.starts))
        # A part's volume is taken off again at its top, to keep it out of the parts above.
        volumes = np.bincount(parts, self.volumes, len(parts))
        below = hung.subtree_sums(self.volumes - volumes)
        above = volumes[parts] - below
        gains = np.where(np.minimum(below, above) > 1e-12, below * above - crossing, -np.inf)
        best = gains.max()
        return int((gains >= best - 1e-12).argmax()) if best > -np.inf else None

    def settled(self, cuts: Cuts) -> Cuts:
        """Each cut in turn moved to the best place that the others leave it."""
        for _ in cuts:
            moved = self.best_cut(cuts[1:])
            cuts = (*cuts[1:], cuts[0] if moved is None else moved)
        return cuts

    def series(self) -> Iterator[Cuts]:
        """One more cut each time, while modularity rises."""
        cuts: Cuts = ()
        highest = 0.0
        while (place := self.best_cut(cuts)) is not None:
            progress.report(_STAGE, 0.25)
            cuts = (*cuts, place)
            cuts = self.settled(cuts) if len(cuts) <= _MOST_SETTLED else cuts
            if (modularity := self.modularity(_parts(self.hung, cuts))) <= highest:
                return
            highest = modularity
            yield cuts


def _parts(hung: Walk, cuts: Cuts) -> Ints:
    is_cut = np.zeros(len(hung.nodes), np.bool_)
    is_cut[list(cuts)] = True
    return hung.merged(is_cut)


class _Silhouette:
    """The mean silhouette of a sample of the objects, for any parts of one tree."""

    def __init__(self, hung: Walk, matrix: DistanceMatrix) -> None:
        count = len(matrix)
        sample = label_order(matrix.labels)[:: -(-count // _SILHOUETTE_ROWS)]
        self.places = np.flatnonzero(hung.nodes < count)
        self.sample_ranks = np.searchsorted(self.places, hung.places[sample])
        # A part is a few runs of the objects in walk order, so running sums give its distances.
        self.running = np.zeros((len(sample), count + 1))
        np.cumsum(
            matrix.values[sample].take(hung.nodes[self.places], 1), 1, out=self.running[:, 1:]
        )

    def of(self, parts: Ints) -> float:
        parts = parts[self.places]
        bounds = np.concatenate([[0], np.flatnonzero(parts[1:] != parts[:-1]) + 1, [len(parts)]])
        runs = parts[bounds[:-1]].argsort(kind="stable")
        starts, stops = bounds[runs], bounds[runs + 1]
        names, firsts = np.unique(parts[starts], return_index=True)
        if len(names) < 2:
            return 0.0
        sizes = np.add.reduceat(stops - starts, firsts)
        sums = np.add.reduceat(self.running.T[stops] - self.running.T[starts], firsts)
        own = np.searchsorted(names, parts[self.sample_ranks]), np.arange(sums.shape[1])
        within = sums[own] / np.maximum(sizes[own[0]] - 1, 1)
        sums[own] = np.inf
        nearest = (sums / sizes[:, None]).min(axis=0)
        widths = (nearest - within) / np.maximum(np.maximum(nearest, within), 1e-300)
        # An outlier alone would otherwise make all the rest look like one tight group.
        others = sizes.sum() - sizes.max()
        return float(np.mean(widths * (sizes[own[0]] > 1))) * (others > len(sizes) - 1)


def distance_cuts(cache: StageCache, tree: Tree, detail: int = 0) -> Ints:
    """A community for every node. Each step of `detail` gives about a third more, or fewer."""
    matrix, count = cache.matrix, tree.object_count
    if count < 4 or not (sums := EdgeSums.of(tree, matrix)).h.any():
        return np.zeros(tree.node_count, np.int64)
    hung = sums.hung
    graph = _Graph(hung, cache.get(nearest_neighbours, int(np.clip(count**0.5 / 2, 2, 30))))
    silhouette = _Silhouette(hung, matrix)

    def merit(cuts: Cuts) -> float:
        progress.report(_STAGE, 0.5)
        parts = _parts(hung, cuts)
        return round(silhouette.of(parts) + _MODULARITY_WEIGHT * graph.modularity(parts), 9)

    # The tree's own lengths may be far off, or not lengths at all.
    lengths = (plain_lengths(sums, sums.distinct()) / matrix._scale).round(9)
    candidates = [(), *graph.series()]
    # Noise makes long twigs, so the longest branches are also tried without them.
    for fewest in (1, 3):
        usable = (np.minimum(sums.below, count - sums.below) >= fewest) & (lengths > 0)
        longest = np.flatnonzero(usable)[np.argsort(-lengths[usable], kind="stable")].tolist()
        candidates += [
            tuple(longest[: size + 1]) for size in range(min(_MOST_LONG_CUTS, len(longest)))
        ]
    cuts = max(dict.fromkeys(candidates), key=merit)

    wanted = round((len(cuts) + 1) * (4 / 3) ** detail) - 1
    wanted = (
        max(wanted, len(cuts) + detail) if detail > 0 else max(0, min(wanted, len(cuts) + detail))
    )
    while len(cuts) < wanted and (place := graph.best_cut(cuts)) is not None:
        cuts = (*cuts, place)
    while len(cuts) > wanted:
        cuts = max(combinations(cuts, len(cuts) - 1), key=merit)
    return _parts(hung, cuts)[hung.places]
