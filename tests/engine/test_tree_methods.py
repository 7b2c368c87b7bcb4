"""A tree's questions, roots, graphs and notebook views, against NetworkX and DendroPy."""

import io
import re
from xml.etree import ElementTree

import dendropy
import networkx as nx
import numpy as np
import pytest

import engine
import layouts
from engine import DistanceMatrix, InputError, Tree
from layouts.table import LAYOUTS
from tests.support.data import generated, random_tree
from tests.support.trees import assert_same_tree, from_newick, graph_of, path_lengths


@pytest.fixture(params=range(3))
def tree(request):
    return random_tree(14, np.random.default_rng(request.param), live_share=0.3 * request.param)


def parsed(tree):
    text = tree.to_newick(tips_only=True)
    return dendropy.Tree.get(data=text, schema="newick", rooting="force-rooted")


def depths(peer):
    return {tip.taxon.label: tip.distance_from_root() for tip in peer.leaf_node_iter()}


def test_neighbours_paths_and_distances_agree_with_networkx(tree):
    graph = nx.relabel_nodes(graph_of(tree), dict(enumerate(tree.labels)))
    for node in graph:
        assert set(tree.neighbours(node)) == set(graph[node])
    for start in tree.labels:
        lengths, paths = nx.single_source_dijkstra(graph, start, weight="length")
        for end in tree.labels:
            assert tree.path(start, end) == paths[end]
            assert tree.distance(start, end) == pytest.approx(lengths[end])
        nearest = sorted(tree.labels, key=lengths.get)[1:4]
        assert tree.nearest(start, 3) == [(one, pytest.approx(lengths[one])) for one in nearest]


def test_a_number_is_never_mistaken_for_another_objects_node():
    line = Tree([[0, 1], [1, 2]], [1, 2], [1, 2, 3])
    assert line.distance(1, 2) == 1
    with pytest.raises(InputError, match="by its label"):
        line.neighbours(1)
    with pytest.raises(InputError, match="no object 'mouze'.*'mouse'"):
        Tree([[0, 1]], [1], ["rat", "mouse"]).path("rat", "mouze")


def test_the_midpoint_halves_the_longest_path_and_replaces_an_old_root(tree):
    paths = path_lengths(tree)
    for start in tree, tree.rooted_at_outgroup(tree.labels[0]):
        rooted = start.rooted_at_midpoint()
        assert_same_tree(rooted, tree)
        assert rooted.node_count == tree.node_count + 1 == rooted.unrooted().node_count + 1
        assert len(parsed(rooted).seed_node.child_nodes()) == 2
        assert sorted(depths(parsed(rooted)).values())[-2:] == pytest.approx([paths.max() / 2] * 2)


def test_an_outgroup_is_one_side_of_the_root():
    tree = from_newick("((ant:1,bee:1)wasp:2,(cat:1,dog:1):2,eel:1);")
    for outgroup in ["eel"], ["cat", "dog"], ["ant", "bee", "wasp", "eel"]:
        sides = parsed(tree.rooted_at_outgroup(outgroup)).seed_node.child_nodes()
        assert set(outgroup) in [{tip.taxon.label for tip in side.leaf_iter()} for side in sides]
    for outgroup, message in [
        (["ant", "cat"], "No branch parts just 'ant', 'cat'"),
        ("wasp", "use rooted_at"),
        (tree.labels, "leave at least one"),
        ([], "at least one object"),
    ]:
        with pytest.raises(InputError, match=message):
            tree.rooted_at_outgroup(outgroup)


def test_any_object_can_be_the_root(tree):
    for label, row in zip(tree.labels, path_lengths(tree), strict=True):
        rooted = tree.rooted_at(label)
        assert depths(parsed(rooted)) == pytest.approx(dict(zip(tree.labels, row, strict=True)))
        assert_same_tree(from_newick(rooted.to_newick()), tree)


def test_upgma_keeps_its_root_when_written_cut_down_or_made_a_graph():
    tree = engine.build(generated("points", 9), "upgma")
    for same in tree, tree.restricted_to(tree.labels[:3]), Tree.from_networkx(tree.to_networkx()):
        assert np.ptp(list(depths(parsed(same)).values())) < 1e-9
        assert len(parsed(same).seed_node.child_nodes()) == 2


