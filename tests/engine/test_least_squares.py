from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import nnls
from scipy.spatial.distance import squareform

import engine
from engine.assessing.diagnosis import diagnosis, object_misfits
from engine.cache import StageCache
from engine.fitting.paths import Paths
from engine.methods import METHODS
from engine.result import build
from sample_data import SAMPLES
from tests.support.data import (
    TIED,
    UNTIED,
    additive,
    example,
    generated,
    load_sample,
    random_tree,
    shuffled,
)
from tests.support.simulation import ancestor_f1, noisy_live_tree
from tests.support.trees import assert_same_tree, from_newick, path_lengths


def q(tree, matrix):
    return engine.scores(tree, matrix).q


def pairs_by_edges(tree):
    units = (engine.Tree(tree.edges, unit, tree.labels) for unit in np.eye(len(tree.edges)))
    return np.array([squareform(path_lengths(unit), checks=False) for unit in units]).T


def trees_of_every_kind(matrix):
    count, nj = len(matrix), engine.nj(matrix)
    yield from (
        nj,
        engine.lnj(matrix, 0.8),
        engine.promote(matrix, 9),
        engine.contract(matrix, count + 1),
    )
    yield engine.Tree([[count, leaf] for leaf in range(count)], np.ones(count), matrix.labels)
    yield engine.Tree(
        [[node, node + 1] for node in range(count - 1)], np.ones(count - 1), matrix.labels
    )
    root, (one, other) = nj.node_count, nj.edges[-1]
    yield engine.Tree([*nj.edges[:-1], [root, one], [root, other]], np.ones(root), matrix.labels)


@pytest.mark.parametrize("kind", UNTIED | TIED)
@pytest.mark.parametrize("count", [4, 7, 12])
def test_refit_equals_scipy_on_the_explicit_system(kind, count):
    matrix = generated(kind, count, count)
    distances = squareform(matrix.values)
    for tree in trees_of_every_kind(matrix):
        design = pairs_by_edges(tree)
        for power in (0, 1, 2):
            nearest = distances[distances > 0].min(initial=np.inf) if distances.any() else 1
            roots = np.maximum(distances, nearest) ** (-power / 2)
            system = design * roots[:, None], distances * roots
            for allow_negative, solve in (False, nnls), (True, np.linalg.lstsq):
                lengths = engine.refit(
                    tree, matrix, power=power, allow_negative=allow_negative
                ).lengths
                assert allow_negative or lengths.min() >= 0
                assert design @ lengths == pytest.approx(design @ solve(*system)[0], abs=1e-7)


def test_published_refitted_figures():
    matrix = example("rodents22")
    trees = [engine.nj(matrix), *(engine.lnj(matrix, alpha) for alpha in (1, 0.95, 0.9))]
    found = [q(engine.refit(tree, matrix), matrix) for tree in trees]
    assert found == pytest.approx([0.111635, 0.116391, 0.240136, 0.275382], abs=1e-6)
    assert round(q(engine.contract(matrix, nodes=30), matrix), 6) <= 0.123542


@pytest.mark.parametrize("method", ["contract", "additive"])
def test_exact_on_additive_data(method):
    published = from_newick("((1:24,4:28)8:30,5:28,(3:18,(2:8,6:12):5)7:28);")
    assert_same_tree(build(StageCache(example("live8")), method, {}).tree, published)
    for seed, unit in enumerate([1, 1e-6, 1e8]):
        truth = random_tree(80, np.random.default_rng(seed), live_share=0.5)
        matrix = engine.DistanceMatrix(additive(truth) * unit, truth.labels)
        assert_same_tree(build(StageCache(matrix), method, {}).tree, truth, unit)


@pytest.mark.parametrize("kind", UNTIED)
def test_the_additive_method_names_objects_that_no_tree_fits(kind):
    for seed in range(20):
        matrix = generated(kind, 9, seed)
        with pytest.raises(engine.InputError, match="No tree fits exactly") as refusal:
            build(StageCache(matrix), "additive", {})
        named = [
            row for row, label in enumerate(matrix.labels) if f"'{label}'" in str(refusal.value)
        ]
        part = engine.DistanceMatrix(matrix.values[np.ix_(named, named)])
        assert len(named) <= 4
        assert not diagnosis(StageCache(part)).is_additive


@pytest.mark.parametrize("kind", UNTIED | TIED)
def test_contraction_reaches_every_size_whatever_the_row_order(kind):
    for count in (1, 2, 3, 14):
        matrix = generated(kind, count)
        assert engine.contract(matrix).labels == matrix.labels
        for nodes in range(count, max(count, 2 * count - 2) + 1):
            tree = engine.contract(matrix, nodes)
            assert tree.node_count == nodes
            assert_same_tree(engine.contract(shuffled(matrix, unit=0.1), nodes), tree, 0.1)


@pytest.mark.parametrize("nodes", [7, 15, 9.5])
def test_an_impossible_size(nodes):
    with pytest.raises(engine.InputError, match="from 8 to 14"):
        engine.contract(example("live8"), nodes)


def test_default_contraction_finds_the_true_ancestors():
    assert np.mean([ancestor_f1(*noisy_live_tree(0.02, seed)) for seed in range(10)]) >= 0.95


@pytest.mark.parametrize("sample", SAMPLES)
def test_contraction_fits_as_well_as_the_others_at_their_sizes(sample):
    matrix = load_sample(sample).matrix
    cache = StageCache(matrix)
    for method in METHODS["lnj"], METHODS["promote"]:
        for value in method.parameters[0].stops(cache)[::2]:
            tree = engine.refit(method.function(cache, value), matrix)
            assert (
                q(METHODS["contract"].function(cache, tree.node_count), matrix)
                <= 1.01 * q(tree, matrix) + 1e-18
            )


def test_diagnosis():
    def verdict(matrix):
        found = diagnosis(StageCache(matrix))
        return found.is_metric, found.is_additive, found.is_ultrametric, found.is_estimate

    assert verdict(example("additive7")) == (True, True, False, False)
    assert verdict(generated("equal", 100)) == (True, True, True, True)
    assert verdict(generated("points", 20)) == (True, False, False, False)
    values = generated("uniform", 12).values
    triples = [
        [values[pair] for pair in combinations(three, 2)] for three in combinations(range(12), 3)
    ]
    broken = np.mean([2 * max(sides) > sum(sides) for sides in triples])
    assert diagnosis(StageCache(engine.DistanceMatrix(values))).non_additivity == pytest.approx(
        (broken + 1) / 2
    )


def test_paths_and_the_worst_fitted_object():
    truth = random_tree(30, np.random.default_rng(0), live_share=0.5)
    values = additive(truth)
    assert np.allclose([Paths(truth).from_object(row) for row in range(30)], values)
    values[7] = values[:, 7] = values[7] * 1.5
    assert (
        object_misfits(StageCache(engine.DistanceMatrix(values, truth.labels)), truth).argmax() == 7
    )


def test_a_root_keeps_its_share_of_its_branch():
    tree = engine.Tree([[3, 0], [3, 1], [1, 2]], [1, 3, 9], "abc", root=3)
    fitted = engine.refit(tree, [[0, 8, 10], [8, 0, 2], [10, 2, 0]])
    assert fitted.lengths == pytest.approx([2, 6, 2])
