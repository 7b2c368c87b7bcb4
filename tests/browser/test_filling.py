from math import dist

from playwright.sync_api import expect

_SPANS = """[tree.shown.px, tree.shown.py].map((along, axis) =>
    (Math.max(...along) - Math.min(...along)) / (axis ? tree.camera.height : tree.camera.width))"""


def test_a_tree_fills_a_pane_of_any_shape_and_a_dragged_node_stays_put(explorer):
    explorer.choose("Data", "Clothes, as images (300)")
    explorer.wait_for_trees(300)
    assert all(min(explorer.ask(side, _SPANS)) > 0.75 for side in ("left", "right"))
    explorer.pane("left").get_by_title("at full width").click()
    explorer.until("left", "tree.camera.width > 950")
    assert min(explorer.ask("left", _SPANS)) > 0.75
    clades = explorer.ask("left", "tree.scene.clade")
    served = {clades[one] for one in explorer.ask("left", "[...tree.detail.pictured]")}
    assert served >= {one for one in clades if clades.count(one) >= 10} - {-1}
    level = explorer.ask("left", "tree.scene.turn")

    explorer.page.set_viewport_size({"width": 1024, "height": 1500})
    explorer.until("left", "tree.camera.height > 1.2 * tree.camera.width")
    assert min(explorer.ask("left", _SPANS)) > 0.75
    assert explorer.ask("left", "tree.scene.turn") != level

    # The server keeps the drawing as it was before any turn, and sends it back with the move.
    spots = explorer.spots("left")
    middle = tuple(sum(along) / len(along) for along in zip(*spots, strict=True))
    pictured = explorer.ask("left", "[...tree.detail.pictured]")
    node = min(pictured, key=lambda one: dist(spots[one], middle))
    goal = spots[node][0] + 30, spots[node][1] + 20
    explorer.page.evaluate("window.sent = livetree.left.scene.parent")
    explorer.drag(spots[node], goal)
    expect(explorer.page.get_by_title("Undo")).to_be_enabled()
    explorer.until("left", "tree.scene.parent !== sent")
    assert dist(explorer.spots("left")[node], goal) < 2
