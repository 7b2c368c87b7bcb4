from playwright.sync_api import expect

from explorer.scene.themes import DARK


def test_the_display_menu_changes_the_trees_the_legend_and_the_exports(explorer):
    page, legend = explorer.page, explorer.page.locator(".legend")
    explorer.display("Label with").select_option(label="year")
    explorer.until("left", "tree.detail.labels.some(({text}) => text === '1994')")
    explorer.display("Ring of colour").select_option(label="year")
    expect(legend).to_contain_text("Ring: year")
    explorer.display("Numbers on branches").select_option(label="Length")
    explorer.until("right", "tree.scene.ring && tree.detail.numbers.length")
    explorer.display("Dark theme").check()
    explorer.until("right", f"tree.scene.theme.paper === '{DARK.paper}'")

    figure = explorer.export("SVG", "Right")[1].decode()
    for part in ">1994<", "tree-1-rings", "tree-1-branch-numbers", f'fill="{DARK.paper}"':
        assert part in figure
    page.get_by_role("button", name="Undo").click()
    explorer.until("left", "tree.scene.theme.paper === '#ffffff' && tree.scene.edgeLabels")
    expect(explorer.display("Dark theme")).not_to_be_checked()

    # Part of the way through a build, only the branches that are built have numbers.
    explorer.tab("Steps")
    explorer.until("right", "tree.scene.isSpoke")
    numbered = "tree.scene.edgeLabels.filter((text, node) => text && tree.scene.isSpoke[node])"
    assert explorer.ask("right", numbered) == []
