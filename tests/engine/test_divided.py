"""Trees that are built in parts, against true trees, exact trees and a peer's."""

import tracemalloc

import networkx as nx
import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import pdist, squareform

import engine
from engine import DistanceMatrix, InputError, progress
from engine.cache import StageCache
from engine.limits import Limits, limited_to
from engine.methods import METHODS
from engine.methods.divided import division_stage
from engine.result import slider_stops
from engine.simulating.live_tree import random_live_tree
from engine.twins import twin_types
from tests.support.cluster import local_cluster
from tests.support.data import (
    SHARED,
    TIED,
    UNTIED,
    additive,
    generated,
    load_paths,
    random_tree,
    shuffled,
)
from tests.support.large_trees import class_changes, evolved, split_keys, write_fasta
from tests.support.simulation import f1
from tests.support.tables import clonal_profiles
from tests.support.trees import assert_same_tree, check_invariants, graph_of, live_labels
from tests.support.waiting import PATIENCE_SECONDS

DIVIDING = ["nj", "lnj", "promote", "contract"]


def parts_of(matrix):
    return division_stage(StageCache(matrix)).parts


def points(count, seed=0, groups=6):
    random = np.random.default_rng(seed)
    classes = random.integers(groups, size=count)
    return random.normal(0, 4, (groups, 8))[classes] + random.normal(size=(count, 8)), classes


@pytest.fixture(scope="module")
def sequences(tmp_path_factory):
    truth, rows = evolved(900, live=200, seed=3, sites=2000)
    path = write_fasta(tmp_path_factory.mktemp("divided") / "genes.fasta", truth.labels, rows)
    return truth, *(engine.load(path, "jukes-cantor", divide=one) for one in (False, True))


@pytest.mark.parametrize("seed", range(3))
def test_distances_along_a_tree_give_a_tree_that_is_right_but_for_a_few_edges(seed):
    truth = random_tree(500, np.random.default_rng(seed))
    exact = DistanceMatrix(additive(truth), truth.labels)
    tree = engine.nj(matrix := exact._divided())
    assert len(parts_of(matrix)) > 5 and tree.is_approximate
    check_invariants(tree, matrix)
    assert len(split_keys(tree) & split_keys(truth)) >= 0.99 * len(split_keys(truth))
    if seed == 0:
        assert_same_tree(tree, truth, tolerance=1e-7)


def test_contraction_finds_the_ancestors_of_a_tree_without_noise():
    truth = random_live_tree(400, 100, np.random.default_rng(0))
    tree = engine.contract(DistanceMatrix(additive(truth), truth.labels)._divided())
    assert f1(live_labels(truth), live_labels(tree)) > 0.97


@pytest.mark.parametrize("method", DIVIDING)
def test_it_is_about_as_right_as_the_exact_tree(sequences, method):
    truth, whole, divided = sequences
    exact, tree = engine.build(whole, method), engine.build(divided, method)
    assert tree.is_approximate and not exact.is_approximate and tree.method == exact.method
    found, found_exactly = (len(split_keys(one) & split_keys(truth)) for one in (tree, exact))
    assert found >= 0.98 * found_exactly
    assert engine.scores(tree, whole).stress <= 1.1 * engine.scores(exact, whole).stress
    rights = [f1(truth.live_ancestors, one.live_ancestors) for one in (tree, exact)]
    assert rights[0] >= rights[1] - 0.05


@pytest.mark.parametrize("method", ["nj", "nj-neighbourhoods", "lnj-neighbourhoods"])
def test_classes_stay_together(method):
    rows, classes = points(600)
    tree = engine.build(engine.load(rows, "euclidean", divide=True), method)
    assert tree.is_approximate
    assert class_changes(tree.edges.tolist(), classes) <= 8  # five are needed


@pytest.mark.parametrize("kind", UNTIED | TIED)
@pytest.mark.parametrize("count", [1, 2, 3, 4, 230])
def test_any_matrix_gives_a_whole_tree_whatever_the_order_of_its_rows(kind, count):
    matrix = generated(kind, count)._divided()
    check_invariants(tree := engine.nj(matrix), matrix)
    assert not len(tree.live_ancestors)
    assert_same_tree(engine.nj(shuffled(matrix)._divided()), tree, tolerance=1e-6)
    for method in DIVIDING[1:]:
        graph = graph_of(engine.build(matrix, method))
        assert nx.is_tree(graph)
        assert all(graph.degree[node] >= 3 for node in range(count, len(graph)))


@pytest.mark.parametrize("kind", ["tree-like", "points", "counts", "zeros", "equal", "line"])
def test_contraction_gives_exactly_the_nodes_that_were_asked_for(kind):
    cache = StageCache(generated(kind, 150)._divided())
    for nodes in 150, 151, 190, 240, 297, 298:
        tree = cache.get(METHODS["contract"].function, nodes)
        assert tree.node_count == nodes and tree.lengths.min() >= 0


@pytest.mark.parametrize("method", DIVIDING)
def test_identical_objects_are_at_no_distance_and_make_no_deep_tree(method):
    rows, _ = points(120)
    copies = np.append(np.arange(120), [0] * 500 + [7] * 2 + [9])
    tree = engine.build(engine.load(rows[copies], "euclidean", divide=True), method)
    for one in 0, 7, 9:
        twins = [tree.labels[at] for at in np.flatnonzero(copies == one)]
        assert {tree.distance(twins[0], twin) for twin in twins[-20:]} == {0}
        assert max(len(tree.path(twins[0], twin)) for twin in twins[-20:]) < 25