@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_smallest_trees_answer_too(count):
    tree = engine.nj(generated("points", count))
    first = tree.labels[0]
    for one in tree, tree.rooted_at_midpoint(), tree.rooted_at(first):
        assert_same_tree(from_newick(one.to_newick()), tree)
        assert_same_tree(Tree.from_networkx(one.to_networkx()), tree)
        assert (one.path(first, first), one.distance(first, first)) == ([first], 0)
        assert one.restricted_to([first]).node_count == 1
        assert engine.compare(one, tree).robinson_foulds == 0
        assert first in one._repr_html_()


def test_a_graph_comes_back_as_the_same_tree_even_through_graphml(tree):
    for written in tree, tree.rooted_at_midpoint():
        graph = written.to_networkx()
        assert nx.utils.edges_equal(graph.edges(data=True), graph_of(written).edges(data=True))
        nx.write_graphml(graph, file := io.BytesIO())
        for given in graph, nx.parse_graphml(file.getvalue().decode()):
            back = Tree.from_networkx(given)
            assert_same_tree(back, tree)
            assert (back.labels, back.root) == (tree.labels, written.root)


def test_other_peoples_graphs():
    directed = nx.DiGraph([("a", "b"), ("b", "c"), ("b", "d")])
    assert Tree.from_networkx(directed).to_newick() == "(a:0,(c:1,d:1)b:1);\n"
    named = nx.Graph([(0, 1, {"km": 2}), (1, 2, {"km": 3})])
    nx.set_node_attributes(named, {0: "x", 2: "y"}, "name")
    assert Tree.from_networkx(named, label="name", length="km").distance("x", "y") == 5
    half_labelled = nx.path_graph(3)
    half_labelled.nodes[0]["label"] = "a"
    for graph, options, message in [
        (nx.cycle_graph(3), {}, "cycle"),
        (nx.empty_graph(2), {}, "not all connected"),
        (nx.Graph(), {}, "no nodes"),
        ([(0, 1)], {}, "not a NetworkX graph"),
        (half_labelled, {}, "'2' is a leaf"),
        (named, {"label": "nom"}, "attribute 'nom'"),
        (nx.Graph([(0, 1, {"length": 1}), (1, 2)]), {}, "from '1' to '2'"),
    ]:
        with pytest.raises(InputError, match=message):
            Tree.from_networkx(graph, **options)


@pytest.mark.parametrize("name", [name for name in LAYOUTS if not LAYOUTS[name].shows_dates])
def test_each_layout_of_the_page_is_a_function(name, tree):
    function = name.replace("-", "_")
    assert function in layouts.__all__
    for one in tree, tree.rooted_at_midpoint():
        positions = getattr(layouts, function)(one)
        assert np.array_equal(positions, LAYOUTS[name].draw(one, None, one.root).positions)
        assert positions.flags.writeable


def test_the_timeline_puts_each_object_at_its_date():
    data = engine.simulate("outbreak", cases=20)
    for tree in engine.nj(data), engine.build(data, "dated"):
        positions = layouts.timeline(tree, data)
        assert positions.shape == (tree.node_count, 2)
        assert positions[:20, 0] == pytest.approx(engine.root_to_tip(tree, data).dates, abs=1e-9)
    with pytest.raises(engine.InputError, match="no dates"):
        layouts.timeline(tree, data.matrix.values)


def test_notebook_views_keep_users_text_as_text():
    labels = ["<script>", 'a"&b', "$x$\x00\ud800"]
    data = engine.load([[0], [1], [3]], labels=labels, metadata={"<i>": [1, 2, 3]})
    for value in data, data.matrix, engine.lnj(data, 0.1):
        page = ElementTree.fromstring(value._repr_html_().encode())
        assert {"<script>", 'a"&b'} <= set(page.itertext())
        assert not {"script", "i"} & {element.tag for element in page.iter()}


def test_no_two_labels_of_a_notebook_view_share_a_row(tree):
    rows = [text.get("y") for text in ElementTree.fromstring(tree._repr_html_()).iter("text")]
    assert len(set(rows)) == tree.object_count + 1  # and the scale bar's


def test_notebook_views_of_large_values_stay_small():
    count = 10_000
    line = Tree(
        np.column_stack([range(count - 1), range(1, count)]), [1] * (count - 1), range(count)
    )
    for tree in line, random_tree(count, np.random.default_rng(0), 0.3):
        assert len(page := tree._repr_html_()) < 500_000 and "10,000 objects" in page
    assert len(re.findall("<td", DistanceMatrix(np.zeros((300, 300)))._repr_html_())) == 100
