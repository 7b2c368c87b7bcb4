from dataclasses import fields

import numpy as np
import pytest

import engine
from engine import DistanceMatrix, InputError
from engine.assessing.trial import closest_earlier, right_sources, trial, usual_methods
from engine.cache import StageCache
from engine.loading.imported import restricted
from engine.result import build
from engine.simulating import simulate
from engine.simulating.live_tree import TRUTH, Simulation, simulated
from engine.simulating.table import SIMULATORS
from tests.support import outbreaks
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
    cache = StageCache(data.matrix)
    results, truth = usual_methods(cache), data.trees[TRUTH]
    nj, *live = (trial(cache, truth, results[name]) for name in ("nj", "contract", "promote"))
    assert (nj.ancestors, nj.splits.found) == ((8, 0, 0), nj.splits.true)
    assert [(one.ancestors, one.splits.false) for one in live] == [((8, 8, 0), 0)] * 2


def test_a_trial_counts_what_is_missed_and_what_is_made_up():
    truth = from_newick("((a:1,b:1)c:1,(d:1,e:1):1,f:1);")
    found = restricted(from_newick("((a:1,b:1)f:1,(d:1,e:1):1,c:1);"), truth.labels)
    cache = StageCache(DistanceMatrix(path_lengths(truth), truth.labels))
    assert trial(cache, truth, build(cache, found, {}))[:2] == ((1, 0, 1), (2, 1, 1))


def test_twins_count_as_one_ancestor_and_make_no_split():
    truth = from_newick("((a:1,b:1,(e:0)d:0)c:1,f:1,g:1);")
    found = restricted(from_newick("(((a:1,b:1,c:0)e:0)d:1,f:1,g:1);"), truth.labels)
    cache = StageCache(DistanceMatrix(path_lengths(truth), truth.labels))
    assert trial(cache, truth, build(cache, found, {}))[:2] == ((1, 1, 0), (1, 1, 0))


def test_a_true_branch_without_a_change_is_neither_missed_nor_false():
    truth = from_newick("((a:1,b:1):0,(c:1,d:1):1,e:1);")
    cache = StageCache(DistanceMatrix(path_lengths(truth), truth.labels))
    for found in truth, "contract":
        assert trial(cache, truth, build(cache, found, {})).splits == (1, 1, 0)


@pytest.mark.parametrize("mutations", [0.5, 3])
def test_right_sources_agree_with_the_simulators_own_column(mutations):
    data = simulate("outbreak", cases=40, sampled=0.5, mutations=mutations)
    cache, truth = StageCache(data.matrix, data), data.trees[TRUTH]
    dated = build(cache, "dated", {})
    expected = outbreaks.share_right(outbreaks.sources_in(dated.tree), data)
    assert trial(cache, truth, dated).sources == expected < 1
    assert trial(cache, truth, build(cache, truth, {})).sources == 1
    by_rule = outbreaks.share_right(outbreaks.closest_earlier(data), data)
    assert right_sources(cache, truth, closest_earlier(cache)) == by_rule


@pytest.mark.parametrize("kind", SIMULATORS)
def test_scripts_get_the_same_data_from_the_same_seed(kind):
    size = {next(iter(SIMULATORS[kind].ranges)): 12}
    one, same, other = (simulate(kind, seed=seed, **size) for seed in (1, 1, 2))
    assert np.array_equal(one.matrix.values, same.matrix.values)
    assert not np.array_equal(one.matrix.values, other.matrix.values)
    assert engine.build(one.matrix, "auto").labels == one.trees[TRUTH].labels


@pytest.mark.parametrize("kind", SIMULATORS)
def test_every_setting_is_documented_and_works_at_both_ends_of_its_range(kind):
    entry = SIMULATORS[kind]
    assert set(entry.ranges) == {field.name for field in fields(entry.recipe)}
    assert all(f"`{name}`" in simulate.__doc__ for name in entry.ranges)
    size, *others = entry.ranges
    for name in set(others) - {"seed"}:
        for value in entry.ranges[name][: 1 if name == "words" else 2]:
            assert len(simulate(kind, **{size: 4, name: value}).matrix) == 4


@pytest.mark.parametrize(
    ("kind", "settings", "message"),
    [
        ("outbrake", {}, "no simulator 'outbrake'. Did you mean 'outbreak'"),
        ("outbreak", {"case": 9}, "no setting 'case'. Did you mean 'cases'"),
        ("outbreak", {"sampled": 50}, "sampled must be a number from 0.1 to 1, not 50"),
        ("tree", {"objects": 9.5}, "objects must be a whole number from 4 to 10,000"),
        ("tradition", {"seed": -1}, "seed must be a whole number"),
        ("tradition", {"errors": None}, "errors must be a number"),
    ],
)
def test_a_wrong_setting_is_named(kind, settings, message):
    with pytest.raises(InputError, match=message):
        simulate(kind, **settings)