@pytest.mark.parametrize("kind", ["equal", "line", "uniform"])
def test_no_part_is_large_even_if_nothing_tells_the_objects_apart(kind):
    parts = parts_of(generated(kind, 1500)._divided())
    assert sorted(np.concatenate([part.members for part in parts])) == list(range(1500))
    assert max(len(part.members) for part in parts) < 1500 / 3


@pytest.mark.parametrize("method", ["lnj", "promote", "contract"])
def test_a_slider_runs_from_few_ancestors_to_many(sequences, method):
    cache = StageCache(sequences[2].matrix)
    stops = slider_stops(cache, method, {})
    ends = [cache.get(METHODS[method].function, stop) for stop in (stops[0], stops[-1])]
    most, fewest = sorted(tree.node_count for tree in ends)[::-1]
    assert len(stops) > 10 and most - fewest > 150


def test_dated_ancestors_are_found_in_parts():
    whole = engine.simulate("outbreak", cases=400, mutations=3, seed=2)
    divided = engine.Dataset("outbreak", whole.matrix._divided(), metadata=whole.metadata)
    truth = whole.trees["/truth"].live_ancestors
    exact, tree = engine.build(whole, "dated"), engine.build(divided, "dated")
    assert tree.is_approximate and tree.root is not None
    assert f1(truth, tree.live_ancestors) >= f1(truth, exact.live_ancestors) - 0.05


def test_past_the_exact_size_no_flag_is_needed_and_no_square_is_made():
    rows, _ = points(4500)
    with limited_to(Limits(exact_objects=4499, has_all_cores=False)):
        data = engine.load(rows, "euclidean")
        tracemalloc.start()
        tree = engine.lnj(data)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert not engine.load(rows[:100], "euclidean").matrix.is_large
    assert tree.is_approximate and tree.object_count == 4500
    assert peak < 8 * 4500**2 / 2


def test_the_other_methods_say_why_they_cannot_run(sequences):
    for method in [name for name, entry in METHODS.items() if not entry.divides]:
        with pytest.raises(InputError, match="needs every distance|takes up to"):
            engine.build(sequences[2], method)


def test_the_work_shows_its_progress_and_can_be_cancelled(sequences):
    seen = []

    def watch(activity, share):
        seen.append(activity)
        if activity == "Building the tree in parts" and share > 0:
            raise progress.Cancelled

    with progress.watching(watch), pytest.raises(progress.Cancelled):
        engine.nj(sequences[2])
    assert {"Dividing the objects", "Drafting the tree"} < set(seen)


def test_a_spanning_tree_needs_no_whole_matrix():
    rows, _ = points(4100)
    data = engine.load(rows, "euclidean")
    cache = StageCache(data.matrix, data)
    tree = cache.get(METHODS["mst"].function)
    assert METHODS["mst"].facts(cache, tree) == {"compact_additive": False}
    assert data.matrix._held is None
    assert tree.lengths.sum() == pytest.approx(minimum_spanning_tree(squareform(pdist(rows))).sum())


def test_dask_builds_the_same_trees_though_a_worker_is_killed_midway(tmp_path):
    rows, _ = points(1500)
    with local_cluster(tmp_path) as (address, scheduler, team):
        local, spread = (
            engine.load(rows, "euclidean", divide=True, scheduler=one) for one in (None, address)
        )

        def kill(process):
            def watch(activity, share):
                if activity == "Building the tree in parts" and share > 0.3:
                    process.kill()

            return progress.watching(watch)

        with kill(team[0]):
            assert_same_tree(engine.lnj(spread), engine.lnj(local))
        assert team[0].wait(PATIENCE_SECONDS) != 0
        for method in "promote", "contract", "nj-neighbourhoods":
            assert_same_tree(engine.build(spread, method), engine.build(local, method))
        with kill(scheduler), pytest.raises(InputError, match="Dask scheduler at .* was lost"):
            engine.nj(spread)


@pytest.mark.parametrize("at_once", [4000, 100])
def test_isolates_that_differ_only_in_missing_calls_are_twins(tmp_path, monkeypatch, at_once):
    monkeypatch.setattr("engine.identical._MOST_AT_ONCE", at_once)
    random = np.random.default_rng(0)
    kinds = random.integers(300, size=900)
    rows = clonal_profiles(random, 300, 400, changes=8)[kinds]
    rows[random.random(rows.shape) < 0.01] = 0
    lines = ["\t".join(["#Name", *(f"lmo{at:04}" for at in range(400))])]
    lines += ["\t".join(map(str, [f"i{at}", *row])) for at, row in enumerate(rows.tolist())]
    (path := tmp_path / "profiles.tsv").write_text("\n".join(lines))
    exact, divided = (
        twin_types(StageCache(engine.load(path, divide=one).matrix)) for one in (False, True)
    )
    assert len(set(exact)) <= 300
    assert (exact == divided).mean() >= (1 if at_once > 900 else 0.98)


def test_a_real_outbreak_with_missing_calls_gets_the_same_clock_in_parts():
    if not (folder := SHARED / "tb").is_dir():
        pytest.skip("needs the shared data")
    rates = []
    for divide in False, True:
        data = load_paths(folder / "variants.vcf.gz", folder / "metadata.tsv", divide=divide)
        cache = StageCache(data.matrix, data)
        rates.append(METHODS["dated"].facts(cache, cache.get(METHODS["dated"].function))["rate"])
    assert rates[1] == pytest.approx(rates[0], rel=0.2)


def test_a_tree_that_is_read_back_is_still_said_to_be_approximate(tmp_path):
    matrix = generated("points", 60)
    for name, source in ("exact", matrix), ("divided", matrix._divided()):
        (path := tmp_path / f"{name}.nwk").write_text(engine.nj(source).to_newick())
        assert ("approximate" in " ".join(load_paths(path).notices)) == source.is_large
