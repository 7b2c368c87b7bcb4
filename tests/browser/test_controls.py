"""The Display menu, the presentation, and working the page without a mouse, all in one tab."""

import pytest
from playwright.sync_api import expect

from explorer.state.display import OPTIONS
from explorer.state.lessons import LESSONS
from layouts.table import LAYOUTS
from tests.support.browser import Explorer


@pytest.fixture(scope="module")
def explorer(browser, address):
    tab = Explorer(browser, address)
    yield tab
    tab.page.close()
    assert tab.faults == []


def open_sample(explorer, title, count):
    explorer.choose("Data", title)
    explorer.wait_for_trees(count)


def test_the_display_menu_follows_undo_a_reload_and_the_data(explorer):
    page, root = explorer.page, explorer.page.locator("html")
    for option in OPTIONS.values():
        expect(explorer.display(option.label)).to_be_in_viewport(ratio=1)
    explorer.display("Label with").select_option("year")
    explorer.display("Text size").press("ArrowRight")
    expect(explorer.display("Text size")).to_have_attribute("aria-valuetext", "110%")
    explorer.display("Dark theme").press("Space")
    expect(explorer.pane("left")).to_have_css("background-color", "rgb(27, 34, 43)")
    page.keyboard.press("Control+z")
    expect(root).to_have_attribute("data-theme", "light")
    expect(explorer.display("Dark theme")).not_to_be_checked()
    page.keyboard.press("Control+y")
    expect(root).to_have_attribute("data-theme", "dark")
    page.keyboard.press("Escape")
    expect(page.get_by_label("Dark theme")).to_be_hidden()
    expect(page.get_by_role("button", name="Display")).to_be_focused()

    # The page comes dark from the server, so that it does not flash.
    assert "data-theme=dark" in page.reload().text()
    explorer.wait_for_trees()
    expect(explorer.display("Label with")).to_have_value("year")
    explorer.tab("Matrix")
    page.wait_for_function("model('heat-plot')?.title.text_color === '#e6ebf0'")
    explorer.display("Dark theme").uncheck()
    page.wait_for_function("model('heat-plot').title.text_color === '#1f2933'")
    open_sample(explorer, "Type a matrix…", 5)
    expect(explorer.display("Label with")).to_be_hidden()
    expect(explorer.display("Numbers on branches").locator("option")).to_have_text(
        ["None", "Length"]
    )
    page.keyboard.press("Escape")


def test_a_presentation_gives_the_trees_the_room_and_keeps_the_steps(explorer):
    page = explorer.page
    open_sample(explorer, LESSONS["ancestors"].title, 8)
    expect(page.locator(".compare")).to_be_visible()
    height = explorer.ask("right", "tree.camera.height")
    explorer.display("Presentation").check()
    page.keyboard.press("Escape")
    explorer.until("right", f"tree.camera.height > {height + 50}")
    expect(explorer.counts("right")).to_have_css("font-size", "18.2px")
    expect(page.locator(".drop")).to_be_hidden()
    expect(page.locator(".lesson")).to_be_in_viewport(ratio=1)
    explorer.tab("Steps")
    expect(explorer.counts("right")).to_contain_text("Step 0 of 4")
    page.keyboard.press("PageDown")
    expect(page.locator(".sentence")).to_contain_text("the triple wins")
    explorer.tab("Steps")
    expect(page.locator(".sentence")).to_be_hidden()
    page.get_by_role("button", name="Leave the presentation").click()
    expect(page.locator(".sentence")).to_be_visible()
    expect(page.locator(".drop")).to_be_visible()


def test_keys_do_what_clicks_on_rows_and_charts_do(explorer):
    page = explorer.page
    explorer.tab("Compare")  # with the Steps tab open, a pane shows a step in place of its counts
    open_sample(explorer, "Rodent skulls (22)", 22)
    explorer.slider("right").press("Home")
    expect(explorer.counts("right")).to_contain_text("22 nodes 10 live")

    page.get_by_role("tab", name="Selection").press("ArrowRight")
    page.keyboard.press("Enter")
    rows = page.locator(".clades tr")
    rows.nth(1).get_by_role("button").press("ArrowDown")
    page.keyboard.press("Enter")
    expect(rows.nth(2)).to_have_class("chosen")
    expect(rows.nth(2).get_by_role("button")).to_be_focused()  # in a table that was drawn anew
    size = rows.nth(2).locator("td").nth(2).inner_text()
    explorer.until("left", f"tree.selected.size === {size}")

    page.get_by_role("tab", name="Matrix").press("Enter")
    page.get_by_text("Select rows by name").press("Enter")
    last = page.get_by_label("To the row of")
    last.press("ArrowDown")
    names = sorted(last.locator("option").all_text_contents()[:2])
    selected = "[...tree.selected].map(at => tree.objects.labels[at]).sort().join()"
    explorer.until("left", f"{selected} === {','.join(names)!r}")

    page.get_by_role("tab", name="Trade-off").press("Enter")
    page.get_by_text("Reset the zoom").wait_for()
    page.get_by_label("Load a tree of the chart").press("End")
    expect(page.get_by_label("Branch lengths of the right tree")).to_have_value("refit")
    nodes = explorer.data("line-3")["nodes"][-1]
    expect(explorer.counts("right")).to_contain_text(f"{nodes} nodes")


def test_the_focus_goes_into_a_dialog_and_returns(explorer, saved):
    page, dialog = explorer.page, explorer.page.get_by_role("dialog")
    explorer.upload(saved("name,x,y/a,1.5,2/b,3,4/c,5,1/d,2,2", "plain.csv"))
    explorer.wait_for_trees(4)
    for title in "Export…", "Show the table":
        opener = page.get_by_role("button", name=title)
        opener.press("Enter")
        expect(dialog).to_be_focused()
        page.keyboard.press("Tab")
        expect(dialog.locator(":focus")).to_have_count(1)
        page.keyboard.press("Escape")
        expect(dialog).to_have_count(0)
        expect(opener).to_be_focused()

    explorer.choose("Layout", LAYOUTS["radial"].title)
    explorer.until("left", "tree.scene.shape === 'arc'")
    page.get_by_role("combobox", name="Layout").press("Tab")
    expect(page.get_by_role("tooltip")).to_have_text(LAYOUTS["radial"].help)


def test_notices_leave_the_legend_in_view(explorer, saved):
    lines = (f"{at},{at * 7 % 5}.5,{at * at},kind {at % 5}" for at in (35, 71, 8, 14, 22, 3))
    explorer.upload(saved("/".join(["lot,p,q,kind", *lines]), "lots.csv"))
    explorer.page.locator(".about .doubt").first.wait_for()
    explorer.display("Dark theme").wait_for()
    expect(explorer.page.locator(".legend button.key").last).to_be_in_viewport(ratio=1)
    expect(explorer.page.get_by_text("Save project")).to_be_in_viewport(ratio=1)
