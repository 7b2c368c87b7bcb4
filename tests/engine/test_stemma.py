"""The stemma, and the simulated traditions that it is judged on."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

import engine
from engine.cache import StageCache
from engine.collection import Collection
from engine.comparing.resampling import replicates
from engine.loading.imported import path_lengths
from engine.loading.measuring import measured
from engine.methods.stemma import LENIENCY, STEMMA
from engine.methods.stemma.lost_copies import spanning_tree
from engine.metrics import COPIES
from engine.reading.options import Options
from engine.simulating.live_tree import TRUTH, random_live_tree
from engine.simulating.tradition import Tradition, simulated_tradition, surviving_copies
from tests.support.copying import ancestors_in, f1, plain_tradition
from tests.support.data import SHARED, load_paths, needs_shared


def of_texts(texts):
    copies = Collection("documents", tuple(texts), tuple(texts.values()))
    return measured("texts", copies, Options(metric=COPIES), lambda _notice: None)


def found(data, **settings):
    return ancestors_in(engine.build(data, "stemma", **settings))


@pytest.fixture(scope="module")
def tradition():
    return simulated_tradition(Tradition(copies=14, seed=7))


def test_the_simulators_tree_and_columns_tell_one_story(tradition):
    truth, labels = tradition.trees[TRUTH], tradition.matrix.labels
    graph = nx.Graph(truth.edges.tolist())
    for one, source in enumerate(tradition.metadata["true source"]):
        above = [labels[at] for at in nx.shortest_path(graph, one, truth.root)[1:] if at < 14]
        assert source == [*above, ""][0]
    roles = zip(labels, tradition.metadata["in truth"], strict=True)
    ancestors = {label for label, role in roles if role == "ancestor"}
    assert ancestors == set(tradition.metadata["true source"]) - {""}
    assert surviving_copies(Tradition(copies=14, seed=7))[0].items == tradition.collection.items


def test_without_bad_habits_distances_follow_the_true_tree():
    clean = Tradition(12, 0.005, corrections=0, agreements=0, contamination=0, lost_leaves=0)
    data = simulated_tradition(clean)
    assert (
        np.corrcoef(path_lengths(data.trees[TRUTH]).ravel(), data.matrix.values.ravel())[0, 1] > 0.9
    )


def test_the_spanning_tree_is_as_short_as_scipys():
    distances = np.random.default_rng(0).integers(1, 9, (30, 30)).astype(float)
    distances += distances.T
    nodes = np.arange(0, 30, 2)
    edges = spanning_tree(distances, nodes)
    assert distances[*edges.T].sum() == minimum_spanning_tree(distances[np.ix_(nodes, nodes)]).sum()


@pytest.mark.parametrize("seed", range(4))
def test_an_exact_tree_is_found_again_with_no_leniency(seed):
    truth = random_live_tree(20, 5, np.random.default_rng(seed))
    matrix = engine.DistanceMatrix(path_lengths(truth), truth.labels)
    tree = engine.build(matrix, "stemma", leniency=0.001)
    assert ancestors_in(tree) == ancestors_in(truth)
    assert np.allclose(path_lengths(tree), matrix.values)


def test_ancestors_are_found_in_both_simulators():
    own = [simulated_tradition(Tradition(seed=seed)) for seed in range(500, 504)]
    assert np.mean([f1(found(one), set(one.metadata["true source"]) - {""}) for one in own]) > 0.85
    plain = [plain_tradition(seed, copies=20, survival=0.5) for seed in range(500, 504)]
    assert np.mean([f1(found(of_texts(texts)), true) for texts, true in plain]) > 0.85


def test_copies_of_one_lost_model_have_no_ancestor_among_them():
    words = plain_tradition(0, copies=1, survival=1, damaged=0)[0]["w000"].split()
    texts = {
        f"c{copy}": " ".join(
            f"x{copy}" if at % 12 == copy and at < 120 + 12 * copy else word
            for at, word in enumerate(words)
        )
        for copy in range(8)
    }
    assert not found(of_texts(texts))


def test_a_stray_and_a_scrap_change_no_ancestor(tradition):
    texts = dict(zip(tradition.matrix.labels, tradition.collection.items, strict=True))
    more = {"note": "These were scanned in March.", "scrap": texts["ms01"][:300]}
    assert found(of_texts(texts | more)) == found(tradition)


def test_neither_order_nor_unit_matters(tradition):
    matrix, order = tradition.matrix, np.random.default_rng(0).permutation(14)
    labels = [matrix.labels[at] for at in order]
    other = engine.DistanceMatrix(1000 * matrix.values[np.ix_(order, order)], labels)
    one, two = (
        engine.build(one, "stemma")
        for one in (engine.DistanceMatrix(matrix.values, matrix.labels), other)
    )
    assert engine.compare(one, two).robinson_foulds == 0
    assert ancestors_in(one) == ancestors_in(two)


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_identical_copies_give_a_tree(count):
    tree = engine.build(
        of_texts({f"c{at}": "one and the same text" for at in range(count)}), "stemma"
    )
    assert tree.node_count == count and not tree.lengths.any()


def test_the_slider_runs_from_few_ancestors_to_the_spanning_trees(tradition):
    cache = StageCache(tradition.matrix, tradition)
    stops = LENIENCY.stops(cache)
    first, last = (STEMMA.function(cache, stop) for stop in (stops[0], stops[-1]))
    assert LENIENCY.chosen(cache) in stops
    assert len(first.live_ancestors) < len(last.live_ancestors) and last.node_count == 14


def test_it_applies_to_copies_and_can_be_resampled(tradition):
    cache = StageCache(tradition.matrix, tradition)
    assert STEMMA.applies(cache)
    assert not STEMMA.applies(StageCache(tradition.matrix, replace(tradition, metric="tfidf")))
    trees = replicates(cache, "bootstrap", 5, 0, STEMMA.function, (None,))
    assert np.mean([f1(ancestors_in(tree), found(tradition)) for tree in trees]) > 0.7


@needs_shared
def test_parzival_has_the_same_ancestors_by_its_texts_and_by_its_collation():
    texts = load_paths(SHARED / "parzival/texts", auto=True)
    table = load_paths(SHARED / "parzival/collation.tsv")
    assert len(table.matrix) == 16 and not table.notices
    assert {name.removesuffix(".txt") for name in found(texts)} == found(table) != set()
