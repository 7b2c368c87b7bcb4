import io
import json
from dataclasses import asdict
from xml.etree import ElementTree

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


def graphml_read_back(result):
    text = WRITERS["graphml"].function(result)
    return nx.read_graphml(io.BytesIO(text.encode()), node_type=int)


@pytest.mark.parametrize("count", [1, 2, 3, 15])
@pytest.mark.parametrize("method", ["nj", "lnj", "promote", "contract"])
def test_networkx_reads_graphml_back(method, count):
    labels = [' a & "b" ', "]]>&amp;", "one\r\ntwo\t", "Жук α", "🌳", *AWKWARD][:count]
    matrix = engine.DistanceMatrix(generated("points", count).values, labels)
    result = build(StageCache(matrix), method, {})
    tree, graph = result.tree, graphml_read_back(result)
    assert {"method": method, **asdict(result.scores)}.items() <= {
        "sampled_pairs": 0,
        **graph.graph,
    }.items()
    assert not {"sampled_pairs", "approximate"} & set(graph.graph)
    assert graph.graph.get("alpha") == result.settings.get("alpha")
    assert [label for _, label in graph.nodes("label")] == labels + [None] * (len(graph) - count)
    assert [clade for _, clade in graph.nodes("clade")] == result.clades.tolist()
    for node, kind in graph.nodes("kind"):
        role = "live" if graph.degree[node] > 1 else "leaf"
        assert kind == (role if node < count else "hypothetical")
    assert graph.number_of_edges() == len(tree.edges)
    assert [graph.edges[ends]["length"] for ends in tree.edges.tolist()] == tree.lengths.tolist()


def test_graphml_keeps_the_ids_of_its_keys():
    matrix = engine.DistanceMatrix([[0, 1], [1, 0]], ['<data key="label">', "b"])
    text = WRITERS["graphml"].function(build(StageCache(matrix), "lnj", {}))
    root = ElementTree.fromstring(text.encode())
    keys = {key.get("id"): key for key in root.findall("{*}key")}
    assert {"node_label", "edge_length", "graph_alpha"} <= keys.keys()
    assert all(name == f"{key.get('for')}_{key.get('attr.name')}" for name, key in keys.items())
    assert root.find(".//{*}data[@key='node_label']").text == matrix.labels[0]


def test_graphml_replaces_what_xml_forbids():
    matrix = engine.DistanceMatrix([[0, 1], [1, 0]], ["a\x00\x1b", "b\ud800\uffff"])
    graph = graphml_read_back(build(StageCache(matrix), "nj", {}))
    assert [graph.nodes[node]["label"] for node in (0, 1)] == ["a\ufffd\ufffd", "b\ufffd\ufffd"]


@pytest.mark.parametrize("method", ["nj", "lnj", "promote"])
def test_no_step_recurses_on_a_deep_tree(method):
    result = build(StageCache(generated("line", 3000)), method, {})
    assert WRITERS["newick"].function(result).count(":") == result.tree.node_count - 1
    assert layouts.force(result.tree).shape == (result.tree.node_count, 2)
