"""Sequences with a known tree, and measures of a tree that stay quick at 100,000 objects."""

import networkx as nx
import numpy as np

from engine.simulating.live_tree import random_live_tree


def evolved(objects, live, seed, sites=1000, changes=10):
    """A random live tree, and its objects' DNA as rows of 0 to 3. Any site may change again."""
    random = np.random.default_rng(seed)
    truth = random_live_tree(objects, live, random)
    rows = np.empty((truth.node_count, sites), np.uint8)
    rows[0] = random.integers(4, size=sites)
    graph = nx.Graph()
    graph.add_weighted_edges_from(zip(*truth.edges.T.tolist(), truth.lengths, strict=True))
    for parent, child in nx.bfs_edges(graph, 0):
        changed = random.integers(
            sites, size=random.poisson(changes * graph[parent][child]["weight"])
        )
        rows[child] = rows[parent]
        rows[child, changed] = (rows[child, changed] + random.integers(1, 4, len(changed))) % 4
    return truth, rows[:objects]


def write_fasta(path, labels, rows):
    letters = np.frombuffer(b"ACGT", np.uint8)[rows]
    records = (
        b">%s\n%s\n" % (name.encode(), row.tobytes())
        for name, row in zip(labels, letters, strict=True)
    )
    path.write_bytes(b"".join(records))
    return path


def _upwards(edges):
    """Each child with its parent, from the tips to object 0."""
    return [(child, parent) for parent, child in nx.bfs_edges(nx.Graph(list(edges)), 0)][::-1]


def split_keys(tree):
    """A random 120-bit key for each split that has two or more objects on both sides."""
    halves = np.random.default_rng(0).integers(2**60, size=(tree.object_count, 2)).tolist()
    spare = [0] * (tree.node_count - tree.object_count)
    keys, sizes = [high << 60 | low for high, low in halves] + spare, [1] * len(halves) + spare
    found = set()
    for child, parent in _upwards(tree.edges.tolist()):
        keys[parent] ^= keys[child]
        sizes[parent] += sizes[child]
        if 1 < sizes[child] < tree.object_count - 1:
            found.add(keys[child])
    return found


def class_changes(edges, classes):
    """The fewest changes of class along a tree whose first nodes have them, by Sankoff's method."""
    costs = np.zeros((len(edges) + 1, classes.max() + 1))
    costs[: len(classes)] = np.where(classes[:, None] == np.arange(classes.max() + 1), 0, np.inf)
    for child, parent in _upwards(edges):
        costs[parent] += np.minimum(costs[child], costs[child].min() + 1)
    return int(costs[0].min())
