"""Retake the pictures in docs/images. Run with the test environment's Python."""

import importlib
import sys

import environment

sys.path.insert(0, str(environment.ROOT))
driver = importlib.import_module("tests.support.browser")

with driver.chromium() as browser, driver.running() as address:
    explorer = driver.Explorer(browser, address)
    explorer.slider("right")
    explorer.page.wait_for_timeout(500)
    explorer.page.screenshot(path=environment.ROOT / "docs/images/explorer.png")
