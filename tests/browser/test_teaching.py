import pytest
from playwright.sync_api import expect

from engine.methods import METHODS
from explorer.state.lessons import LESSONS
from tests.support.data import ROOT, as_csv, example
from tests.support.trees import assert_same_tree, from_newick

BUILT = "tree.scene.isUnbuilt?.filter((is, node) => !is && !tree.scene.isSpoke?.[node]).length"
PASTE = """(box, text) => {
    const clipboardData = new DataTransfer()
    clipboardData.setData("text/plain", text)
    box.dispatchEvent(new ClipboardEvent("paste", {clipboardData, cancelable: true}))
}"""
#: In the page, since a step is on show for less time than a busy test may take to look and click.
PAUSE_AT = """(play, [counts, words]) => {
    const [buttons, caption] = [play.getRootNode(), counts.getRootNode()]
    const watcher = new MutationObserver(() => {
        const button = buttons.querySelector("[data-key=play]")
        if (!caption.textContent.includes(words) || button.textContent !== "Pause") return
        watcher.disconnect()
        button.click()
        window.hasPaused = true
    })
    for (const root of [buttons, caption]) watcher.observe(root, {childList: true, subtree: true})
}"""
PUBLISHED = "((1:24,4:28)8:30,5:28,(3:18,(2:8,6:12):5)7:28);"


def test_stepping_through_live8_to_the_published_tree(explorer):
    page, words = explorer.page, explorer.page.locator("div.step")
    explorer.choose("Data", "Textbook example (8)")
    explorer.wait_for_trees(8)
    explorer.tab("Steps")
    explorer.until("right", f"{BUILT} === 0 && tree.scene.isSpoke.filter(Boolean).length === 8")
    expect(page.locator("table.working tr")).to_have_count(9)
    for edges, sentence in (
        (2, "the triple wins: 1 and 4 hang under the live ancestor 8, by branches of 24 and 28"),
        (4, "S = 131.5 is below the best triple's T = 143.3, so the pair wins: 5 and 8"),
        (6, "S = 71 ties with the best triple's T = 71, so the triple wins"),
        (9, "Only 2, 6 and 7 are left"),
    ):
        page.get_by_title("Next step").click()
        expect(words).to_contain_text(sentence)
        explorer.until("right", f"{BUILT} === {edges}")
    expect(explorer.counts("right")).to_contain_text("10 nodes 2 live")
    assert_same_tree(
        from_newick(explorer.export("Newick", "Right")[1].decode()), from_newick(PUBLISHED)
    )

    page.get_by_title("Step back").click()
    expect(explorer.counts("right")).to_contain_text("Step 3 of 4")
    page.reload()
    expect(explorer.counts("right")).to_contain_text("Step 3 of 4")
    page.get_by_title("First step").click()
    explorer.until("right", f"{BUILT} === 0")
    expect(explorer.counts("right")).not_to_contain_text("Step 3 of 4")
    play = page.get_by_text("Play", exact=True)
    play.evaluate(PAUSE_AT, [explorer.counts("right").element_handle(), "Step 2 of 4"])
    play.click()
    page.wait_for_function("window.hasPaused")
    expect(play).to_be_visible()
    explorer.tab("Compare")
    explorer.until("right", "!tree.scene.isUnbuilt")


def test_steps_of_promotion_and_of_a_method_without_any(explorer):
    page, words = explorer.page, explorer.page.locator("div.step")
    explorer.method("right", "Leaf promotion")
    explorer.tab("Steps")
    explorer.until(
        "right", "tree.scene.description.includes('promotion') && tree.scene.x.length === 96"
    )
    page.get_by_title("Next step").click()
    expect(words).to_contain_text("takes the place of two nodes")
    explorer.until("right", "tree.scene.x.length === 94")
    explorer.method("right", "Minimum spanning tree")
    expect(words).to_contain_text("Steps are shown for")
    expect(explorer.pane("right")).to_contain_text("no compact additive tree")


