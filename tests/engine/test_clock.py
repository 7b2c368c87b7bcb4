"""The root by dates, against trying many points on every edge."""

import networkx as nx
import numpy as np
import pytest
from scipy.stats import linregress

from engine import Tree
from engine.tree.clock import clock_root, clock_root_among, has_signal, regression
from tests.support.data import random_tree
from tests.support.trees import graph_of

POINTS = np.linspace(0, 1, 201)


def node_distances(tree):
    return nx.floyd_warshall_numpy(graph_of(tree), weight="length")[:, : tree.object_count]


def slow_fits(tree, moments, edge, shares):
    """The slope and the sum of squares about the line, for a root at each share of an edge."""
    known, length = ~np.isnan(moments), tree.lengths[edge]
    one, other = node_distances(tree)[tree.edges[edge]][:, known, None]
    depths = np.minimum(one + shares * length, other + (1 - shares) * length)
    x = moments[known] - 2000
    slopes, heights = np.polyfit(x, depths, 1)
    return slopes, ((depths - np.outer(x, slopes) - heights) ** 2).sum(axis=0)


def dated_tree(seed, noise, count=10):
    random = np.random.default_rng(seed)
    tree = random_tree(count, random, live_share=0.5)
    moments = 2000 + 3 * node_distances(tree)[-1] + random.normal(0, noise, count)
    moments[random.choice(count, 2)] = np.nan
    return tree, moments


@pytest.mark.parametrize("noise", [0, 1, 30])
@pytest.mark.parametrize("seed", range(8))
def test_no_point_that_is_tried_beats_the_root(seed, noise):
    tree, moments = dated_tree(seed, noise)
    least = np.full(len(tree.edges), np.inf)
    for edge in range(len(tree.edges)):
        slopes, squares = slow_fits(tree, moments, edge, POINTS)
        least[edge] = min(
            (squares[at] for at in (0, squares.argmin(), -1) if slopes[at] > 0), default=np.inf
        )
    some = np.arange(len(least)) % 2 == 0
    for allowed, (edge, share) in (
        (least, clock_root(tree, moments)),
        (least[some], clock_root_among(tree, moments, some)),
    ):
        (slope,), (squares,) = slow_fits(tree, moments, edge, np.array([share]))
        assert slope > 0 and squares == pytest.approx(allowed.min(), abs=1e-4)
    assert some[edge]


def test_the_line_is_scipys():
    tree, moments = dated_tree(0, noise=1)
    known, line = ~np.isnan(moments), regression(tree, 3, moments)
    peer = linregress(moments[known], node_distances(tree)[3, known])
    assert (line.rate, line.r_squared) == pytest.approx((peer.slope, peer.rvalue**2))
    line = regression(tree, tree.node_count - 1, dated_tree(0, noise=0)[1])
    assert (line.rate, line.origin, line.r_squared) == pytest.approx((1 / 3, 2000, 1))


@pytest.mark.parametrize("edge", [[0, 1], [1, 0]])
def test_of_two_objects_the_older_is_the_root(edge):
    assert clock_root(Tree([edge], [1], "ab"), np.array([2001.0, 2000.0])) == (0, edge.index(1))


@pytest.mark.parametrize("moments", [[2000.1] * 7, [2000.1] + [np.nan] * 6, [np.nan] * 7])
def test_dates_that_do_not_differ_give_no_rate(moments):
    tree, moments = random_tree(7, np.random.default_rng(0)), np.array(moments)
    line = regression(tree, 0, moments)
    assert (line.rate, line.r_squared, has_signal(tree, moments)) == (0, 0, False)
    assert 0 <= clock_root(tree, moments)[1] <= 1


def test_depths_that_differ_by_rounding_give_no_rate():
    tree = Tree([[3, 0], [3, 4], [4, 1], [4, 2]], [0.3, 0.1, 0.2, 0.2], "abc")
    assert regression(tree, 3, np.array([2000.0, 2001.0, 2002.0])).r_squared == 0


def test_a_clock_has_signal_and_shuffled_dates_seldom_do():
    trees = [dated_tree(seed, noise=1, count=20) for seed in range(60)]
    assert all(has_signal(*one) for one in trees[:5])
    random = np.random.default_rng(0)
    assert sum(has_signal(tree, random.permutation(moments)) for tree, moments in trees) <= 7
