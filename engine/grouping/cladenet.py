"""CladeNet (Mansour 2013): greedy modularity on trees as unweighted networks."""

import heapq
from collections.abc import Sequence

import numpy as np

from engine import progress
from engine.arrays import Ints
from engine.cache import StageCache
from engine.comparing.resampling import check_columns, replicates
from engine.comparing.splits import consensus, edge_splits
from engine.matrix import DistanceMatrix, label_order
from engine.methods import METHODS
from engine.methods.neighbor_joining import nj, nj_stage
from engine.metrics import METRICS, metrics_for, prepared
from engine.parallel.blocks import all_pairs
from engine.tree import Tree

_REPLICATES = 32
_MAJORITY = 0.6
_DNA_MODELS = ("jukes-cantor", "kimura", "f84")


def communities(edges: Ints, node_count: int) -> Ints:
    """Find communities by Newman's greedy modularity. Ties go to the earlier edge.

    Merging linked communities gains 2(e_ij - a_i a_j). When no merge gains, none can later, so
    the partition at that point is the best seen. A queued gain can only have fallen since, unless
    its link grew and was queued anew; so it is checked when its turn comes.
    """
    ends, twice_edges = edges.tolist(), 2 * len(edges)
    totals = np.bincount(edges.ravel(), minlength=node_count).tolist()
    links: list[dict[int, int]] = [{} for _ in range(node_count)]
    for one, other in ends:
        links[one][other] = links[other][one] = links[one].get(other, 0) + 1
    edge_of = {(min(pair), max(pair)): edge for edge, pair in reversed(list(enumerate(ends)))}
    leaders = list(range(node_count))

    def leader(node: int) -> int:
        while leaders[node] != node:
            leaders[node] = leaders[leaders[node]]
            node = leaders[node]
        return node

    def loss(one: int, other: int) -> int:
        return int(totals[one] * totals[other] - twice_edges * links[one][other])

    queue = [(loss(*pair), edge, *pair) for pair, edge in edge_of.items()]
    heapq.heapify(queue)
    while queue and queue[0][0] < 0:
        queued, edge, one, other = heapq.heappop(queue)
        one, other = sorted((leader(one), leader(other)), key=lambda node: -len(links[node]))
        if one == other:
            continue
        if loss(one, other) > queued:
            heapq.heappush(queue, (loss(one, other), edge, one, other))
            continue
        progress.report("Finding clades", 0.5)
        leaders[other] = one
        totals[one] += totals[other]
        del links[one][other], links[other][one]
        for neighbour, weight in links[other].items():
            del links[neighbour][other]
            links[one][neighbour] = links[neighbour][one] = links[one].get(neighbour, 0) + weight
            if links[one][neighbour] > weight:
                heapq.heappush(queue, (loss(one, neighbour), edge, one, neighbour))
    return np.array([leader(node) for node in range(node_count)])


def union_communities(trees: Sequence[Tree]) -> Ints:
    """Return each object's community in the union of the trees, which share only the objects."""
    count = node_count = trees[0].object_count
    edges = []
    for tree in trees:
        edges.append(np.where(tree.edges < count, tree.edges, tree.edges + node_count - count))
        node_count += tree.node_count - count
    return communities(np.concatenate(edges), node_count)[:count]


def on_tree(_cache: StageCache, tree: Tree) -> Ints:
    return communities(tree.edges, tree.node_count)


def on_consensus(cache: StageCache, _tree: Tree) -> Ints:
    return cache.get(_of_consensus)


def _of_consensus(cache: StageCache) -> Ints:
    check_columns(cache)
    assert cache.dataset is not None and cache.dataset.collection is not None
    metrics = _DNA_MODELS if cache.dataset.collection.kind == "dna" else (cache.dataset.metric,)
    trees: list[Tree] = []
    for seed, metric in enumerate(metrics):
        with progress.within("Resampling", seed, len(metrics)):
            trees += replicates(cache, "half-bootstrap", _REPLICATES, seed, nj_stage, metric=metric)
    return union_communities([consensus(trees, _MAJORITY)])


def on_family_consensus(_cache: StageCache, trees: Sequence[Tree]) -> Ints:
    # The consensus orders its edges by the objects' numbers, and that order breaks ties.
    labels = trees[0].labels
    ranks = np.argsort(label_order(labels))
    by_label = [
        Tree(
            np.append(ranks, np.arange(len(ranks), tree.node_count))[tree.edges],
            tree.lengths,
            sorted(labels),
        )
        for tree in trees
    ]
    return union_communities([consensus(by_label)])[ranks]


def on_family_union(_cache: StageCache, trees: Sequence[Tree]) -> Ints:
    """Find communities in the union of the trees, sharing nodes that lie between the same splits.

    Good trees are many and much alike. If each kept its own nodes, the communities would follow
    the trees instead of the clades.
    """
    count, edges = trees[0].object_count, []
    shared: dict[frozenset[int], int] = {}
    for tree in trees:
        around: list[set[int]] = [set() for _ in range(tree.node_count)]
        for (one, other), split in zip(tree.edges.tolist(), edge_splits(tree), strict=True):
            around[one].add(split)
            around[other].add(split)
        inner = [
            shared.setdefault(frozenset(splits), count + len(shared)) for splits in around[count:]
        ]
        edges.append(np.array([*range(count), *inner])[tree.edges])
    return communities(np.concatenate(edges), count + len(shared))[:count]


def on_union(cache: StageCache, _tree: Tree) -> Ints:
    return cache.get(_of_union)


def _of_union(cache: StageCache) -> Ints:
    """Find communities in the union of the NJ trees by every metric that has columns.

    If that gives fewer than two trees, the NJ, LNJ and contraction trees are added.
    """
    dataset, trees = cache.dataset, []
    if dataset is not None and (collection := dataset.collection) is not None:
        for metric in (name for name in metrics_for(collection) if METRICS[name].has_columns):
            entry = METRICS[metric]
            if (entry.compares_copies or entry.learn) and metric != dataset.metric:
                continue  # these suit only the data for which they were chosen
            work = prepared(metric, collection, dataset.is_standardised)
            values = all_pairs(work, len(collection.labels), dataset.scheduler)
            if np.isfinite(values).all():  # a saturated model is left out
                trees.append(nj(DistanceMatrix._without_copy(values, collection.labels)))
    if len(trees) < 2:
        for method in (METHODS[name] for name in ("nj", "lnj", "contract")):
            trees.append(cache.get(method.function, *(one.default for one in method.parameters)))
    return union_communities(trees)
