"""Thins a very large tree to what a page can show, so that its figure has a bounded size."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from explorer.scene.schema import Scene

#: A figure has a symbol for each object up to the first number. Of more, it keeps the second.
MOST_WHOLE, _MOST_KEPT = 30_000, 16_000
#: Up to this many selected objects are all kept, however close they are.
_FEW_SELECTED = 2000
#: The grid starts with this many cells along a side, and each further one has this share of them.
_FINEST_GRID, _COARSER = 1000, 0.9


def thinned(scene: Scene, selection: Sequence[int]) -> Scene:
    """Keep one symbol on each spot, and the branches that lead to those.

    A selected object wins its spot. Otherwise lots are drawn, so that colours keep their shares.
    """
    drawing, objects = scene.drawing, scene.visible_objects
    if len(objects) <= MOST_WHOLE:
        return scene
    is_selected = np.isin(objects, drawing.symbols[list(selection)])
    lots = np.random.default_rng(0).random(len(objects))
    # A larger pie lies over more of the page.
    sizes = np.bincount(drawing.symbols[: len(scene.labels)])[objects]
    ranked = objects[np.lexsort((-np.log(lots) / sizes, ~is_selected))]
    is_kept = np.zeros(len(drawing.positions), np.bool_)
    is_kept[ranked[_first_in_cells(drawing.positions[ranked], drawing.stretches)]] = True
    is_kept[objects[is_selected]] |= len(selection) <= _FEW_SELECTED
    is_kept[[group.node for group in (*scene.names, *scene.folds)]] = True
    return _only(scene, is_kept)


def _first_in_cells(points: Floats, stretches: bool) -> Ints:
    """Find the first point in each cell of the finest grid in which few enough cells have one."""
    spans = np.ptp(points, axis=0)
    shares = (points - points.min(axis=0)) / np.maximum(spans if stretches else spans.max(), 1e-300)
    side = _FINEST_GRID
    while True:
        cells = (shares * side).astype(np.int64) @ np.array([side + 1, 1])
        if np.count_nonzero(np.bincount(cells)) <= _MOST_KEPT:
            return np.unique(cells, return_index=True)[1]
        side = int(side * _COARSER)


def _only(scene: Scene, is_kept: Bools) -> Scene:
    walk, axis = scene.drawing.shown, scene.axis
    if axis is not None:
        kept = is_kept[axis.ranged]
        axis = replace(
            axis,
            ranged=axis.ranged[kept],
            range_starts=axis.range_starts[kept],
            range_ends=axis.range_ends[kept],
        )
    return replace(
        scene,
        is_left_out=(walk.subtree_sums(is_kept[walk.nodes]) == 0)[walk.places],
        symbol_count=len(scene.visible_objects),
        visible_objects=scene.visible_objects[is_kept[scene.visible_objects]],
        hypotheticals=scene.hypotheticals[:0],
        pies=[pie for pie in scene.pies if is_kept[pie.node]],
        badges=[badge for badge in scene.badges if is_kept[badge.node]],
        edge_labels=None,
        axis=axis,
    )
