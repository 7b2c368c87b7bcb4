"""Makes the pictures at a slider's stops while nobody is waiting, so that a move finds them."""

import threading
import time
from collections.abc import Sequence
from dataclasses import replace

from engine import progress
from engine.cache import StageCache
from engine.errors import InputError
from engine.limits import Limits, limited_to
from explorer.state import idle
from explorer.state.picture import Recipe, make_picture

#: With fewer objects a move is quick anyway. With more, the pictures take too much memory.
WORTHWHILE_OBJECTS = range(500, 4001)
#: The processor time that one slider may take unasked.
_MOST_SECONDS = 60.0
_PAUSE_SECONDS = 0.1
#: All sliders together take one core.
_turn = threading.Lock()
_ONE_CORE = Limits(has_all_cores=False)


class WorkAhead:
    """Fills a cache for one slider. It gives way to any job at its next report of progress."""

    def __init__(self) -> None:
        self._stop = threading.Event()
        self._thread: threading.Thread | None = None

    @property
    def is_running(self) -> bool:
        return self._thread is not None and self._thread.is_alive() and not self._stop.is_set()

    def start(self, cache: StageCache, recipes: Sequence[Recipe]) -> None:
        """Work through the recipes in order, in place of any earlier ones."""
        self.stop()
        self._stop = threading.Event()
        arguments = cache.for_working_ahead(), list(recipes), self._stop
        self._thread = threading.Thread(target=_work, args=arguments, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stop.set()


def nearest_first(recipe: Recipe, name: str, stops: Sequence[float], value: float) -> list[Recipe]:
    """The recipe at each stop of the parameter `name`, outward from its present `value`."""
    here = min(range(len(stops)), key=lambda place: abs(stops[place] - value), default=0)
    places = sorted(range(len(stops)), key=lambda place: abs(place - here))
    return [replace(recipe, settings={**recipe.settings, name: stops[one]}) for one in places]


def _work(cache: StageCache, recipes: list[Recipe], stop: threading.Event) -> None:
    def give_way(_activity: str, _share_done: float) -> None:
        # Pausing here instead would hold up a job that wants the same stage.
        if stop.is_set() or not idle.is_idle():
            raise progress.Cancelled

    with limited_to(_ONE_CORE), progress.watching(give_way):
        while recipes and time.thread_time() < _MOST_SECONDS and not stop.is_set():
            if not idle.is_idle():
                stop.wait(_PAUSE_SECONDS)
                continue
            try:
                with _turn:
                    give_way("", 0.0)
                    make_picture(cache, recipes[0])
            except progress.Cancelled:
                continue
            except (InputError, MemoryError):  # it is reported if the user ever asks for this
                return
            del recipes[0]
