"""A pane's tree, painted in the browser by `static/viewer`.

Bokeh's glyphs take over half a second to repaint two trees of 10,000 objects, and cannot glide.
"""

import itertools
from dataclasses import replace
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from explorer.browser_modules import browser_module
from explorer.scene.sending import as_json, objects_data, scene_data
from explorer.scene.steps import shown_scene
from explorer.state.actions import ON_SELECTION, ON_TREES, act, offered
from explorer.state.pane import Pane
from explorer.state.workspace import Workspace
from explorer.static_files import static_text

#: The choices that change a scene, though not its picture.
_OF_THE_SCENE = ["dataset", "colour_by", "view", "display", "date_range", "tags"]


class TreeCanvas(JSComponent):
    """Its parameters other than `side` are JSON, which is far quicker to send than Python's own."""

    side = param.String()
    objects = param.String()
    scene = param.String(default="null")
    selection = param.String()
    camera = param.String()
    zoom = param.String()
    menu = param.String()

    _esm, _importmap = browser_module("tree_canvas.js")
    _stylesheets: ClassVar = [static_text("viewer/viewer.css")]

    def __init__(self, workspace: Workspace, pane: Pane) -> None:
        super().__init__(side=pane.side, sizing_mode="stretch_both", margin=0, min_height=200)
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
        self._objects_number = next(self._numbers)
        self.objects = as_json(
            objects_data(self._workspace.dataset) | {"number": self._objects_number}
        )
        self._camera_in_browser = ()
        self._send_camera()

    def _send_scene(self, *_events: object) -> None:
        workspace = self._workspace
        if self._pane.picture is None:
            self.scene = "null"
            return
        steps = tuple(pane.step_view for pane in workspace.panes)
        project = replace(workspace.on_screen(), steps=steps)
        scene = shown_scene(project, workspace.panes.index(self._pane))
        self.scene = as_json(scene_data(scene) | {"objects": self._objects_number})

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
        workspace.active_pane = pane
        if kind == "select":
            workspace.select(values[0])
        elif kind == "move":
            pane.move_node(int(values[0]), float(values[1]), float(values[2]))
        else:
            act(workspace, *values)


class Tanglegram(JSComponent):
    """The strip of lines between two trees that face each other."""

    _esm, _importmap = browser_module("tanglegram.js")
