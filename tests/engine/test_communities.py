"""The opening clade finder, and the trees with neighbourhoods."""

import csv
import io
from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform
from sklearn.datasets import load_breast_cancer
from sklearn.metrics import adjusted_rand_score
from sklearn.neighbors import kneighbors_graph

import engine
from engine.assessing.support import support
from engine.cache import StageCache
from engine.grouping import node_clades
from engine.grouping.communities import cuts_between
from engine.grouping.cuts import parts_of
from engine.methods import METHODS
from engine.methods.neighbourhoods import LNJ, NJ
from engine.methods.neighbourhoods.communities import _louvain
from engine.result import build, build_comparable, slider_stops
from engine.simulating.outbreak import Outbreak, simulated_outbreak
from engine.tree import traverse
from engine.twins import twin_types
from explorer.cli import main
from tests.support.data import additive, example, random_tree, shuffled

FINDER = "communities"


def groups(size=40, count=3, seed=0):
    random, classes = np.random.default_rng(seed), np.arange(size * count) % count
    return 7 * np.eye(count, 8)[classes] + random.normal(size=(len(classes), 8)), classes


def with_outliers(count):
    """The first `count` objects lie far out, each in a direction of its own."""
    rows, classes = groups()
    rows[:count] = 300 * np.eye(count, 8)
    return rows, classes


def matrix_of(rows):
    return engine.DistanceMatrix(squareform(pdist(rows)))


def found(matrix, method):
    return engine.clades(engine.build(matrix, method), matrix, FINDER)


@pytest.mark.parametrize("method", ["nj", "lnj", NJ, LNJ])
def test_outliers_stay_alone_and_the_groups_are_found(method):
    rows, classes = with_outliers(4)
    clades = found(matrix_of(rows), method)
    assert np.bincount(clades)[clades[:4]].tolist() == [1] * 4
    assert adjusted_rand_score(classes[4:], clades[4:]) > 0.9


def test_a_far_clump_is_a_clade_and_does_not_hide_the_others():
    rows, classes = groups(size=100)
    rows[:12], classes[:12] = 200 + groups(12, 1)[0], 3
    assert adjusted_rand_score(classes, found(matrix_of(rows), NJ)) > 0.95


def test_heavy_tails_do_not_mislead_it():
    rows, classes = load_breast_cancer(return_X_y=True)
    data = engine.load(rows, standardise=True)
    assert adjusted_rand_score(classes, found(data.matrix, NJ)) > 0.58  # Ward's


@pytest.mark.parametrize("method", ["nj", "lnj", "contract"])
def test_ebola_falls_into_its_species(method):
    matrix = example("ebola49")
    species = [label.split("_")[0] for label in matrix.labels]
    assert adjusted_rand_score(species, found(matrix, method)) == 1


@pytest.mark.parametrize("method", ["nj", LNJ])
@pytest.mark.parametrize("has_ties", [False, True])
def test_the_order_of_the_rows_and_the_unit_do_not_count(method, has_ties):
    rows = np.random.default_rng(1).normal(size=(150, 3))
    matrix = matrix_of(rows.round() if has_ties else rows)
    first, *others = (
        dict(zip(one.labels, found(one, method).tolist(), strict=True))
        for one in (matrix, shuffled(matrix, 1), shuffled(matrix, 2, unit=1e-6))
    )
    assert others == [first, first]


@pytest.mark.parametrize(
    ("places", "expected"),
    [
        ([0], [0]),
        ([0, 0, 0, 0, 0], [0, 0, 0, 0, 0]),
        ([0, 1, 20, 21], [0, 0, 1, 1]),
        ([0] * 6 + [5] * 5, [0] * 6 + [1] * 5),
        ([0] * 9 + [5] * 8 + [10] * 7, [0] * 9 + [1] * 8 + [2] * 7),
    ],
)
def test_few_objects_or_few_types(places, expected):
    matrix = matrix_of(np.array(places, float)[:, None])
    assert found(matrix, "nj").tolist() == found(matrix, LNJ).tolist() == expected


@pytest.mark.parametrize("method", ["nj", "lnj"])
def test_each_step_is_finer_and_clades_are_connected_and_keep_twins(method):
    data = simulated_outbreak(Outbreak(cases=150, mutations=1.0))
    cache, tree, counts = StageCache(data.matrix), engine.build(data, method), []
    for detail in (-2, -1, 0, 1, 4):
        clades = node_clades(cache, tree, FINDER, detail)
        counts.append(clades.max() + 1)
        assert np.count_nonzero(np.diff(clades[tree.edges])) == counts[-1] - 1
        assert (clades[:150] == clades[cache.get(twin_types)]).all()
    assert (np.diff(counts) > 0).all()


def test_a_coarser_step_among_many_clades_merges_a_quarter_of_them():
    rows = np.random.default_rng(0).normal(0, 0.05, (288, 48)) + np.tile(np.eye(48), (6, 1))
    matrix = matrix_of(rows)
    cache, tree = StageCache(matrix), engine.nj(matrix)
    usual, coarser = (node_clades(cache, tree, FINDER, detail)[:288] for detail in (0, -1))
    assert (len(set(usual)), len(set(coarser))) == (48, 36)
    assert len(set(zip(usual, coarser, strict=True))) == 48


