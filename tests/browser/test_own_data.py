from itertools import combinations
from math import dist

from playwright.sync_api import expect

from tests.support.collections import encoded, picture, prose


def choose_folder(explorer, folder):
    explorer.page.locator("input[webkitdirectory]").set_input_files(folder)


def test_a_folder_of_images(explorer, saved, tmp_path):
    for seed in range(150):
        saved(encoded(picture(seed, (300, 200)), "JPEG"), f"photos/kind {seed % 40}/{seed}.jpg")
    page = explorer.page
    choose_folder(explorer, tmp_path / "photos")
    explorer.wait_for_trees(150)
    expect(page.locator(".about")).to_contain_text("150 images")
    expect(page.locator(".legend button.key")).to_have_count(40)
    assert explorer.ask("left", "new Set(tree.scene.colour).size") == 40
    pictured, side = explorer.ask("left", "[[...tree.detail.pictured], tree.detail.pictureSize]")
    assert 15 < len(pictured) < 150 and side >= 48
    spots = explorer.spots("left")
    for one, other in combinations((spots[node] for node in pictured), 2):
        wide = 1.5**0.5  # a picture of 3 by 2 has the area of the square
        assert max(abs(one[0] - other[0]) / wide, abs(one[1] - other[1]) * wide) >= side

    bare = max(
        set(range(150)) - set(pictured),
        key=lambda node: min(dist(spots[node], spots[other]) for other in pictured),
    )
    page.mouse.move(*spots[bare])
    expect(page.get_by_role("tooltip").locator("img")).to_be_visible()
    for _ in range(6):
        page.mouse.wheel(0, -200)
    explorer.until("left", f"tree.painter.images.get({bare})?.naturalWidth === 128")
    page.mouse.click(*explorer.spots("left")[bare])
    expect(page.locator("img.whole")).to_have_js_property("naturalWidth", 300)

    explorer.choose("Distance", "Pixels")
    expect(page.locator(".about")).to_contain_text("Distance: Pixels")


def test_documents_then_their_metadata_then_a_tree(explorer, saved):
    page = explorer.page
    explorer.upload(*(saved(f"<b>{prose(seed)} end{seed}", f"{seed}.txt") for seed in range(6)))
    explorer.wait_for_trees(6)
    page.mouse.click(*explorer.spot("right", "3.txt"))
    expect(page.locator(".prose")).to_contain_text(f"<b>{prose(3)} end3")

    explorer.upload(
        saved("file,written/0.txt,2016-06-XX/1.txt,2001-01-02/2.txt,2009/3.txt,2009", "facts.csv")
    )
    expect(page.locator(".legend")).to_contain_text("2001-01-022016-06-XXunknown2")
    explorer.upload(saved("((0.txt,1.txt)2.txt,3.txt,4.txt,5.txt);", "mine.nwk"))
    expect(explorer.counts("left")).to_contain_text("7 nodes 1 live")
    explorer.method("right", "File: mine.nwk")
    expect(explorer.counts("right")).to_contain_text("as many nodes")
    page.get_by_text("Open it alone instead").click()
    expect(page.locator(".about")).to_contain_text("Read as a Newick tree")


def test_offers_and_other_readings(explorer, saved):
    page = explorer.page
    explorer.upload(saved(",A,B,C,D/A,0,1,2,/B,1,0,2.2,/C,2,5,0,1/D,,1,1,0", "rough.csv"))
    page.get_by_text("Leave out 'D'").click()
    page.get_by_text("Average the two directions").click()
    explorer.wait_for_trees(3)
    explorer.upload(saved(",A,B/A,0,1/B,1,0", "square.csv"))
    explorer.wait_for_trees(2)
    page.get_by_text("Read it another way").click()
    page.get_by_text("As a table of features").click()
    expect(page.locator(".about")).to_contain_text("2 objects with 2 features")


def test_long_work_can_be_cancelled(explorer, saved):
    page = explorer.page
    explorer.upload(
        saved("id,text/" + "/".join(f"d{seed},{prose(seed, 2000)}" for seed in range(400)))
    )
    explorer.wait_for_trees(400)
    explorer.choose("Distance", "Compression")
    expect(page.get_by_role("status")).to_contain_text("Measuring distances")
    page.get_by_text("Cancel", exact=True).click()
    expect(page.get_by_role("status")).to_have_count(0)
    expect(page.locator(".about")).to_contain_text("TF-IDF")
    expect(explorer.counts("left")).to_contain_text("798 nodes")
