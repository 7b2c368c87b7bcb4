"""How large a sheet's trees are drawn. Two trees share one scale, so that they can be compared."""

from dataclasses import replace

import numpy as np

from explorer.figures.axis import place_axis
from explorer.figures.label_placement import name_nodes, straight
from explorer.figures.plot import FEW_OBJECTS, Item, Plot, items_of, room_needed
from explorer.figures.row_placement import MOST_ROWS, radial, radius_for, rectangular
from explorer.figures.thinning import thinned
from explorer.scene.schema import Scene
from explorer.scene.sheet import Sheet
from explorer.scene.sizes import sizes_of
from explorer.state.display import Display
from layouts.spreading import rotated

_SMALLEST_SIDE, _LARGEST_SIDE = 160.0, 1500.0
_GROWTHS = (1.0, 1.25, 1.55, 1.9)
#: The share of the labels and thumbnails that a larger page must add to be worth its size.
_WORTHWHILE = 0.02


def plots_of(sheet: Sheet) -> list[Plot]:
    """Place the trees of a sheet."""
    scenes = [thinned(_tilted(scene), sheet.selection) for scene in sheet.scenes]
    plots = _placed(replace(sheet, scenes=scenes))
    for plot in plots:
        name_nodes(plot)
        place_axis(plot)
    return plots


def _tilted(scene: Scene) -> Scene:
    """Turn a tree as a wide pane does. The page takes the tree's shape, so nothing is stretched."""
    if not scene.tilt:
        return scene
    positions = rotated(scene.drawing.positions, scene.tilt)
    return replace(scene, drawing=replace(scene.drawing, positions=positions))


def _placed(sheet: Sheet) -> list[Plot]:
    if len({scene.drawing.shape for scene in sheet.scenes}) > 1:  # a step may have its own layout
        return [_placed(replace(sheet, scenes=[scene]))[0] for scene in sheet.scenes]
    trees = [(scene, items_of(sheet, scene)) for scene in sheet.scenes]
    span = max(_span(scene) for scene in sheet.scenes) or 1.0
    fullest = max(trees, key=lambda tree: room_needed(tree[1]))
    match sheet.scenes[0].drawing.shape:
        case "elbow":
            return [rectangular(*tree, span, room_needed(fullest[1])) for tree in trees]
        case "arc":
            return [radial(*tree, span, radius_for(*fullest)) for tree in trees]
    # The page is chosen for the usual sizes: if it grew with the text, that would look no larger.
    usual = [replace(one, sizes=sizes_of(Display(), one.shade is not None)) for one in sheet.scenes]
    side, plots = _grown(
        [(one, items_of(sheet, one)) for one in usual], span, room_needed(fullest[1])
    )
    is_usual = usual[0].sizes == sheet.scenes[0].sizes
    return plots if is_usual else [straight(*tree, span, side) for tree in trees]


def _span(scene: Scene) -> float:
    positions = scene.drawing.positions
    if scene.drawing.shape == "arc":
        return float(np.hypot(*positions.T).max())
    if (axis := scene.drawing.axis) is not None:
        return max(axis.span, float(positions[:, 0].max())) - min(0.0, float(positions[:, 0].min()))
    extents = np.ptp(positions, axis=0)
    return float(extents[0] if scene.drawing.stretches else extents.max())


def _grown(
    trees: list[tuple[Scene, list[Item]]], span: float, count: float
) -> tuple[float, list[Plot]]:
    """The side of the smallest page that a larger one would add little to, and its plots."""
    wanted = sum(
        sum(bool(one.label.words) + bool(one.thumbnail) for one in items)
        + sum(map(bool, scene.edge_labels or ()))
        for scene, items in trees
    )
    # A number needs a branch about as long as itself.
    has_numbers = any(scene.edge_labels for scene, _ in trees)
    first_side = max(_SMALLEST_SIDE, 42 * count**0.5) * (1.5 if has_numbers else 1)
    has_pictures = any(scene.shows_pictures for scene, _ in trees)
    if has_pictures and count <= FEW_OBJECTS:
        first_side *= 1.5
    # A page is seen whole, so on a larger one many thumbnails would be too small to recognise.
    # A tree that shows lengths needs it all the same, because its objects stand in bunches.
    is_even = all(scene.most_stretch > 1 for scene, _ in trees)
    is_crowded = count > (2 * FEW_OBJECTS if has_pictures and is_even else MOST_ROWS)
    growths = _GROWTHS[:1] if is_crowded else _GROWTHS
    best: tuple[float, list[Plot]] = (0.0, [])
    most = 0
    for side in sorted({min(first_side * growth, _LARGEST_SIDE) for growth in growths}):
        plots = [straight(*tree, span, side) for tree in trees]
        shown = sum(len(plot.labels) + len(plot.pictured) + len(plot.numbers) for plot in plots)
        if not best[1] or shown == wanted or shown > most + _WORTHWHILE * wanted:
            best, most = (side, plots), shown
        if shown == wanted:
            break
    return best
