"""Suggested tags, near-duplicates and misfits, against slow twins and planted answers."""

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform
from sklearn.datasets import load_digits, make_blobs
from sklearn.neighbors import NearestNeighbors

import engine
from engine.cache import StageCache
from engine.tagging.misfits import misfits
from engine.tagging.near_duplicates import near_duplicates
from engine.tagging.suggestions import meeting_chances, suggest


def matrix_of(points, metric="euclidean"):
    labels = [f"{at:04}" for at in range(len(points))]
    return engine.DistanceMatrix(squareform(pdist(points, metric)), labels)


def groups_in(matrix):
    return sorted(group.objects.tolist() for group in near_duplicates(StageCache(matrix)))


@pytest.mark.parametrize("method", ["nj", "lnj"])
def test_the_chances_are_those_of_an_absorbing_random_walk(method):
    matrix = matrix_of(np.random.default_rng(0).normal(size=(25, 6)))
    shape = engine.build(matrix, method)
    lengths = np.random.default_rng(1).uniform(0.2, 2, len(shape.edges))
    tree = engine.Tree(shape.edges, lengths, shape.labels)
    tagged, codes = np.array([0, 3, 7, 12]), np.array([0, 1, 1, 2])
    graph = nx.Graph(
        (*edge, {"weight": 1 / one}) for edge, one in zip(tree.edges, lengths, strict=True)
    )
    moves = nx.to_numpy_array(graph, range(tree.node_count))
    moves[tagged] = np.eye(tree.node_count)[tagged]
    ends = np.linalg.matrix_power(moves / moves.sum(axis=1, keepdims=True), 2**20)
    expected = ends[:, tagged] @ np.eye(3)[codes]
    np.testing.assert_allclose(meeting_chances(tree, tagged, codes), expected, atol=1e-8)


def test_a_few_tags_sort_the_digits():
    digits = load_digits()
    matrix, truth = matrix_of(digits.data[:400]), digits.target[:400].astype(str)
    tree = engine.nj(matrix)
    found = suggest(tree, engine.clades(tree, matrix), [*truth[:50], *[""] * 350])
    assert found.names[:50] == [""] * 50
    assert np.mean(found.names[50:] == truth[50:]) > 0.85


def test_a_clade_without_tags_is_not_near_any():
    points, blob = make_blobs(60, centers=[[0, 0], [30, 0], [0, 90]], random_state=0)
    given = [""] * 60
    given[blob.tolist().index(0)], given[blob.tolist().index(1)] = "west", "east"
    found = suggest(engine.nj(matrix_of(points)), blob, given)
    assert (found.is_near == (blob < 2)).all()
    for name, tag, number in zip(found.names, given, blob, strict=True):
        assert number == 2 or (name or tag) == ("west", "east")[number]


def test_strays_do_not_give_their_tag_to_a_whole_clade():
    points, blob = make_blobs(60, centers=[[0, 0], [30, 0]], shuffle=False, random_state=0)
    tree = engine.nj(matrix_of(points))
    for seeds, strays, is_near in (10, 1, False), (25, 4, False), (25, 6, True), (4, 2, True):
        given = ["west"] * seeds + [""] * (60 - seeds - strays) + ["west"] * strays
        assert suggest(tree, blob, given).is_near.tolist() == [True] * 30 + [is_near] * 30


@pytest.mark.parametrize("given", [["", "", ""], ["a", "b", "a"], ["a", "", ""]])
def test_identical_objects_and_none_or_all_tagged(given):
    tree = engine.nj(np.zeros((3, 3)))
    expected = ["", "a", "a"] if given == ["a", "", ""] else [""] * 3
    assert suggest(tree, np.zeros(3, int), given).names == expected


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
@pytest.mark.parametrize("copied", [0, 6, 150])
def test_planted_copies_are_found_even_if_every_object_has_one(metric, copied):
    random = np.random.default_rng(copied)
    points = random.normal(size=(150, 30)) + 3 * random.normal(size=(5, 30)).repeat(30, axis=0)
    copies = points[:copied] + random.normal(0, 0.08, (copied, 30))
    found = groups_in(matrix_of(np.vstack([points, copies]), metric))
    assert found == [[one, 150 + one] for one in range(copied)]


@pytest.mark.parametrize("dimensions", [1, 2, 3, 5])
def test_points_that_are_close_by_chance_are_seldom_listed(dimensions):
    points = np.random.default_rng(dimensions).uniform(size=(800, dimensions))
    assert sum(map(len, groups_in(matrix_of(points)))) < 0.03 * 800


def test_identical_objects_come_first_whatever_the_unit():
    points = np.random.default_rng(0).normal(size=(40, 20))
    points = np.vstack([points, points[2] + 0.01, points[9], points[9]])
    for unit in 1e-9, 1e9:
        same, close = near_duplicates(StageCache(matrix_of(points * unit)))
        assert (same.objects.tolist(), same.spread) == ([9, 41, 42], 0)
        assert close.objects.tolist() == [2, 40] and close.spread > 0


@pytest.mark.parametrize("count", [1, 2, 3])
def test_tiny_data(count):
    apart, alike = (engine.DistanceMatrix(gap * (1 - np.eye(count))) for gap in (1, 0))
    assert groups_in(apart) == [] and groups_in(alike) == [list(range(count))] * (count > 1)
    assert misfits(StageCache(apart), list("abc"[:count])) == []


def test_misfits_are_those_of_a_peer_and_hold_the_planted_ones():
    points, blob = make_blobs(200, 4, centers=5, cluster_std=2.5, random_state=1)
    classes = np.array(list("abcde"))[blob]
    classes[[3, 50]], classes[100:120] = ["typo", "other"], ""
    near = NearestNeighbors(n_neighbors=5).fit(points).kneighbors()[1]
    expected = {
        one
        for one, others in enumerate(classes[near])
        if classes[one] and classes[one] not in others and (others != "").sum() >= 3
    }
    found = misfits(StageCache(matrix_of(points)), classes.tolist())
    assert {one.object for one in found} == expected >= {3, 50}
    assert all(one.votes == (classes[near[one.object]] == one.usual).sum() for one in found)
