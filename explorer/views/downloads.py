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
from explorer.wording import typed


class Downloads(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        about = " ".join(f"{writer.title}: {writer.help}" for writer in WRITERS.values())
        self._format = choice("Download a tree", WRITERS, description=about)
        self._buttons = [
            styled(
                pn.widgets.FileDownload,
                label=pane.side.capitalize(),
                callback=partial(self._content, pane),
                filename="tree",
                height=31,
                width=56,
                align="end",
                sizing_mode="fixed",
            )
            for pane in workspace.panes
        ]
        self._format.param.watch(self._name_files, "value")
        for pane in workspace.panes:
            pane.param.watch(self._name_files, "picture")
        self._name_files()

    def __panel__(self) -> pn.viewable.Viewable:
        styles = {"gap": "4px", "align-items": "end"}
        return pn.Row(self._format, *self._buttons, sizing_mode="stretch_width", styles=styles)

    def _name_files(self, *_events: object) -> None:
        name = self._workspace.loaded.sample or PurePath(self._workspace.dataset.name).stem
        stem, suffix = re.sub(r"[^\w.-]+", "_", name), WRITERS[self._format.value].suffix
        for pane, button in zip(self._workspace.panes, self._buttons, strict=True):
            result = pane.picture.result if pane.picture else None
            settings = (
                [
                    f"{name}{typed(value)}"
                    for name, value in result.settings.items()
                    if value is not None
                ]
                if result
                else []
            )
            method = "-".join([result.tree.method if result else "", *settings])
            button.param.update(disabled=not pane.picture, filename=f"{stem}-{method}{suffix}")

    def _content(self, pane: Pane) -> io.BytesIO:
        assert pane.picture is not None  # or the button is disabled
        return io.BytesIO(WRITERS[self._format.value].function(pane.picture.result).encode())
