"""The server's first seconds: the trees are made first, and Panel is imported after them."""

import asyncio
import gc
import logging
import threading
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

from engine import progress
from engine.errors import InputError
from explorer.server import preview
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
        self._trees: str | None = None
        threading.Thread(target=self._draw, args=(needs_opening,), daemon=True).start()
        threading.Thread(target=self._import_views, daemon=True).start()

    async def first_trees(self) -> AsyncIterator[str]:
        """Yield the HTML that shows the progress and then the trees, unless the page is ready."""
        shown = self._status
        while not self._has_news.is_set():
            with suppress(TimeoutError):
                await asyncio.wait_for(self._has_news.wait(), _TICK_SECONDS)
            if (status := shown_status(self._status)) != shown:
                yield preview.progress(shown := status)
        if self._trees is not None:
            yield self._trees

    def _draw(self, needs_opening: bool) -> None:
        def note(activity: str, share_done: float) -> None:
            self._status = Status(activity, share_done)

        with _leaving_faults_to_the_panes(), progress.watching(note):
            if needs_opening:
                with showing_progress(), progress.also_watching(note):
                    self.project = self.project.opened()
        self._opened.set()
        with _leaving_faults_to_the_panes(), progress.watching(note):
            self.project = self.project.drawn([0, 1])
            if not self.ready.is_set() and preview.can_show(self.project):
                self._trees = preview.trees(self.project)
                self._on_loop(self._has_news.set)
        self._drawn.set()

    def _import_views(self) -> None:
        self._drawn.wait(_HEAD_START_SECONDS)
        # Modules last as long as the command, so no search for garbage need ever look at them.
        gc.disable()
        try:
            import_module("explorer.server.embedding")
        finally:
            gc.freeze()
            gc.enable()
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
def _leaving_faults_to_the_panes() -> Iterator[None]:
    """Go on after a fault, which the panes will meet too, and report on the page."""
    try:
        yield
    except (InputError, MemoryError):
        pass
    except Exception:
        logging.getLogger(__name__).exception("Unexpected failure")