def test_typing_and_pasting_a_matrix(explorer):
    page = explorer.page
    explorer.choose("Data", "Type a matrix…")
    explorer.wait_for_trees(5)
    explorer.method("left", "UPGMA")
    expect(explorer.counts("right")).to_contain_text("1 live")
    first = explorer.ask("right", "String(tree.scene.length)")
    page.get_by_label("C to B").fill("1")
    expect(page.get_by_label("B to C")).to_have_value("1")
    expect(explorer.counts("right")).not_to_contain_text("1 live 1 hypothetical")
    explorer.until("left", "tree.scene.rooted && !tree.isWaiting")
    explorer.until("right", f"String(tree.scene.length) !== {first!r}")

    before = explorer.ask("right", "tree.scene.length")
    page.get_by_label("A to D").fill("-2")
    expect(page.get_by_label("D to A")).to_have_attribute("aria-invalid", "true")
    expect(page.get_by_role("alert")).to_contain_text("from 'A' to 'D' must be a number")
    assert explorer.ask("right", "tree.scene.length") == before

    page.get_by_label("A to B").evaluate(PASTE, as_csv(example("live8")).replace(",", "\t"))
    explorer.wait_for_trees(8)
    expect(explorer.counts("right")).to_contain_text("10 nodes 2 live")
    page.get_by_title("Undo").click()
    expect(page.get_by_label("C to B")).to_have_value("1")


def test_a_simulation_scores_each_method_and_is_saved(explorer, saved):
    page, rows = explorer.page, explorer.page.locator(".trials tr")
    explorer.choose("Data", "Simulate a tree…")
    explorer.wait_for_trees(30)
    expect(explorer.pane("left").locator("select").first).to_have_value("The true tree")
    expect(rows.filter(has_text="UPGMA")).to_contain_text("0 of 8")
    rows.filter(has_text="Contraction").click()
    expect(explorer.pane("right").locator("select").first).to_have_value("contract")
    page.get_by_role("slider", name="Objects").press("ArrowRight")
    explorer.wait_for_trees(50)
    expect(rows.filter(has_text="UPGMA")).to_contain_text("0 of 12")

    name, content = explorer.download("Save project")
    explorer.choose("Data", "Textbook example (8)")
    expect(page.get_by_role("tab", name="Simulation")).to_have_count(0)
    explorer.upload(saved(content, name))
    expect(page.get_by_role("slider", name="Objects")).to_have_attribute("aria-valuetext", "50")


def test_each_simulator_has_its_own_sliders_and_an_outbreak_its_sources(explorer, saved):
    page, rows = explorer.page, explorer.page.locator(".trials tr")
    mutations = page.get_by_role("slider", name="Mutations per transmission")
    explorer.choose("Data", "Simulate an outbreak…")
    explorer.wait_for_trees(30)
    expect(explorer.pane("right").locator("select").first).to_have_value("dated")
    expect(rows.first).to_contain_text("Right source")
    expect(rows.filter(has_text="Closest earlier sample")).to_contain_text("77%")
    mutations.press("Home")
    expect(rows.filter(has_text="Closest earlier sample")).not_to_contain_text("77%")
    expect(rows.first).to_contain_text("Ancestral types")
    name, content = explorer.download("Save project")

    explorer.choose("Data", "Simulate copied texts…")
    explorer.wait_for_trees(20)
    expect(mutations).to_have_count(0)
    page.get_by_role("slider", name="Surviving copies").press("ArrowLeft")
    explorer.wait_for_trees(15)
    expect(page.locator(".trials tr.chosen")).to_contain_text(METHODS["stemma"].title)
    expect(rows.first).not_to_contain_text("Right source")
    explorer.upload(saved(content, name))
    expect(mutations).to_have_attribute("aria-valuetext", "0.2")


