"""10,000 and 70,000 objects, from a file to the screen, and then under the user's hand."""

import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser

from benchmarks.fashion import fashion_file
from benchmarks.measuring import Figure, matrix_of, peak_of_server
from layouts.table import LAYOUTS
from tests.support.browser import Explorer, chromium, running

# Notes the time of the last input, and of the frame after the last painting of either tree.
STOPWATCH = """() => {
    for (const name of ["pointerup", "wheel"]) {
        addEventListener(name, (event) => (window.asked = event.timeStamp), true)
    }
    addEventListener("livetree:painted", () => {
        if (!window.answered && window.isAnswer?.()) {
            requestAnimationFrame(() => (window.answered ||= performance.now()))
        }
    })
}"""


def delay(explorer: Explorer, act: Callable[[], object], of: str, sides: list[str]) -> float:
    """Until the viewer's value `of` has changed in those panes, and has been painted."""
    explorer.page.evaluate(
        f"""sides => {{
            const read = side => (tree => String({of}))(livetree[side])
            const before = sides.map(read)
            window.answered = null
            window.isAnswer = () =>
                sides.every((side, at) => read(side) !== before[at] && !livetree[side].isStale)
        }}""",
        sides,
    )
    act()
    explorer.page.wait_for_function("window.answered")
    seconds = explorer.page.evaluate("answered - asked") / 1000
    explorer.page.wait_for_timeout(400)
    return float(seconds)


def handling(explorer: Explorer) -> tuple[list[float], list[float]]:
    """Selections large and small, and zooms from the whole tree in to its labels."""
    page, selections = explorer.page, []
    select = partial(
        delay,
        explorer,
        of="[tree.selected.size, ...tree.selected].slice(0, 9)",
        sides=["left", "right"],
    )
    for index in range(3):
        selections.append(select(page.locator(".legend button.key").nth(index).click))
    box = explorer.pane("left").locator("canvas").bounding_box()
    x, y = explorer.ask("left", "[tree.shown.px[5], tree.shown.py[5]]")
    selections.append(select(partial(page.mouse.click, box["x"] + x, box["y"] + y)))
    scroll = partial(page.mouse.wheel, 0, -250)
    zooms = [delay(explorer, scroll, "tree.camera.box", ["left"]) for _ in range(10)]
    return selections, zooms


def explored(browser: Browser, count: int, seconds: int, *arguments: object) -> Iterator[Figure]:
    """Open `count` objects, which may take so many `seconds`, and handle them in three layouts."""
    start, case = time.perf_counter(), f"{count:,} objects"
    with running(*arguments) as address:
        explorer = Explorer(browser, address)
        yield Figure(f"command to both trees, {case} (s)", time.perf_counter() - start, seconds)
        explorer.page.evaluate(STOPWATCH)
        for layout, shape in ("force", "straight"), ("rectangular", "elbow"), ("radial", "arc"):
            explorer.choose("Layout", LAYOUTS[layout].title)
            for side in "left", "right":
                explorer.until(side, f"tree.scene.shape === '{shape}'")
            for name, delays in zip(("selection", "zoom"), handling(explorer), strict=True):
                detail = f"median {np.median(delays):.2f}"
                title = f"{name}, {layout}, {case}, slowest (s)"
                yield Figure(title, max(delays), 0.3, detail=detail)
        explorer.slider("right")
        explorer.page.evaluate("window.before = livetree.right.scene.description")
        explorer.drag_slider("right", 0.1)
        explorer.until("right", "tree.scene.description !== before")
        title = f"peak memory of the server, with a move of α, {case} (GB)"
        yield Figure(title, peak_of_server(), 3)
        explorer.page.close()


def measure() -> Iterator[Figure]:
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "matrix.npy"), matrix_of("digits", 10_000).values)
        yield from explored(browser, 10_000, 30, path)
        options = "--metric", "euclidean", "--no-standardise"
        yield from explored(browser, 70_000, 60, fashion_file(folder), *options)
