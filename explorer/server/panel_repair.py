"""Mends a race in Panel since 1.9.3, which can leave a page's last update unsent until its next.

Panel's sender lifts its `_WRITE_BLOCK` when it ends. A message that was queued while it waited has
a sender of its own, but that one then finds no block, and leaves at once. Earlier senders do
not look for the block, and lift it all the same, so the repair does them no harm.
"""

from bokeh.document import Document
from panel.io import document as panel_io

_panels_sender = panel_io._dispatch_msgs


async def _send_all(document: Document) -> None:
    if panel_io._WRITE_MSGS.get(document):
        panel_io._WRITE_BLOCK[document] = True
    await _panels_sender(document)


def repair() -> None:
    panel_io._dispatch_msgs = _send_all  # type: ignore[assignment]
