"""Sorting a folder of photos, from the drop to the zip."""

import io
import shutil
import zipfile
from collections import Counter

import numpy as np
from playwright.sync_api import expect

from tests.support.data import SHARED, needs_shared


@needs_shared
def test_photos_without_their_folders_are_tagged_and_leave_sorted(explorer, tmp_path):
    page, photos = explorer.page, sorted((SHARED / "photos").glob("*/*"))
    # Numbered at random, so that neither the names nor the order tell the classes.
    numbers = np.random.default_rng(0).permutation(len(photos))
    originals = {f"{at:03}.jpg": photo for at, photo in zip(numbers, photos, strict=True)}
    explorer.upload(*(shutil.copy(photo, tmp_path / name) for name, photo in originals.items()))
    explorer.wait_for_trees(len(photos))
    classes = [originals[name].parent.name for name in explorer.ask("right", "tree.objects.labels")]

    for side in "left", "right":
        box, spots = explorer.pane(side).locator("canvas").bounding_box(), explorer.spots(side)
        assert (np.ptp(spots, axis=0) > 0.7 * np.array([box["width"], box["height"]])).all()

    explorer.tab("Tags")
    clades = explorer.ask("right", "[...tree.scene.clade]")
    for kind in "buses", "horses":
        held = Counter(clade for clade, one in zip(clades, classes, strict=True) if one == kind)
        number = held.most_common(1)[0][0] + 1
        page.locator(".untagged-clades").get_by_text(f"No. {number}", exact=True).click()
        expect(page.get_by_label("Name of the tag")).to_be_focused()
        page.keyboard.type(f"{kind}\n")
        expect(page.get_by_title(f"Select {kind}", exact=True)).to_be_visible()

    name, content = explorer.download("a folder for each tag (zip)")
    assert name.endswith(".zip")
    found = Counter()
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for path in archive.namelist():
            folder, file = path.split("/")
            assert archive.read(path) == originals[file].read_bytes()
            found[folder, originals[file].parent.name] += 1
    assert found.total() == len(photos)
    assert found["buses", "horses"] == found["horses", "buses"] == 0
    for kind in "buses", "horses":
        strays = sum(count for (folder, one), count in found.items() if folder == kind != one)
        assert found[kind, kind] >= 22 and strays <= 3


def test_any_data_can_be_tagged_renamed_and_given_suggestions(explorer):
    page = explorer.page
    expect(page.get_by_role("tab", name="Tags")).to_have_count(0)
    page.mouse.click(*explorer.spots("right")[explorer.ask("right", "tree.scene.pies[0].node")])
    explorer.act("Tag…")
    expect(page.get_by_label("Name of the tag")).to_be_focused()
    page.keyboard.type("<b>first</b>\n")
    box = page.get_by_label("Rename <b>first</b>")
    box.fill("seen")
    box.press("Enter")
    page.get_by_text("Suggest tags for the rest").click()
    expect(page.get_by_title("Select seen (suggested)")).to_be_visible()
    assert b",,seen," in explorer.download("the tags (CSV)")[1]
    page.get_by_text("Accept all").click()
    expect(page.get_by_title("Select seen (suggested)")).to_have_count(0)
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_title("Select seen (suggested)")).to_be_visible()
