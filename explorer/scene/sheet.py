"""All that an exported figure holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from explorer.scene.legend import Legend, legend_of
from explorer.scene.schema import Scene
from explorer.scene.steps import at_steps, shown_scene
from explorer.state.project import Project


@dataclass(frozen=True, eq=False)
class Sheet:
    """One tree, or two side by side, with their legend."""

    name: str
    scenes: Sequence[Scene]
    legend: Legend
    selection: Sequence[int] = ()
    thumbnails: Sequence[str] = ()

    @property
    def is_tanglegram(self) -> bool:
        return self.scenes[0].facing


def sheet_of(project: Project, panes: Sequence[int]) -> Sheet:
    """Make the sheet of panes that have pictures, working out the marks and support asked for."""
    project, collection = project.marked(panes).supported(panes), project.dataset.collection
    explained = at_steps(project)
    if all(project.steps[pane] for pane in panes):
        display = replace(project.choices.display, label_by="")
        explained = replace(explained, choices=replace(project.choices, display=display))
    return Sheet(
        project.dataset.name,
        [shown_scene(project, pane, is_paired=len(panes) > 1) for pane in panes],
        legend_of(explained, panes),
        project.choices.selection,
        collection.thumbnails if collection else (),
    )
