"""Ways to compare trees that share no code with the engine."""

import dendropy
import networkx as nx
import numpy as np
import pytest

from engine import Tree


def graph_of(tree):
    graph = nx.empty_graph(tree.node_count)
    for (one, other), length in zip(tree.edges.tolist(), tree.lengths, strict=True):
        graph.add_edge(one, other, length=length)
    return graph


def path_lengths(tree):
    graph, count = graph_of(tree), tree.object_count
    paths = np.zeros((count, tree.node_count))
    for start in range(count):
        for near, far in nx.bfs_edges(graph, start):
            paths[start, far] = paths[start, near] + graph[near][far]["length"]
    return paths[:, :count]


def splits(tree):
    """Each edge's length, by the labels on the side without the first label."""
    graph = graph_of(tree)
    beyond = [{label} for label in tree.labels]
    beyond += [set() for _ in range(tree.node_count - tree.object_count)]
    found = {}
    for near, far in reversed(list(nx.bfs_edges(graph, tree.labels.index(min(tree.labels))))):
        beyond[near] |= beyond[far]
        side = frozenset(beyond[far])
        found[side] = found.get(side, 0) + graph[near][far]["length"]
    return found


def live_labels(tree):
    return {tree.labels[node] for node in tree.live_ancestors}


def assert_same_tree(tree, expected, unit=1.0, tolerance=1e-9):
    assert live_labels(tree) == live_labels(expected)
    scaled = {side: length / unit for side, length in splits(tree).items()}
    assert scaled == pytest.approx(splits(expected), abs=tolerance)


def check_invariants(tree, matrix):
    graph = graph_of(tree)
    assert nx.is_tree(graph)
    assert tree.labels == matrix.labels
    assert all(graph.degree[node] == 3 for node in range(len(matrix), tree.node_count))
    assert tree.node_count == max(1, 2 * len(matrix) - 2 - 2 * len(tree.live_ancestors))


def from_newick(text):
    parsed = dendropy.Tree.get(
        data=text,
        schema="newick",
        preserve_underscores=True,
        suppress_leaf_node_taxa=True,
        suppress_internal_node_taxa=True,
    )
    nodes = sorted(parsed.preorder_node_iter(), key=lambda node: not node.label)
    number = {node: index for index, node in enumerate(nodes)}
    below = [node for node in nodes if node.parent_node]
    return Tree(
        [[number[node.parent_node], number[node]] for node in below],
        [node.edge.length or 0.0 for node in below],
        [node.label for node in nodes if node.label],
    )
