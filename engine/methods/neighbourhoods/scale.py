"""Chooses the scale at which the communities are clearest."""

import numpy as np

from engine import progress
from engine.arrays import Ints
from engine.cache import StageCache
from engine.fitting.sampling import compared_objects, shuffled
from engine.fitting.silhouette import mean_width
from engine.methods.neighbourhoods.communities import communities_stage, neighbours_of

#: How much modularity counts beside the silhouette.
_MODULARITY_WEIGHT = 0.6
#: Parting a ninth of the objects cleanly from the rest gives about this modularity.
_REAL_DIVISION = 0.2
_SILHOUETTE_ROWS = 500


def merit(silhouette: float, modularity: float) -> float:
    """Judge a division. One that only parts off a few gains little by its fine silhouette."""
    trust = min(max(modularity, 0.0) / _REAL_DIVISION, 1.0)
    return trust * silhouette + _MODULARITY_WEIGHT * modularity


def judged_objects(cache: StageCache) -> Ints:
    """The sample over which the silhouette is averaged."""
    return shuffled(cache.matrix)[:_SILHOUETTE_ROWS]


def best_communities(cache: StageCache) -> Ints:
    """Give each object its community at the scale that has the best merit."""
    count, sample = len(cache.matrix), cache.get(judged_objects)
    nearest, compared = neighbours_of(cache), compared_objects(cache.matrix, sample)
    rows, ranks = cache.matrix.block(sample, compared), compared.searchsorted(sample)
    # Each object's share of the ends of all links.
    shares = (np.bincount(nearest.ravel(), minlength=count) / nearest.size + 1 / count) / 2

    def judged(groups: Ints) -> float:
        progress.report("Finding neighbourhoods", 1.0)
        inside = (groups[nearest] == groups[:, None]).mean()
        modularity = inside - np.square(np.bincount(groups, shares)).sum()
        groups = np.unique(groups[compared], return_inverse=True)[1]
        sums = np.array([np.bincount(groups, row) for row in rows], np.float64).T
        return round(merit(mean_width(sums, np.bincount(groups), groups[ranks]), modularity), 9)

    return max(cache.get(communities_stage), key=judged)
