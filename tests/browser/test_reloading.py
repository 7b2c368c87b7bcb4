from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.support.browser import Explorer
from tests.support.data import as_csv, generated


@pytest.fixture
def tab_in_one_browser(browser):
    """Opens tabs that share their cookies."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    yield lambda address: Explorer(
        SimpleNamespace(new_page=lambda **_: context.new_page()), address
    )
    context.close()


def test_a_reload_keeps_an_upload_its_settings_and_the_selection(explorer, saved):
    explorer.upload(saved(as_csv(generated("points", 17)), "mine.csv"))
    explorer.wait_for_trees(17)
    explorer.type_value("right", "0.5")
    expect(explorer.counts("right")).not_to_contain_text("32 nodes")
    explorer.page.locator(".legend button").first.click()
    expect(explorer.page.get_by_text("selected").first).to_be_visible()
    explorer.until("left", "tree.selected.size")
    counts, selected = explorer.counts("right").text_content(), explorer.selected("left")
    assert selected
    for _ in range(2):
        explorer.page.reload()
        explorer.wait_for_trees(17)
        expect(explorer.counts("right")).to_have_text(counts)
        assert explorer.selected("left") == selected


def test_a_reload_straight_after_a_change_keeps_it(explorer):
    explorer.choose("Data", "Rodent skulls (22)")
    explorer.page.reload()
    explorer.wait_for_trees(22)
    explorer.type_value("right", "0.95")
    explorer.page.reload(wait_until="commit")
    explorer.page.reload()
    expect(explorer.counts("right")).to_contain_text("6 live")


def test_only_the_same_browser_gets_the_state_of_an_address(browser, address, tab_in_one_browser):
    first = tab_in_one_browser(address)
    first.choose("Data", "Rodent skulls (22)")
    first.wait_for_trees(22)
    assert first.page.evaluate("document.cookie") == ""

    stranger = Explorer(browser, first.page.url)
    expect(stranger.counts("left")).to_contain_text("84 nodes")
    stranger.page.close()
    expect(tab_in_one_browser(address).counts("left")).to_contain_text("84 nodes")

    duplicate = tab_in_one_browser(first.page.url)
    expect(duplicate.counts("left")).to_contain_text("42 nodes")
    duplicate.choose("Data", "Textbook example (8)")
    duplicate.wait_for_trees(8)
    first.page.reload()
    expect(first.counts("left")).to_contain_text("42 nodes")
