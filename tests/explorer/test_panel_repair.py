import asyncio
from types import SimpleNamespace

import panel
import pytest
from bokeh.document import Document
from packaging.version import Version
from panel.io import document as panel_io

from explorer.server import panel_repair
from tests.support.waiting import run_on_a_thread

HAS_RACE = Version(panel.__version__) >= Version("1.9.3")


class Connection:
    _socket = SimpleNamespace()
    protocol = SimpleNamespace(create=lambda _kind, events: events[0])


@pytest.mark.parametrize("is_mended", [False, True])
def test_a_message_queued_as_another_is_written_is_sent_too(monkeypatch, is_mended):
    """If the unmended case fails, Panel has mended it, and the repair can go."""
    document, connection, sent, writes = Document(), Connection(), [], []

    def write(_connection, msg):
        sent.append(msg)
        writes.append(asyncio.get_running_loop().create_future())
        if msg != 1:  # only the first write takes time
            writes[-1].set_result(None)
        return writes[-1:]

    async def race():
        panel_io.schedule_write_events(document, [connection], [1])
        await asyncio.sleep(0)
        writes[0].set_result(None)
        panel_io.schedule_write_events(document, [connection], [2])
        while senders := asyncio.all_tasks() - {asyncio.current_task()}:
            await asyncio.gather(*senders)

    monkeypatch.setitem(panel_io.extra_socket_handlers, SimpleNamespace, write)
    monkeypatch.setattr(panel_io, "_dispatch_msgs", panel_repair._panels_sender)
    if is_mended:
        panel_repair.repair()
    run_on_a_thread(race())
    is_lost = HAS_RACE and not is_mended
    assert sent == ([1] if is_lost else [1, 2])
    assert is_lost or document not in panel_io._WRITE_BLOCK
