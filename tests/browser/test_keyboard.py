"""A tree can be explored without a mouse, and tells a screen reader where the user is."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import Explorer


@pytest.fixture(scope="module")
def shared_tab(browser, address):
    tab = Explorer(browser, address)
    yield tab
    tab.page.close()
    assert tab.faults == []


@pytest.fixture
def tab(shared_tab):
    """The left tree has the focus, and is shown whole."""
    canvas = shared_tab.pane("left").get_by_role("application")
    shared_tab.pane("left").get_by_role("button", name="Drag to move").focus()
    press(shared_tab, "Shift+Tab", "0")
    expect(canvas).to_be_focused()
    return shared_tab


def press(tab, *keys):
    for key in keys:
        tab.page.keyboard.press(key)


def test_keys_move_and_zoom_the_view(tab):
    place = "[tree.shown.px[0], tree.shown.py[0], tree.camera.scaleY]"
    x, y, scale = tab.ask("left", place)
    press(tab, "ArrowRight", "ArrowRight", "ArrowLeft", "ArrowUp")
    assert tab.ask("left", place) == pytest.approx([x - 60, y + 60, scale])
    press(tab, "+", "+", "-")
    assert tab.ask("left", place)[2] == pytest.approx(1.6 * scale)
    press(tab, "0")
    assert tab.ask("left", place) == pytest.approx([x, y, scale])


def test_objects_are_announced_brought_into_view_and_selected(tab):
    labels, order = tab.ask("left", "[tree.objects.labels, tree.scene.order]")
    objects = [node for node in order if node < len(labels)]
    announcer = tab.pane("left").locator(".viewer [aria-live]")
    press(tab, *"++++", "n", "n", "PageDown", "p")
    expect(announcer).to_contain_text(labels[objects[1]])
    expect(announcer).to_contain_text(f"2 of {tab.ask('left', 'tree.scene.visibleObjects.length')}")
    expect(tab.pane("left").get_by_role("tooltip")).to_contain_text(labels[objects[1]])
    assert objects[1] in tab.ask("left", "tree.detail.inView")

    press(tab, "Enter", "p", "p", "Shift+Enter")
    expect(announcer).to_have_text("2 objects selected")
    tab.until("right", "tree.selected.size === 2")
    assert tab.selected("right") == sorted([objects[1], objects[-1]])


def test_the_menu_takes_the_focus_and_gives_it_back(tab):
    pane = tab.pane("left")
    more, items = pane.get_by_role("button", name="More:"), pane.get_by_role("menuitem")
    more.press("Enter")
    expect(more).to_have_attribute("aria-expanded", "true")
    expect(items.first).to_be_focused()
    press(tab, "ArrowDown")
    expect(items.nth(1)).to_be_focused()
    press(tab, "ArrowUp", "ArrowUp")
    expect(items.last).to_be_focused()
    press(tab, "Escape")
    expect(items).to_have_count(0)
    expect(more).to_be_focused()
    expect(more).to_have_attribute("aria-expanded", "false")


def test_the_menu_key_acts_on_the_object_that_was_stepped_to(tab):
    items = tab.pane("left").get_by_role("menuitem")
    press(tab, "n", "ContextMenu")
    tab.until("right", "tree.selected.size === 1")
    expect(items.first).to_have_text("Zoom to")
    press(tab, "Home", "Enter")
    tab.until("right", "!tree.camera.isFitted")
    expect(tab.pane("left").get_by_role("application")).to_be_focused()


def test_one_tool_is_pressed_at_a_time(tab):
    tools = tab.pane("right").get_by_role("group", name="Tools")
    expect(tools.get_by_role("button", pressed=True)).to_have_accessible_name(
        "Drag to move the view, or a node; scroll to zoom"
    )
    tools.get_by_role("button", name="Drag a box").press("Space")
    expect(tools.get_by_role("button", pressed=True)).to_have_accessible_name(
        "Drag a box to select"
    )
    expect(tools.locator("[aria-pressed=false]")).to_have_count(2)


def test_after_a_click_the_arrows_move_the_view_unless_the_page_wants_them(tab):
    tab.pane("left").get_by_role("application").click(position={"x": 2, "y": 2})
    x = tab.ask("left", "tree.shown.px[0]")
    tab.page.evaluate("addEventListener('keydown', key => key.preventDefault(), {once: true})")
    press(tab, "ArrowLeft", "ArrowLeft")
    assert tab.ask("left", "tree.shown.px[0]") == pytest.approx(x + 60)
