import dendropy
import networkx as nx
import numpy as np
import pytest

import engine
from engine.cache import StageCache
from engine.fitting.paths import Paths
from engine.grouping import picking
from engine.result import build
from engine.rooting import Root, root_at, rooted
from engine.tree import traverse
from layouts.table import folded_drawing
from tests.support.data import generated
from tests.support.figures import UNDATED_LAYOUTS
from tests.support.geometry import crossings


def live_tree(seed):
    matrix = generated("points", 30, seed)
    return engine.refit(engine.lnj(matrix, 0.97), matrix)


def graph_of(tree):
    graph = nx.Graph()
    graph.add_weighted_edges_from(zip(*tree.edges.T.tolist(), tree.lengths, strict=True))
    return graph


@pytest.mark.parametrize("seed", range(8))
def test_the_midpoint_halves_the_longest_path_and_changes_no_distance(seed):
    tree = live_tree(seed)
    drawn, node, _ = rooted(tree, Root("midpoint"))
    depths = nx.single_source_dijkstra_path_length(graph_of(drawn), node)
    assert max(depths.values()) == pytest.approx(nx.diameter(graph_of(tree), weight="weight") / 2)
    assert Paths(drawn).from_object(3) == pytest.approx(Paths(tree).from_object(3))


@pytest.mark.parametrize("seed", range(4))
def test_any_node_is_found_again_and_any_subtree_can_be_the_outgroup(seed):
    tree = live_tree(seed)
    for node in range(tree.node_count):
        assert rooted(tree, root_at(tree, node)).node == node
    for node in traverse(tree).nodes[1:]:
        outgroup = picking.subtree(traverse(tree), 30, node).tolist()
        text = rooted(tree, Root("outgroup", tuple(outgroup))).tree.to_newick(tips_only=True)
        top = dendropy.Tree.get(data=text, schema="newick", preserve_underscores=True).seed_node
        sides = [{tip.taxon.label for tip in side.leaf_iter()} for side in top.child_nodes()]
        assert len(sides) == 2
        assert {tree.labels[node] for node in outgroup} in sides


def test_newick_can_start_at_a_live_ancestor():
    tree = live_tree(0)
    ancestor = int(tree.live_ancestors[0])
    text = rooted(tree, Root("node", (ancestor,))).tree.to_newick()
    assert text == tree.rooted_at(tree.labels[ancestor]).to_newick()
    assert text.rstrip("';\n").endswith(tree.labels[ancestor])


@pytest.mark.parametrize("seed", range(4))
def test_paths_and_subtrees_match_networkx(seed):
    tree = live_tree(seed)
    traversal, graph = traverse(tree), graph_of(tree)
    down = nx.bfs_tree(graph, traversal.nodes[0])
    for one, other in np.random.default_rng(seed).permutation(30).reshape(-1, 2).tolist():
        path = sorted(node for node in nx.shortest_path(graph, one, other) if node < 30)
        assert picking.between(traversal, 30, [one, other]).tolist() == path
        subtrees = ({top, *nx.descendants(down, top)} & set(range(30)) for top in down)
        smallest = min((part for part in subtrees if part > {one, other}), key=len)
        assert set(picking.enclosing_subtree(traversal, 30, [one, other])) == smallest


def test_outliers_are_far_from_everything():
    points = np.append(np.random.default_rng(0).random(60), [5, 9]).repeat([2] * 60 + [1, 2])
    matrix = engine.DistanceMatrix(np.abs(points[:, None] - points))
    assert {120, 121, 122} <= set(found := picking.outliers(StageCache(matrix)))
    assert len(found) < 12
    assert not len(picking.outliers(StageCache(generated("equal", 9))))


@pytest.mark.parametrize("root", [None, Root("midpoint")])
@pytest.mark.parametrize("layout", UNDATED_LAYOUTS)
def test_a_clade_collapses_to_one_spot_and_scattered_objects_do_not(layout, root):
    cache = StageCache(generated("tree-like", 80))
    result = build(cache, "lnj", {}, "refit")
    clades = result.clades[:80]
    folds = tuple(tuple(np.flatnonzero(clades == number).tolist()) for number in (0, 1))
    drawing = folded_drawing(cache, result, layout, root, folds)
    for fold in folds:
        assert len(np.unique(drawing.positions[list(fold)], axis=0)) == 1
        assert len(set(drawing.folded_into[list(fold)])) == 1
    assert np.array_equal(drawing.folded_into[:80] >= 0, clades < 2)
    if layout.startswith("force"):
        assert crossings(drawing.segments) == 0

    scattered = tuple(int(np.flatnonzero(clades == number)[-1]) for number in (0, 1, 2))
    assert folded_drawing(cache, result, layout, root, (scattered,)).folded_into.max() == -1
    everything = folded_drawing(cache, result, layout, root, (tuple(range(80)),))
    assert np.ptp(everything.positions, axis=0).max() == 0
