import dendropy
import networkx as nx
import numpy as np
import pytest
from dendropy.calculate import treecompare
from sklearn.datasets import load_digits, load_wine
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import scale

import engine
from engine.assessing.support import support
from engine.cache import StageCache
from engine.comparing.resampling import replicates
from engine.comparing.splits import best_matches, consensus, incongruence, robinson_foulds
from engine.fitting.neighbours import neighbourhood_preservation
from engine.grouping import FINDERS
from engine.grouping.cladenet import communities
from engine.grouping.naming import described
from engine.loading.imported import restricted
from engine.methods.live_joining import lnj_stage
from engine.methods.neighbor_joining import nj_stage
from engine.result import build
from engine.writing.newick import newick
from tests.support.data import SHARED, example, generated, load_paths, load_sample, needs_shared
from tests.support.simulation import blobs, euclidean
from tests.support.trees import assert_same_tree, from_newick, splits


def cache_of(sample):
    dataset = load_sample(sample)
    return StageCache(dataset.matrix, dataset)


def test_published_robinson_foulds():
    one = from_newick("((A:1.5,(D:1.5,F:1.5):2.0):1.4,(B:1.2,C:1.4):1.7,(E:1.5,G:1.5):1.0);")
    other = from_newick("((F:1.8,(A:1.2,D:1.5):1.3):1.4,(B:1.3,C:1.4):1.7,(E:1.6,G:1.4):1.0);")
    assert robinson_foulds(one, restricted(other, one.labels)) == pytest.approx((2, 4.2))


def test_distances_and_consensus_agree_with_dendropy():
    trees = replicates(cache_of("digits"), "bootstrap", 7, 0, nj_stage)
    text = "".join(map(newick, trees))
    theirs = dendropy.TreeList.get(data=text, schema="newick", rooting="force-unrooted")
    measures = treecompare.symmetric_difference, treecompare.weighted_robinson_foulds_distance
    assert robinson_foulds(*trees[:2]) == pytest.approx(
        [measure(*theirs[:2]) for measure in measures]
    )
    for threshold in (0.5, 0.6, 1):
        expected = theirs.consensus(min_freq=threshold).as_string(
            "newick",
            preserve_spaces=True,
            suppress_annotations=True,
            suppress_internal_node_labels=True,
        )
        assert splits(consensus(trees, threshold)).keys() == splits(from_newick(expected)).keys()


def test_consensus_lengths_and_live_ancestors():
    one = from_newick("(A:1,B:1,(C:1,D:1):3);")
    trees = [one, one, restricted(from_newick("(A:4,C:1,(B:1,D:1):3);"), one.labels)]
    assert_same_tree(consensus(trees), from_newick("(A:2,B:1,(C:1,D:1):2);"))
    assert_same_tree(consensus(trees, 1), from_newick("(A:1,B:1,C:1,D:1);"))
    live = engine.lnj(generated("points", 30), 0.9)
    assert_same_tree(consensus([live, live]), live)


def test_best_matches_by_their_definition():
    matrix = generated("points", 25)
    tree, other, everyone = engine.nj(matrix), engine.lnj(matrix, 0.9), frozenset(matrix.labels)
    sides = [side for split in splits(other) for side in (split, everyone - split)]
    smaller = [min(split, everyone - split, key=len) for split in splits(tree)]
    expected = [
        max(len(part & side) / len(part | side) for side in sides) if len(part) > 1 else 1
        for part in smaller
    ]
    assert sorted(best_matches(tree, other)) == pytest.approx(sorted(expected))


def test_incongruence_and_neighbourhoods():
    assert incongruence(np.array([0, 0, 0, 1, 1, 2]), np.array([1, 1, 0, 0, 0, 0])) == 2
    cache = StageCache(example("additive7"))
    tree = engine.nj(cache.matrix)
    assert neighbourhood_preservation(cache, tree) == 1
    assert (
        neighbourhood_preservation(
            cache, engine.Tree(tree.edges, tree.lengths[::-1] ** 3, tree.labels)
        )
        < 1
    )


def test_greedy_modularity_on_a_network_is_level_with_networkx():
    graph = nx.planted_partition_graph(5, 30, 0.3, 0.02, seed=0)
    names = communities(np.array(graph.edges), 150)
    ours = nx.community.modularity(graph, [np.flatnonzero(names == name) for name in set(names)])
    assert ours == pytest.approx(
        nx.community.modularity(graph, nx.community.greedy_modularity_communities(graph)), abs=0.02
    )


