import csv
import io
from math import dist

import pytest
from playwright.sync_api import expect

from tests.support.browser import Explorer
from tests.support.data import as_csv, generated
from tests.support.waiting import wait_until

IN_VIEW = "[...tree.selected].every(node => tree.detail.inView.includes(node))"


def select_species(explorer, name, count):
    explorer.page.get_by_title(f"Select {name}").click()
    explorer.until("right", f"tree.selected.size === {count}")


def test_search_reads_documents_and_zooms_to_its_hits(explorer, saved):
    texts = (f"words {'and more ' * seed} {'Needle' * (seed == 7)}\nEnd" for seed in range(40))
    explorer.upload(*(saved(text, f"{at:02}.txt") for at, text in enumerate(texts)))
    explorer.wait_for_trees(40)
    explorer.page.get_by_placeholder("Part of a name").fill("needle end")
    for side in "left", "right":
        explorer.until(side, f"String([...tree.selected]) === '7' && {IN_VIEW}")
        explorer.until(side, "tree.detail.inView.length < 40")


def test_lasso_shift_click_and_path(explorer):
    page = explorer.page
    explorer.choose("Data", "Textbook example (8)")
    explorer.wait_for_trees(8)
    explorer.pane("right").get_by_title("Draw around objects").click()
    x, y = explorer.spot("right", "1")
    explorer.drag((x - 15, y - 15), (x + 15, y - 15), (x + 15, y + 15), (x - 15, y + 15))
    explorer.until("left", "String([...tree.selected]) === '0'")
    explorer.tab("Selection")
    expect(page.locator(".portrait")).to_contain_text("Role, right: Leaf")
    expect(page.locator(".portrait")).to_contain_text("Nearest along the right tree")

    page.keyboard.down("Shift")
    page.mouse.click(*explorer.spot("right", "6"))
    page.keyboard.up("Shift")
    expect(page.locator(".selection")).to_contain_text("These two are apart by")
    explorer.act("Add path")
    explorer.until("left", "tree.selected.size > 2")
    assert set(explorer.selected("left")) - {0, 5} <= {6, 7}  # the two ancestors


def test_the_table_sorts_and_selects_and_so_does_the_heat_map(explorer):
    page, cells = explorer.page, explorer.page.locator(".selection td")
    explorer.tab("Selection")
    page.locator(".selection").get_by_text("year").click()
    expect(cells.nth(2)).to_have_text("1976")
    page.locator(".selection").get_by_text("year").click()
    expect(cells.nth(2)).to_have_text("2014")
    label = cells.first.inner_text()
    cells.first.click()
    explorer.until("left", f"tree.objects.labels[[...tree.selected][0]] === {label!r}")

    explorer.tab("Matrix")
    page.wait_for_function("model('heat-ticks')?.data.start.length === 1")
    explorer.drag(*explorer.to_screen("heat", [0.005, 0.19], [0.995, 0.81]))
    explorer.until("right", "tree.selected.size === 10")


@pytest.mark.parametrize("layout", ["Force-directed", "Radial", "Rectangular"])
def test_collapse_and_expand(explorer, layout):
    explorer.choose("Layout", layout)
    select_species(explorer, "Zaire", 26)
    explorer.act("Collapse")
    for side in "left", "right":
        explorer.until(side, "tree.scene.visibleObjects.length === 22")
        assert "Zaire (EBOV) (26)" in explorer.labels(side)
    explorer.page.mouse.dblclick(*explorer.spot("left", "EBOV_KC242788"))
    explorer.until("right", "tree.scene.visibleObjects.length === 43")
    explorer.menu("right", "Collapse all clades")
    explorer.until("left", "tree.scene.folds.length === 4")


def test_rebuild_drop_go_back_and_undo(explorer):
    page = explorer.page
    expect(page.get_by_title("Undo")).to_be_disabled()
    explorer.type_value("right", "2")
    select_species(explorer, "Sudan", 10)
    explorer.act("Rebuild on these")
    explorer.wait_for_trees(10)
    expect(explorer.counts("left")).to_contain_text("14 nodes")
    assert explorer.ask("left", "tree.scene.palette") == ["#bd1f01"]  # as it was among the five
    page.get_by_text("Go back", exact=True).click()
    explorer.wait_for_trees(49)
    expect(explorer.counts("right")).to_contain_text("84 nodes 0 live")
    explorer.act("Exclude")
    explorer.wait_for_trees(39)
    page.keyboard.press("Control+z")
    explorer.wait_for_trees(49)
    page.get_by_title("Redo").click()
    explorer.wait_for_trees(39)


