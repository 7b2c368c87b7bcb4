"""Serves the page on this computer only."""

import logging
import os
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from functools import partial

import panel as pn
from bokeh.document import Document
from tornado.websocket import WebSocketClosedError

from engine.errors import InputError
from explorer.parcels import ROUTE, ParcelHandler
from explorer.state.jobs import Dispatch
from explorer.state.picture import make_picture
from explorer.state.project import Project
from explorer.state.workspace import Workspace
from explorer.views.page import Page

HOST = "127.0.0.1"
_USUAL_PORT = 5006


def serve(project: Project, port: int | None, open_browser: bool, host: str | None = None) -> None:
    """Run until interrupted. Each tab has its own state, and starts from `project`."""
    port = _free_port(port)

    def new_page() -> pn.viewable.Viewable:
        document = pn.state.curdoc
        assert document is not None
        workspace = Workspace(_dispatch_once_ready(document), project)
        document.on_session_destroyed(lambda _context: workspace.close())
        return Page(workspace).__panel__()

    server = pn.serve(
        new_page,
        address=HOST,
        port=port,
        websocket_origin=[f"{HOST}:{port}", f"localhost:{port}"],
        title="livetree",
        extra_patterns=[(ROUTE, ParcelHandler)],
        location=False,
        show=False,
        start=False,
        verbose=False,
    )
    logging.getLogger("asyncio").addFilter(_is_not_a_closed_tab)
    server.start()
    address = f"http://{HOST}:{port}/"
    print(f"livetree is at {address} (Ctrl+C stops it)", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    # Build the first trees while the browser starts.
    threading.Thread(
        target=make_picture, args=(project.cache, "lnj", {}, "force"), daemon=True
    ).start()
    # Leaving by an exception lets uploads be deleted.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    server.io_loop.start()


def _dispatch_once_ready(document: Document) -> Dispatch:
    """Hold results back until the browser has the page: a change sent as it connects is lost."""
    held: list[Callable[[], object]] = []
    is_ready = False

    def run_or_hold(action: Callable[[], object]) -> None:
        if is_ready:
            action()
        else:
            held.append(action)

    def release() -> None:
        nonlocal is_ready
        is_ready = True
        while held:
            held.pop(0)()

    document.on_event("document_ready", lambda _event: document.add_next_tick_callback(release))
    return lambda action: document.add_next_tick_callback(partial(run_or_hold, action))


def _is_not_a_closed_tab(record: logging.LogRecord) -> bool:
    """A tab that closes while it is being written to is no failure."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def _free_port(wanted: int | None) -> int:
    for port in (_USUAL_PORT, 0) if wanted is None else (wanted,):
        with socket.socket() as probe:
            if os.name != "nt":  # as the server will, so that a port just closed counts as free
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                probe.bind((HOST, port))
            except (OSError, OverflowError) as error:
                reason = getattr(error, "strerror", "ports go from 0 to 65535")
            else:
                return int(probe.getsockname()[1])
    raise InputError(f"Port {wanted} cannot be used: {reason}.")
