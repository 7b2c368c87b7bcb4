"""What is measured from samples of a large matrix, against what all its pairs give."""

import io
import json
from functools import cache

import dendropy
import networkx as nx
import numpy as np
import pytest
from Bio import Phylo
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score

import engine
from engine import DistanceMatrix, InputError, Tree
from engine.assessing.diagnosis import diagnosis, object_misfits
from engine.assessing.support import support
from engine.cache import StageCache
from engine.comparing.splits import incongruence
from engine.explaining.closeness import closeness, most_like, rank
from engine.fitting.neighbours import neighbourhood_preservation, searched_types
from engine.fitting.paths import Paths, path_lengths
from engine.grouping import FINDERS, node_clades
from engine.grouping.picking import outliers
from engine.grouping.threshold import usual_threshold
from engine.measured_matrix import MeasuredMatrix
from engine.parallel.blocks import Pairwise
from engine.result import FITS, build, build_bare, steps_of
from engine.rooting import Root, rooted
from engine.tagging.near_duplicates import near_duplicates
from engine.writing import WRITERS

COUNT, GROUPS = 900, 6


class BlocksOnly(MeasuredMatrix):
    @property
    def values(self):
        raise AssertionError("All the distances of a large matrix were asked for.")


def both(points, labels=None):
    """The exact matrix of some points, and the large one."""
    labels = labels or [f"o{row}" for row in range(len(points))]
    large = BlocksOnly(Pairwise(points, cdist), labels, is_large=True)
    return DistanceMatrix(cdist(points, points), labels), large


@cache
def blobs():
    random, groups = np.random.default_rng(0), np.arange(COUNT) % GROUPS
    points = 8 * random.normal(size=(GROUPS, 8))[groups] + random.normal(size=(COUNT, 8))
    exact, large = both(points)
    return points, groups, exact, large, engine.nj(exact)


def test_paths_between_pairs_are_those_from_one_object():
    tree, others = blobs()[-1], np.arange(1, COUNT)
    expected = Paths(tree).from_object(0)[1:]
    assert path_lengths(tree, np.zeros_like(others), others) == pytest.approx(expected)


def test_sampled_scores_are_near_the_exact_ones_and_say_so():
    *_, exact, large, tree = blobs()
    true, sampled = engine.scores(tree, exact), engine.scores(tree, large)
    assert true.sampled_pairs == 0 < sampled.sampled_pairs < COUNT**2 / 4
    assert (sampled.stress, sampled.q) == pytest.approx((true.stress, true.q), rel=0.02)


@pytest.mark.parametrize("allow_negative", [False, True])
@pytest.mark.parametrize("method", ["nj", "mst", "upgma"])
def test_a_sampled_refit_is_nearly_as_good_on_all_pairs(method, allow_negative):
    *_, exact, large, _ = blobs()
    tree = engine.build(exact, method)
    best, found = (engine.refit(tree, one, allow_negative=allow_negative) for one in (exact, large))
    assert engine.scores(found, exact).stress <= 1.03 * engine.scores(best, exact).stress
    assert allow_negative or found.lengths.min() >= 0
    assert found.is_approximate and not best.is_approximate and found.root == tree.root


@pytest.mark.parametrize("shape", ["random", "chain", "star"])
def test_a_sampled_refit_finds_the_lengths_of_distances_that_fit(shape):
    random, nodes = np.random.default_rng(1), np.arange(1, 600)
    parents = {"random": random.integers(nodes), "chain": nodes - 1, "star": 0 * nodes}[shape]
    truth = Tree(np.column_stack([parents, nodes]), random.uniform(1, 2, 599), range(600))
    paths = Paths(truth)
    matrix = DistanceMatrix([paths.from_object(one) for one in range(600)], truth.labels)
    found = engine.refit(Tree(truth.edges, np.ones(599), truth.labels), matrix._divided())
    assert engine.scores(found, matrix).stress < 1e-3
    assert np.median(np.abs(found.lengths - truth.lengths)) < 0.01


def test_a_sampled_refit_keeps_identical_objects_together():
    large = both(blobs()[0][np.arange(400) % 150])[1]
    tree = engine.refit(engine.nj(large), large)
    assert not path_lengths(tree, np.arange(250), np.arange(150, 400)).any()


