"""What keeping a recovery copy adds to a slider's delay."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from benchmarks.measuring import Figure, matrix_of
from benchmarks.page import STOPWATCH
from tests.support.browser import Explorer, chromium, running

OBJECTS, ROUNDS, MOVES_EACH = 2000, 8, 6
_MOVE = """(handle, stop) => {
    window.drawn = null
    window.released = performance.now()
    handle.value = stop
    handle.dispatchEvent(new Event("input"))
}"""


def delay(explorer: Explorer, stop: int, pause: float) -> float:
    explorer.page.wait_for_timeout(1000 * pause)
    explorer.slider("right").evaluate(_MOVE, stop)
    explorer.page.wait_for_function("window.drawn")
    return explorer.page.evaluate("drawn - released") / 1000


def measure() -> Iterator[Figure]:
    with chromium() as browser, tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        np.save(path := Path(folder, "matrix.npy"), matrix_of("digits", OBJECTS).values)
        pages = []
        for flags in [], ["--no-recovery"]:
            address = stack.enter_context(running(path, *flags, env={"LIVETREE_CACHE": folder}))
            pages.append(Explorer(browser, address))
            stack.callback(pages[-1].page.close)
            pages[-1].slider("right")
            pages[-1].page.evaluate(STOPWATCH)
        now, last = pages[0].slider("right").evaluate("one => [+one.value, +one.max]")
        chance = np.random.default_rng(0)
        # Each stop is new, so that no tree comes from the cache. The pauses span the moment at
        # which a copy is written, and the first move also has the data written.
        stops = chance.permutation([one for one in range(last + 1) if one != now]).tolist()
        moves = list(zip(stops, chance.uniform(0.3, 1.3, len(stops)), strict=True))
        delays: list[list[float]] = [[], []]
        for turn in range(ROUNDS):
            for side in (0, 1) if turn % 2 else (1, 0):
                for stop, pause in moves[turn * MOVES_EACH :][:MOVES_EACH]:
                    delays[side].append(delay(pages[side], stop, pause))
                pages[side].page.wait_for_timeout(1500)
        assert any(Path(folder).glob("recovery/*/*.state")), "no copy was written"
    means, ratios = np.mean(delays, axis=1), np.divide(*delays)
    error = ratios.std() / np.sqrt(len(ratios))
    yield Figure(
        f"slider's delay with recovery over without, {OBJECTS:,} objects",
        means[0] / means[1],
        1.05,
        detail=f"± {error:.2f}; means of {len(ratios)} moves: {means[0]:.3f} and {means[1]:.3f} s",
    )
