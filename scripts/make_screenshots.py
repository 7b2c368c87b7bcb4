"""Retake the pictures in docs/images. Run with the test environment's Python."""

import importlib
import sys
from typing import Any

import environment

sys.path.insert(0, str(environment.ROOT))
driver = importlib.import_module("tests.support.browser")


def figure(tab: Any) -> None:
    tab.page.get_by_text("Refit to").click()
    tab.page.get_by_title("Select Sudan").click()
    tab.act("Root here")
    tab.until("right", "tree.scene.rooted")
    tab.page.get_by_text("Export…").click()


def gallery(tab: Any) -> None:
    tab.choose("Data", "Clothes, as images (300)")
    tab.wait_for_trees(300)
    tab.page.mouse.click(*tab.spot("right", "Bag/18.png"))
    tab.act("Add clade")
    tab.tab("Selection")


def project(tab: Any) -> None:
    tab.menu("left", "Collapse all clades")
    tab.until("left", "tree.scene.folds.length")
    tab.page.get_by_title("Select Sudan").click()
    tab.act("Expand")
    tab.page.get_by_text("Clear").click()
    tab.menu("left", "Tanglegram")


def steps(tab: Any) -> None:
    tab.choose("Data", "1. What a live ancestor is")
    tab.wait_for_trees(8)
    tab.tab("Steps")
    tab.until("right", "tree.scene.isUnbuilt")
    for _ in range(2):
        tab.page.get_by_title("Next step").click()


SCENES = {
    "steps": steps,
    "explorer": lambda _tab: None,
    "figure": figure,
    "gallery": gallery,
    "project": project,
}

with driver.chromium() as browser, driver.running() as address:
    for name, arrange in SCENES.items():
        explorer = driver.Explorer(browser, address)
        arrange(explorer)
        explorer.page.mouse.move(0, 0)
        explorer.page.wait_for_timeout(4000)
        explorer.page.screenshot(path=environment.ROOT / f"docs/images/{name}.png")
