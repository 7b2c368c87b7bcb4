"""The three journeys of the user guide."""

import io
from xml.etree import ElementTree

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from sample_data import FILES
from tests.support.browser import Explorer, running
from tests.support.collections import encoded, picture
from tests.support.waiting import wait_until

NOTE_ZOOM = """() => {
    const {handlers} = livetree.right, report = handlers.onCamera
    handlers.onCamera = box => (report(box), window.hasReportedZoom = Boolean(box))
}"""


def test_a_virus_matrix_with_metadata_to_a_figure(explorer):
    explorer.choose("Data", "Textbook example (8)")
    explorer.wait_for_trees(8)
    explorer.upload(*FILES.glob("ebola49*"))
    explorer.wait_for_trees(49)
    explorer.page.get_by_text("Refit to").click()
    expect(explorer.counts("right")).to_contain_text("stress 0.00986")
    explorer.page.get_by_title("Select Sudan").click()
    explorer.act("Root here")
    explorer.until("right", "tree.scene.rooted")

    figure = ElementTree.fromstring(explorer.export("SVG", "Right")[1])
    texts = {"".join(text.itertext()) for text in figure.findall(".//{*}text")}
    labels = explorer.ask("right", "tree.scene.visibleObjects.map(one => tree.scene.labels[one])")
    assert len(labels) > 40 and texts >= set(labels)
    for words in "Live ancestor", "Sudan (SUDV)", "stress 0.00986":
        assert any(words in text for text in texts)
    assert Image.open(io.BytesIO(explorer.export("PNG", "Both")[1])).width > 2000


def test_a_folder_of_images_to_the_files_of_a_clade(explorer, saved, tmp_path):
    random = np.random.default_rng(0)
    for number in range(36):
        pixels = np.asarray(picture(number % 3)) + random.normal(0, 6, (64, 64, 3))
        image = Image.fromarray(pixels.clip(0, 255).astype(np.uint8))
        saved(encoded(image), f"photos/{number:02}.png")
    explorer.page.locator("input[webkitdirectory]").set_input_files(tmp_path / "photos")
    explorer.wait_for_trees(36)
    explorer.page.get_by_placeholder("Part of a name").fill("04.png")
    explorer.act("Add clade")
    explorer.tab("Selection")
    expect(explorer.page.locator(".gallery img")).to_have_count(12)
    names = explorer.download("Download the names")[1].decode().splitlines()
    assert names == [f"{number:02}.png" for number in range(1, 36, 3)]


def painted(explorer):
    return [explorer.ask(side, "tree.canvas.toDataURL()") for side in ("left", "right")]


def test_a_saved_project_reopens_to_the_same_picture(explorer, browser, saved):
    page = explorer.page
    page.get_by_title("Select Reston").click()
    explorer.act("Exclude")
    explorer.wait_for_trees(42)
    page.get_by_title("Select Sudan").click()
    explorer.act("Collapse")
    explorer.type_value("right", "0.9")
    explorer.choose("Colour by", "year ")
    explorer.until("right", "tree.scene.folds.length && tree.scene.description.includes('0.9')")
    explorer.until("left", "tree.scene.folds.length")
    expect(page.locator(".legend")).to_contain_text("19762014")
    x, y = explorer.spot("left", "TAFV_FJ217162")
    explorer.drag((x, y), (x + 15, y + 15))
    page.mouse.click(*explorer.spot("right", "EBOV_KC242788"))
    page.evaluate(NOTE_ZOOM)
    explorer.pane("right").get_by_title("Zoom in").click()
    explorer.until("left", "tree.selected.size === 1")
    page.wait_for_function("window.hasReportedZoom")  # a zoom is reported once it has come to rest
    name, content = explorer.download("Save project")
    assert name == "ebola49.livetree"

    with running() as elsewhere:
        other = Explorer(browser, elsewhere)
        other.upload(saved(content, name))
        other.wait_for_trees(42)
        expect(other.page.locator(".about")).to_contain_text("Built on 42 of the 49")
        wait_until(lambda: painted(other) == painted(explorer))
        other.upload(saved(content[:-200], "cut.livetree"))
        expect(other.page.get_by_role("alert")).to_contain_text("cut.livetree")
        assert painted(other) == painted(explorer)
        other.page.close()
    assert other.faults == []