def test_most_neighbours_are_found_whatever_the_order_of_the_rows():
    points, _, exact, large, tree = blobs()
    found = searched_types(StageCache(large))
    true = exact.values.argsort(axis=1)[:, 1:16]
    assert (found.objects[:, :, None] == true[:, None, :]).sum() >= 0.95 * true.size
    assert found.distances == pytest.approx(np.take_along_axis(exact.values, found.objects, 1))
    backward = both(points[::-1].copy(), large.labels[::-1])[1]
    again = searched_types(StageCache(backward)).objects[::-1]
    assert np.array_equal(COUNT - 1 - again, found.objects)
    assert engine.scores(tree, backward) == engine.scores(tree, large)


def test_the_search_ends_among_objects_that_are_all_equally_far():
    matrix = DistanceMatrix(1 - np.eye(400))._divided()
    for one, row in enumerate(searched_types(StageCache(matrix)).objects.tolist()):
        assert len(set(row) - {one}) == 15


@pytest.mark.parametrize("finder", ["distance", "communities"])
def test_the_finders_find_planted_groups_and_follow_the_slider(finder):
    _, groups, _, large, tree = blobs()
    stages = StageCache(large)
    fewer, usual, more = (node_clades(stages, tree, finder, one)[:COUNT] for one in (-2, 0, 2))
    assert adjusted_rand_score(groups, usual) > 0.98
    assert fewer.max() < usual.max() < more.max()


def test_duplicates_and_outliers_are_those_that_all_pairs_show():
    random, points = np.random.default_rng(2), blobs()[0][:500].copy()
    points[100:140] = points[0]
    points[140:180] = points[1] + 1e-3 * random.normal(size=(40, 8))
    points[180:200] = points[2:22] + 1e-3 * random.normal(size=(20, 8))
    points[499] += 100
    exact, large = map(StageCache, both(points))
    true, found = ([one.objects.tolist() for one in near_duplicates(of)] for of in (exact, large))
    assert found == true and sorted(map(len, true))[-3:] == [2, 41, 41]
    assert 499 in outliers(large) and np.array_equal(outliers(large), outliers(exact))


def test_what_explains_a_tree_agrees_with_all_pairs():
    _, groups, exact, large, tree = blobs()
    members, true, sampled = np.flatnonzero(groups == 2), StageCache(exact), StageCache(large)
    assert closeness(large, members) == pytest.approx(closeness(exact, members))
    assert rank(large, 3, 70) == rank(exact, 3, 70)
    assert np.array_equal(most_like(large, members), most_like(exact, members))
    assert diagnosis(sampled).is_metric and not diagnosis(sampled).is_additive
    assert np.corrcoef(object_misfits(true, tree), object_misfits(sampled, tree))[0, 1] > 0.9
    kept = neighbourhood_preservation(true, tree)
    assert neighbourhood_preservation(sampled, tree) == pytest.approx(kept, abs=0.03)


@pytest.mark.parametrize("count", [1, 2, 3, 5, 40, 70])
@pytest.mark.parametrize("types", [1, 2, 70])
def test_tiny_and_identical_data_can_be_treated_as_large(count, types):
    exact, large = both(blobs()[0][np.arange(count) % types])
    tree, stages = engine.nj(exact), StageCache(large)
    for fit in FITS:
        expected = build(StageCache(exact), tree, {}, fit).scores.stress
        found = build(stages, tree, {}, fit).scores.stress
        assert found == pytest.approx(expected, rel=0.1, abs=1e-3)
    for finder in (name for name, one in FINDERS.items() if not one.obstacle(stages)):
        assert len(node_clades(stages, tree, finder)) == tree.node_count
    assert len(near_duplicates(stages)) == len(near_duplicates(StageCache(exact)))


def test_steps_are_refused_since_they_would_not_lead_to_the_tree():
    with pytest.raises(InputError, match="built in parts"):
        steps_of(StageCache(both(blobs()[0][:9])[1]), "nj", {})


