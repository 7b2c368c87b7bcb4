"""The server's first seconds: the trees are made first, and Panel is imported after them."""

import asyncio
import logging
import threading
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

from engine import progress
from engine.compiled import compile_ahead, without_waiting
from engine.errors import InputError
from explorer.lasting import without_collecting
from explorer.server import opening_sample, preview
from explorer.state.jobs import Status, shown_status
from explorer.state.project import Project
from explorer.terminal import showing_progress

#: The trees have the interpreter to themselves for so long. Slower ones do not hold up the
#: controls, whose panes show the rest of the work.
_HEAD_START_SECONDS = 3.0
_TICK_SECONDS = 0.3


class Startup:
    """Prepares the first page on two threads, while the event loop already answers."""

    def __init__(
        self, project: Project, needs_opening: bool, on_ready: Callable[[Project], None]
    ) -> None:
        """`on_ready` gets the project on the event loop, with whatever has been made by then."""
        self.project, self._on_ready = project, on_ready
        self.ready = asyncio.Event()
        self._loop, self._has_news = asyncio.get_running_loop(), asyncio.Event()
        self._opened, self._drawn = threading.Event(), threading.Event()
        self._status = Status("Building the trees")
        #: The HTML of the trees, if they are made before the page is ready.
        self.trees = ""
        threading.Thread(target=self._prepare_trees, args=(needs_opening,), daemon=True).start()
        threading.Thread(target=self._import_views, daemon=True).start()

    async def statuses(self) -> AsyncIterator[Status]:
        """Yield each new status, until there are trees to show or the page is ready."""
        shown = None
        while not self._has_news.is_set():
            with suppress(TimeoutError):
                await asyncio.wait_for(self._has_news.wait(), _TICK_SECONDS)
            if (status := shown_status(self._status)) != shown:
                yield (shown := status)

    def _prepare_trees(self, needs_opening: bool) -> None:
        def note(activity: str, share_done: float) -> None:
            self._status = Status(activity, share_done)

        is_sample = opening_sample.is_opening_sample(self.project)
        with progress.watching(note), without_waiting(every_kernel=is_sample):
            if needs_opening:
                with _going_on(), showing_progress(), progress.also_watching(note):
                    self.project = self.project.opened()
            self._opened.set()
            with _going_on():
                if is_sample:
                    self.project = opening_sample.with_pictures(self.project)
                self._draw()
        self._drawn.set()
        if compiler := compile_ahead("explorer.server.rehearsal"):
            compiler.wait()

    def _draw(self) -> None:
        self.project = self.project.drawn([0, 1])
        if not self.ready.is_set() and preview.can_show(self.project):
            self.trees = preview.trees(self.project)
            self._on_loop(self._has_news.set)

    def _import_views(self) -> None:
        self._drawn.wait(_HEAD_START_SECONDS)
        with _going_on(), without_collecting():
            import_module("explorer.server.embedding")
        self._opened.wait()
        self._on_loop(self._finish)

    def _finish(self) -> None:
        self._on_ready(self.project)
        self._has_news.set()
        self.ready.set()

    def _on_loop(self, action: Callable[[], None]) -> None:
        with suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(action)


@contextmanager
def _going_on() -> Iterator[None]:
    """Go on after a fault, which the page will meet too, and report."""
    try:
        yield
    except (InputError, MemoryError):
        pass
    except Exception:
        logging.getLogger(__name__).exception("Unexpected failure")
