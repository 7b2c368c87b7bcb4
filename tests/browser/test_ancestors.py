"""The guide's journeys through an outbreak and through copied texts."""

import csv
import io
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

import engine
from sample_data import FILES
from tests.support.data import SHARED, needs_shared


def click_an_ancestor(explorer):
    node = explorer.ask("right", "tree.scene.live[0]")
    explorer.page.mouse.click(*explorer.spots("right")[node])
    return explorer.page.get_by_role("region", name="Why this ancestor?")


@needs_shared
@pytest.mark.filterwarnings("ignore")
def test_an_outbreak_from_pies_to_clusters_to_a_timeline(explorer):
    page, files = explorer.page, sorted((SHARED / "tb").iterdir())
    data = engine.load(files, auto=True)
    explorer.upload(*files)
    explorer.wait_for_trees(len(data.matrix))
    expect(page.locator(".opening")).to_contain_text("Dated ancestors was chosen because")
    expect(page.get_by_text("not proof of who infected whom")).to_have_count(1)
    types = engine.types(data).tolist()
    assert explorer.ask("right", "tree.scene.visibleObjects.length") == len(set(types)) < len(types)
    assert any(label.endswith(f" +{types.count(0) - 1}") for label in explorer.labels("right"))

    card = click_an_ancestor(explorer)
    for line in "Distance:", "Dates:", "Next best:", "of 100 bootstrap replicates":
        expect(card).to_contain_text(line)
    page.get_by_text("Clear").click()
    expect(card).to_be_hidden()

    explorer.tab("Clusters")
    slider = page.get_by_role("slider", name="Threshold", exact=True)
    expect(slider).to_be_enabled()
    slider.fill("12")
    expect(page.locator(".clusters")).to_contain_text("Within 12 SNPs")
    expected = fcluster(linkage(squareform(data.matrix.values), "single"), 12, "distance")
    expected[np.bincount(expected)[expected] == 1] = 0  # objects alone are shown as one group
    explorer.until(
        "right", f"tree.scene.isDashed && new Set(tree.scene.clade).size === {len(set(expected))}"
    )
    shown = explorer.ask("right", "[...tree.scene.clade]")
    assert len(set(zip(shown, expected, strict=True))) == len(set(expected))

    explorer.tab("Dates")
    expect(page.locator(".dates")).to_contain_text("SNPs in a year")
    page.get_by_role("button", name="Show the timeline").click()
    page.get_by_role("slider", name="From", exact=True).fill("10")
    explorer.until("right", "tree.scene.axis")
    figure = ElementTree.fromstring(explorer.export("SVG", "Right")[1])
    texts = ["".join(one.itertext()) for one in figure.iter("{http://www.w3.org/2000/svg}text")]
    assert {"2000", "2010"} <= set(texts) and "longer than 12 SNPs" in " ".join(texts)

    rows = list(csv.DictReader(io.StringIO(explorer.export("Ancestors", "Right")[1].decode())))
    dated = [
        (row["Date of the nearest"], row["Date"])
        for row in rows
        if row["Date of the nearest"] and row["Date"]
    ]
    assert len(rows) == len(types) and len(dated) > 50
    assert all(ancestor <= own for ancestor, own in dated)

    page.get_by_role("button", name="Show NJ beside LNJ").click()
    explorer.slider("right")
    page.get_by_role("button", name="Show Dated ancestors").click()
    expect(explorer.pane("right").locator("input[type=range]")).to_be_hidden()


def test_copies_open_as_a_stemma_and_show_their_differences(explorer):
    page = explorer.page
    explorer.upload(*sorted((FILES / "copies").iterdir()))
    explorer.wait_for_trees(len(list((FILES / "copies").iterdir())))
    expect(page.locator(".opening")).to_contain_text("Stemma was chosen because")
    expect(page.get_by_role("tab", name="Dates")).to_have_count(0)
    card = click_an_ancestor(explorer)
    expect(card).to_contain_text("the tree has no root")
    leaf = explorer.ask(
        "right", "tree.scene.visibleObjects.find(one => !tree.scene.live.includes(one))"
    )
    page.keyboard.down("Shift")
    page.mouse.click(*explorer.spots("right")[leaf])
    page.keyboard.up("Shift")
    expect(page.locator(".selection mark").first).to_be_visible()
