"""One tour of every tab and dialog at 1024 by 768, with the whole page checked at each stop."""

import pytest
from playwright.sync_api import expect

from engine.methods import METHODS
from explorer.state.lessons import LESSONS
from tests.support.browser import Explorer
from tests.support.page_audit import Audit


def tour(explorer, folder):
    """Yields the name of each stop, once the page shows it."""
    page, right = explorer.page, explorer.pane("right")
    dialog = page.get_by_role("dialog")
    explorer.choose("Data", LESSONS["ancestors"].title)
    explorer.wait_for_trees(8)
    explorer.slider("right")
    expect(page.locator(".likeness")).to_contain_text("Robinson")
    yield "Compare"
    explorer.display("Dark theme").wait_for()
    yield "Display"
    page.keyboard.press("Escape")
    page.get_by_text("Export…").click()
    dialog.wait_for()
    yield "Export"
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Select its ancestors").click()
    page.locator(".actions").wait_for()
    for tab, last in (
        ("Trade-off", page.get_by_text("Reset the zoom")),
        ("Selection", page.locator(".selection table")),
        ("Clades", page.locator(".clades table")),
        ("Steps", page.locator("table.working")),
        ("Matrix", page.get_by_text("Select rows by name")),
    ):
        explorer.tab(tab)
        last.wait_for()
        if tab == "Matrix":
            last.click()
        yield tab

    explorer.menu("left", "Tanglegram")
    explorer.until("right", "tree.scene.mirrored")
    explorer.tab("Compare")
    for name, method in METHODS.items():
        if name in ("promote", "contract", "sandwich", "multi-nj"):  # each kind of slider
            explorer.method("right", method.title)
            explorer.until("right", f"tree.scene.description.includes({method.title!r})")
            expect(right).not_to_contain_text("scaling")
            if method.family:
                expect(page.locator(".good-trees")).to_contain_text("Click a point")
            yield f"tanglegram, {name}"
    right.get_by_text("Settings").click()
    dialog.wait_for()
    yield "Settings"
    page.keyboard.press("Escape")

    explorer.choose("Data", LESSONS["noise"].title)
    explorer.wait_for_trees(30)
    page.locator(".trials table").wait_for()
    yield "Simulation"
    explorer.choose("Data", LESSONS["rates"].title)
    explorer.wait_for_trees(4)
    page.get_by_label("A to B").wait_for()
    yield "Grid"
    explorer.display("Presentation").check()
    page.keyboard.press("Escape")
    explorer.tab("Steps")
    page.get_by_title("Next step").click()
    page.locator(".candidate").first.wait_for()
    yield "presentation"
    page.get_by_text("Leave the presentation").click()

    (folder / "lots.csv").write_text("lot,p,q,r\n35,1.5,2,0\n71,3,4,1\n8,5,1,1\n")
    explorer.upload(folder / "lots.csv")
    explorer.wait_for_trees(3)
    dialog.wait_for()
    yield "table preview"
    page.keyboard.press("Escape")
    for number in range(5):
        (folder / f"{number}.txt").write_text(f"a few words {'and more ' * number} end{number}")
    explorer.upload(*sorted(folder.glob("*.txt")))
    explorer.wait_for_trees(5)
    explorer.tab("Selection")
    page.locator(".selection").get_by_role("button", name="3.txt").click()
    page.locator(".prose").wait_for()
    yield "one document"
    page.get_by_role("textbox", name="Search").fill("more")
    page.locator(".next-mark").wait_for()
    yield "hits"
    explorer.act("Why close?")
    page.locator(".quote").first.wait_for()
    yield "Why close"


@pytest.fixture(scope="module")
def findings(browser, address, tmp_path_factory):
    explorer = Explorer(browser, address, size=(1024, 768))
    audit = Audit(explorer.page)
    found = {"cut_off": [], "faint": [], "inaccessible": []}
    for stop in tour(explorer, tmp_path_factory.mktemp("tour")):
        for check, faults in found.items():
            faults += [f"{stop}: {fault}" for fault in getattr(audit, check)()]
    yield found, explorer, audit
    explorer.page.close()
    assert explorer.faults == []


def test_nothing_is_off_the_screen_or_clipped(findings):
    assert findings[0]["cut_off"] == []


def test_all_text_has_enough_contrast_in_both_themes(findings):
    assert findings[0]["faint"] == []


def test_every_control_has_a_name_and_is_reached_by_tab(findings):
    assert findings[0]["inaccessible"] == []


def test_the_checks_notice_planted_faults(findings):
    _, explorer, audit = findings
    explorer.page.evaluate(
        """document.body.insertAdjacentHTML("beforeend", `<div style="position: fixed; top: 0">
            <p style="width: 30px; overflow: hidden; white-space: nowrap">A long caption</p>
            <p style="color: #999">Pale</p> <button>«</button> <button tabindex="-1">Hidden</button>
        </div>`)"""
    )
    assert audit.cut_off() == ['cut off: p "A long caption"']
    assert audit.faint() == ['faint when light: p "Pale"']
    assert audit.inaccessible() == ["no name: button '«'", "Tab does not reach: button 'Hidden'"]
