"""The server's memory through a long day's work, with recovery on."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import expect

from benchmarks.measuring import Figure
from benchmarks.page import STOPWATCH
from benchmarks.recovery import OBJECTS, delay
from tests.support.browser import Explorer, chromium, started

MOVES, LOADS = 500, 50


def growth(name: str, sizes: list[float]) -> Figure:
    """Compare the last fifth with the second. The first fills the caches and the undo history."""
    _, early, _, _, late = (np.median(part) for part in np.array_split(sizes, 5))
    detail = f"{sizes[0]:.0f} MB at first, then {early:.0f} and {late:.0f}; peak {max(sizes):.0f}"
    return Figure(f"memory late over early, {name}", late / early, 1.05, detail=detail)


def measure() -> Iterator[Figure]:
    chance = np.random.default_rng(0)
    with (
        chromium() as browser,
        tempfile.TemporaryDirectory() as folder,
        started(env={"LIVETREE_CACHE": folder}) as (process, address),
    ):
        explorer, server = Explorer(browser, address), psutil.Process(process.pid)

        def load(number: int) -> None:
            # Each has its own count and columns, so that it is neither an addition nor the last.
            count = OBJECTS - number
            np.save(path := Path(folder, f"{number}.npy"), chance.random((count, 20 + number)))
            explorer.upload(path)
            explorer.wait_for_trees(count)
            expect(explorer.slider("right")).to_be_enabled()

        load(0)
        explorer.page.evaluate(STOPWATCH)
        stop, last = explorer.slider("right").evaluate("one => [+one.value, +one.max]")
        sizes = []
        for _ in range(MOVES):
            stop = (stop + 7 + (last % 7 == 6)) % (last + 1)
            delay(explorer, stop, 0)
            sizes.append(server.memory_info().rss / 2**20)
        yield growth(f"{MOVES} slider moves at {OBJECTS:,} objects", sizes)

        sizes = []
        for number in range(1, LOADS + 1):
            load(number)
            sizes.append(server.memory_info().rss / 2**20)
        yield growth(f"{LOADS} loads of about {OBJECTS:,} objects", sizes)
        explorer.page.close()