def test_each_lesson_shows_what_it_says(explorer):
    explorer.choose("Data", LESSONS["ancestors"].title)
    for left, right in (
        ("14 nodes 0 live", "10 nodes 2 live"),
        ("42 nodes", "40 nodes"),
        ("stress 0.244", "as many nodes, root aside"),
        ("8 live", "8 live"),
        ("12 live", "11 live"),
        ("10 live", "9 live"),
    ):
        expect(explorer.counts("left")).to_contain_text(left)
        expect(explorer.counts("right")).to_contain_text(right)
        if left != "10 live":
            explorer.page.get_by_text("Next: ").click()


def test_the_first_four_methods_stay_first_and_others_say_why_not(explorer):
    titles = explorer.pane("right").locator("select").first.locator("option").all_text_contents()
    assert titles[:4] == [METHODS[name].title for name in ("nj", "lnj", "promote", "contract")]
    explorer.method("right", METHODS["parsimony"].title)
    expect(explorer.page.get_by_role("alert")).to_contain_text("characters")
    expect(explorer.counts("right")).to_contain_text("60 nodes")


@pytest.mark.parametrize("method", ["multi-nj", "pareto"])
def test_a_click_loads_one_of_several_good_trees(explorer, method):
    page = explorer.page
    explorer.upload(ROOT / "tests/examples/near_ties8.csv")
    explorer.wait_for_trees(8)
    explorer.method("right", METHODS[method].title)
    page.wait_for_function("model('good-trees')?.data.q.length > 1")
    expect(page.locator(".good-trees")).to_contain_text("Click a point")
    points = explorer.data("good-trees")
    page.mouse.click(*explorer.to_screen("good-trees", points["length"], points["q"])[-1])
    expect(explorer.pane("right").locator(".value input")).not_to_have_value("1")
    explorer.tab("Clades")
    explorer.choose("Find clades", "CladeNet, good trees' union")
    expect(page.locator(".clades tr").nth(1)).to_be_visible()
    expect(page.get_by_role("alert")).to_have_count(0)


def test_parsimony_tells_its_changes_and_can_be_stopped(explorer):
    page, pane = explorer.page, explorer.pane("right")
    explorer.choose("Data", "Fly DNA, aligned (13)")
    explorer.wait_for_trees(13)
    explorer.method("right", METHODS["parsimony"].title)
    expect(pane).to_contain_text("steps")
    explorer.until("right", "/parsimony/i.test(tree.scene.description)")
    lengths, parents = explorer.ask("right", "[tree.scene.length, tree.scene.parent]")
    node = lengths.index(max(lengths))
    spots = explorer.spots("right")
    page.mouse.move(
        *((one + other) / 2 for one, other in zip(spots[node], spots[parents[node]], strict=True))
    )
    expect(page.get_by_role("tooltip").locator("visible=true")).to_contain_text("changes")

    pane.get_by_text("Settings").click()
    restarts = pane.get_by_label("restarts", exact=True)
    restarts.fill(most := "1000000")
    restarts.press("Enter")
    pane.get_by_text("Stop, and keep the best").click()
    explorer.until("right", f"tree.scene.description.includes('restarts = {most}')")
    expect(pane).to_contain_text("stopped early")
    page.reload()
    expect(pane).to_contain_text("stopped early")


def test_a_second_matrix_gives_the_sandwich_its_upper_bounds(explorer, saved):
    explorer.upload(saved("5/A/B 3/C 2 4/D 4 1 3/E 3 1 3 1", "lo.phy"))
    explorer.wait_for_trees(5)
    explorer.method("right", "Ultrametric sandwich")
    explorer.until("right", "tree.scene.rooted")
    explorer.upload(saved("5/A/B 6/C 3 6/D 5 2 6/E 4 6 5 6", "hi.phy"))
    expect(explorer.page.locator(".about")).to_contain_text("as upper bounds")
    expect(explorer.pane("right").locator(".value input")).to_have_value("0")
    found = from_newick(explorer.export("Newick", "Right")[1].decode())
    assert_same_tree(found, from_newick("(((A:1,C:1):0.5,E:1.5):0.5,(B:0.5,D:0.5):1.5);"))
