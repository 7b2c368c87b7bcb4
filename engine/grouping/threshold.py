"""Clusters at a threshold: objects are together if steps of at most that distance join them."""

import numpy as np

from engine.arrays import ROUNDING, Floats, Ints
from engine.cache import StageCache
from engine.collection import Collection
from engine.dataset import Dataset
from engine.fitting.sampling import check_not_large
from engine.methods.classic.spanning import mst_stage
from engine.metrics import METRICS, metrics_for
from engine.plugins import Parameter
from engine.tree import Tree, traverse

NEEDS_ALL_PAIRS = "needs the distances of all pairs"
THRESHOLD = Parameter(
    name="threshold",
    symbol="threshold",
    help="Objects this close are in one cluster, and so are chains of them (single linkage).",
    default=None,
    lowest=0.0,
)


def _spanning_tree(cache: StageCache) -> Tree:
    check_not_large(f"Clustering within a threshold {NEEDS_ALL_PAIRS}", cache.matrix)
    return cache.get(mst_stage)


def single_linkage(cache: StageCache, threshold: float) -> Ints:
    """Give each object a number for its cluster, by cutting the minimum spanning tree."""
    tree = _spanning_tree(cache)
    traversal = traverse(tree)
    is_cut = traversal.above(tree.lengths) > threshold * (1 + ROUNDING)
    return traversal.merged(is_cut)[traversal.places]


def threshold_clusters(cache: StageCache, tree: Tree, threshold: float | None) -> Ints:
    """Cluster the matrix. A hypothetical node goes with the object nearest to it in the tree."""
    clusters = single_linkage(cache, usual_threshold(cache) if threshold is None else threshold)
    return clusters[_nearest_objects(tree)]


def _nearest_objects(tree: Tree) -> Ints:
    traversal, count = traverse(tree), tree.object_count
    nearest, parents = traversal.nodes.tolist(), traversal.parents.tolist()
    lengths = traversal.above(np.maximum(tree.lengths, 0.0)).tolist()
    gaps = [0.0 if node < count else np.inf for node in nearest]
    places = range(1, len(nearest))
    upward = ((place, parents[place], place) for place in reversed(places))
    downward = ((parents[place], place, place) for place in places)
    for source, target, edge in (*upward, *downward):
        if gaps[source] + lengths[edge] < gaps[target]:
            gaps[target], nearest[target] = gaps[source] + lengths[edge], nearest[source]
    return np.array(nearest)[traversal.places]


def usual_threshold(cache: StageCache) -> float:
    """The threshold at which about half of the distinct objects have joined another."""
    lengths = _spanning_tree(cache).lengths
    return float(np.quantile(lengths[lengths > 0], 0.5, method="lower")) if lengths.any() else 0.0


def cluster_counts(cache: StageCache) -> tuple[Floats, Ints, Ints]:
    """List 0 and each threshold at which clusters join.

    With them come the number of clusters of several objects, and that of objects alone.
    """
    tree = _spanning_tree(cache)
    thresholds = np.union1d(0.0, tree.lengths)
    shortest = np.full(tree.object_count, np.inf)
    np.minimum.at(shortest, tree.edges.ravel(), tree.lengths.repeat(2))
    parts, alone = (
        tree.object_count - np.searchsorted(np.sort(lengths), thresholds, "right")
        for lengths in (tree.lengths, shortest)
    )
    return thresholds, parts - alone, alone


def are_counts(cache: StageCache) -> bool:
    """Tell whether the distances count something, such as SNPs or alleles."""
    if cache.dataset is not None and cache.dataset.metric is not None:
        return bool(METRICS[cache.dataset.metric].unit)
    return cache.get(_are_whole)


def _are_whole(cache: StageCache) -> bool:
    count = len(cache.matrix)
    step = max(1, count // 1000) if cache.matrix.is_large else 1
    sample = cache.matrix.block(slice(0, count, max(1, count // 32)), slice(0, count, step))
    return not (sample % 1).any()


def counting_metric(collection: Collection) -> str | None:
    """Name a metric for the collection that counts something, if it has one."""
    return next((name for name in metrics_for(collection) if METRICS[name].unit), None)


def metric_for(dataset: Dataset, threshold: float | None) -> str | None:
    """Name the metric that a threshold of 1 or more must mean, if the distances are shares."""
    if dataset.collection is None or dataset.metric is None or METRICS[dataset.metric].unit:
        return None
    return counting_metric(dataset.collection) if (threshold or 0) >= 1 else None
