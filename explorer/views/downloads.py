"""Saving either tree as a file."""

import io
import re
from functools import partial
from pathlib import PurePath

import panel as pn

from engine.writing import WRITERS
from explorer.state.pane import Pane
from explorer.state.workspace import Workspace
from explorer.views.widgets import choice, styled


class Downloads(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        about = " ".join(f"{writer.title}: {writer.help}" for writer in WRITERS.values())
        self._format = choice("Download", WRITERS, description=about)
        self._buttons = [
            styled(
                pn.widgets.FileDownload,
                label=f"{pane.side.capitalize()} tree",
                callback=partial(self._content, pane),
                filename="tree",
                height=30,
            )
            for pane in workspace.panes
        ]
        self._format.param.watch(self._name_files, "value")
        for pane in workspace.panes:
            pane.param.watch(self._name_files, "picture")
        self._name_files()

    def __panel__(self) -> pn.viewable.Viewable:
        gap = {"gap": "6px"}
        buttons = pn.Row(*self._buttons, sizing_mode="stretch_width", styles=gap)
        return pn.Column(self._format, buttons, sizing_mode="stretch_width", styles=gap)

    def _name_files(self, *_events: object) -> None:
        name = self._workspace.sample or PurePath(self._workspace.dataset.name).stem
        stem, suffix = re.sub(r"[^\w.-]+", "_", name), WRITERS[self._format.value].suffix
        for pane, button in zip(self._workspace.panes, self._buttons, strict=True):
            button.param.update(disabled=not pane.picture, filename=f"{stem}-{pane.method}{suffix}")

    def _content(self, pane: Pane) -> io.BytesIO:
        assert pane.picture is not None  # or the button is disabled
        return io.BytesIO(WRITERS[self._format.value].function(pane.picture.result).encode())