@pytest.mark.parametrize("seed", range(4))
def test_the_cuts_between_groups_are_the_cheapest_of_all(seed):
    random = np.random.default_rng(seed)
    traversal = traverse(random_tree(7, random, live_share=0.3))
    wanted = random.permutation([0, 0, 0, 1, 1, 2, 2])

    def cost(cuts):
        parts = parts_of(traversal, cuts)[traversal.places[:7]]
        right = sum(np.bincount(wanted[parts == part]).max() for part in set(parts))
        return 7 - right + 0.9 * len(cuts)

    edges = np.arange(1, len(traversal.nodes))
    every = (tuple(edges[list(kept)]) for kept in product([False, True], repeat=len(edges)))
    assert cost(cuts_between(traversal, wanted, 0.9)) == pytest.approx(min(map(cost, every)))


@pytest.mark.parametrize("resolution", [0.3, 1.0, 4.0])
def test_louvain_reaches_the_modularity_of_networkx(resolution):
    links = kneighbors_graph(np.random.default_rng(0).normal(size=(200, 4)), 8)
    graph = nx.from_scipy_sparse_array(links + links.T)
    links = nx.to_scipy_sparse_array(graph, range(200))
    ours = _louvain(links, np.arange(200), resolution, np.random.default_rng(0))
    divisions = (
        [np.flatnonzero(ours == group) for group in set(ours)],
        nx.community.louvain_communities(graph, resolution=resolution, seed=0),
    )
    mine, theirs = (nx.community.modularity(graph, one, resolution=resolution) for one in divisions)
    assert mine > theirs - 0.01


@pytest.mark.parametrize("method", [NJ, LNJ])
def test_lengths_and_stress_are_those_of_the_true_distances(method):
    matrix = matrix_of(groups()[0])
    result = build(StageCache(matrix), method, {})
    paths = dict(nx.all_pairs_dijkstra_path_length(nx.Graph(_weighted(result.tree))))
    errors = [[paths[one][other] for other in range(120)] for one in range(120)] - matrix.values
    assert result.scores.stress == pytest.approx(
        np.linalg.norm(errors) / np.linalg.norm(matrix.values)
    )
    assert result.tree.lengths == pytest.approx(engine.refit(result.tree, matrix).lengths)


def _weighted(tree):
    pairs = zip(tree.edges.tolist(), tree.lengths, strict=True)
    return [(*edge, {"weight": length}) for edge, length in pairs]


def test_neighbourhoods_keep_groups_that_plain_nj_scatters():
    random, classes = np.random.default_rng(0), np.arange(300) % 5
    rows = random.normal(0, 0.33, (5, 200))[classes] + random.normal(size=(300, 200))
    matrix = engine.load(rows, "cosine").matrix
    plain, kept = (adjusted_rand_score(classes, found(matrix, one)) for one in ("nj", NJ))
    assert kept > 0.9 and kept > plain + 0.1


def test_slider_support_and_numbers_are_of_the_tree_with_neighbourhoods():
    data = engine.load(groups(size=15)[0])
    cache = StageCache(data.matrix, data)
    stops = slider_stops(cache, LNJ, {})
    live = [build(cache, LNJ, {"alpha": alpha}).scores.live for alpha in (stops[0], stops[-1])]
    assert live[0] > 15 and live[1] == 0
    results = [build_comparable(cache, method, {}, "built", FINDER, 0) for method in (NJ, LNJ)]
    assert results[0].clades[:45].tolist() == results[1].clades[:45].tolist()
    assert min(support(cache, results[0], "bootstrap", count=5).clades.values()) >= 0.4


def test_tree_like_data_opens_without_neighbourhoods():
    outbreak = simulated_outbreak(Outbreak(cases=60))
    assert not METHODS[LNJ].applies(StageCache(outbreak.matrix, outbreak))
    assert engine.choose(outbreak).method == "dated"
    # A column for each branch makes a table whose Manhattan distances are those of the tree.
    tree = random_tree(60, np.random.default_rng(0))
    traversal = traverse(tree)
    places = traversal.places[:60, None]
    is_below = (np.arange(tree.node_count) <= places) & (places < traversal.ends)
    table = engine.load(is_below * traversal.above(tree.lengths), "manhattan")
    assert table.matrix.values == pytest.approx(additive(tree))
    assert engine.choose(table).method == "lnj"


def test_the_command_lists_outliers_in_one_row_and_scripts_keep_their_finder(saved, capsys):
    lines = (f"o{at}," + ",".join(map(str, row)) for at, row in enumerate(with_outliers(3)[0]))
    path = str(saved("/".join(["name,a,b,c,d,e,f,g,h", *lines]), "table.csv"))

    def table(*flags):
        assert main(["clades", path, "--no-standardise", *flags]) == 0
        return list(csv.DictReader(io.StringIO(capsys.readouterr().out)))

    *clades, rest = opening = table("--auto")
    assert [(row["Clade"], row["Size"]) for row in clades] == [(one, "39") for one in "123"]
    assert (rest["Clade"], rest["Name"], rest["Objects"]) == ("", "in no clade", "o0; o1; o2")
    assert table("--method", LNJ, "--alpha", "1", "--finder", FINDER) == opening
    assert table() == table("--finder", "distance") != opening


def test_a_misspelt_finder_is_named():
    matrix = example("live8")
    with pytest.raises(engine.InputError, match="Did you mean 'communities'"):
        engine.clades(engine.nj(matrix), matrix, "community")
