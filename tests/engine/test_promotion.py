import numpy as np
import pytest

import engine
from engine.cache import StageCache
from engine.result import build
from tests.support.data import TIED, UNTIED, additive, example, generated, random_tree, shuffled
from tests.support.oracles import plain_promotions
from tests.support.trees import assert_same_tree, check_invariants, from_newick


def test_published_tree():
    published = from_newick("((1:24,4:28)8:30,5:28,(3:18,(2:8,6:12):5)7:28);")
    assert_same_tree(engine.promote(example("live8")), published)


@pytest.mark.parametrize(
    ("delta", "nodes", "live", "q"), [(0.01, 40, [11], 0.135405), (0.1, 36, [2, 6, 11], 0.206826)]
)
def test_rodents(delta, nodes, live, q):
    matrix = example("rodents22")
    tree = engine.promote(matrix, delta)
    assert (tree.node_count, (tree.live_ancestors + 1).tolist()) == (nodes, live)
    assert engine.scores(tree, matrix).q == pytest.approx(q, abs=1e-6)


@pytest.mark.parametrize("kind", UNTIED)
def test_same_trees_as_recomputing_q(kind):
    compared = 0
    for seed in range(70):
        matrix = generated(kind, 5 + seed % 14, seed)
        cache = StageCache(matrix)
        steps = list(plain_promotions(engine.nj(matrix), matrix))
        for delta in [0.0, 1e9, *(abs(rise) * 1.001 for rise, _ in steps)]:
            expected = engine.nj(matrix)
            for rise, tree in steps:
                if rise > delta:
                    break
                expected, compared = tree, compared + 1
            promoted = engine.promote(matrix, delta)
            check_invariants(promoted, matrix)
            assert_same_tree(promoted, expected)
            assert_same_tree(build(cache, "promote", {"delta": delta}).tree, expected)
    assert compared > 100


@pytest.mark.parametrize("unit", [1.0, 1e-7, 1e9])
def test_recovers_a_true_live_tree_despite_rounding(unit):
    truth = random_tree(150, np.random.default_rng(1), live_share=0.4)
    matrix = engine.DistanceMatrix(additive(truth) * unit, truth.labels)
    assert_same_tree(engine.promote(matrix), truth, unit)


@pytest.mark.parametrize("kind", TIED)
@pytest.mark.parametrize("delta", [0.0, 0.77, 1e9])
def test_tree_depends_on_neither_row_order_nor_unit(kind, delta):
    for seed, unit in enumerate([0.1, 1 / 14_517, 7e5]):
        matrix = generated(kind, 60, seed)
        moved = engine.promote(shuffled(matrix, seed, unit), delta * unit**2)
        assert_same_tree(moved, engine.promote(matrix, delta), unit)


def test_negative_delta():
    with pytest.raises(engine.InputError, match="delta.*0 or more"):
        engine.promote(example("live8"), -1)
