"""Fits the long ways through a joined tree to the distances of a sample.

Each part's lengths suit its own objects, but their errors add up along a path through many parts.
So the backbone, which is the edges that have many objects on both sides, is stretched or shrunk by
least squares. The edges among close kin keep the lengths that their method gave them.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.fitting.least_squares import EdgeSums, plain_lengths
from engine.methods.divided.parts import Division
from engine.tree.traversal import Traversal, preorder

_SAMPLED = 1500
#: An edge is of the backbone if it has so many of the sample on each side.
_FEWEST_BEYOND = 5
#: An edge keeps this share of its length at least, so that none that a method found disappears.
_LEAST_SHARE = 0.2


class Sample(NamedTuple):
    objects: Ints
    distances: Floats


def sample_of(division: Division) -> Sample:
    objects = np.random.default_rng(0).permutation(len(division.rows))[:_SAMPLED]
    rows = division.rows[objects]
    return Sample(objects, division.matrix.block(rows, rows))


def fitted_backbone(sample: Sample, edges: Ints, lengths: Floats) -> Floats:
    """Give better lengths to a tree whose objects are numbered as those of the sample are."""
    traversal = preorder(edges, int(sample.objects[0]))
    order = np.argsort(traversal.places[sample.objects])
    places = traversal.places[sample.objects[order]]
    # The tree of the sample alone has one edge for each chain of edges that part it alike.
    kept = np.union1d(places, traversal.meeting_places(places))
    sums = _sums_of(traversal, kept, places, sample.distances[np.ix_(order, order)])
    starts = np.argsort(traversal.edges)[1:]
    chains = np.searchsorted(kept, starts)
    on_chain = np.flatnonzero(np.searchsorted(kept, traversal.ends[starts]) > chains)
    chains, positive = chains[on_chain], np.maximum(lengths[on_chain], 0)
    whole, stretchable = (
        np.bincount(chains, one, len(kept)) for one in (lengths[on_chain], positive)
    )

    is_free = (np.minimum(sums.below, sums.count - sums.below) >= _FEWEST_BEYOND) & (
        stretchable > 0
    )
    shortest = np.asarray(whole - is_free * (1 - _LEAST_SHARE) * stretchable, np.float64)
    added = plain_lengths(replace(sums, h=-sums.slope(shortest)), is_free)
    changes = (shortest + added - whole) / np.where(is_free, stretchable, 1.0)
    fitted = lengths.copy()
    fitted[on_chain] += changes[chains] * positive
    return fitted


def _sums_of(traversal: Traversal, kept: Ints, places: Ints, distances: Floats) -> EdgeSums:
    """Sum the distances across each edge of the tree of `kept`, whose objects are at `places`."""
    is_kept = np.zeros(len(traversal.nodes), np.bool_)
    is_kept[kept] = True
    parents = np.searchsorted(kept, traversal.merged(is_kept)[traversal.parents[kept]])
    small = Traversal(kept, parents, np.arange(len(kept)) - 1)
    # The objects below an edge are a run of rows, so sums over them come from running totals.
    first, last = np.searchsorted(places, kept), np.searchsorted(places, traversal.ends[kept])
    totals = np.pad(distances.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    within = totals[last, last] - 2 * totals[first, last] + totals[first, first]
    across = totals[last, -1] - totals[first, -1] - within
    return EdgeSums(small, len(places), (last - first).astype(np.float64), across, 0.0)
