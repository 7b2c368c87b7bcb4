"""Pies, ties, shortened branches and the timeline, as the layouts place them."""

import networkx as nx
import numpy as np
import pytest

import engine
from engine.cache import StageCache
from engine.dataset import Dataset
from engine.errors import InputError
from engine.reading.date_column import dates_stage
from engine.result import build
from engine.rooting import Root
from engine.twins import ancestor_nodes, merged_nodes, twin_types
from layouts.table import LAYOUTS, Style, folded_drawing
from tests.support.data import additive, random_tree
from tests.support.geometry import crossings

MERGED = Style("merged")


def outbreak(seed, years_before=0):
    """Thirty types on a random tree, some with many members, dated by their depth with noise."""
    random = np.random.default_rng(seed)
    truth = random_tree(30, random, live_share=0.5)
    types = np.append(np.arange(30), random.choice(6, 40, p=[0.5, 0.2, 0.1, 0.1, 0.05, 0.05]))
    values = additive(truth)[np.ix_(types, types)]
    years = 2000 + 5 * values[7] / values.max() + random.uniform(0, 1, 70)
    if years_before:  # two lineages that parted long before the first sample
        side = types % 2
        values = values + (side[:, None] != side) * years_before * values.max()
    cells = ["" if at % 9 == 8 else f"{year:.1f}5" for at, year in enumerate(years)]
    matrix = engine.DistanceMatrix(values)
    return StageCache(matrix, Dataset("", matrix, metadata={"date": tuple(cells)})), types


def drawn(cache, layout, style=MERGED, root=None, folds=(), method="lnj"):
    result = build(cache, method, {})
    return result.tree, folded_drawing(cache, result, layout, root, folds, style)


def lines(drawing):
    return nx.DiGraph((up, node) for node, up in enumerate(drawing.parents.tolist()) if up != node)


@pytest.mark.parametrize("layout", ["force", "unrooted", "radial", "rectangular"])
@pytest.mark.parametrize("method", ["contract", "mst"])
def test_a_type_is_one_spot_and_an_ancestor_only_of_other_types(layout, method):
    cache, types = outbreak(0)
    tree, drawing = drawn(cache, layout, method=method)
    for kind in range(30):
        assert len(np.unique(drawing.positions[:70][types == kind], axis=0)) == 1
    assert len(np.unique(drawing.symbols[:70])) == 30
    expected = ancestor_nodes(tree, merged_nodes(tree, cache.get(twin_types)))
    assert sorted(types[drawing.ancestors]) == sorted(types[expected]) and len(expected)
    if layout == "force":
        assert crossings(drawing.segments) == 0


