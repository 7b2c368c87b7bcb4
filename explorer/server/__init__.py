"""The web server behind the `livetree` command."""

import asyncio
import signal
import socket
import threading
import webbrowser
from contextlib import ExitStack

from engine.parallel.blas import one_blas_thread
from engine.private_files import cache_folder
from engine.temporary import clear_ended_runs
from explorer.recovery.earlier_work import KEEP_DAYS, earlier_work
from explorer.recovery.keeper import Keeper
from explorer.server.access import Gate, OwnerGate, PasscodeGate
from explorer.server.addresses import announcement, listen, page_addresses
from explorer.server.limits import ServerLimits, visitors_limits
from explorer.server.memory import use_one_heap
from explorer.server.passcodes import Passcode
from explorer.server.sessions import Sessions
from explorer.server.site import Site
from explorer.server.startup import Startup
from explorer.state.project import Project
from explorer.terminal import ending_signals, say, warn


def serve(
    project: Project,
    port: int | None,
    open_browser: bool,
    host: str | None = None,
    passcode: Passcode | None = None,
    has_recovery: bool = True,
    needs_opening: bool = False,
) -> None:
    """Run until interrupted. Each tab has its own state, and starts from `project`.

    With a `host`, the server is shared, and may have a `passcode`. With `needs_opening`, the
    opening choice is made first, while the page shows its progress.
    """
    with listen(host, port) as listener, ExitStack() as stack:
        clear_ended_runs()
        folder, keeper = cache_folder("recovery"), None
        if host is None and has_recovery:
            keeper = Keeper(folder)
        else:
            earlier_work(folder)  # old copies are deleted all the same
        gate: Gate
        if host is None:
            gate, limits = OwnerGate(), ServerLimits()
        else:
            port = listener.getsockname()[1]
            gate = Gate() if passcode is None else PasscodeGate(passcode, port)
            limits = visitors_limits(project.loaded.dataset)
            use_one_heap()
            stack.enter_context(one_blas_thread())
        shared_data = None if host is None else project.dataset.name
        site_parts = listener, Sessions(project, limits, keeper), gate
        asyncio.run(_serve(project, needs_opening, *site_parts, keeper, shared_data, open_browser))


async def _serve(
    project: Project,
    needs_opening: bool,
    listener: socket.socket,
    sessions: Sessions,
    gate: Gate,
    keeper: Keeper | None,
    shared_data: str | None,
    open_browser: bool,
) -> None:
    # Leaving in good order lets uploads be deleted, and the last changes be copied.
    signals: asyncio.Queue[int] = asyncio.Queue()
    loop = asyncio.get_running_loop()

    def on_signal(number: int, _frame: object) -> None:
        if not loop.is_closed():
            loop.call_soon_threadsafe(signals.put_nowait, number)

    for number in signal.SIGINT, *ending_signals():
        signal.signal(number, on_signal)

    host, port = listener.getsockname()[:2]
    passcode = gate.passcode.text if isinstance(gate, PasscodeGate) else None
    say(announcement(host, port, shared_data, gate.path, passcode))
    if keeper and keeper.offers():
        say("Some earlier work was recovered. The page offers to go on with it.")
    if open_browser:
        address = page_addresses(host, port, gate.opening_path())[0]
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    site = Site(listener, sessions, gate, Startup(project, needs_opening, sessions.open_with))
    keeping = asyncio.create_task(keeper.run(sessions.work)) if keeper else None
    is_killed = await signals.get() == signal.SIGTERM

    # A computer that shuts down closes the browser's tabs first, which their user did not mean.
    unfinished = sessions.work(with_closed=is_killed)
    has_closed_work = len(sessions.work()) > len(unfinished)
    if keeping:
        keeping.cancel()
    await site.close()
    if keeper and await keeper.close(unfinished):
        warn(f"Your work is kept for {KEEP_DAYS} days, and is offered at the next start.")
    if keeper and has_closed_work:
        warn("No copy is kept of the tabs that you had closed.")