@pytest.mark.parametrize("sample", ["flies13", "copies", "digits"])
@pytest.mark.parametrize("scheme", ["bootstrap", "jackknife"])
def test_resampling_is_seeded(sample, scheme):
    cache = cache_of(sample)
    first, again, other = (
        [*map(newick, replicates(cache, scheme, 3, seed, nj_stage))] for seed in (1, 1, 2)
    )
    assert first == again != other


def test_support_counts_the_replicates():
    cache = cache_of("flies13")
    result = build(cache, "lnj", {})
    found = support(cache, result, "bootstrap", 20)
    trees = replicates(cache, "bootstrap", 20, 0, lnj_stage, (1.0,))
    expected = [np.mean([split in splits(tree) for tree in trees]) for split in splits(result.tree)]
    assert sorted(found.edges) == pytest.approx(sorted(expected))
    assert found.ancestors.sum() == pytest.approx(
        np.mean([len(tree.live_ancestors) for tree in trees])
    )
    members = frozenset(np.array(result.tree.labels)[result.clades[:13] == 0])
    sides = {members, frozenset(result.tree.labels) - members}
    assert found.clades[0] == np.mean([bool(sides & splits(tree).keys()) for tree in trees])


def test_the_consensus_methods():
    cache = cache_of("flies13")
    strict, majority = (
        splits(build(cache, name, {}).tree).keys() for name in ("strict", "majority")
    )
    assert strict < majority
    with pytest.raises(engine.InputError, match="needs data with columns"):
        build(cache_of("live8"), "majority", {})


def test_a_bare_matrix_has_a_range_and_no_bootstrap():
    cache = cache_of("rodents22")
    result = build(cache, "lnj", {})
    with pytest.raises(engine.InputError, match="needs data with columns"):
        support(cache, result, "bootstrap")
    found = support(cache, result, "range")
    assert found.among == "the α range"
    assert 0.5 < found.ancestors[10] < 1


def labelled(name):
    if name == "digits":
        rows, classes = load_digits(return_X_y=True)
        return euclidean(rows[:1000]), classes[:1000]
    if name == "wine":
        rows, classes = load_wine(return_X_y=True)
        return euclidean(scale(rows)), classes
    if name in ("two groups", "unequal groups"):
        return blobs([100, 100], 6) if name == "two groups" else blobs([300, 30, 8], 9)
    dataset = load_paths(SHARED / name) if name == "twemoji" else load_sample(name)
    return dataset.matrix, next(iter(dataset.metadata.values()))


def agreement(name):
    matrix, classes = labelled(name)
    return adjusted_rand_score(classes, engine.clades(engine.nj(matrix), matrix))


@pytest.mark.parametrize(
    ("name", "target"),
    [
        ("ebola49", 0.95),
        ("digits", 0.7),
        ("wine", 0.7),
        ("fashion", 0.33),
        pytest.param("twemoji", 0.33, marks=needs_shared),
        ("two groups", 0.9),
        ("unequal groups", 0.95),
    ],
)
def test_the_default_finder(name, target):
    assert agreement(name) >= target


def test_one_control_for_coarser_and_finer():
    cache = cache_of("digits")
    counts = [len(set(build(cache, "nj", {}, detail=detail).clades)) for detail in range(-3, 4)]
    assert counts == sorted(set(counts))


@pytest.mark.parametrize("finder", FINDERS)
def test_every_finder_keeps_families_apart_and_names_its_clades(finder, saved):
    random = np.random.default_rng(0)
    founders = random.integers(4, size=(3, 400))
    rows = founders.repeat(8, axis=0) ^ (random.random((24, 400)) < 0.05)
    rows[:, :200] = founders[0, :200]
    text = "".join(
        f">s{at}/{''.join('ACGT'[base] for base in row)}/" for at, row in enumerate(rows)
    )
    dataset = load_paths(saved(text))
    cache = StageCache(dataset.matrix, dataset)
    clades = build(cache, "lnj", {}, finder=finder).clades[:24]
    found = described(cache, clades, np.repeat(["a", "b", "c"], 8).tolist())
    assert sum(clade.make_up[0][1] for clade in found) >= 20
    assert {"a", "b", "c"} <= {clade.name.partition(" – ")[0] for clade in found}
    assert len({clade.name for clade in found}) == len(found)


def test_clades_of_texts_are_named_by_their_words(saved):
    texts = [f"{word} the and {index}" for word in ("whale", "goat") for index in range(4)]
    dataset = load_paths(
        saved("id,text/" + "/".join(f"d{at},{text}" for at, text in enumerate(texts)))
    )
    found = described(StageCache(dataset.matrix, dataset), np.repeat([0, 1], 4), None)
    assert [clade.name for clade in found] == ["whale", "goat"]
