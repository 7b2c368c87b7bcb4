from itertools import combinations

from playwright.sync_api import expect

from tests.support.collections import prose


def overlap(one, other):
    return all(
        one[start] < other[start] + other[size] and other[start] < one[start] + one[size]
        for start, size in (("x", "width"), ("y", "height"))
    )


def test_hits_are_read_one_by_one_and_two_objects_are_explained(explorer, saved):
    page, hits = explorer.page, explorer.page.locator(".hit")
    ends = ["art of the white whale", "party", "art art", "hunt for the white whale", *"abcd"]
    explorer.upload(
        *(saved(f"{prose(at, 2000)} {end}", f"{at}.txt") for at, end in enumerate(ends))
    )
    explorer.wait_for_trees(8)
    search = page.get_by_role("textbox", name="Search")
    search.fill("art")
    expect(hits.locator("mark")).to_have_text(["art"] * 3)
    expect(page.locator(".prose mark").first).to_be_in_viewport()
    hits.last.click()
    expect(page.locator(".prose")).to_contain_text("art of the white whale")
    page.get_by_role("button", name="Previous").click()
    expect(page.locator(".prose")).to_contain_text("art art")
    expect(hits).to_have_count(2)
    assert explorer.selected("left") == [0, 2]
    parts = page.locator(".reader"), search, explorer.counts("left"), explorer.counts("right")
    assert not any(overlap(*pair) for pair in combinations((p.bounding_box() for p in parts), 2))

    explorer.pane("right").get_by_title("Show the whole tree").click()
    explorer.until("right", "tree.camera.isFitted")
    page.mouse.click(*explorer.spot("right", "0.txt"))
    expect(page.get_by_role("button", name="Select all")).to_be_visible()
    page.keyboard.down("Shift")
    page.mouse.click(*explorer.spot("right", "3.txt"))
    page.keyboard.up("Shift")
    expect(page.locator(".verdict")).to_contain_text("Of 7 others, 3.txt is the")
    page.get_by_role("button", name="Enlarge").click()
    expect(explorer.pane("left")).to_be_hidden()
    page.keyboard.press("Escape")
    expect(explorer.pane("left")).to_be_visible()

    bar, titles = (
        page.locator(".actions").bounding_box(),
        page.get_by_role("tablist").bounding_box(),
    )
    assert not overlap(bar, titles) and bar["x"] + bar["width"] <= 1366 and bar["height"] < 30
    page.locator(".actions summary").click()
    page.locator(".actions").get_by_text("Exclude", exact=True).click()
    explorer.wait_for_trees(6)
