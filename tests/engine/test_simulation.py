import numpy as np
import pytest

from engine import DistanceMatrix
from engine.assessing.trial import trial, usual_methods
from engine.cache import StageCache
from engine.loading.imported import restricted
from engine.result import build
from engine.simulating.live_tree import TRUTH, Simulation, simulated
from tests.support.trees import check_invariants, from_newick, path_lengths


@pytest.mark.parametrize("share", [0, 0.25, 0.45])
@pytest.mark.parametrize("objects", [4, 5, 6, 11, 20, 60])
def test_a_tree_has_the_size_asked_for_and_its_distances_no_noise(objects, share):
    data = simulated(Simulation(objects, share, 0.0, seed=objects))
    truth = data.trees[TRUTH]
    check_invariants(truth, data.matrix)
    assert len(truth.live_ancestors) == min(round(share * objects), objects // 2 - 1)
    assert data.matrix.values == pytest.approx(path_lengths(truth))


def test_noise_has_its_size_and_keeps_the_tree():
    clean, noisy = (simulated(Simulation(80, noise=noise)) for noise in (0, 0.1))
    assert np.array_equal(clean.trees[TRUTH].edges, noisy.trees[TRUTH].edges)
    pairs = np.triu_indices(80, 1)
    assert np.std(noisy.matrix.values[pairs] / clean.matrix.values[pairs]) == pytest.approx(
        0.1, rel=0.05
    )


def test_without_noise_nj_finds_the_splits_and_live_methods_the_ancestors_too():
    data = simulated(Simulation(noise=0))
    results = usual_methods(StageCache(data.matrix))
    nj, *live = (trial(data.trees[TRUTH], results[name]) for name in ("nj", "contract", "promote"))
    assert (nj.ancestors, nj.splits.found) == ((8, 0, 0), nj.splits.true)
    assert [(one.ancestors, one.splits.false) for one in live] == [((8, 8, 0), 0)] * 2


def test_a_trial_counts_what_is_missed_and_what_is_made_up():
    truth = from_newick("((a:1,b:1)c:1,(d:1,e:1):1,f:1);")
    found = restricted(from_newick("((a:1,b:1)f:1,(d:1,e:1):1,c:1);"), truth.labels)
    cache = StageCache(DistanceMatrix(path_lengths(truth), truth.labels))
    assert trial(truth, build(cache, found, {}))[:2] == ((1, 0, 1), (2, 1, 1))
