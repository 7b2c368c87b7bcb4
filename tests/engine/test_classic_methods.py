from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import squareform

from engine import DistanceMatrix, InputError
from engine.cache import StageCache
from engine.dataset import Dataset
from engine.methods import METHODS
from engine.methods.classic import wagner
from engine.result import FITS, build
from engine.writing import WRITERS
from explorer.cli import main
from layouts.table import LAYOUTS, drawing_stage
from tests.support.data import (
    TIED,
    UNTIED,
    additive,
    as_csv,
    example,
    generated,
    random_tree,
    shuffled,
)
from tests.support.trees import assert_same_tree, from_newick, graph_of, path_lengths

CLASSIC = ("upgma", "wpgma", "fitch-margoliash", "wagner", "mst", "sandwich")
LOW = DistanceMatrix(squareform([3, 2, 4, 3, 4, 1, 1, 3, 3, 1]), "ABCDE")
HIGH = DistanceMatrix(squareform([6, 3, 5, 4, 6, 2, 6, 6, 5, 6]), "ABCDE")


def built(method, matrix, upper=None, **settings):
    return build(StageCache(matrix, Dataset("", matrix, upper=upper)), method, settings)


def heights(text):
    """Return the depth of each tip below the root of a Newick text."""
    tree = from_newick(text)
    depths = nx.shortest_path_length(graph_of(tree), tree.object_count, weight="length")
    return [depths[node] for node in range(tree.object_count)]


def test_the_worked_examples_of_upgma():
    result = built("upgma", example("ultrametric5"))
    assert_same_tree(result.tree, from_newick("(a:6,((b:2,c:2):1,(d:1,e:1):2):3);"))
    assert heights(WRITERS["newick"].function(result)) == [6] * 5
    matrix = DistanceMatrix(squareform([2, 4, 8, 4, 8, 11]), "abcd")
    for method, root in ("upgma", 4.5), ("wpgma", 4.75):
        assert heights(WRITERS["newick"].function(built(method, matrix))) == [root] * 4


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("kind", UNTIED)
def test_clustering_and_the_spanning_tree_agree_with_scipy(kind, seed):
    matrix = generated(kind, 40, seed)
    for method, theirs in ("upgma", "average"), ("wpgma", "weighted"):
        expected = squareform(cophenet(linkage(squareform(matrix.values), theirs)))
        assert path_lengths(built(method, matrix).tree) == pytest.approx(expected)
    edges = set(map(frozenset, built("mst", matrix).tree.edges.tolist()))
    assert edges == set(map(frozenset, np.argwhere(minimum_spanning_tree(matrix.values)).tolist()))


def test_the_spanning_tree_says_whether_it_is_compact_additive():
    assert built("mst", generated("line", 9)).facts == {"compact_additive": True}
    assert built("mst", example("live8")).facts == {"compact_additive": False}


def test_fitch_margoliash_finds_unequal_lengths_where_upgma_has_the_shape():
    truth = from_newick("(((a:1,b:2):2,c:3.5):3,(d:1,e:3):4,f:12);")
    matrix = DistanceMatrix(path_lengths(truth), truth.labels)
    assert_same_tree(built("fitch-margoliash", matrix).tree, truth)
    assert built("upgma", matrix).scores.stress > 0.01


def plain_wagner(values):
    """Build the tree by following the method's definition word for word."""
    count = len(values)
    reach = dict(enumerate(values))
    placed = list(min(combinations(range(count), 2), key=lambda pair: values[pair]))
    graph = nx.Graph([(*placed, {"length": values[tuple(placed)]})])
    while len(placed) < count:
        cost, new, g, h = min(
            ((reach[g][new] + reach[h][new] - length) / 2, new, g, h)
            for new in set(range(count)) - set(placed)
            for g, h, length in graph.edges(data="length")
        )
        fork = len(reach)
        graph.remove_edge(g, h)
        links = (new, cost), (g, reach[g][new] - cost), (h, reach[h][new] - cost)
        graph.add_weighted_edges_from([(fork, *link) for link in links], "length")
        placed.append(new)
        paths = (
            nx.path_weight(graph, nx.shortest_path(graph, node, fork), "length") for node in placed
        )
        reach[fork] = np.max(
            [values[node] - path for node, path in zip(placed, paths, strict=True)], axis=0
        )
    return graph


