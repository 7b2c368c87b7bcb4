import json

import networkx as nx
import pytest

import engine
import layouts
from engine.cache import StageCache
from engine.result import build
from engine.writing import WRITERS
from engine.writing.newick import newick
from tests.support.data import example, generated
from tests.support.trees import assert_same_tree, from_newick

AWKWARD = ["a:1", "b(2)", "c,d", "Côte d'Ivoire", "<b>x</b>", "=1+1", "007", "a_b", "[x];", "1e5"]


@pytest.mark.parametrize("count", range(1, 11))
@pytest.mark.parametrize("alpha", [0.5, 1, 2])
def test_dendropy_reads_newick_back(count, alpha):
    matrix = engine.DistanceMatrix(generated("points", count).values, AWKWARD[:count])
    tree = engine.lnj(matrix, alpha)
    assert_same_tree(from_newick(newick(tree)), tree)


def test_networkx_reads_json_back():
    result = build(StageCache(example("live8")), "lnj", {})
    graph = nx.node_link_graph(json.loads(WRITERS["json"].function(result)), edges="edges")
    expected = {
        "version": 1,
        "method": "lnj",
        "objects": 8,
        "live": 2,
        "hypothetical": 2,
        "stress": 0,
    }
    assert expected.items() <= graph.graph.items()
    assert [label for _, label in graph.nodes("label")] == [*"12345678", None, None]
    assert nx.path_weight(graph, nx.shortest_path(graph, 0, 1), "length") == 95
    assert all(isinstance(clade, int) for _, clade in graph.nodes("clade"))


@pytest.mark.parametrize("method", ["nj", "lnj", "promote"])
def test_no_step_recurses_on_a_deep_tree(method):
    result = build(StageCache(generated("line", 3000)), method, {})
    assert WRITERS["newick"].function(result).count(":") == result.tree.node_count - 1
    assert layouts.force(result.tree).shape == (result.tree.node_count, 2)
