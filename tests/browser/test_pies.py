"""Pies on the page. The first sample has 49 objects of 43 types."""

import numpy as np
from playwright.sync_api import expect


def test_a_pie_is_selected_dragged_opened_merged_and_collapsed(explorer):
    page, pie = explorer.page, explorer.ask("left", "tree.scene.pies[0]")
    members, before = sorted(pie["members"]), explorer.ask("left", "tree.scene.pies.length")
    assert explorer.ask("left", "tree.scene.visibleObjects.length") == 43
    x, y = explorer.spots("left")[pie["node"]]
    page.mouse.move(x, y)
    expect(explorer.pane("left").get_by_role("tooltip")).to_contain_text(
        f"{len(members)} identical objects"
    )
    page.mouse.click(x, y)
    explorer.until("right", f"tree.selected.size === {len(members)}")
    assert explorer.selected("right") == members

    explorer.drag((x, y), (x + 15, y + 15))
    explorer.until("left", f"tree.scene.x[{members[0]}] === tree.scene.x[{members[-1]}]")
    spots = np.array(explorer.spots("left"))[members]
    assert np.ptp(spots, axis=0).max() == 0 and np.abs(spots[0] - (x, y)).max() > 3

    page.mouse.dblclick(*spots[0])
    for side in "left", "right":
        explorer.until(side, f"tree.scene.pies.length === {before - 1}")
    assert explorer.ask("left", "tree.scene.isTie.filter(Boolean).length") == len(members) - 1
    page.mouse.click(*explorer.spots("left")[members[-1]])
    explorer.act("Close pie")
    explorer.until("left", f"tree.scene.pies.length === {before}")

    explorer.menu("left", "Collapse all clades")
    explorer.until("left", "tree.scene.folds.length > 0 && !tree.scene.pies.length")
    page.mouse.dblclick(*explorer.spots("left")[pie["node"]])
    explorer.until("left", f"tree.scene.pieAt.has({pie['node']})")
