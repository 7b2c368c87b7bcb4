"""A pane's tree, painted in the browser by `static/viewer`.

Bokeh's glyphs take over half a second to repaint two trees of 10,000 objects, and cannot glide.
"""

import itertools
import zlib
from dataclasses import replace
from typing import Any, ClassVar

import param

from explorer.browser_modules import browser_module
from explorer.scene.groups import fills_of
from explorer.scene.pies import pie_details
from explorer.scene.schema import MANY_OBJECTS
from explorer.scene.sending import PARTS, as_json, facts_of, objects_data, scene_data
from explorer.scene.steps import at_steps, shown_scene
from explorer.state.actions import ON_SELECTION, ON_TREES, act, offered
from explorer.state.pane import Pane
from explorer.state.project import Project
from explorer.state.workspace import Workspace
from explorer.static_files import static_text
from explorer.views.component import Component

#: The choices that change a scene, though not its picture.
_OF_THE_SCENE = ["dataset", "colour_by", "view", "display", "date_range", "tags"]
#: No pane has room for more thumbnails.
_MOST_ASKED_FOR = 2000


class TreeCanvas(Component):
    """Its parameters other than `side` are JSON, which is far quicker to send than Python's own."""

    side = param.String()
    #: Only the left pane sends them, and the right one shares them in the browser.
    objects = param.String(default="null")
    scene = param.String(default="null")
    #: The `PARTS` of a large scene.
    geometry = param.String(default="{}")
    texts = param.String(default="{}")
    selection = param.String()
    camera = param.String()
    zoom = param.String()
    menu = param.String()

    _esm, _importmap = browser_module("tree_canvas.js")
    _stylesheets: ClassVar = [static_text("viewer/viewer.css")]

    def __init__(self, workspace: Workspace, pane: Pane) -> None:
        super().__init__(side=pane.side, sizing_mode="stretch_both", min_height=200)
        self._workspace, self._pane = workspace, pane
        # Numbers make a repeated request count as a change.
        self._numbers = itertools.count()
        self._objects_number = 0
        self._camera_in_browser: object = ()
        for state, names, follow in (
            (workspace, ["dataset"], self._send_objects),
            (workspace, _OF_THE_SCENE, self._send_scene),
            (pane, ["picture", "marks", "support", "step_view"], self._send_scene),
            (pane, ["camera"], self._send_camera),
            (workspace, ["selection"], self._send_selection),
            (workspace, ["selection", "folds", "root", "view", "subsets"], self._send_menu),
            (workspace, ["merges_twins", "open_twins", "tags"], self._send_menu),
            (pane, ["picture"], self._send_menu),
        ):
            state.param.watch(follow, names)
            follow()
        workspace.param.watch(self._send_zoom, "zoom_to_selection")
        if pane is not workspace.panes[0]:
            workspace.panes[0].param.watch(self._follow_tilt, "picture")

    def _follow_tilt(self, event: param.parameterized.Event) -> None:
        """The right tree is turned like the left one."""
        before, after = event.old, event.new
        is_turned = before and after and before.drawing.tilt != after.drawing.tilt
        if is_turned and before.layout == after.layout and self._pane.is_up_to_date:
            self._send_scene()

    def _send_objects(self, *_events: object) -> None:
        self._objects_number += 1  # both panes count alike
        if self._pane is self._workspace.panes[0]:
            objects = objects_data(self._workspace.dataset)
            self.objects = as_json(objects | {"number": self._objects_number})
        self._camera_in_browser = ()
        self._send_camera()

    def _send_scene(self, *_events: object) -> None:
        workspace = self._workspace
        if self._pane.picture is None:
            self.scene = "null"
            return
        labels = workspace.dataset.matrix.labels
        data = scene_data(shown_scene(self._project(), workspace.panes.index(self._pane)), labels)
        parts, checksums = dict.fromkeys(PARTS, "{}"), {}
        for name, keys in PARTS.items() if len(labels) > MANY_OBJECTS else ():
            members = as_json({key: data.pop(key) for key in keys})
            checksums[name] = zlib.crc32(members.encode())
            parts[name] = f'{{"checksum":{checksums[name]},"members":{members}}}'
        scene = as_json(data | {"objects": self._objects_number, "checksums": checksums})
        self.param.update(scene=scene, **parts)

    def _project(self) -> Project:
        steps = tuple(pane.step_view for pane in self._workspace.panes)
        return replace(self._workspace.on_screen(), steps=steps)

    def _send_facts(self, number: int, asked: list[int], pie: int | None) -> None:
        """Answer a request for some objects' details and thumbnails, and for those of a pie."""
        dataset, project = self._workspace.dataset, at_steps(self._project())
        picture = project.pictures[self._workspace.panes.index(self._pane)]
        if number != self._objects_number:
            return
        objects = [int(one) for one in asked[:_MOST_ASKED_FOR] if 0 <= one < len(dataset.matrix)]
        answer = facts_of(dataset, objects) | {"number": number, "objects": objects}
        if picture and pie is not None and 0 <= pie < len(dataset.matrix):
            answer["pie"] = pie, pie_details(project, picture, fills_of(project, picture), pie)
        self._send_msg(as_json(answer))

    def _send_camera(self, *_events: object) -> None:
        if self._pane.camera != self._camera_in_browser:
            self._camera_in_browser = self._pane.camera
            self.camera = as_json({"box": self._pane.camera, "number": next(self._numbers)})

    def _send_selection(self, *_events: object) -> None:
        self.selection = as_json(self._workspace.selection)

    def _send_zoom(self, *_events: object) -> None:
        self.zoom = as_json({"objects": self._workspace.selection, "number": next(self._numbers)})

    def _send_menu(self, *_events: object) -> None:
        groups = (offered(table, self._workspace) for table in (ON_SELECTION, ON_TREES))
        self.menu = as_json(
            [
                [[name, one.title, one.help] for name, one in group.items()]
                for group in groups
                if group
            ]
        )

    def _handle_msg(self, data: Any) -> None:
        kind, values, workspace, pane = data["kind"], data["values"], self._workspace, self._pane
        if kind == "camera":
            self._camera_in_browser = pane.camera = values[0] and tuple(map(float, values[0]))
            return
        if kind == "facts":
            self._send_facts(*values)
            return
        workspace.active_pane = pane
        if kind == "select":
            workspace.select(values[0])
        elif kind == "move":
            pane.move_node(int(values[0]), float(values[1]), float(values[2]))
        else:
            act(workspace, *values)


class Tanglegram(Component):
    """The strip of lines between two trees that face each other."""

    _esm, _importmap = browser_module("tanglegram.js")
