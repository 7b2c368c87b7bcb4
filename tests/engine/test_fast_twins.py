"""Walks, splits, neighbours and silhouettes against their plain definitions."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from sklearn.metrics import silhouette_score

import engine
from engine.cache import StageCache
from engine.comparing.splits import robinson_foulds, split_lengths
from engine.fitting.neighbours import nearest_neighbours
from engine.grouping.cuts import _Silhouette, parts_of
from engine.tree import traverse
from tests.support.data import generated


def any_tree(objects, nodes, random):
    """Return a tree whose hypothetical nodes may be leaves, or have only two edges."""
    edges = [[node, random.integers(node)] for node in range(1, nodes)]
    return engine.Tree(random.permutation(nodes)[edges], random.random(nodes - 1), range(objects))


def test_edges_are_accepted_only_if_they_make_a_tree():
    for edges in product(product(range(4), repeat=2), repeat=3):
        graph = nx.MultiGraph(edges)
        if len(graph) == 4 and nx.is_tree(graph):
            engine.Tree(edges, np.ones(3), "a")
        else:
            with pytest.raises(engine.InputError, match="in a tree"):
                engine.Tree(edges, np.ones(3), "a")


def test_a_walk_is_depth_first_in_the_order_given():
    random = np.random.default_rng(0)
    tree, keys = any_tree(20, 50, random), random.random(49)
    graph = nx.Graph(tree.edges[keys.argsort()].tolist())
    traversal = traverse(tree, 7, keys)
    assert traversal.nodes.tolist() == list(nx.dfs_preorder_nodes(graph, 7))
    directed = nx.dfs_tree(graph, 7)
    for place, node in enumerate(traversal.nodes):
        assert set(traversal.nodes[place + 1 : traversal.ends[place]]) == nx.descendants(
            directed, node
        )


def test_robinson_foulds_on_trees_of_any_shape():
    random = np.random.default_rng(0)
    for count in random.integers(2, 9, size=300):
        trees = [any_tree(count, count + random.integers(8), random) for _ in range(2)]
        one, other = map(split_lengths, trees)
        unshared = sum(1 < split.bit_count() < count - 1 for split in one.keys() ^ other.keys())
        apart = sum(abs(one.get(split, 0) - other.get(split, 0)) for split in one | other)
        assert robinson_foulds(*trees) == pytest.approx((unshared, apart))


@pytest.mark.parametrize("kind", ["points", "counts", "duplicates", "zeros"])
def test_nearest_neighbours_break_ties_by_label(kind):
    matrix = generated(kind, 400)
    for node, found in enumerate(nearest_neighbours(StageCache(matrix), 7)):
        ranked = sorted(zip(matrix.values[node], matrix.labels, range(400), strict=True))
        assert set(found) == set([other for *_, other in ranked if other != node][:7])


def test_silhouette_is_scikit_learns():
    matrix, random = generated("points", 80), np.random.default_rng(0)
    traversal = traverse(engine.lnj(matrix))
    for size in (10, 20, 40):
        parts = parts_of(traversal, tuple(random.integers(1, len(traversal.nodes), size)))
        expected = silhouette_score(
            matrix.values, parts[traversal.places[:80]], metric="precomputed"
        )
        assert _Silhouette(traversal, matrix, np.arange(80)).of(parts) == pytest.approx(expected)
