"""The scene of a tree that is only partly built, for the Steps tab."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.methods.steps import node_name
from explorer import wording
from explorer.scene.branches import by_node
from explorer.scene.compose import LIVE_PRIORITY, scene_of
from explorer.scene.schema import Scene
from explorer.state.project import Project

#: With more objects, only the hypothetical nodes of the last step are named.
_MOST_NAMED = 30


def at_steps(project: Project) -> Project:
    """The project with the picture that a step shows, if any, in place of a pane's own."""
    pictures, marks, supports = list(project.pictures), list(project.marks), list(project.supports)
    for pane, step in enumerate(project.steps):
        if step is not None:
            pictures[pane] = step.picture
            if step.edge_count is None:  # it is of another tree
                marks[pane], supports[pane] = None, None
    return replace(project, pictures=tuple(pictures), marks=tuple(marks), supports=tuple(supports))


def shown_scene(project: Project, pane: int, is_paired: bool = True) -> Scene:
    """Decide a pane's scene at the step of its build that it shows, or else of its whole tree."""
    step = project.steps[pane]
    if step is None:
        return scene_of(project, pane, is_paired)
    # The steps speak of the objects by their names.
    named = replace(project.choices, display=replace(project.choices.display, label_by=""))
    scene = scene_of(replace(at_steps(project), choices=named), pane, is_paired)
    if step.edge_count is not None:
        names = project.dataset.matrix.labels
        scene = partly_built(scene, names, step.edge_count, step.earlier_edge_count or 0)
    if step.number == step.last:
        return scene
    so_far = scene.caption if step.edge_count is None else "the tree so far"
    finished = project.pictures[pane]
    assert finished is not None
    title = wording.tree_title(finished.result)
    caption = f"Step {step.number:,} of {step.last:,}: {so_far}"
    return replace(scene, title=title, caption=caption, description=f"{title}: {caption}")


def partly_built(scene: Scene, names: Sequence[str], edge_count: int, earlier_count: int) -> Scene:
    """The scene with its first `edge_count` edges, of which those past `earlier_count` are new."""
    traversal, count = scene.drawing.traversal, len(names)
    node_count = int(traversal.edges.max()) + 2
    edges = by_node(scene.drawing, np.arange(node_count - 1), -1)
    parents = traversal.nodes[traversal.parents][traversal.places]
    is_built = (edges >= 0) & (edges < edge_count)
    is_new = is_built & (edges >= earlier_count)
    ends = np.append(np.flatnonzero(is_built), parents[is_built])
    degrees = np.bincount(ends, minlength=len(edges))
    named = ends if count <= _MOST_NAMED else np.append(np.flatnonzero(is_new), parents[is_new])
    is_live = degrees[:count] > 1
    return replace(
        scene,
        is_unbuilt=~is_built,
        is_new=is_new,
        hypotheticals=scene.hypotheticals[degrees[scene.hypotheticals] > 0],
        live=np.flatnonzero(is_live),
        priority=np.where(is_live, np.maximum(scene.priority, LIVE_PRIORITY), 0),
        node_names={
            node: node_name(names, node) for node in named.tolist() if count <= node < node_count
        },
        edge_labels=scene.edge_labels
        and [
            text * built for text, built in zip(scene.edge_labels, is_built.tolist(), strict=True)
        ],
        badges=(),
        is_backward=None,
        halo=None,
        names=(),
        rooted=scene.rooted and bool(degrees[traversal.nodes[0]]),
    )
