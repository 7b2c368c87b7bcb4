import tracemalloc

import numpy as np
import pytest

import engine
from engine import progress
from engine.methods.joining import loop as joining
from tests.support.data import (
    SHARED,
    TIED,
    UNTIED,
    example,
    generated,
    load_sample,
    needs_shared,
    shuffled,
)
from tests.support.oracles import PlainJoining, pair_wins, plain_lnj
from tests.support.trees import (
    assert_same_tree,
    check_invariants,
    from_newick,
    live_labels,
    path_lengths,
    splits,
)

ALPHAS = [None, 1.05, 1.0, 0.97, 0.5]


def build(matrix, alpha):
    return engine.nj(matrix) if alpha is None else engine.lnj(matrix, alpha)


@pytest.mark.parametrize(
    ("name", "alpha", "published"),
    [
        ("live8", 1.0, "((1:24,4:28)8:30,5:28,(3:18,(2:8,6:12):5)7:28);"),
        ("saitou_nei8", None, "(D:3,(C:1,(A:5,B:2):2):1,((E:1,F:4):2,(G:2,H:6):1):2);"),
        ("additive7", None, "((a:14,f:9):25,(b:6,e:10):18,(c:15,(d:12,g:8):20):40);"),
    ],
)
def test_published_trees(name, alpha, published):
    assert_same_tree(build(example(name), alpha), from_newick(published))


@pytest.mark.parametrize(
    ("alpha", "nodes", "live", "q"),
    [
        (None, 42, [], 0.131729),
        (1.0, 40, [11], 0.180463),
        (0.95, 30, [2, 5, 6, 8, 10, 11], 6.221403),
        (0.9, 28, [2, 5, 6, 8, 10, 11, 16], 7.929080),
    ],
)
def test_rodents(alpha, nodes, live, q):
    matrix = example("rodents22")
    tree = build(matrix, alpha)
    assert (tree.node_count, (tree.live_ancestors + 1).tolist()) == (nodes, live)
    assert engine.scores(tree, matrix).q == pytest.approx(q, abs=1e-6)


def test_ebola_ancestors_by_species():
    live = [label.split("_")[0] for label in live_labels(engine.lnj(load_sample("ebola49").matrix))]
    assert {name: live.count(name) for name in live} == {
        "BDBV": 2,
        "RESTV": 3,
        "EBOV": 6,
        "SUDV": 4,
    }


@pytest.mark.parametrize("kind", UNTIED)
@pytest.mark.parametrize("alpha", ALPHAS)
def test_same_tree_as_the_plain_search(kind, alpha):
    for seed, count in enumerate([*range(4, 44), 90]):
        matrix = generated(kind, count, seed)
        tree = build(matrix, alpha)
        check_invariants(tree, matrix)
        assert_same_tree(tree, plain_lnj(matrix, alpha))


@pytest.mark.parametrize("kind", TIED)
@pytest.mark.parametrize("alpha", ALPHAS)
def test_every_join_is_a_true_minimum_among_ties(kind, alpha):
    for seed, count in enumerate([4, 5, 6, 7, 9, 12, 17, 25, 40, 60, 100]):
        matrix = generated(kind, count, seed)
        tree = build(matrix, alpha)
        joins = iter(tree.edges.tolist())
        state = PlainJoining(matrix)
        while len(state.active) > 3:
            (parent, i), (_, j) = next(joins), next(joins)
            S, T = state.scores()
            assert (parent >= count) == pair_wins(S, T, alpha)
            table, nodes = (S, (i, j)) if parent >= count else (T, (i, j, parent))
            assert table[tuple(map(state.active.index, nodes))] <= table.min() + 1e-9
            state.join(i, j, parent)
        assert_same_tree(tree, state.finish(matrix.labels))


