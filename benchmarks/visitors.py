"""A class of twenty on one server: no errors, and the memory back once they have left."""

import time
from collections.abc import Iterator

import psutil
from playwright.sync_api import Browser, expect

from benchmarks.measuring import Figure
from sample_data import SAMPLES
from tests.support.browser import Explorer, chromium, running, with_limits

VISITORS, MOVES = 20, 4
_OBJECTS = {"ebola49": 49, "rodents22": 22, "digits": 300, "federalist": 85, "fashion": 300}
_SECONDS_TO_FREE = 38
_SECONDS_OF_MOVES = 120
# Steps, unlike a drag, need no waiting for a frame, so that all visitors can act at one time.
_PRESS = """(handle, [at, presses]) => {
    const press = () => (handle.stepDown(), handle.dispatchEvent(new Event("input")))
    for (let count = 0; count < presses; count++) setTimeout(press, at - Date.now() + 60 * count)
}"""


def lesson(browser: Browser, address: str, count: int, server: psutil.Process) -> tuple[int, float]:
    """How many visitors met an error or got no new tree, and the server's size among them."""
    visitors = []
    for number in range(count):
        sample = list(_OBJECTS)[number % len(_OBJECTS)]
        visitors.append(Explorer(browser, address))
        visitors[-1].choose("Data", SAMPLES[sample].title)
        visitors[-1].wait_for_trees(_OBJECTS[sample])
    handles = [visitor.slider("right") for visitor in visitors]
    before = [visitor.counts("right").text_content() for visitor in visitors]
    deadline = time.time() + _SECONDS_OF_MOVES
    for _ in range(MOVES):
        at = time.time() + 0.1 * count
        for handle in handles:
            handle.evaluate(_PRESS, [1000 * at, 3])
        time.sleep(max(0, at + 1 - time.time()))
    failed = 0
    for visitor, counts in zip(visitors, before, strict=True):
        try:
            patience = 1000 * max(1, deadline - time.time())
            expect(visitor.counts("right")).not_to_have_text(counts, timeout=patience)
        except AssertionError:
            visitor.faults.append("the tree did not follow the slider")
        failed += bool(visitor.faults or visitor.page.get_by_role("alert").count())
    size = megabytes(server)
    for visitor in visitors:
        visitor.page.close()
    time.sleep(_SECONDS_TO_FREE)
    return failed, size


def megabytes(process: psutil.Process) -> float:
    return process.memory_info().rss / 2**20


def measure() -> Iterator[Figure]:
    # A lost page is kept for 20 s, and its state not at all.
    command = with_limits(linger_seconds=20, closed_seconds=0, cut_off_seconds=0)
    with chromium() as browser, running("--host", "127.0.0.1", command=command) as address:
        server = next(one for one in psutil.Process().children() if "--host" in one.cmdline())
        # Code is imported and compiled on first use, and stays.
        lesson(browser, address, len(_OBJECTS), server)
        before = megabytes(server)
        failed, full = lesson(browser, address, VISITORS, server)
        after = megabytes(server)
        yield Figure(
            f"share of {VISITORS} visitors' memory held after they leave",
            (after - before) / (full - before),
            0.5,
            detail=f"{before:.0f}, {full:.0f}, then {after:.0f} MB",
        )
        # What the allocator holds on to is used again; what leaks is not.
        failed += lesson(browser, address, VISITORS, server)[0]
        yield Figure("growth from a second class (MB)", megabytes(server) - after, 15)
    yield Figure("visitors who met an error, in both classes", failed, 0)
