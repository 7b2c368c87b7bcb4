import json
from itertools import combinations

import numpy as np
import pytest
from playwright.sync_api import expect

import engine
from layouts.table import LAYOUTS
from tests.support.browser import Explorer
from tests.support.data import example
from tests.support.figures import UNDATED_LAYOUTS
from tests.support.trees import assert_same_tree, from_newick


def open_rodents(explorer):
    explorer.choose("Data", "Rodent skulls (22)")
    explorer.wait_for_trees(22)


def test_first_screen_fits_and_grows(explorer):
    expect(explorer.counts("left")).to_contain_text("84 nodes 0 live 41 hypothetical")
    expect(explorer.counts("right")).to_contain_text("60 nodes 14 live 17 hypothetical")
    expect(explorer.counts("right")).to_contain_text("29% fewer nodes")
    expect(explorer.page.locator(".legend")).to_contain_text("Zaire (EBOV)26")
    for part in explorer.counts("right"), explorer.page.get_by_text("Export…"):
        expect(part).to_be_in_viewport(ratio=1)
    size = "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
    assert explorer.page.evaluate(size) == [1366, 768]
    explorer.page.set_viewport_size({"width": 1920, "height": 1080})
    explorer.until("right", "tree.camera.height > 700")


def test_sliders_and_typed_values(explorer):
    open_rodents(explorer)
    explorer.drag_slider("right", 0)
    expect(explorer.counts("right")).to_contain_text("22 nodes 10 live")
    explorer.until("right", "tree.scene.live.length === 10")
    explorer.drag_slider("right", 1)
    expect(explorer.counts("right")).to_contain_text("42 nodes 0 live")
    explorer.type_value("right", "0,95")
    expect(explorer.counts("right")).to_contain_text("30 nodes 6 live")
    expect(explorer.counts("right")).to_contain_text("poor fit")

    explorer.type_value("right", "-3")
    expect(explorer.page.get_by_role("alert")).to_contain_text("must be a number above 0")
    expect(explorer.counts("right")).to_contain_text("30 nodes 6 live")

    explorer.method("left", "Leaf promotion")
    expect(explorer.pane("left")).to_contain_text("δ")
    explorer.type_value("left", "0.1")
    expect(explorer.counts("left")).to_contain_text("36 nodes 3 live")
    expect(explorer.page.locator(".compare")).to_contain_text("0.207")


def test_hover_and_linked_selection(explorer):
    page = explorer.page
    page.mouse.move(*explorer.spot("left", "TAFV_FJ217162"))
    expect(page.get_by_text("year: 1994")).to_be_visible()
    page.mouse.click(*explorer.spot("left", "TAFV_FJ217162"))
    explorer.until("right", "String([...tree.selected]) === '48'")

    page.get_by_title("Select Reston (RESTV)").click()
    explorer.until("left", "tree.selected.size === 7")
    explorer.type_value("right", "2")
    expect(explorer.counts("right")).to_contain_text("0 live")
    assert explorer.selected("left") == explorer.selected("right")

    search = page.get_by_placeholder("Part of a name")
    search.fill("sudv")
    search.press("Enter")
    expect(page.locator(".hits")).to_contain_text("10 objects selected")
    search.clear()
    page.keyboard.type("bdbv", delay=200)
    expect(page.locator(".hits")).to_contain_text("5 objects selected")
    page.get_by_text("Selection", exact=True).click()
    expect(page.locator(".selection tr")).to_have_count(6)

    explorer.pane("right").get_by_title("Show the whole tree").click()
    explorer.wait_for_trees()
    explorer.pane("right").get_by_title("Drag a box to select").click()
    box = explorer.pane("right").locator("canvas").bounding_box()
    page.mouse.move(box["x"] + 2, box["y"] + 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] - 2, box["y"] + box["height"] - 2, steps=4)
    page.mouse.up()
    explorer.until("left", "tree.selected.size === 49")


def test_colour_by_clade_and_by_number(explorer):
    explorer.choose("Colour by", "clade")
    explorer.until("left", "tree.scene.names.length === 5 && new Set(tree.scene.colour).size === 5")
    explorer.choose("Colour by", "year ")
    expect(explorer.page.locator(".legend")).to_contain_text("19762014")


def label_points(explorer):
    """For each label, the pixels that its letters cover."""
    found, spots = [], explorer.spots("left")
    for label in explorer.ask("left", "tree.detail.labels"):
        own = np.add.outer(np.arange(1, label["width"] - 1, 0.5), 1j * np.arange(-3.5, 4, 0.5))
        own = (own + complex(label["dx"], label["dy"])) * np.exp(1j * label["angle"])
        found.append(set((own + complex(*spots[label["node"]])).round().ravel().tolist()))
    return found


@pytest.mark.parametrize("layout", UNDATED_LAYOUTS)
def test_labels_never_overlap_and_zooming_shows_more(explorer, layout):
    page = explorer.page
    explorer.choose("Layout", LAYOUTS[layout].title)
    explorer.choose("Data", "Handwritten digits (300)")
    explorer.wait_for_trees(300)
    assert explorer.ask("left", "tree.scene.toScale") == (not layout.startswith("force"))
    covered = label_points(explorer)
    assert len(covered) > 3
    assert all(one.isdisjoint(other) for one, other in combinations(covered, 2))

    shown = explorer.labels("left")
    hidden = next(name for name in explorer.ask("left", "tree.objects.labels") if name not in shown)
    page.mouse.move(*explorer.spot("left", hidden))
    for _ in range(10):
        page.mouse.wheel(0, -200)
    explorer.until("left", f"tree.detail.labels.some(({{text}}) => text === {hidden!r})")
    explorer.pane("left").get_by_title("Show the whole tree").click()
    assert explorer.labels("left") == shown


def test_downloads(explorer):
    open_rodents(explorer)
    explorer.type_value("right", "0.95")
    expect(explorer.counts("right")).to_contain_text("6 live")
    name, content = explorer.export("Newick", "Right")
    assert name == "rodents22-lnj-alpha0.95.nwk"
    assert_same_tree(from_newick(content.decode()), engine.lnj(example("rodents22"), 0.95))
    name, content = explorer.export("JSON", "Left")
    assert (name, len(json.loads(content)["nodes"])) == ("rodents22-nj.json", 42)


def test_tabs_share_no_state(explorer, browser, address):
    open_rodents(explorer)
    other = Explorer(browser, address.replace("127.0.0.1", "localhost"))
    expect(other.counts("left")).to_contain_text("84 nodes")
    expect(explorer.counts("left")).to_contain_text("42 nodes")
    other.page.close()
