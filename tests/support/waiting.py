"""Waiting for conditions, with one deadline for all tests."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor

#: Only a failing test waits this long. It allows for compiling kernels on busy cores.
PATIENCE_SECONDS = 180


def wait_until(condition, pause=0.05):
    """The first true value that `condition` gives."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)
    return value


def run_on_a_thread(coroutine):
    """As `asyncio.run`, which refuses this thread while Playwright has a loop on it."""

    async def in_time():
        async with asyncio.timeout(PATIENCE_SECONDS):
            return await coroutine

    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, in_time()).result()
