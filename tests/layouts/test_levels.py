"""The layout by levels, and the other layouts of a tree that was built in parts."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import KDTree

import engine
import layouts
from engine.cache import StageCache
from engine.errors import InputError
from engine.grouping.picking import connecting_edges
from engine.tree import Tree, traverse
from layouts.folding import _inner_edges
from layouts.force_directed import draw_force
from layouts.spreading import has_crossing
from layouts.table import LAYOUTS, drawing_stage
from tests.support.geometry import displacement

COUNT = 4100
#: Each gives the parent of node i, from a random number between 0 and 1.
SHAPES = {
    "balanced": lambda i, lot: (i - 1) // 2,
    "ragged": lambda i, lot: (i * lot**0.1).astype(int),
    "deep": lambda i, lot: (i - 1) // 2 * 2,
    "stars": lambda i, lot: (np.minimum(i, 60) * lot**2).astype(int),
}


def grown(shape, count=COUNT):
    children = np.arange(1, count)
    parents = SHAPES[shape](children, np.random.default_rng(0).random(count - 1))
    edges = np.column_stack([parents, children])
    return Tree(edges, np.ones(count - 1), range(count), is_approximate=True)


@pytest.mark.parametrize("shape", SHAPES)
def test_no_edges_cross_and_objects_keep_apart(shape):
    drawing = draw_force(grown(shape))
    gaps = KDTree(drawing.positions).query(drawing.positions, 2)[0][:, 1]
    even_gap = np.sqrt(np.ptp(drawing.positions, axis=0).prod() / COUNT)
    assert not has_crossing(drawing.positions, drawing.parents)
    assert gaps.min() > 0 and np.median(gaps) > 0.15 * even_gap


def test_the_public_function_gives_the_same_again():
    tree = grown("ragged")
    assert np.array_equal(layouts.force(tree), draw_force(tree).positions)


def test_a_changed_tree_keeps_to_its_guide():
    tree = grown("ragged")
    edges = tree.edges.copy()
    edges[200::40, 0] = tree.edges[edges[200::40, 0] - 1, 0]  # some move to their grandparents
    other = Tree(edges[::-1], tree.lengths, tree.labels, is_approximate=True)
    guide = draw_force(tree)
    guide = replace(guide, positions=guide.positions * (-1, 1))
    assert displacement(guide.positions, draw_force(other, guide).positions, COUNT) < 0.1


def test_a_layout_says_why_it_cannot_run(monkeypatch):
    cache = StageCache(engine.DistanceMatrix(1 - np.eye(4), "abcd"))
    assert not any(layout.obstacle(cache) for layout in LAYOUTS.values())
    monkeypatch.setitem(LAYOUTS, "radial", replace(LAYOUTS["radial"], most_objects=3))
    with pytest.raises(InputError, match="up to 3 objects, and this data has 4"):
        drawing_stage(cache, engine.nj(cache.matrix), "radial", None)


@pytest.mark.parametrize("seed", range(20))
def test_the_edges_inside_folds_are_those_that_one_part_alone_needs(seed):
    random, walk = np.random.default_rng(seed), traverse(grown("ragged", 60), seed)
    parts = np.where(random.random(60) < 0.1, random.integers(20, size=60), walk.places // 9)[:45]
    part_at = np.append(parts, np.full(15, -1))[walk.nodes]
    claims, is_inner = np.zeros(60, int), np.zeros(60, bool)
    for part in set(parts):
        edges = connecting_edges(walk, part_at == part)
        claims += (part_at == part) | edges | np.isin(np.arange(60), walk.parents[edges])
        is_inner |= edges & (part < 3)
    expected = is_inner & (claims == 1) & (claims[walk.parents] == 1)
    assert np.array_equal(_inner_edges(walk, parts, 3), expected)