def test_root_at_a_node_by_the_menu(explorer):
    explorer.page.mouse.click(*explorer.spots("left")[80], button="right")
    explorer.page.get_by_role("menuitem", name="Root here").locator("visible=true").click()
    explorer.until("left", "tree.scene.rooted && tree.scene.order[0] === 80")
    explorer.until("right", "tree.scene.rooted && tree.scene.shape === 'elbow'")


def test_a_scattered_outgroup_is_pointed_out(explorer):
    explorer.page.get_by_placeholder("Part of a name").fill("2007")
    explorer.act("Root here")
    expect(explorer.page.locator(".refusal")).to_contain_text("not one subtree")


def test_a_dragged_node_stays_until_undone(explorer):
    x, y = explorer.spot("left", "TAFV_FJ217162")
    explorer.drag((x, y), (x + 25, y + 20))
    expect(explorer.page.get_by_title("Undo")).to_be_enabled()
    explorer.choose("Colour by", "clade")
    explorer.until("left", "tree.scene.names.length")
    assert dist(explorer.spot("left", "TAFV_FJ217162"), (x + 25, y + 20)) < 2
    for _ in range(2):
        explorer.page.get_by_title("Undo").click()
    explorer.page.wait_for_selector("[title=Undo]:disabled")
    wait_until(lambda: dist(explorer.spot("left", "TAFV_FJ217162"), (x, y)) < 2)


def test_nodes_glide_while_zoom_and_selection_stay(explorer):
    select_species(explorer, "Zaire", 26)
    explorer.act("Zoom to")
    explorer.until("right", "!tree.camera.isFitted")
    before, start = explorer.ask("right", "[tree.camera.box, tree.shown.px[10]]")
    explorer.page.evaluate(
        "window.seen = []; addEventListener('livetree:painted', "
        "() => seen.push(livetree.right.shown.px[10]))"
    )
    explorer.type_value("right", "0.5")
    explorer.until("right", "tree.scene.live.length > 15")
    after, end = explorer.ask("right", "[tree.camera.box, tree.shown.px[10]]")
    assert after == before
    assert len(explorer.selected("right")) == 26
    assert any(min(start, end) < x < max(start, end) for x in explorer.page.evaluate("seen"))


def test_one_pane_and_the_tanglegram(explorer):
    explorer.pane("left").get_by_title("at full width").click()
    expect(explorer.pane("right")).to_be_hidden()
    explorer.until("left", "tree.camera.width > 950")
    explorer.menu("left", "Tanglegram")
    explorer.until("right", "tree.scene.mirrored")
    root = explorer.ask("right", "tree.scene.order[0]")
    spots = explorer.spots("right")
    assert spots[root][0] == max(x for x, _ in spots)
    explorer.choose("Layout", "Radial")
    explorer.until("right", "tree.scene.shape === 'arc' && tree.camera.scaleX > 0")


def test_a_big_tree_opens_as_an_overview(explorer, saved):
    explorer.upload(saved(as_csv(generated("tree-like", 1600))))
    explorer.wait_for_trees(1600)
    assert all(text.startswith("No. ") for text in explorer.labels("left"))
    assert explorer.labels("left")
    explorer.page.mouse.move(*explorer.spots("left")[0])
    for _ in range(6):
        explorer.page.mouse.wheel(0, -200)
    explorer.until("left", "tree.detail.labels.some(label => !label.border)")


def test_exports_keep_labels_as_text_and_the_web_page_works_offline(explorer, browser, saved):
    labels = ["</script><img src=x onerror=alert(1)>", "=1+1", "<!--", "@x", "plain"]
    rows = [f"{label}\t" + "\t".join(["1"] * row) for row, label in enumerate(labels)]
    explorer.upload(saved("\n".join(["5", *rows]).encode()))
    explorer.wait_for_trees(5)
    table = explorer.export("Objects", "Download")[1].decode()
    assert [row[0] for row in csv.reader(io.StringIO(table))][2:5] == ["'=1+1", "<!--", "'@x"]

    path = saved(explorer.export("Web page", "Both")[1], "trees.html")
    offline = Explorer(browser, path.as_uri(), wait=False)
    offline.wait_for_trees(5)
    box = offline.page.locator("canvas").first.bounding_box()
    x, y, scale = offline.ask("left", "[tree.shown.px[0], tree.shown.py[0], tree.camera.scaleY]")
    offline.page.mouse.move(box["x"] + x, box["y"] + y)
    expect(offline.page.get_by_role("tooltip")).to_contain_text(labels[0])
    offline.page.mouse.wheel(0, -200)
    offline.until("left", f"tree.camera.scaleY > {1.2 * scale}")
    offline.page.close()
    assert offline.faults == []
