"""The mirror of a document, with a list in place of the websocket."""

import asyncio
import json

from bokeh import models
from bokeh.document import Document

from explorer.server.mirror import Mirror
from tests.support.waiting import run_on_a_thread


class Socket(list):
    async def write_message(self, frame, _binary):
        self.append(frame)


async def say(mirror, kind, content):
    for part in {"msgid": "1", "msgtype": kind}, {}, content:
        await mirror.receive(json.dumps(part))


async def sent_after_a_crossing():
    document, socket, axis = Document(), Socket(), models.LinearAxis()
    document.add_root(axis)
    mirror = Mirror(document, socket)
    await say(mirror, "PULL-DOC-REQ", {})
    axis.update(ticker=models.FixedTicker(ticks=[7]), axis_label="ours")
    theirs = {
        "kind": "ModelChanged",
        "model": {"id": axis.id},
        "attr": "axis_label",
        "new": "theirs",
    }
    await say(mirror, "PATCH-DOC", {"events": [theirs]})
    while '"axis_label"' not in "".join(frame for frame in socket if '"events"' in frame):
        await asyncio.sleep(0)
    mirror.close()
    events = (event for frame in socket for event in json.loads(frame).get("events", ()))
    return {event["attr"]: event["new"] for event in events}


def test_a_message_from_the_browser_that_crosses_ours_loses_neither():
    sent = run_on_a_thread(sent_after_a_crossing())
    assert sent["ticker"]["attributes"]["ticks"] == [7]
    assert sent["axis_label"] == "theirs"
