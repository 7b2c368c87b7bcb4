import pytest
from playwright.sync_api import expect

from tests.support.browser import Explorer, running
from tests.support.data import ROOT, as_csv, generated

DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer()
    dataTransfer.items.add(new File([text], name))
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}))
}"""


def test_a_bad_file_is_explained_and_the_trees_stay(explorer):
    explorer.page.evaluate(DROP, ["bad.csv", ",A,B,C\nA,0,1,2\nB,1,0,oops\nC,2,3,0\n"])
    alert = explorer.page.get_by_role("alert")
    expect(alert).to_contain_text("bad.csv: Line 3: The distance from 'B' to 'C' is 'oops'")
    expect(explorer.counts("left")).to_contain_text("84 nodes")
    explorer.page.evaluate(DROP, ["bad.csv", "3\nA\nB 1\nC 1 4\n"])
    expect(explorer.counts("left")).to_contain_text("1 negative length")
    expect(alert).to_have_count(0)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_fewest_objects_are_all_on_screen(explorer, count):
    explorer.page.evaluate(DROP, ["few.csv", as_csv(generated("zeros", count))])
    explorer.wait_for_trees(count)
    if count > 1:
        assert explorer.labels("right") == [f"o0 +{count - 1}"]
        explorer.menu("right", "Open all identical objects")
    explorer.until("right", f"tree.detail.labels.length === {count}")


def test_labels_stay_text(explorer):
    labels = ["<img src=x onerror=alert(1)>", "<b>x</b>", "$$x$$", "@label", "=1+1 &amp;"]
    rows = [f"{label}\t" + "\t".join(["1"] * row) for row, label in enumerate(labels)]
    explorer.page.evaluate(DROP, ["<i>name.phy", "\n".join(["5", *rows])])
    explorer.wait_for_trees(5)
    for label in labels:
        explorer.page.mouse.move(*explorer.spot("left", label))
        expect(explorer.page.locator("b").get_by_text(label, exact=True)).to_be_visible()
    explorer.page.get_by_placeholder("Part of a name").fill("x")
    explorer.page.get_by_text("Selection", exact=True).click()
    expect(explorer.page.locator(".selection td:first-child")).to_have_text(sorted(labels[:3]))


def test_fifty_megabytes(explorer, tmp_path):
    path = tmp_path / "large.csv"
    path.write_text(as_csv(generated("points", 1700)))
    assert path.stat().st_size > 50 * 2**20
    explorer.upload(path)
    explorer.wait_for_trees(1700)
    expect(explorer.counts("left")).to_contain_text("3,398 nodes")


def test_a_path_on_the_command_line(browser):
    with running(ROOT / "tests/examples/additive7.csv") as address:
        explorer = Explorer(browser, address)
        expect(explorer.counts("left")).to_contain_text("12 nodes")
        explorer.page.close()
