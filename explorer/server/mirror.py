"""Keeps a browser's copy of a Bokeh document in step with ours, by Bokeh's protocol.

Bokeh's own server cannot be told when a session ends or resumes except through private names, and
since 3.10 it runs callbacks on other threads. Here all happens on the event loop, and Panel treats
the document as it does any that has no server.
"""

import asyncio
import logging
import warnings
from collections.abc import Hashable
from contextlib import suppress
from typing import Any

from bokeh.document import Document
from bokeh.document.events import DocumentChangedEvent, DocumentPatchedEvent, ModelChangedEvent
from bokeh.protocol import Protocol
from bokeh.protocol.message import Message
from bokeh.protocol.receiver import Receiver
from panel.io.state import set_curdoc
from tornado.locks import Lock
from tornado.websocket import WebSocketClosedError, WebSocketHandler

from engine.compiled import without_waiting
from explorer.state import idle


class Mirror:
    """Serves one document over one websocket."""

    def __init__(self, document: Document, socket: WebSocketHandler) -> None:
        self._document, self.socket = document, socket
        self._protocol = Protocol()
        self._receiver = Receiver(self._protocol)
        #: Bokeh's messages write themselves through this and `write_message`.
        self.write_lock = Lock()
        self._replies: list[Message[Any]] = [self._protocol.create("ACK")]
        #: The changes not yet sent. A property's newer value takes the place of its older one.
        self._changes: dict[Hashable, DocumentPatchedEvent] = {}
        self._has_copy = False
        self._has_news = asyncio.Event()
        self._has_news.set()
        # Bokeh warns, harmlessly, when the browser reports back on a view that was added later.
        # Importing Bokeh would override a filter that was set earlier.
        warnings.filterwarnings("ignore", "reference already known")
        document.on_change(self._note)
        self._sender = asyncio.create_task(self._send_all())

    async def receive(self, fragment: str | bytes) -> None:
        """Take one of the several websocket frames that make up a message."""
        if (message := await self._receiver.consume(fragment)) is None:
            return
        idle.note_activity()
        number = message.header["msgid"]
        try:
            if message.msgtype == "PULL-DOC-REQ":
                self._changes.clear()
                reply = self._protocol.create("PULL-DOC-REPLY", number, self._document)
                self._has_copy = True
            else:
                self._write_out_new_models()
                with set_curdoc(self._document), without_waiting():
                    message.apply_to_document(self._document, self)
                reply = self._protocol.create("OK", number)
        except Exception:
            logging.getLogger(__name__).exception("A message from the page failed")
            reply = self._protocol.create("ERROR", number, "livetree could not handle a message.")
            reply.content = {**reply.content, "traceback": None}  # it has the server's paths
        self._replies.append(reply)
        self._has_news.set()

    async def write_message(
        self, frame: str | bytes, binary: bool = False, locked: bool = True
    ) -> None:
        await self.socket.write_message(frame, binary)

    def close(self) -> None:
        self._document.remove_on_change(self._note)
        self._sender.cancel()

    def _note(self, event: DocumentChangedEvent) -> None:
        if self._has_copy and isinstance(event, DocumentPatchedEvent) and event.setter is not self:
            key = (
                (event.model.id, event.attr) if isinstance(event, ModelChangedEvent) else id(event)
            )
            self._changes.pop(key, None)
            self._changes[key] = event
            self._has_news.set()

    async def _send_all(self) -> None:
        try:
            with suppress(WebSocketClosedError):
                while await self._has_news.wait():
                    self._has_news.clear()
                    while self._replies:
                        await self._replies.pop(0).send(self)
                    if changes := self._take_changes():
                        await self._protocol.create("PATCH-DOC", changes).send(self)
        except Exception:
            logging.getLogger(__name__).exception("A change could not be sent to the page")
            self.socket.close()  # the page then loads anew, instead of staying behind

    def _write_out_new_models(self) -> None:
        """After a change from the browser, Bokeh assumes that it has every model, sent or not.

        Plain values stay behind, since that change may be about to replace them.
        """
        models = self._document.models
        if self._changes and len(models.synced_references) < len(models):
            plain = {key: one for key, one in self._changes.items() if _is_plain(one)}
            self._changes = {key: one for key, one in self._changes.items() if key not in plain}
            if changes := self._take_changes():
                self._replies.append(self._protocol.create("PATCH-DOC", changes))
            self._changes = plain

    def _take_changes(self) -> list[DocumentPatchedEvent]:
        """Leave out changes to models that the browser lacks: those are sent whole, or are gone."""
        changes, self._changes = self._changes.values(), {}
        known = self._document.models.synced_references if changes else ()
        return [_latest(one) for one in changes if not hasattr(one, "model") or one.model in known]


def _is_plain(change: DocumentPatchedEvent) -> bool:
    return isinstance(change, ModelChangedEvent) and isinstance(change.new, str | int | float)


def _latest(change: DocumentPatchedEvent) -> DocumentPatchedEvent:
    """Take a property's value as it is now, since the browser may have set it in the meantime."""
    if not isinstance(change, ModelChangedEvent):
        return change
    model, name = change.model, change.attr
    return ModelChangedEvent(change.document, model, name, model.lookup(name).get_value(model))
