"""Slow and obvious answers about descent in a rooted tree, and SeqTrack's rule."""

import networkx as nx
import numpy as np

from engine.reading.date_column import dates_of
from tests.support.trees import graph_of


def objects_above(tree):
    """By object, the objects on its way to the root, the nearest first."""
    paths = nx.single_source_shortest_path(graph_of(tree), tree.root)
    count = tree.object_count
    return [[node for node in paths[one][-2::-1] if node < count] for one in range(count)]


def sources_in(tree):
    """The label of each object's nearest sampled ancestor, or ""."""
    return tuple(tree.labels[above[0]] if above else "" for above in objects_above(tree))


def late_ancestors(tree, dates):
    return {
        ancestor
        for one, above in enumerate(objects_above(tree))
        for ancestor in above
        if dates.latest[one] < dates.earliest[ancestor]
    }


def closest_earlier(data):
    """SeqTrack's rule: the closest earlier sample, and of several the earliest."""
    moments, found = dates_of(data).middles, []
    by_date = np.argsort(moments, kind="stable")
    for distances, moment in zip(data.matrix.values, moments, strict=True):
        earlier = by_date[moments[by_date] < moment]
        found.append(
            data.matrix.labels[earlier[distances[earlier].argmin()]] if len(earlier) else ""
        )
    return tuple(found)


def share_right(sources, data):
    return float(np.mean(np.array(sources) == np.array(data.metadata["true source"])))
