"""Retake the pictures in docs/images. Run with the test environment's Python.

The guide's two pictures of an outbreak are retaken only if its files are given as arguments. They
are the variable sites and the metadata of the tuberculosis data in TreeTime's examples.
"""

import importlib
import sys
from typing import Any

import environment

sys.path.insert(0, str(environment.ROOT))
driver = importlib.import_module("tests.support.browser")
OUTBREAK = sys.argv[1:]


def figure(tab: Any) -> None:
    tab.page.get_by_text("Refit to").click()
    tab.page.get_by_title("Select Sudan").click()
    tab.act("Root here")
    tab.until("right", "tree.scene.rooted")
    tab.page.get_by_text("Export…").click()


def gallery(tab: Any) -> None:
    tab.choose("Data", "Clip art, unsorted (120)")
    tab.wait_for_trees(120)
    tab.choose("Colour by", "kind")
    tab.tab("Tags")
    for _ in range(2):
        clade = tab.page.locator(".untagged-clades button.key").first
        name = clade.locator("span.one-line").inner_text().split()[-1]
        clade.click()
        tab.page.get_by_label("Name of the tag").fill(name)
        tab.page.keyboard.press("Enter")
        tab.page.get_by_label(f"Rename {name}").wait_for()
        tab.page.wait_for_timeout(500)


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
    tab.until("right", "tree.scene.isSpoke")
    for _ in range(2):
        tab.page.get_by_title("Next step").click()


def clusters(tab: Any) -> None:
    tab.upload(*OUTBREAK)
    tab.page.locator(".opening").get_by_text("Dated ancestors was chosen").wait_for()
    tab.tab("Clusters")
    tab.page.get_by_role("slider", name="Threshold", exact=True).fill("12")
    tab.until("right", "tree.scene.isDashed")


def timeline(tab: Any) -> None:
    clusters(tab)
    tab.tab("Dates")
    tab.page.get_by_text("Show the timeline").click()
    tab.until("right", "tree.scene.axis")
    tab.pane("right").get_by_title("This tree at full width").click()


def stemma(tab: Any) -> None:
    tab.choose("Data", "Copied texts, simulated (24)")
    tab.wait_for_trees(24)
    spots = [tab.spot("right", label) for label in ("H.txt", "K.txt")]
    tab.page.keyboard.down("Shift")
    for spot in spots:
        tab.page.mouse.click(*spot)
    tab.page.keyboard.up("Shift")


SCENES = {
    "steps": steps,
    "explorer": lambda _tab: None,
    "figure": figure,
    "gallery": gallery,
    "project": project,
    "stemma": stemma,
    **({"clusters": clusters, "timeline": timeline} if OUTBREAK else {}),
}

with driver.chromium() as browser, driver.running() as address:
    for name, arrange in SCENES.items():
        explorer = driver.Explorer(browser, address)
        arrange(explorer)
        explorer.page.mouse.move(0, 0)
        explorer.page.wait_for_timeout(4000)
        explorer.page.screenshot(path=environment.ROOT / f"docs/images/{name}.png")
