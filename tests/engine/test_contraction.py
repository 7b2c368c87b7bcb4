"""The ancestors that contraction finds when it is given no size."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import engine
from engine.fitting.paths import Paths
from engine.methods.contraction.local import rearranged
from engine.methods.contraction.noise import error_variance, has_independent_errors, whole_step
from tests.support.data import SHARED, additive, generated, load_paths, needs_shared, shuffled
from tests.support.simulation import ancestor_f1, noisy_live_tree, planted
from tests.support.trees import assert_same_tree, from_newick


def fitted_paths(matrix):
    return Paths(engine.refit(engine.nj(matrix), matrix, allow_negative=True))


def mutated(seed, sites, changes=(1, 2, 3)):
    """Counts of differences on a live tree with changes on each edge; a site may change twice."""
    truth, _ = planted(seed, 80, 20, lengths=lambda random, size: random.choice(changes, size))
    random, graph = np.random.default_rng(seed), truth.to_networkx()
    states, waiting = {0: np.zeros(sites, bool)}, [0]
    for node in waiting:
        for other in set(graph[node]) - set(states):
            states[other] = states[node].copy()
            states[other][random.choice(sites, int(graph[node][other]["length"]), False)] ^= True
            waiting.append(other)
    counts = pdist([states[node] for node in range(80)], "cityblock")
    return truth, engine.DistanceMatrix(squareform(counts), truth.labels)


@pytest.mark.parametrize(("noise", "least"), [(0.02, 0.99), (0.1, 0.94)])
def test_planted_ancestors_are_found(noise, least):
    assert np.mean([ancestor_f1(*noisy_live_tree(noise, seed)) for seed in range(50, 55)]) >= least


@pytest.mark.parametrize("power", [0, 0.5, 1])
def test_a_tree_of_leaves_gets_next_to_no_ancestors(power):
    trees = (engine.contract(planted(seed, 100, 0, power=power)[1]) for seed in range(5))
    assert sum(len(tree.live_ancestors) for tree in trees) <= 2


@pytest.mark.parametrize("unit", [1e-9, 0.1, 1e9])
def test_neither_row_order_nor_unit_matters(unit):
    noisy = planted(1, 60, 15, noise=0.2)[1]
    rounded = engine.DistanceMatrix((noisy.values * 10).round(), noisy.labels)
    others = (generated(kind, 30) for kind in ("uniform", "few values", "counts", "duplicates"))
    for matrix in (noisy, rounded, mutated(1, 150)[1], *others):
        tree = engine.contract(matrix)
        assert_same_tree(engine.contract(shuffled(matrix, unit=unit)), tree, unit)


@pytest.mark.parametrize("power", [0, 0.5, 1])
def test_the_size_of_the_errors_is_recovered(power):
    truth, matrix = planted(0, noise=0.05, power=power)
    distances = np.array([2.0, 4.0, 8.0])
    found = np.sqrt(np.polyval(error_variance(matrix, Paths(truth))[::-1], distances))
    assert found == pytest.approx(0.05 * distances**power, rel=0.2)


def test_standard_errors_match_the_scatter_of_the_lengths():
    truth, matrix = planted(0, 300, 0, noise=0.02)
    tree, errors = rearranged(engine.nj(matrix), matrix, fitted_paths(matrix))

    def of_leaves(some, by_edge):
        return by_edge[np.argsort(some.edges.min(axis=1))[:300]]

    misses = of_leaves(tree, tree.lengths) - of_leaves(truth, truth.lengths)
    assert np.std(misses / of_leaves(tree, errors)) == pytest.approx(1, abs=0.2)


def test_branches_in_the_wrong_place_are_swapped():
    truth = from_newick("(((a:1,b:2):1,c:3):1,(d:1,e:2):2,((f:1,g:3):1,h:2):1);")
    matrix = engine.DistanceMatrix(additive(truth), truth.labels)
    numbers = np.arange(truth.node_count)
    b, c, g, h = map(truth.labels.index, "bcgh")
    numbers[[b, c, g, h]] = c, b, h, g
    wrong = engine.Tree(numbers[truth.edges], truth.lengths, truth.labels)
    assert_same_tree(rearranged(wrong, matrix, Paths(wrong)).tree, truth)


def test_the_kinds_of_error_are_told_apart():
    def kind(matrix):
        paths = fitted_paths(matrix)
        return has_independent_errors(matrix, paths), whole_step(matrix, paths)

    assert kind(planted(0, 60, 15)[1]) == (True, None)
    assert kind(planted(0, 60, 15, noise=0)[1]) == (False, None)
    assert kind(generated("points", 60)) == (False, None)
    assert kind(shuffled(mutated(0, 150)[1], unit=0.01)) == (False, pytest.approx(0.01))


def test_a_leaf_one_change_from_a_node_is_no_ancestor():
    for seed in range(6):
        truth, matrix = mutated(seed, 1000, (1, 1, 2, 30))
        for ancestor in engine.contract(matrix).live_ancestors:
            others = np.delete(range(80), ancestor)
            away = matrix.values[ancestor, others]
            assert (away[:, None] + away == matrix.values[np.ix_(others, others)]).any()
        assert ancestor_f1(truth, matrix) > 0.8


@needs_shared
def test_living_species_of_plants_are_not_each_others_ancestors():
    assert len(engine.contract(load_paths(SHARED / "rbcl500").matrix).live_ancestors) <= 2
