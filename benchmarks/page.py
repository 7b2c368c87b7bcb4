"""Waiting times in Chromium, which shares the machine with the server."""

import compileall
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Browser

from benchmarks.measuring import Figure, matrix_of
from tests.support.browser import PATIENCE_MS, Explorer, chromium, running
from tests.support.data import ROOT, as_csv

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
# Notes when the first page has painted both trees, before it has any controls.
PREVIEW_WATCH = 'addEventListener("livetree:previewed", () => (window.previewed = true))'
BOTH_TREES = "window.previewed || (window.livetree?.left?.shown && livetree.right?.shown)"
#: Where the slider is dragged to. No two are near, so that no move finds the one before it.
SHARES = (0.2, 0.9, 0.35, 0.6), (0.1, 0.5, 0.27, 0.97)


def start_times(browser: Browser, kernel_cache: str) -> tuple[float, float]:
    """From the command to both trees on screen, and to the page with all its controls."""
    start = time.perf_counter()
    with running(env={"NUMBA_CACHE_DIR": kernel_cache}) as address:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.add_init_script(PREVIEW_WATCH)
        page.goto(address, wait_until="commit")
        page.wait_for_function(BOTH_TREES, timeout=PATIENCE_MS)
        trees = time.perf_counter() - start
        # The server sends the table only once it has heard from the finished page.
        page.locator("table.comparison").wait_for(timeout=PATIENCE_MS)
        page.locator("#preview").wait_for(state="detached", timeout=PATIENCE_MS)
        controls = time.perf_counter() - start
        wait_until_idle()
        page.close()
    return trees, controls


def wait_until_idle() -> None:
    """Wait until the server has done its work in the background, and so has its compiler."""
    server = next(one for one in psutil.Process().children() if "explorer" in one.cmdline())
    while True:
        has_helper = any(one.status() != psutil.STATUS_ZOMBIE for one in server.children())
        if server.cpu_percent(interval=2) < 5 and not has_helper:
            return


def slider_delays(explorer: Explorer, shares: Sequence[float]) -> list[float]:
    """Quick drags, each followed by a pause that is too short to work far ahead in."""
    delays = []
    for share in shares:
        explorer.page.evaluate("window.drawn = null")
        explorer.drag_slider("right", share)
        explorer.page.wait_for_function("window.drawn && performance.now() - drawn > 1200")
        delays.append(max(0, explorer.page.evaluate("drawn - released")) / 1000)
    return delays


def slider_figures(explorer: Explorer, symbol: str, count: int) -> Iterator[Figure]:
    """Moves as soon as the slider is there, and moves after the server has worked ahead."""
    explorer.slider("right")
    explorer.wait_for_trees()
    for moment, shares in zip(("at once", "after a wait"), SHARES, strict=True):
        start = time.perf_counter()
        if shares is not SHARES[0]:
            wait_until_idle()
        waited = time.perf_counter() - start
        delays = slider_delays(explorer, shares)
        yield Figure(
            f"{symbol} released to tree, {count:,} objects, {moment}, slowest (s)",
            max(delays),
            0.25,
            detail=f"median {np.median(delays):.2f}" + f", waited {waited:.0f} s" * (waited > 1),
        )


def measure() -> Iterator[Figure]:
    for package in "engine", "layouts", "explorer", "sample_data":
        compileall.compile_dir(ROOT / package, quiet=1)  # as installing does
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        for name, target in (("the first time", 6), ("later", 3)):
            trees, controls = start_times(browser, folder)
            detail = f"controls answer at {controls:.1f} s"
            yield Figure(f"command to both trees, {name} (s)", trees, target, detail=detail)

        for count in 300, 2000:
            path = Path(folder, "matrix.csv")
            path.write_text(as_csv(matrix_of("digits", count)))
            with running(path) as address:
                explorer = Explorer(browser, address)
                explorer.page.evaluate(STOPWATCH)
                for symbol, method in (("α", "Live Neighbor-Joining"), ("δ", "Leaf promotion")):
                    explorer.method("right", method)
                    explorer.page.wait_for_timeout(2000)
                    yield from slider_figures(explorer, symbol, count)
                explorer.page.close()
