import numpy as np
import pytest
from scipy.spatial.distance import pdist

import engine
import layouts
from engine.cache import StageCache
from engine.result import build
from layouts.force_directed import draw_force
from layouts.spreading import has_crossing, rotated, spread, widest_tilt
from layouts.table import drawing_stage
from tests.support.data import generated, random_tree
from tests.support.geometry import crossings


def filled_share(positions):
    """The share of a grid over the points' box whose cells hold one."""
    return (np.histogram2d(*positions.T, bins=(9, 6))[0] > 0).mean()


def test_the_search_for_crossings_agrees_with_trying_every_pair():
    answers = []
    for seed in range(60):
        random = np.random.default_rng(seed)
        parents = np.array([0, *(random.integers(node) for node in range(1, 7))])
        positions = random.normal(size=(7, 2)) ** 3
        answers.append(has_crossing(positions, parents))
        assert answers[-1] == (crossings(np.stack([positions, positions[parents]], 1)[1:]) > 0)
    assert 10 < sum(answers) < 50


@pytest.mark.parametrize("degrees", [0, 30, 75, 120])
def test_a_long_drawing_is_laid_level(degrees):
    corners = np.array([[-9, -1], [9, -1], [9, 1], [-9, 1]], float)
    slanted = rotated(corners, np.radians(degrees))
    assert np.ptp(rotated(slanted, widest_tilt(slanted)), axis=0)[0] > 16.5
    assert pdist(slanted) == pytest.approx(pdist(corners))


def test_spreading_fills_more_of_the_box_and_makes_no_crossing():
    gains = []
    for seed in range(4):
        tree = random_tree(200, np.random.default_rng(seed), live_share=0.3)
        drawing = draw_force(tree)
        before, after = (
            filled_share(rotated(positions[:200], drawing.tilt))
            for positions in (layouts.force(tree), drawing.positions)
        )
        gains.append(after - before)
        assert crossings(drawing.segments) == 0
    assert min(gains) > 0.05


def test_spreading_stops_before_a_long_edge_would_be_crossed():
    # The flow bends a chain of short edges, but not the one long edge that runs close beside it.
    chain = np.column_stack([np.linspace(0, 10, 100), np.full(100, 2.0)])
    positions = np.concatenate([chain, [[10, 2.01], [0, 2.01], [0, 8], [5, 0]]])
    parents = np.array([0, *range(102), 50])
    weights = np.exp(-((positions[:, 0] - 5) ** 2)) * (positions[:, 1] < 2.005)
    weights[-1] = 20
    moved = spread(positions, parents, weights, 0.0)
    assert crossings(np.stack([moved, moved[parents]], 1)[1:]) == 0


@pytest.mark.parametrize("layout", ["force", "unrooted"])
def test_every_tree_of_a_slider_is_turned_like_the_first(layout):
    cache = StageCache(generated("points", 60))
    trees = [build(cache, "lnj", {"alpha": alpha}).tree for alpha in (0.8, 0.95, 1.0)]
    first = cache.get(drawing_stage, engine.nj(cache.matrix), layout, None)
    tilts = {cache.get(drawing_stage, tree, layout, None).tilt for tree in trees}
    assert tilts == {first.tilt} != {0}
