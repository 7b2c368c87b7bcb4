"""Types and their nodes, against NetworkX."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import engine
from engine import DistanceMatrix, Tree
from engine.cache import StageCache
from engine.twins import ancestors_of, merged_nodes, twin_types, type_counts
from tests.support.data import random_tree


def with_missing_calls(seed):
    random = np.random.default_rng(seed)
    calls = random.integers(2, size=(30, 4)).astype(float)
    calls[random.random(calls.shape) < 0.2] = np.nan
    return DistanceMatrix(np.nansum(np.abs(calls[:, None] - calls), axis=2))


@pytest.mark.parametrize("seed", range(5))
def test_a_type_is_all_at_zero_although_zero_is_not_transitive(seed):
    matrix = with_missing_calls(seed)
    types, is_zero = engine.types(matrix), matrix.values == 0
    assert ((is_zero @ is_zero) & ~is_zero).any()
    assert is_zero[types[:, None] == types].all()
    for one, other in combinations(set(types), 2):
        assert not is_zero[np.ix_(types == one, types == other)].all()

    order = np.random.default_rng(seed).permutation(len(matrix))
    shuffled = DistanceMatrix(matrix.values[np.ix_(order, order)], np.array(matrix.labels)[order])
    assert engine.types(shuffled).tolist() == types[order].tolist()


def slowly_merged(tree, types):
    graph, claims, paths = tree.to_networkx(), {}, nx.Graph()
    for kind in set(types):
        members = np.flatnonzero(types == kind).tolist()
        for member in members:
            nx.add_path(paths, path := nx.shortest_path(graph, members[0], member))
            for node in path:
                claims.setdefault(node, set()).add(kind)
    merged = np.arange(tree.node_count)
    for part in nx.connected_components(paths.subgraph(n for n in claims if len(claims[n]) == 1)):
        if min(part) < tree.object_count:
            merged[list(part)] = min(part)
    return merged


@pytest.mark.parametrize("seed", range(20))
def test_merging_shrinks_the_paths_between_twins_that_no_other_type_needs(seed):
    random = np.random.default_rng(seed)
    tree, types = random_tree(20, random, 0.5), np.arange(20)
    for one, other in random.integers(20, size=(1 + seed % 5, 2)):
        types[types == types[one]] = types[other]
    assert merged_nodes(tree, types).tolist() == slowly_merged(tree, types).tolist()


def test_a_chain_of_twins_is_ties_unless_another_type_hangs_from_it():
    #  x — a — b — c, where a, b and c are identical
    places = np.array([0, 0, 0, 5, -3])
    matrix = DistanceMatrix(np.abs(places[:, None] - places), "abcxy")
    types = twin_types(StageCache(matrix))
    chain = Tree([[3, 0], [0, 1], [1, 2]], [5, 0, 0], "abcx")
    assert type_counts(chain, types[:4]) == (2, 2, 0, 0, 2)
    longer = Tree([[3, 0], [0, 1], [1, 2], [2, 4]], [5, 0, 0, 3], "abcxy")
    assert type_counts(longer, types) == (3, 3, 1, 0, 2)
    assert ancestors_of(longer, types).tolist() == [0, 1, 2]
    assert ancestors_of(chain.rooted_at("x"), types[:4]).tolist() == [3]
