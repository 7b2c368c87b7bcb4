import asyncio
from types import SimpleNamespace

import pytest
from bokeh.document import Document
from panel.io import document as panel_io

from explorer.server import panel_repair


class Connection:
    _socket = SimpleNamespace()
    protocol = SimpleNamespace(create=lambda _kind, events: events[0])


@pytest.mark.parametrize(("is_mended", "expected"), [(False, [1]), (True, [1, 2])])
def test_a_message_queued_as_another_is_written_is_sent_too(monkeypatch, is_mended, expected):
    """If the unmended case fails, Panel has mended it, and the repair can go."""
    document, connection, sent, writes = Document(), Connection(), [], []

    def write(_connection, msg):
        sent.append(msg)
        writes.append(asyncio.get_running_loop().create_future())
        return writes[-1:]

    async def race():
        panel_io.schedule_write_events(document, [connection], [1])
        await asyncio.sleep(0)
        writes[0].set_result(None)
        panel_io.schedule_write_events(document, [connection], [2])
        await asyncio.sleep(0.05)

    monkeypatch.setitem(panel_io.extra_socket_handlers, SimpleNamespace, write)
    monkeypatch.setattr(panel_io, "_dispatch_msgs", panel_repair._panels_sender)
    if is_mended:
        panel_repair.repair()
    asyncio.run(race())
    assert sent == expected
