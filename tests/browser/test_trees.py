import json
from itertools import combinations

import pytest
from playwright.sync_api import expect

import engine
from layouts.table import LAYOUTS
from tests.support.browser import Explorer
from tests.support.data import example
from tests.support.trees import assert_same_tree, from_newick


def open_rodents(explorer):
    explorer.choose("Data", "Rodent skulls (22)")
    explorer.wait_for_trees(22)


def test_first_screen_fits_and_grows(explorer):
    expect(explorer.counts("left")).to_contain_text("96 nodes 0 live 47 hypothetical")
    expect(explorer.counts("right")).to_contain_text("66 nodes 15 live 17 hypothetical")
    expect(explorer.counts("right")).to_contain_text("31% fewer nodes")
    expect(explorer.page.locator(".legend")).to_contain_text("Zaire (EBOV)26")
    for part in explorer.counts("right"), explorer.page.get_by_text("Right", exact=True):
        expect(part).to_be_in_viewport(ratio=1)
    size = "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
    assert explorer.page.evaluate(size) == [1366, 768]
    explorer.page.set_viewport_size({"width": 1920, "height": 1080})
    explorer.page.wait_for_function("model('right-plot').inner_height > 700")


def test_sliders_and_typed_values(explorer):
    open_rodents(explorer)
    explorer.drag_slider("right", 0)
    expect(explorer.counts("right")).to_contain_text("22 nodes 10 live")
    assert explorer.data("right-objects")["marker"].count("diamond") == 10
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
    page.wait_for_function("String([...model('right-objects').selected.indices]) === '48'")

    page.get_by_title("Select Reston (RESTV)").click()
    page.wait_for_function("model('left-objects').selected.indices.length === 7")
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

    explorer.pane("right").get_by_title("Drag a box to select").click()
    box = explorer.pane("right").locator(".bk-events").bounding_box()
    page.mouse.move(box["x"] + 2, box["y"] + 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] - 40, box["y"] + box["height"] - 2, steps=4)
    page.mouse.up()
    page.wait_for_function("model('left-objects').selected.indices.length === 49")


def test_colour_by_clade_and_by_number(explorer):
    explorer.choose("Colour by", "clade")
    explorer.page.wait_for_function("new Set(model('left-objects').data.colour).size === 5")
    explorer.choose("Colour by", "year ")
    expect(explorer.page.locator(".legend")).to_contain_text("19762014")


def label_boxes(explorer):
    labels = explorer.data("left-labels")
    spots = explorer.to_screen("left", labels["x"], labels["y"])
    return [
        (x + dx, y + dy - 5, x + dx + width - 2, y + dy + 5)
        for (x, y), dx, dy, width in zip(
            spots, labels["dx"], labels["dy"], labels["width"], strict=True
        )
    ]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_labels_never_overlap_and_zooming_shows_more(explorer, layout):
    page = explorer.page
    explorer.choose("Layout", LAYOUTS[layout].title)
    explorer.choose("Data", "Handwritten digits (300)")
    explorer.wait_for_trees(300)
    page.wait_for_function(f"model('left-frame').data.layout[0] === '{layout}'")
    assert bool(explorer.data("left-scale")["text"]) == (not layout.startswith("force"))
    boxes = label_boxes(explorer)
    assert len(boxes) > 3
    for one, other in combinations(boxes, 2):
        assert one[2] <= other[0] or other[2] <= one[0] or one[3] <= other[1] or other[3] <= one[1]

    objects, shown = explorer.data("left-objects"), explorer.data("left-labels")["text"]
    hidden = next(label for label in objects["label"] if label not in shown)
    page.mouse.move(*explorer.spot("left", hidden))
    for _ in range(8):
        page.mouse.wheel(0, -200)
    page.wait_for_function("label => model('left-labels').data.text.includes(label)", arg=hidden)
    explorer.pane("left").get_by_title("Show the whole tree").click()
    page.wait_for_function(
        "all => String(model('left-labels').data.text) === String(all)", arg=shown
    )


def test_downloads(explorer):
    open_rodents(explorer)
    explorer.type_value("right", "0.95")
    expect(explorer.counts("right")).to_contain_text("6 live")
    name, text = explorer.download("Right")
    assert name == "rodents22-lnj-alpha0.95.nwk"
    assert_same_tree(from_newick(text), engine.lnj(example("rodents22"), 0.95))
    explorer.choose("Download", "JSON")
    explorer.page.wait_for_function(
        "[...Bokeh.documents[0].all_models].some(one => one.filename === 'rodents22-nj.json')"
    )
    assert len(json.loads(explorer.download("Left")[1])["nodes"]) == 42


def test_tabs_share_no_state(explorer, browser, address):
    open_rodents(explorer)
    other = Explorer(browser, address.replace("127.0.0.1", "localhost"))
    expect(other.counts("left")).to_contain_text("96 nodes")
    expect(explorer.counts("left")).to_contain_text("42 nodes")
    other.page.close()
