"""10,000 objects, from a file to the screen, and then under the user's hand."""

import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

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
    select = partial(delay, explorer, of="[...tree.selected]", sides=["left", "right"])
    for index in range(3):
        selections.append(select(page.locator(".legend button.key").nth(index).click))
    spot = explorer.spots("left")[5]
    selections.append(select(partial(page.mouse.click, *spot)))
    scroll = partial(page.mouse.wheel, 0, -250)
    zooms = [delay(explorer, scroll, "tree.camera.box", ["left"]) for _ in range(9)]
    return selections, zooms


def measure() -> Iterator[Figure]:
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "matrix.npy"), matrix_of("digits", 10_000).values)
        start = time.perf_counter()
        with running(path) as address:
            explorer = Explorer(browser, address)
            yield Figure(
                "command to both trees, 10,000 objects (s)", time.perf_counter() - start, 30
            )
            explorer.page.evaluate(STOPWATCH)
            for layout, shape in ("force", "straight"), ("rectangular", "elbow"), ("radial", "arc"):
                explorer.choose("Layout", LAYOUTS[layout].title)
                for side in "left", "right":
                    explorer.until(side, f"tree.scene.shape === '{shape}'")
                for name, delays in zip(("selection", "zoom"), handling(explorer), strict=True):
                    detail = f"median {np.median(delays):.2f}"
                    yield Figure(f"{name}, {layout}, slowest (s)", max(delays), 0.3, detail=detail)
            explorer.slider("right")
            explorer.drag_slider("right", 0.1)
            explorer.until("right", "!tree.scene.description.includes('α = 1:')")
            yield Figure("peak memory of the server, with a move of α (GB)", peak_of_server(), 3)
            explorer.page.close()
