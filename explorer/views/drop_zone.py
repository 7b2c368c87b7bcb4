"""Where files are dropped or chosen."""

import io
from typing import Any, ClassVar

import param

from engine.errors import InputError
from explorer.opener import Opener
from explorer.state.uploads import Upload
from explorer.state.workspace import Workspace
from explorer.static_files import static_text
from explorer.transfers import UploadSlot
from explorer.views.component import Component
from explorer.views.markup import TEXT_STYLE

_INTERRUPTED = "The upload was interrupted. Please drop the files again."


class DropZone(Component):
    """A drop target that uploads in batches. Panel's keeps all in memory, and has no size limit."""

    hint = param.String(default="Matrix, sequences, texts, images…")
    address = param.String()

    _esm = static_text("drop_zone.js")
    _stylesheets: ClassVar = [TEXT_STYLE]

    def __init__(self, workspace: Workspace, opener: Opener) -> None:
        super().__init__(sizing_mode="stretch_width")
        self._workspace, self._opener = workspace, opener
        self._upload: Upload | None = None
        self._slot = UploadSlot()
        self.address = self._slot.address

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
            self._opener.interrupt()
            self._upload = Upload(
                int(message["bytes"]), int(message["files"]), self._workspace.allowance
            )
        elif message["step"] == "unreadable":
            raise InputError(f"The browser cannot read the files: {message['reason']}")
        elif self._upload is None:
            raise InputError(_INTERRUPTED)
        elif message["step"] == "pieces":
            batch = io.BytesIO(self._slot.take())
            for number, name, size in message["pieces"]:
                if len(piece := batch.read(size)) != size:
                    raise InputError(_INTERRUPTED)
                self._upload.add(int(number), str(name), piece)
        else:
            self._opener.open_files(list(self._upload.files.values()))
            self._upload = None
