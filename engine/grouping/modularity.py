"""The modularity of the graph of nearest neighbours, for the parts into which a tree is cut."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine import progress
from engine.arrays import Bools, Floats, Ints
from engine.compiled import interpretable, kernel, subkernel
from engine.tree import Traversal

#: The edges that are cut. Each is named by the traversal place of the node below it.
Cuts = tuple[int, ...]

ACTIVITY = "Finding clades"
_MOST_SETTLED = 12


class _Links(NamedTuple):
    """Those that start at place p are `firsts[p]:firsts[p + 1]`."""

    firsts: Ints
    targets: Ints
    #: The last common ancestor of each link's two ends.
    meets: Ints
    #: By place: its share of the ends of all links.
    volumes: Floats


class _Parts(NamedTuple):
    """What is known of the present parts, by place."""

    is_top: Bools
    tops: Ints
    #: At each top, its part's number of links within, and its volume; elsewhere 0.
    inside: Ints
    volumes: Floats
    #: Half the rise in modularity from cutting the edge above.
    gains: Floats


@subkernel
def _spread_top(top: int, ends: Ints, parts: _Parts, members: Ints) -> int:
    """Tell each place in a part its top, list them in `members`, and count them."""
    place, size = top, 0
    while place < ends[top]:
        if parts.is_top[place] and place != top:
            place = ends[place]
        else:
            parts.tops[place], members[size] = top, place
            place, size = place + 1, size + 1
    return size


@subkernel
def _tally_links(members: Ints, links: _Links, parts: _Parts, tally: Ints) -> None:
    """Count the links within a part. A subtree's sum of `tally` becomes those that leave it."""
    top, count, volume = members[0], 0, 0.0
    for place in members:
        tally[place] = 0
        volume += links.volumes[place]
    for place in members:
        for link in range(links.firsts[place], links.firsts[place + 1]):
            target = np.uint64(links.targets[link])
            if parts.tops[target] == top:
                tally[place] += 1
                tally[target] += 1
                tally[np.uint64(links.meets[link])] -= 2
                count += 1
    parts.inside[top], parts.volumes[top] = count, volume


@subkernel
def _cut_gains(members: Ints, parents: Ints, links: _Links, tally: Ints, gains: Floats) -> None:
    """Judge each cut within a part. Until then, `gains` holds the volumes of the subtrees."""
    for place in members:
        gains[place] = links.volumes[place]
    for at in range(len(members) - 1, 0, -1):
        place = members[at]
        tally[parents[place]] += tally[place]
        gains[parents[place]] += gains[place]
    whole, link_ends = gains[members[0]], 2 * len(links.targets)
    for place in members:
        below, above = gains[place], whole - gains[place]
        is_real_cut = (below > 1e-12) & (above > 1e-12)
        gains[place] = below * above - tally[place] / link_ends if is_real_cut else -np.inf


@interpretable
@kernel
def _measure_parts(
    tops: Ints, parents: Ints, ends: Ints, links: _Links, parts: _Parts, room: Ints
) -> None:
    """Measure the parts that have these tops. `room` is two rows of working space."""
    # A part's links can be counted only once no other place claims to be in it.
    for top in tops:
        _spread_top(top, ends, parts, room[0])
    for top in tops:
        members = room[0, : _spread_top(top, ends, parts, room[0])]
        _tally_links(members, links, parts, room[1])
        _cut_gains(members, parents, links, room[1], parts.gains)


class NeighbourGraph:
    """The links from each object to its nearest neighbours, between places of the tree.

    It remembers the last cuts that it was asked about, and measures only the parts that change.
    """

    def __init__(self, traversal: Traversal, neighbours: Ints) -> None:
        self._traversal, size = traversal, len(traversal.nodes)
        places = np.flatnonzero(traversal.nodes < len(neighbours))
        starts = places.repeat(neighbours.shape[1])
        targets = traversal.places[neighbours[traversal.nodes[places]].ravel()]
        self._links = _Links(
            starts.searchsorted(np.arange(size + 1)),
            targets,
            traversal.common_ancestors(starts, targets),
            np.bincount(np.append(starts, targets), minlength=size) / (2 * len(starts)),
        )
        (tops, inside), self._room = np.zeros((2, 2, size), np.int64)
        self._parts = _Parts(np.arange(size) == 0, tops, inside, np.zeros(size), np.empty(size))
        self._cuts: set[int] = set()
        self._measure(np.zeros(1, np.int64))

    def _cut_at(self, cuts: Cuts) -> None:
        wanted, parts = set(cuts), self._parts
        if wanted == self._cuts:
            return
        changed = np.array(list(wanted ^ self._cuts), np.int64)
        touched = np.append(changed, parts.tops[self._traversal.parents[changed]])
        parts.is_top[changed] ^= True
        parts.inside[changed] = parts.volumes[changed] = 0
        self._cuts = wanted
        self._measure(np.unique(touched[parts.is_top[touched]]))

    def _measure(self, tops: Ints) -> None:
        traversal = self._traversal
        _measure_parts(
            tops, traversal.parents, traversal.ends, self._links, self._parts, self._room
        )

    def parts(self, cuts: Cuts) -> Ints:
        """Give each place the top of its part. The array changes with the next cuts."""
        self._cut_at(cuts)
        return self._parts.tops

    def modularity(self, cuts: Cuts) -> float:
        self._cut_at(cuts)
        used = slice(max(cuts, default=0) + 1)
        inside = self._parts.inside[used].sum() / len(self._links.targets)
        return float(inside - np.square(self._parts.volumes[used]).sum())

    def best_cut(self, cuts: Cuts) -> int | None:
        """Return the further edge whose cut raises modularity most, or lowers it least."""
        self._cut_at(cuts)
        best = (gains := self._parts.gains).max()
        return int((gains >= best - 1e-12).argmax()) if best > -np.inf else None

    def settled(self, cuts: Cuts) -> Cuts:
        """Move each cut in turn to the best edge, given the other cuts."""
        for _ in cuts:
            moved = self.best_cut(cuts[1:])
            cuts = (*cuts[1:], cuts[0] if moved is None else moved)
        return cuts

    def series(self) -> Iterator[Cuts]:
        """Yield ever larger sets of cuts, adding one at a time while modularity rises."""
        cuts: Cuts = ()
        highest = 0.0
        while (place := self.best_cut(cuts)) is not None:
            progress.report(ACTIVITY, 0.25)
            cuts = (*cuts, place)
            cuts = self.settled(cuts) if len(cuts) <= _MOST_SETTLED else cuts
            if (modularity := self.modularity(cuts)) <= highest:
                return
            highest = modularity
            yield cuts