def test_work_that_needs_all_pairs_is_refused_with_the_reason():
    *_, exact, large, tree = blobs()
    stages = StageCache(large)
    barred = [name for name, one in FINDERS.items() if one.obstacle(stages)]
    assert set(FINDERS) - set(barred) == {"communities", "distance", "cladenet"}
    assert not any(one.obstacle(StageCache(exact)) for one in FINDERS.values())
    for work in (
        *(lambda name=name: build(stages, tree, {}, finder=name) for name in barred),
        lambda: engine.build(large, "upgma"),
        lambda: engine.clusters(large, 1),
        lambda: usual_threshold(stages),
        lambda: support(stages, build(stages, tree, {}), "range"),
    ):
        with pytest.raises(InputError, match=r"^[^\n]* 900 objects[^\n]* built in parts"):
            work()


@pytest.mark.filterwarnings("ignore:Labels on inner nodes")
def test_every_export_says_that_the_tree_is_approximate(tmp_path):
    exact, large = both(blobs()[0][:80])
    stages = StageCache(large)
    result = build(stages, engine.lnj(exact, 0.7), {}, "refit")
    tree, pairs = result.tree, result.scores.sampled_pairs
    texts = {name: writer.function(result) for name, writer in WRITERS.items()}
    graphs = nx.node_link_graph(json.loads(texts["json"])), nx.parse_graphml(texts["graphml"])
    for graph in graphs:
        assert graph.graph["approximate"] is True and graph.graph["sampled_pairs"] == pairs > 0
    assert "approximate" in repr(tree)
    in_order = WRITERS["newick"].in_order(result, 0, np.arange(80.0))
    for text in texts["newick"], texts["newick-tips"], in_order:
        assert text.endswith("[&&NHX:approximate=true];\n")
        read = Phylo.read(io.StringIO(text), "newick")
        assert {one.name for one in read.find_clades()} - {None} == set(tree.labels)
        assert dendropy.Tree.get(data=text, schema="newick").length() == pytest.approx(
            tree.lengths.sum()
        )
        (file := tmp_path / "tree.nwk").write_text(text)
        assert engine.compare(engine.read_tree(file), tree).robinson_foulds == 0


def test_a_tree_made_from_an_approximate_one_is_approximate():
    exact = both(blobs()[0][:9])[0]
    plain = engine.nj(exact)
    for is_approximate in False, True:
        tree = Tree(plain.edges, plain.lengths, plain.labels, is_approximate=is_approximate)
        for derived in (
            engine.refit(tree, exact),
            tree.restricted_to(tree.labels[:4]),
            tree.rooted_at_midpoint().unrooted(),
            tree.rooted_at_outgroup("o1"),
            tree.rooted_at("o2"),
            rooted(tree, Root("midpoint")).tree,
            Tree.from_networkx(tree.to_networkx()),
        ):
            assert derived.is_approximate is is_approximate


def test_newick_needs_no_distance():
    tree = blobs()[-1]
    untouchable = BlocksOnly(Pairwise(np.zeros((COUNT, 1)), None), tree.labels, is_large=True)
    built = build_bare(StageCache(untouchable), tree, {})
    assert WRITERS["newick"].bare(built) == tree.to_newick()


def test_splits_of_very_many_objects_are_compared_without_overflow():
    nodes = np.arange(120_000)
    chain = Tree(np.column_stack([nodes[:-1], nodes[1:]]), np.ones(len(nodes) - 1), nodes)
    nodes[[50_000, 50_010]] = 50_010, 50_000
    swapped = Tree(np.column_stack([nodes[:-1], nodes[1:]]), chain.lengths, chain.labels)
    assert engine.compare(chain, swapped).robinson_foulds == 2 * 10


def test_a_notebook_gets_a_small_picture_of_a_very_large_tree():
    nodes = np.arange(1, 40_000)
    html = Tree(np.column_stack([(nodes - 1) // 2, nodes]), 1 / nodes, range(40_000))._repr_html_()
    assert "40,000 objects" in html and "5,000 of the objects" in html and len(html) < 500_000


def test_partitions_with_very_many_outliers_are_matched():
    alone = np.arange(60_000)
    assert incongruence(alone, np.maximum(alone, 99)) == 99
