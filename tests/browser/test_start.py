"""The first page, from its trees to its controls."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import PATIENCE_MS, running


def test_the_trees_come_before_the_controls_and_stay_where_they_are(browser):
    page, faults, held = browser.new_page(viewport={"width": 1366, "height": 768}), [], []
    page.set_default_timeout(PATIENCE_MS)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.route("**/panel.min.js*", lambda route: held.append(route))
    page.add_init_script('addEventListener("livetree:previewed", () => (window.previewed = true))')
    with running() as address:
        page.goto(address, wait_until="commit")
        page.wait_for_function("window.previewed")
        expect(page.locator("#preview")).to_contain_text("Live Neighbor-Joining")
        before = [one.bounding_box() for one in page.locator("#preview canvas").all()]
        page.locator("#preview .right").get_by_title("Zoom in").click()
        while not held:
            page.wait_for_timeout(50)
        held[0].continue_()
        page.locator("#preview").wait_for(state="detached")
        page.locator("table.comparison").wait_for()
        for side, box in zip(("left", "right"), before, strict=True):
            assert page.locator(f".{side}-pane canvas").bounding_box() == pytest.approx(box, abs=4)
        assert page.evaluate("livetree.left.camera.isFitted && !livetree.right.camera.isFitted")

        # A value from the server leaves alone what is being typed.
        box, slider = (
            page.locator(f".right-pane {one}") for one in (".value input", "[type=range]")
        )
        expect(slider).to_be_enabled()
        box.fill("0.")
        slider.evaluate("input => { input.value = 3; input.dispatchEvent(new Event('input')) }")
        expect(slider).not_to_have_attribute("aria-valuetext", "1")
        box.press_sequentially("93\n")
        expect(slider).to_have_attribute("aria-valuetext", "0.93")
        page.close()
    assert faults == []