def test_merging_keeps_the_distances_between_types():
    cache, _ = outbreak(1)
    drawing = drawn(cache, "unrooted", method="nj")[1]
    graph = lines(drawing).to_undirected()
    for one, other in graph.edges:
        graph[one][other]["weight"] = np.hypot(*drawing.positions[one] - drawing.positions[other])
    along = nx.single_source_dijkstra_path_length(graph, 69)
    assert [along[node] for node in range(70)] == pytest.approx(cache.matrix.values[69], abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_pies_have_room_in_the_force_layout_and_in_rows(seed):
    cache, _ = outbreak(seed)
    for layout, radius in ("force", 0.45), ("rectangular", 0.4999):
        drawing = drawn(cache, layout)[1]
        nodes = np.unique(drawing.symbols[:70])
        radii, points = radius * drawing.twins.growths(70)[nodes], drawing.positions[nodes]
        points = points[:, 1:] if drawing.stretches else points
        gaps = np.linalg.norm(points[:, None] - points, axis=2) - radii[:, None] - radii
        np.fill_diagonal(gaps, 1)
        assert radii.max() > 4 * radius and gaps[radii > radius].min() > 0


@pytest.mark.parametrize("layout", LAYOUTS)
def test_opened_twins_each_have_a_place_and_nothing_hangs_from_them(layout):
    cache, types = outbreak(2)
    members, root = np.flatnonzero(types == 0), Root("node", (0,))
    style = Style("merged", (int(cache.get(twin_types)[0]),))
    drawing = drawn(cache, layout, style, root)[1]
    assert len(np.unique(drawing.positions[members].round(9), axis=0)) == len(members) > 10
    (hub,) = set(members) & set(drawing.ancestors)
    tied = np.setdiff1d(members, hub)
    assert drawing.twins.is_tied[tied].all() and (drawing.parents[tied] == hub).all()
    assert not set(tied) & set(drawing.parents)


@pytest.mark.parametrize("layout", ["force", "timeline"])
def test_a_pie_is_collapsed_whole_or_not_at_all(layout):
    cache, types = outbreak(0)
    whole = drawn(cache, layout)[1]
    tip = next(kind for kind in range(6) if kind not in types[whole.ancestors])
    members = tuple(np.flatnonzero(types == tip).tolist())
    assert drawn(cache, layout, folds=(members[1:],))[1].folded_into.max() == -1
    drawing = drawn(cache, layout, folds=(members,))[1]
    assert np.array_equal(drawing.folded_into[:70] >= 0, types == tip)
    assert np.array_equal(drawing.symbols, whole.symbols)
    if layout == "timeline":
        assert np.array_equal(*(one.positions[:70][types != tip, 0] for one in (drawing, whole)))


@pytest.mark.parametrize("method", ["nj", "lnj"])
@pytest.mark.parametrize("style", [MERGED, Style("tied"), Style()])
def test_objects_stand_at_their_dates_and_other_nodes_before_their_descendants(method, style):
    cache, types = outbreak(3)
    drawing, dates = drawn(cache, "timeline", style, method=method)[1], cache.get(dates_stage)
    x, rows = drawing.positions.T
    dated = np.flatnonzero(dates.is_known)
    written = [float(cache.dataset.metadata["date"][one]) for one in dated]
    assert x[dated] + drawing.axis.origin == pytest.approx(written)
    assert len(set(rows[:70])) == (30 if style == MERGED else 70)
    if style == MERGED:
        assert len(set(zip(types[dated], written, strict=True))) == len(set(drawing.symbols[dated]))
    graph = lines(drawing)
    for node in set(drawing.symbols) - set(dated):
        assert all(x[node] <= x[below] for below in nx.descendants(graph, node) & set(dated))
    assert np.isfinite(x).all() and x.max() < 1.1 * drawing.axis.span


def test_a_root_long_before_the_samples_leaves_them_most_of_the_width():
    drawing = drawn(outbreak(4, years_before=40)[0], "timeline", root=Root("midpoint"))[1]
    assert drawing.axis.is_squeezed and drawing.positions[drawing.shown.nodes[0], 0] < 0
    assert drawing.axis.span > 0.75 * np.ptp(drawing.positions[:, 0])
    assert not drawn(outbreak(4)[0], "timeline", root=Root("node", (7,)))[1].axis.is_squeezed


def test_a_timeline_needs_dates():
    dated = outbreak(0)[0]
    bare = StageCache(dated.matrix)
    assert LAYOUTS["timeline"].applies(dated) and not LAYOUTS["timeline"].applies(bare)
    with pytest.raises(InputError, match="needs dates"):
        drawn(bare, "timeline")


@pytest.mark.parametrize("root", [None, Root("midpoint")])
def test_only_long_branches_are_shortened(root):
    cache, _ = outbreak(5)
    tree = build(cache, "lnj", {}).tree
    longest = float(np.quantile(tree.lengths[tree.lengths > 1e-9], 0.7))
    drawing = drawn(cache, "rectangular", Style(longest=longest), root)[1]
    widths = np.bincount(drawing.segment_edges, np.ptp(drawing.segments[:, :, 0], axis=1))
    assert widths == pytest.approx(np.clip(tree.lengths, 0, longest), abs=1e-9)
    assert (
        drawing.is_shortened and not drawn(cache, "force", Style(longest=longest))[1].is_shortened
    )
