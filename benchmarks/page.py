"""Waiting times in Chromium, which shares the machine with the server."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measuring import Figure, matrix_of
from tests.support.browser import Explorer, chromium, running
from tests.support.data import as_csv

# Notes the time of a release, and of the frame after each new tree has first been painted.
STOPWATCH = """() => {
    addEventListener("mouseup", () => (window.released = performance.now()), true)
    let last
    addEventListener("livetree:painted", ({detail}) => {
        if (detail !== "right" || livetree.right.scene === last) return
        last = livetree.right.scene
        requestAnimationFrame(() => (window.drawn = performance.now()))
    })
}"""


def slider_delays(explorer: Explorer) -> list[float]:
    """Quick drags to values not seen before, so that no tree comes from the cache."""
    delays = []
    for share in (0.2, 0.9, 0.35, 0.6, 0.1, 0.5, 0.27, 0.97):
        explorer.page.evaluate("window.drawn = null")
        explorer.drag_slider("right", share)
        explorer.page.wait_for_function("window.drawn && performance.now() - drawn > 1200")
        delays.append(max(0, explorer.page.evaluate("drawn - released")) / 1000)
    return delays


def measure() -> Iterator[Figure]:
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        for name, target in (("the first time", 20), ("later", 5)):
            start = time.perf_counter()
            with running(env={"NUMBA_CACHE_DIR": folder}) as address:
                explorer = Explorer(browser, address)
                seconds = time.perf_counter() - start
                explorer.page.close()
            yield Figure(f"command to both trees, {name} (s)", seconds, target)

        for count, target in ((300, 0.3), (1000, 0.5)):
            path = Path(folder, "matrix.csv")
            path.write_text(as_csv(matrix_of("digits", count)))
            with running(path) as address:
                explorer = Explorer(browser, address)
                explorer.page.evaluate(STOPWATCH)
                for symbol, method in (("α", "Live Neighbor-Joining"), ("δ", "Leaf promotion")):
                    explorer.method("right", method)
                    explorer.page.wait_for_timeout(2000)
                    delays = slider_delays(explorer)
                    name = f"{symbol} released to tree redrawn, {count:,} objects, slowest (s)"
                    yield Figure(
                        name, max(delays), target, detail=f"median {np.median(delays):.2f}"
                    )
                explorer.page.close()
