"""Data whose trees are built in parts, from a search to a saved project."""

from playwright.sync_api import expect

from tests.support.blobs import blob_table
from tests.support.browser import Explorer, running

COUNT = 240


def test_divided_data_is_searched_tagged_rebuilt_saved_and_reopened(browser, saved):
    with running(saved(blob_table(COUNT), "blobs.csv"), "--divide") as address:
        explorer = Explorer(browser, address)
        page, counts = explorer.page, explorer.counts("left")
        expect(counts).to_contain_text("Approximate")
        expect(counts).to_contain_text("stress ≈")
        refused = explorer.pane("left").locator("option[value=sandwich]")
        expect(refused).to_be_disabled()
        assert "built in parts" in refused.get_attribute("title")

        explorer.choose("Colour by", "clade")
        page.get_by_label("Search", exact=True).fill("kind_b")
        explorer.until("left", f"tree.selected.size === {COUNT // 3}")
        assert explorer.selected("left") == list(range(1, COUNT, 3))

        explorer.act("Rebuild exactly")
        explorer.wait_for_trees(COUNT // 3)
        expect(page.get_by_text("Built exactly on 80 of the 240 objects")).to_be_visible()
        expect(counts).to_contain_text("158 nodes")
        expect(counts).not_to_contain_text("Approximate")
        page.get_by_role("button", name="Go back", exact=True).click()
        explorer.wait_for_trees(COUNT)

        explorer.act("Tag…")
        expect(page.get_by_label("Name of the tag")).to_be_focused()
        page.keyboard.type("second\n")
        expect(page.get_by_title("Select second", exact=True)).to_be_visible()
        name, content = explorer.download("Save project")
        places = explorer.ask("left", "[...tree.scene.x]")

        explorer.choose("Data", "Ebola viruses (49)")
        explorer.wait_for_trees(49)
        explorer.upload(saved(content, name))
        explorer.wait_for_trees(COUNT)
        expect(counts).to_contain_text("Approximate")
        assert explorer.ask("left", "[...tree.scene.x]") == places
        page.get_by_title("Select second", exact=True).click()
        explorer.until("left", f"tree.selected.size === {COUNT // 3}")
        page.close()
        assert explorer.faults == []
