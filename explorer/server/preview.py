"""The HTML that stands in for the explorer while it starts. It needs neither Bokeh nor Panel.

It is sent in pieces, as they become known. `static/preview.js` takes it away.
"""

from explorer.browser_modules import browser_module
from explorer.safe_html import Safe, joined, tag
from explorer.scene.sending import as_json, objects_data, scene_data
from explorer.scene.steps import shown_scene
from explorer.state.jobs import Status
from explorer.state.project import SIDES, Project
from explorer.static_files import static_text

#: Past so many objects, sending and painting the trees twice costs more than it saves.
_MOST_OBJECTS = 5000


def start(project: Project) -> str:
    """The frame, which stays open for the pieces that follow."""
    dataset = project.dataset
    return '<div id="preview" class="markup">' + joined(
        [
            tag("style", Safe(static_text("text.css", "viewer/viewer.css", "preview.css"))),
            tag("aside", tag("h1", tag("span", "live"), "tree"), tag("p.wrap", dataset.name)),
            tag("section.left"),
            tag("section.right"),
            tag("footer"),
            progress(Status("Starting")),
        ]
    )


def progress(status: Status) -> Safe:
    """A note of progress. The style sheet shows only the last one."""
    amount = None if status.share_done is None else f"{min(status.share_done, 1):.2f}"
    bar = tag("progress", aria_label=status.activity, value=amount)
    return tag("p.progress", f"{status.activity}…", bar)


def can_show(project: Project) -> bool:
    """A saved project may be arranged otherwise than the frame is."""
    return project.loaded.saved_trees is None and len(project.dataset.matrix) <= _MOST_OBJECTS


def trees(project: Project) -> Safe:
    scenes = [shown_scene(project, pane) for pane in (0, 1)]
    data = {"objects": objects_data(project.dataset), "scenes": [*map(scene_data, scenes)]}
    opening = project.choices.opening
    return joined(
        [
            *(tag(f"p.title.{side}", one.title) for side, one in zip(SIDES, scenes, strict=True)),
            tag("p.help.opening", opening.sentence) if opening else None,
            # Without "<", no label can end the script.
            tag("script", Safe(as_json(data).replace("<", "\\u003c")), type="application/json"),
        ]
    )


def end() -> str:
    source, import_map = browser_module("preview.js")
    return (
        progress(Status("Starting the controls"))
        + tag("script", Safe(as_json(import_map)), type="importmap")
        # Unless it is `async`, a module waits for the end of the page.
        + tag("script", Safe(source), type="module", **{"async": ""})
        + "</div>"
    )