@pytest.mark.parametrize("seed", range(6))
def test_wagner_follows_its_definition_and_recovers_a_tree(seed):
    matrix = generated("points", 16, seed)
    expected = plain_wagner(matrix.values)
    lengths = [length for *_, length in expected.edges(data="length")]
    tree = built("wagner", matrix).tree
    assert sorted(tree.lengths) == pytest.approx(sorted(lengths))
    truth = random_tree(25, np.random.default_rng(seed))
    assert_same_tree(built("wagner", DistanceMatrix(additive(truth), truth.labels)).tree, truth)


def test_the_worked_example_of_the_sandwich(saved, capsys):
    low, high = (
        saved(as_csv(bounds).encode(), name)
        for bounds, name in ((LOW, "lo"), (shuffled(HIGH), "hi"))
    )
    assert main(["build", str(low), "--upper", str(high)]) == 0
    text = capsys.readouterr().out
    assert_same_tree(
        from_newick(text), from_newick("(((A:1,C:1):0.5,E:1.5):0.5,(B:0.5,D:0.5):1.5);")
    )
    assert heights(text) == [2] * 5


def test_an_impossible_sandwich_names_the_pair():
    high = HIGH.values.copy()
    high[0, 1] = high[1, 0] = 3.5
    with pytest.raises(
        InputError, match="('A' and 'D'|'B' and 'C') must be at least 4 apart.*at most 3.5"
    ):
        built("sandwich", LOW, DistanceMatrix(high, "ABCDE"))


@pytest.mark.parametrize("kind", [*UNTIED, *TIED])
def test_the_sandwich_keeps_within_the_least_tolerance(kind):
    matrix = generated(kind, 25)
    # The best that any ultrametric can do is half the gap to the single-linkage one.
    least = (
        np.max(squareform(matrix.values) - cophenet(linkage(squareform(matrix.values), "single")))
        / 2
    )
    result = built("sandwich", matrix)
    assert result.settings["tolerance"] == pytest.approx(least)
    assert np.abs(path_lengths(result.tree) - matrix.values).max() <= least + 1e-9
    assert np.ptp(heights(WRITERS["newick"].function(result))) < 1e-9
    if least:
        with pytest.raises(InputError, match="No ultrametric tree"):
            built("sandwich", matrix, tolerance=0.99 * least)


@pytest.mark.parametrize("kind", ["points", *TIED])
@pytest.mark.parametrize("method", CLASSIC)
def test_neither_the_unit_nor_the_order_of_rows_matters(method, kind):
    matrix = generated(kind, 20)
    other = built(method, shuffled(matrix, unit=0.37)).tree
    assert_same_tree(other, built(method, matrix).tree, unit=0.37)


@pytest.mark.parametrize("count", [1, 2, 3, 9])
@pytest.mark.parametrize("method", CLASSIC)
def test_each_gets_fits_layouts_and_exports(method, count):
    cache = StageCache(generated("points", count))
    built = build(cache, method, {})
    for fit in FITS:
        result = build(cache, method, {}, fit)
        assert (
            fit not in ("refit", "plain")
            or result.scores.q <= built.scores.q + 1e-9
            or built.scores.negative_lengths
        )
        for layout in (name for name, one in LAYOUTS.items() if one.applies(cache)):
            drawing = cache.get(drawing_stage, result.tree, layout, None)
            assert np.isfinite(drawing.positions).all()
            assert drawing.is_rooted == (METHODS[method].is_rooted and count > 1)
        assert all(writer.function(result) for writer in WRITERS.values())


def test_a_size_limit_is_stated():
    count = wagner.MOST_OBJECTS + 1
    with pytest.raises(InputError, match="Distance Wagner takes up to 3,000 objects"):
        built("wagner", DistanceMatrix(np.zeros((count, count))))
