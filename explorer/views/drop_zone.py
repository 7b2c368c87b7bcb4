"""Where files are dropped or chosen."""

import base64
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from engine.errors import InputError, quoted
from explorer.state.inbox import Upload
from explorer.state.workspace import Workspace
from explorer.views.markup import STATIC, TEXT_STYLE


class DropZone(JSComponent):
    """Panel's own FileDropper keeps all it is sent in memory, and enforces no size."""

    hint = param.String(default="Distances: CSV, TSV or PHYLIP")

    _esm = (STATIC / "drop_zone.js").read_text(encoding="utf-8")
    _stylesheets: ClassVar = [TEXT_STYLE]

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(margin=0, sizing_mode="stretch_width")
        self._workspace = workspace
        self._upload: Upload | None = None

    def _handle_msg(self, data: Any) -> None:
        accepted = True
        try:
            self._take(data)
        except InputError as error:
            self._upload, accepted = None, False
            self._workspace.loading_job.error = error
        self._send_msg({"upload": data["upload"], "accepted": accepted})

    def _take(self, message: dict[str, Any]) -> None:
        if message["step"] == "begin":
            self._workspace.loading_job.cancel()
            self._upload = Upload(int(message["bytes"]))
        elif message["step"] == "unreadable":
            raise InputError(f"The browser cannot read {quoted(message['name'])} as a file.")
        elif self._upload is None:
            raise InputError("The upload was interrupted. Please drop the file again.")
        elif message["step"] == "piece":
            self._upload.add(str(message["name"]), base64.b64decode(message["data"]))
        else:
            self._workspace.open_upload(self._upload)
            self._upload = None
