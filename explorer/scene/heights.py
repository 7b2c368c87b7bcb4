"""The heights of a clock-like tree: an axis under it, and the height of each node."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from explorer import wording
from explorer.scene.schema import Axis, Scene
from explorer.scene.ticks import height_levels
from explorer.state.picture import Picture
from layouts.heights import heights_of

#: With more objects, the axis and hovering tell the heights, which would crowd the labels.
_MOST_WRITTEN = 15
_MEANING = "A node's height is half the tree's distance between objects that meet there."


def shown_heights(picture: Picture) -> Floats | None:
    """By node, its height; None unless the picture shows the heights from their root, to scale."""
    tree, drawing = picture.result.tree, picture.drawing
    is_from_root = drawing.shape != "straight" and drawing.traversal.nodes[0] == tree.root
    is_true = drawing.to_scale and not drawing.is_shortened
    return heights_of(tree) if is_from_root and is_true else None


def with_heights(scene: Scene, picture: Picture) -> Scene:
    if (heights := shown_heights(picture)) is None:
        return scene
    words = {node: wording.number(heights[node]) for node in scene.hypotheticals.tolist()}
    written = {
        node: f"{scene.node_names.get(node, '')} height {text}".strip()
        for node, text in words.items()
        if len(scene.labels) <= _MOST_WRITTEN
    }
    levels, nothing = height_levels(float(heights.max())), np.empty(0)
    axis = Axis(levels, (), nothing.astype(np.int64), nothing, nothing)
    return replace(
        scene,
        axis=axis if scene.drawing.stretches and levels else None,
        node_names={**scene.node_names, **written},
        node_notes=[
            f"At a height of {words[node]}." if node in words else ""
            for node in range(len(heights))
        ],
    )


def notes(pictures: Sequence[Picture]) -> list[str]:
    """What the legend says of the heights, if any picture shows them."""
    return [_MEANING] * any(shown_heights(picture) is not None for picture in pictures)