@pytest.mark.parametrize("kind", TIED | UNTIED)
def test_every_pair_is_a_true_minimum_in_rows_of_many_lanes(kind):
    matrix = generated(kind, 300)
    state = PlainJoining(matrix)
    edges = engine.nj(matrix).edges.tolist()
    for (parent, i), (_, j) in zip(edges[:-3:2], edges[1:-3:2], strict=True):
        values = state.values[np.ix_(state.active, state.active)]
        offsets = values.sum(axis=1) / (len(values) - 2)
        q = values - offsets - offsets[:, None] + np.diag(np.full(len(values), np.inf))
        assert q[state.active.index(i), state.active.index(j)] <= q.min() + 1e-9
        state.join(i, j, parent)


@pytest.mark.parametrize("kind", ["counts", "duplicates", "zeros"])
@pytest.mark.parametrize("alpha", ALPHAS)
def test_skipping_twins_changes_no_join(kind, alpha, monkeypatch):
    matrix = generated(kind, 400)
    tree = build(matrix, alpha)
    monkeypatch.setattr(joining, "_twins", lambda *_: np.full(400, joining.NO_TWIN, np.int64))
    assert np.array_equal(build(matrix, alpha).edges, tree.edges)


@pytest.mark.parametrize("kind", TIED | UNTIED)
@pytest.mark.parametrize("alpha", ALPHAS)
def test_tree_depends_on_neither_row_order_nor_unit(kind, alpha):
    for seed, unit in enumerate([1.0, 0.1, 1 / 14_517, 3e-9, 7e11]):
        matrix = generated(kind, 20 + 45 * seed, seed)
        moved = build(shuffled(matrix, seed, unit), alpha)
        assert_same_tree(moved, build(matrix, alpha), unit)


@needs_shared
@pytest.mark.parametrize(
    ("matrix_file", "tree_file", "tolerance"),
    [
        ("phylip/laura47.dnadist.square.phy", "phylip/laura47.neighbor.nwk", 1e-5),
        ("phylip/laura47.dnadist.lower.phy", "phylip/laura47.neighbor.nwk", 1e-5),
        ("phylip/mp100.phy", "phylip/mp100.nj.nwk", 1e-5),
        *(
            (f"table/{name}.csv", f"table/{name}.expected_nj.nwk", 1e-9)
            for name in ("pythonidae.mle.unweighted.pdm", "saitou_and_nei_1987_table1", "wpnjex")
        ),
    ],
)
def test_reference_trees_of_other_programs(matrix_file, tree_file, tolerance):
    tree = engine.nj(engine.read_matrix(SHARED / "formats" / matrix_file))
    expected = from_newick((SHARED / "formats" / tree_file).read_text())
    assert splits(tree) == pytest.approx(splits(expected), abs=tolerance)


@pytest.mark.parametrize("method", [engine.nj, engine.lnj, engine.promote])
@pytest.mark.parametrize("count", [1, 2, 3])
def test_fewest_objects(method, count):
    matrix = generated("points", count)
    tree = method(matrix)
    check_invariants(tree, matrix)
    assert path_lengths(tree) == pytest.approx(matrix.values)


@pytest.mark.parametrize("alpha", [0, -1, np.nan, np.inf, "much"])
def test_impossible_alpha(alpha):
    with pytest.raises(engine.InputError, match="alpha.*above 0"):
        engine.lnj(example("live8"), alpha)


def test_one_working_copy_and_the_input_untouched():
    matrix = generated("points", 1200)
    before = matrix.values.copy()
    engine.lnj(example("live8"))
    tracemalloc.start()
    engine.lnj(matrix)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert matrix.values.nbytes < peak < 1.2 * matrix.values.nbytes
    assert np.array_equal(matrix.values, before)


def test_a_watcher_sees_progress_and_can_cancel():
    shares = []

    def watcher(_stage, share):
        shares.append(share)
        if share > 0.5:
            raise progress.Cancelled

    with progress.watching(watcher), pytest.raises(progress.Cancelled):
        engine.nj(generated("points", 600))
    assert len(shares) > 1
    assert shares == sorted(shares)
