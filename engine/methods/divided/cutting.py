"""Cuts a guide tree into connected pieces, each of which becomes a part."""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Ints
from engine.methods.divided.parts import Part, StandIn
from engine.tree import Traversal, Tree, traverse

#: A stand-in is the mean of so many objects: the nearest of the first so many that are met.
_AVERAGED, _LOOKED_AT = 10, 40
#: A new cut keeps this many edges away from an earlier one, if the size of its part allows.
_CLEARANCE = 4


class Guide(NamedTuple):
    """A tree whose tips are some members of a part, and then that part's stand-ins."""

    tree: Tree
    #: The members that are tips.
    tips: Ints
    #: For each member, the tip that it goes with.
    homes: Ints
    #: How many of the last edges are earlier cuts.
    seams: int = 0


def cut_up(part: Part, guide: Guide, least: int, cut_numbers: Iterator[int]) -> list[Part]:
    """Divide a part into parts of about `least` members or more."""
    traversal = traverse(guide.tree)
    weights = np.bincount(guide.homes, minlength=guide.tree.node_count)[traversal.nodes]
    is_cut = _cuts(traversal, weights, least, _near_seams(traversal, guide.seams))
    pieces = traversal.merged(is_cut)
    stand_ins: dict[int, list[StandIn]] = {top: [] for top in np.unique(pieces).tolist()}
    for tip, stand_in in enumerate(part.stand_ins, start=len(guide.tips)):
        stand_ins[pieces[traversal.places[tip]]].append(stand_in)
    walk = _Walk(guide, traversal)
    for below in np.flatnonzero(is_cut).tolist():
        above, number = int(traversal.parents[below]), next(cut_numbers)
        stand_ins[below].append(StandIn(number, walk.nearest(above, below)))
        stand_ins[pieces[above]].append(StandIn(number, walk.nearest(below, above)))
    piece_of = pieces[traversal.places[guide.homes]]
    return [Part(part.members[piece_of == top], tuple(ones)) for top, ones in stand_ins.items()]


def _near_seams(traversal: Traversal, seams: int) -> Bools:
    is_near = traversal.edges >= len(traversal.edges) - 1 - seams
    for _ in range(_CLEARANCE):
        is_touched = is_near.copy()
        is_touched[traversal.parents[is_near]] = True
        is_near = is_touched | is_touched[traversal.parents]
    return is_near


def _cuts(traversal: Traversal, weights: Ints, least: int, is_avoided: Bools) -> Bools:
    """From the tips inwards, mark the places above which enough weight has gathered."""
    gathered, parents = weights.tolist(), traversal.parents.tolist()
    enough = np.where(is_avoided, 2 * least, least).tolist()
    is_cut = np.zeros(len(parents), np.bool_)
    for place in range(len(parents) - 1, 0, -1):
        if gathered[place] >= enough[place]:
            is_cut[place] = True
        else:
            gathered[parents[place]] += gathered[place]
    if 2 * gathered[0] < least and is_cut.any():
        # What is left at the top joins the lightest piece next to it.
        beside = np.flatnonzero(is_cut & (traversal.merged(is_cut)[traversal.parents] == 0))
        is_cut[min(beside.tolist(), key=gathered.__getitem__)] = False
    return is_cut


class _Walk:
    def __init__(self, guide: Guide, traversal: Traversal) -> None:
        self._tips, self._traversal = guide.tips, traversal
        self._lengths = traversal.above(np.maximum(guide.tree.lengths, 0))

    def nearest(self, start: int, away_from: int) -> Ints:
        """Find the members that are nearest along the tree to a place, on one side of it."""
        nodes, count = self._traversal.nodes, len(self._tips)
        seen = [(0.0, nodes[start])] * int(nodes[start] < count)
        waiting = [(0.0, 0, start, away_from)]
        while waiting and len(seen) < _LOOKED_AT:
            way, steps, place, last = heapq.heappop(waiting)
            for other in self._neighbours(place):
                further = way + self._lengths[max(place, other)]
                if other != last and nodes[other] < count:
                    seen.append((further, nodes[other]))
                elif other != last:
                    heapq.heappush(waiting, (further, steps + 1, other, place))
        return self._tips[[node for _, node in sorted(seen)[:_AVERAGED]]]

    def _neighbours(self, place: int) -> Iterator[int]:
        if place:
            yield int(self._traversal.parents[place])
        child, ends = place + 1, self._traversal.ends
        while child < ends[place]:
            yield child
            child = int(ends[child])
