"""Where test data lies, and seeded matrices of several kinds."""

from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import pdist, squareform

from engine import DistanceMatrix, Tree, read_matrix
from engine.loading.datasets import load
from engine.loading.inputs import sort_files
from engine.reading.options import Options
from engine.reading.source import Source
from explorer.state.loaded import Loaded
from sample_data import FILES

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared" / "data"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public data is not here")


def example(name):
    own = ROOT / "tests" / "examples" / f"{name}.csv"
    return read_matrix(own if own.exists() else FILES / f"{name}.csv")


def random_tree(count, random, live_share=0.0):
    """A tree grown by splitting edges; a share of the objects sit on inner nodes."""
    live = int(live_share * (count - 2) / 2)
    leaves = count - live
    edges = [[0, 1]]
    for leaf in range(2, leaves):
        split, inner = edges[random.integers(len(edges))], leaves + leaf - 2
        edges += [[inner, split[1]], [inner, leaf]]
        split[1] = inner
    renumbered = np.concatenate([np.arange(leaves), leaves + random.permutation(leaves - 2)])
    labels = [f"o{index}" for index in random.permutation(count)]
    return Tree(renumbered[np.array(edges)], random.uniform(0.1, 1, len(edges)), labels)


def additive(tree):
    graph = coo_array((tree.lengths, tree.edges.T), shape=(tree.node_count,) * 2).tocsr()
    objects = np.arange(tree.object_count)
    return shortest_path(graph, directed=False, indices=objects)[:, : tree.object_count]


def _tree_like(count, random):
    if count == 1:
        return np.zeros((1, 1))
    condensed = squareform(additive(random_tree(count, random, 0.5)), checks=False)
    return squareform(condensed * random.normal(1, 0.03, len(condensed)))


UNTIED = {
    "uniform": lambda count, random: squareform(random.random(count * (count - 1) // 2)),
    "points": lambda count, random: squareform(pdist(random.normal(size=(count, 5)))),
    "tree-like": _tree_like,
}
TIED = {
    "counts": lambda count, random: squareform(
        pdist(random.integers(2, size=(count, 6)), "cityblock")
    ),
    "few values": lambda count, random: squareform(
        random.integers(4, size=count * (count - 1) // 2)
    ),
    "duplicates": lambda count, random: squareform(
        pdist(random.random((5, 3))[random.integers(5, size=count)])
    ),
    "equal": lambda count, _random: 1 - np.eye(count),
    "zeros": lambda count, _random: np.zeros((count, count)),
    "line": lambda count, _random: squareform(pdist(np.arange(count)[:, None])),
}


def generated(kind, count, seed=0):
    random = np.random.default_rng(seed)
    values = (UNTIED | TIED)[kind](count, random)
    return DistanceMatrix(values, [f"o{index}" for index in random.permutation(count)])


def shuffled(matrix, seed=0, unit=1.0):
    order = np.random.default_rng(seed).permutation(len(matrix))
    return DistanceMatrix(
        matrix.values[np.ix_(order, order)] * unit, [matrix.labels[row] for row in order]
    )


def as_csv(matrix):
    rows = [
        ",".join([label, *map(repr, row)])
        for label, row in zip(matrix.labels, matrix.values.tolist(), strict=True)
    ]
    return "\n".join(["," + ",".join(matrix.labels), *rows]) + "\n"


def load_sample(name):
    return Loaded.of_sample(name).dataset


def load_paths(*paths, **options):
    return load(sort_files([Source(Path(path)) for path in paths]), Options(**options))
