"""The scene of a tree that is only partly built, for the Steps tab."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Ints
from engine.methods.steps import node_name
from explorer import wording
from explorer.scene.branches import by_node
from explorer.scene.compose import LIVE_PRIORITY, scene_of
from explorer.scene.heights import with_heights
from explorer.scene.schema import Scene
from explorer.state.pane import StepView
from explorer.state.project import Project

#: With more objects, only the hypothetical nodes of the last step are named.
_MOST_NAMED = 30


def at_steps(project: Project) -> Project:
    """The project with the picture that a step shows, if any, in place of a pane's own."""
    pictures, marks, supports = list(project.pictures), list(project.marks), list(project.supports)
    for pane, step in enumerate(project.steps):
        if step is not None:
            pictures[pane] = step.picture
            if step.edge_count is None or step.is_star:  # it is of another tree
                marks[pane], supports[pane] = None, None
    return replace(project, pictures=tuple(pictures), marks=tuple(marks), supports=tuple(supports))


def shown_scene(project: Project, pane: int, is_paired: bool = True) -> Scene:
    """Decide a pane's scene at the step of its build that it shows, or else of its whole tree."""
    step, finished = project.steps[pane], project.pictures[pane]
    assert finished is not None
    if step is None:
        return with_heights(scene_of(project, pane, is_paired), finished)
    choices = replace(
        project.choices,
        # The steps speak of the objects by their names.
        display=replace(project.choices.display, label_by=""),
        root=None if step.is_star else project.choices.root,
    )
    scene = scene_of(replace(at_steps(project), choices=choices), pane, is_paired)
    if step.edge_count is not None:
        scene = _partly_built(scene, project.dataset.matrix.labels, step)
    scene = with_heights(scene, step.picture)
    if step.number == step.last:
        return scene
    so_far = scene.caption if step.edge_count is None else wording.so_far(step.is_star)
    title = wording.tree_title(replace(finished.result, fit=step.picture.result.fit))
    caption = f"Step {step.number:,} of {step.last:,}: {so_far}"
    return replace(scene, title=title, caption=caption, description=f"{title}: {caption}")


def _partly_built(scene: Scene, names: Sequence[str], step: StepView) -> Scene:
    """The scene with the edges made so far. The others are hidden, or are the spokes of a star."""
    traversal, count = scene.drawing.traversal, len(names)
    node_count = step.picture.result.tree.node_count
    edges = by_node(scene.drawing, np.arange(node_count - 1), -1)
    parents = traversal.nodes[traversal.parents][traversal.places]
    is_built = (edges >= 0) & (edges < (step.edge_count or 0))
    is_new = is_built & (edges >= (step.earlier_edge_count or 0))
    is_spoke = (edges >= 0) & ~is_built & step.is_star

    def ends(is_wanted: Bools) -> Ints:
        return np.append(np.flatnonzero(is_wanted), parents[is_wanted])

    degrees = np.bincount(ends(is_built | is_spoke), minlength=len(edges))
    named = ends(is_built if count <= _MOST_NAMED else is_new)
    is_live = degrees[:count] > 1
    scene = replace(
        scene,
        is_unbuilt=~(is_built | is_spoke),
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
    if not step.is_star:
        return scene
    return replace(
        scene,
        is_spoke=is_spoke,
        is_dashed=is_spoke,
        scale_note=" (solid branches)",
        node_notes=[""] * (node_count - 1) + ["The centre of the star."],
    )
