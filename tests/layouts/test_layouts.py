import numpy as np
import pytest

import engine
import layouts
from engine.cache import StageCache
from engine.result import build
from layouts.table import LAYOUTS, drawing_stage
from tests.support.data import TIED, UNTIED, additive, generated, load_sample, random_tree
from tests.support.figures import UNDATED_LAYOUTS
from tests.support.geometry import crossings, displacement, gaps


def drawn(cache, layout, method="nj", **settings):
    tree = build(cache, method, settings).tree
    return tree, cache.get(drawing_stage, tree, layout, None)


def test_the_crossing_count_can_fail():
    assert crossings(np.array([[[0, 0], [1, 1]], [[0, 1], [1, 0]], [[1, 1], [2, 0]]], float)) == 1


@pytest.mark.parametrize("layout", UNDATED_LAYOUTS)
@pytest.mark.parametrize("kind", UNTIED | TIED)
def test_no_crossings(layout, kind):
    for count in (1, 2, 3, 4, 9, 150):
        cache = StageCache(generated(kind, count))
        for alpha in (0.9, 1.0):
            tree, drawing = drawn(cache, layout, "lnj", alpha=alpha)
            assert drawing.positions.shape == (tree.node_count, 2)
            assert np.isfinite(drawing.positions).all()
            # Arcs joined by no length lie on one circle, and their chords weave.
            if count > 1 and (layout != "radial" or tree.lengths.min() > 0.01):
                assert crossings(drawing.segments) == 0


@pytest.mark.parametrize("layout", ["force", "force-lengths", "rectangular"])
@pytest.mark.parametrize("kind", ["zeros", "duplicates", "points"])
def test_identical_objects_are_all_visible(layout, kind):
    cache = StageCache(generated(kind, 30))
    for method in ("nj", "lnj"):
        assert gaps(drawn(cache, layout, method)[1].positions, 30).min() > 2


@pytest.mark.parametrize(
    "edges",
    [[[0, leaf] for leaf in range(1, 200)], [[node, node + 1] for node in range(199)]],
    ids=["star", "path"],
)
def test_force_on_extreme_shapes(edges):
    tree = engine.Tree(edges, np.ones(199), range(200))
    positions = layouts.force(tree)
    assert crossings(positions[tree.edges]) == 0
    assert gaps(positions, 200).min() > 0.5


def test_force_is_seeded_and_spreads_objects():
    tree = engine.lnj(load_sample("digits").matrix)
    positions = layouts.force(tree, seed=3)
    assert np.array_equal(positions, layouts.force(tree, seed=3))
    assert not np.array_equal(positions, layouts.force(tree, seed=4))
    assert np.median(gaps(positions, 300)) > 15


def test_lengths_are_true_where_the_layout_says_so():
    cache = StageCache(generated("uniform", 60))
    tree, unrooted = drawn(cache, "unrooted", "lnj")
    assert (tree.lengths < 0).any()
    lengths = np.maximum(tree.lengths, 0)

    def spans(values):
        return np.abs(np.diff(values[tree.edges], axis=1)[:, 0])

    assert spans(unrooted.positions @ [1, 1j]) == pytest.approx(lengths)
    assert spans(drawn(cache, "rectangular", "lnj")[1].positions[:, 0]) == pytest.approx(lengths)
    radii = np.linalg.norm(drawn(cache, "radial", "lnj")[1].positions, axis=1)
    assert spans(radii) == pytest.approx(lengths)
    assert unrooted.to_scale
    assert not drawn(StageCache(generated("zeros", 5)), "unrooted")[1].to_scale


def test_force_can_follow_lengths():
    tree, drawing = drawn(StageCache(generated("tree-like", 120)), "force-lengths")
    spans = np.linalg.norm(np.diff(drawing.segments, axis=1)[:, 0], axis=1)
    assert np.corrcoef(spans, tree.lengths[drawing.segment_edges])[0, 1] > 0.9


@pytest.mark.parametrize("layout", UNDATED_LAYOUTS)
def test_objects_keep_their_place_between_panes(layout):
    guided, alone = [], []
    for seed in range(6):
        truth = random_tree(120, np.random.default_rng(seed), live_share=0.5)
        cache = StageCache(engine.DistanceMatrix(additive(truth), truth.labels))
        left = drawn(cache, layout)[1].positions
        tree, right = drawn(cache, layout, "lnj")
        guided.append(displacement(left, right.positions, 120))
        alone.append(displacement(left, LAYOUTS[layout].function(tree, None).positions, 120))
    assert np.mean(guided) < min(0.12, np.mean(alone))


@pytest.mark.parametrize("sample", ["ebola49", "rodents22", "federalist"])
def test_force_keeps_nodes_off_other_edges(sample):
    tree = engine.nj(load_sample(sample).matrix)
    points = layouts.force(tree) @ [1, 1j]
    starts, ends = points[tree.edges].T
    along = (points[:, None] - starts) / (ends - starts)
    apart = np.abs(along - along.real.clip(0, 1)) * np.abs(ends - starts)
    is_own = (tree.edges == np.arange(tree.node_count)[:, None, None]).any(axis=2)
    assert apart[~is_own].min() > 0.2  # the clearance, in the layout's own unit
