"""What twins, dates and thresholds add to a scene, to its legend and to its figure."""

import datetime
import io
from dataclasses import replace

import numpy as np
import pytest

from engine.collection import Collection
from engine.dates import day_of
from engine.errors import InputError
from engine.reading.source import Source
from engine.rooting import Root
from explorer.saving import read_project, write_project
from explorer.saving.drawings import drawing_json, read_drawing
from explorer.saving.values import Value
from explorer.scene.compose import scene_of
from explorer.scene.legend import legend_of
from explorer.scene.sending import as_json, scene_data
from explorer.scene.steps import shown_scene
from explorer.scene.themes import LIGHT
from explorer.scene.ticks import tick_levels
from explorer.state.actions import ON_SELECTION, ON_TREES, act, offered
from explorer.state.colours import CLADE
from explorer.state.display import Display
from explorer.state.project import Project
from explorer.state.stepper import Stepper
from layouts.drawing import TimeAxis
from tests.support.figures import (
    OUTBREAK,
    drawn,
    parsed,
    sheet,
    small_alignment,
    small_outbreak,
    within,
    words,
)

NAMES = list(OUTBREAK)
FROM_A = Root("node", (1,))


def shown(layout="force", **choices):
    project = drawn(small_outbreak(), layout, **{"root": FROM_A, **choices})
    return scene_of(project, 1), legend_of(project, [1])


def named(nodes):
    return sorted(NAMES[node] for node in nodes)


def kinds(legend):
    return [shape.kind for shape in legend.shapes[3:]]


def test_a_pie_is_named_by_its_earliest_member_and_tells_its_make_up():
    scene, legend = shown()
    assert [named(pie.members) for pie in scene.pies] == [NAMES[:5], NAMES[5:8], NAMES[8:10]]
    labels = [scene.labels[node] for node in scene.visible_objects]
    assert labels == ["a2 +4", "b1 +2", "c1 +1", "d", "e"]
    assert (scene.pies[0].title, scene.pies[0].details.splitlines()) == (
        "5 identical objects",
        ["ward: east (4), west (1)", "date: 2020-01-05 to 2020-03", "a2, a1, a3, a4, a5"],
    )
    assert scene.pies[2].growth == pytest.approx(2**0.5)
    assert named(scene.live) == ["a2", "b1"] and "5 types of 12 objects" in scene.caption
    assert kinds(legend) == ["pie", "root", "late"]


def test_twins_that_are_drawn_one_by_one_are_tied_and_are_no_ancestors():
    scene, legend = shown(merges_twins=False)
    assert not scene.pies and list(scene.labels) == NAMES and named(scene.live) == ["a2", "b1"]
    assert kinds(legend) == ["tie", "root", "late"]


def test_data_without_twins_or_dates_has_the_plain_legend():
    legend = legend_of(drawn(small_alignment(), "force"))
    assert not kinds(legend) and not legend.notes


def test_a_late_ancestor_is_marked_and_its_edge_runs_backward():
    scene, _ = shown("timeline")
    notes = {NAMES[one.node]: (one.sign, one.note) for one in scene.badges}
    assert notes["b1"] == ("!", "Later than its descendant d, by 10 days.")
    assert set(notes) == {"b1", "a5"} and notes["a5"][0] == "?"
    assert named(np.flatnonzero(scene.is_backward)) == ["d"]
    assert not shown(root=Root("node", (10,)))[0].is_backward
    ends = [
        one[0] + scene.drawing.axis.origin
        for one in (scene.axis.range_starts, scene.axis.range_ends)
    ]
    assert named(scene.axis.ranged) == ["a4"]
    assert [day_of(end).isoformat() for end in ends] == ["2020-03-01", "2020-03-31"]


def test_among_things_that_are_only_alike_none_is_an_ancestor_or_too_late():
    project = small_outbreak()
    table = Collection("features", tuple(NAMES), np.zeros((12, 1)))
    dataset = replace(project.dataset, collection=table, metric="euclidean")
    alike = replace(Project.of(replace(project.loaded, dataset=dataset)), choices=project.choices)
    project = drawn(alike, "force", root=FROM_A)
    scene = scene_of(project, 1)
    assert legend_of(project).shapes[1].name == scene.live_title == "Representative"
    assert len(scene.live) and not scene.badges


def test_a_range_of_dates_fades_objects_and_single_slices():
    spring = {"date_range": (2020.2, 2020.4), "root": FROM_A}
    scene, legend = shown(**spring)
    assert named(np.flatnonzero(~scene.is_faded)) == ["a4", "b1", "b2", "c1", "c2", "d"]
    assert legend.notes == ["Faded objects are dated outside 2020-03-14 to 2020-05-26, or undated."]
    figure = parsed(sheet(small_outbreak(), "force", [1], **spring))
    slices = [one for one in within(figure, "tree-1-pies", "polygon") if one.get("fill-opacity")]
    assert len(slices) == 3  # of "a" in two wards, and of "b" in one


def test_long_branches_are_dashed_and_shortened_ones_say_their_lengths():
    assert shown("unrooted", threshold=12)[0].is_dashed is None
    scene, legend = shown("unrooted", threshold=12, long_branches="dashed")
    assert named(np.flatnonzero(scene.is_dashed)) == ["e"] and scene.edge_labels is None
    assert legend.notes == ["Dashed branches are longer than 12 SNPs."]
    assert not shown("unrooted", threshold=20, long_branches="dashed")[1].notes
    cut = {"threshold": 2, "long_branches": "shortened", "root": FROM_A}
    figure = parsed(sheet(small_outbreak(), "rectangular", [1], **cut))
    assert sorted(words(figure, "tree-1-branch-numbers")) == ["20", "3"]
    assert words(figure, "tree-1-scale-bar")[0].endswith("(solid branches)")
    (dashed,) = (
        one for one in within(figure, "tree-1-edges", "path") if one.get("stroke-dasharray")
    )
    assert dashed.get("d").count("M") == 2


def test_the_halves_of_a_rooted_branch_between_pies_add_up():
    looks = {"root": Root("outgroup", (8, 9)), "display": Display(branch_numbers="length")}
    scene, _ = shown("rectangular", **looks)
    assert sorted(filter(None, scene.edge_labels)) == ["1", "1.5", "1.5", "2", "20"]


def test_objects_in_no_cluster_are_grey_unnamed_and_one_entry():
    scene, legend = shown(finder="threshold", threshold=0, colour_by=CLADE)
    keys = {key.name: (named(key.members), key.colour) for key in legend.categories}
    assert list(keys) == ["In no cluster", "No. 1", "No. 2", "No. 3"]
    assert keys["In no cluster"] == (["d", "e"], LIGHT.unknown)
    assert {scene.palette[code] for code in scene.colour[10:]} == {LIGHT.unknown}
    assert [one.size for one in scene.names] == [5, 3, 2]
    scene, _ = shown(finder="threshold", threshold=2, colour_by=CLADE)
    assert named(np.flatnonzero(scene.halo >= 0)) == ["b1", "d"]


@pytest.mark.parametrize("span", [0.01, 0.3, 4, 700])
def test_ticks_stand_at_the_dates_that_they_name(span):
    axis = TimeAxis(1200 if span > 100 else 2019.997, span, True, False)
    levels = tick_levels(axis, 0.0)
    for level in levels:
        for x, label in zip(level.x, level.labels, strict=True):
            form = ("%Y", "%b %Y", "%d %b %Y")[label.count(" ")]
            assert day_of(axis.origin + x + 1e-9) == datetime.datetime.strptime(label, form).date()
    assert any(3 <= len(level.x) <= 8 for level in levels)
    assert levels[-1].least_gap < max(span / 200, 1.01 / 365)


def test_ticks_of_plain_numbers_are_round():
    levels = tick_levels(TimeAxis(-3, 2500, False, False), 0.0)
    assert ("0", "1,000", "2,000") in [level.labels for level in levels]


@pytest.mark.parametrize("layout", ["force", "radial", "timeline"])
def test_a_saved_project_opens_to_the_same_scenes(layout, tmp_path):
    choices = {"threshold": 2, "long_branches": "shortened", "date_range": (2020.2, 2020.4)}
    project = drawn(small_outbreak(), layout, open_twins=(5,), **choices)
    write_project(project, file := io.BytesIO())
    (path := tmp_path / "saved.livetree").write_bytes(file.getvalue())
    again = read_project(Source(path))
    for pane in 0, 1:
        before, after = (as_json(scene_data(scene_of(one, pane))) for one in (project, again))
        assert before == after and '"isTie":[' in after


@pytest.mark.parametrize(
    ("name", "node", "value"), [("hubs", 10, 8), ("hubs", 1, 0), ("symbols", 0, 5)]
)
def test_saved_twins_that_are_no_groups_are_refused(name, node, value):
    picture = drawn(small_outbreak(), "force").pictures[1]
    saved = drawing_json(picture.drawing)
    saved["twins"][name][node] = value
    with pytest.raises(InputError, match="twins does not describe groups"):
        read_drawing(Value(saved), picture.result.tree)


def test_pies_are_opened_and_merged_by_the_actions_that_are_offered(show, loop):
    def on_offer():
        return {*offered(ON_SELECTION, workspace), *offered(ON_TREES, workspace)}

    def pies_after(action, *selected):
        workspace.select(selected)
        assert action in on_offer()
        act(workspace, action)
        loop.settle(workspace)
        return [NAMES[pie.node] for pie in scene_of(workspace.on_screen(), 0).pies]

    workspace = show(small_alignment())
    workspace.select([1, 2])
    assert not any("twins" in name for name in on_offer())
    workspace = show(small_outbreak())
    workspace.select([8, 9])
    assert not {"merge-twins", "merge-all-twins", "path", "collapse"} & on_offer()
    assert pies_after("open-twins", 7, 10) == ["a2", "c1"]
    assert pies_after("open-all-twins") == []
    assert pies_after("merge-twins", 9) == ["c1"]
    assert pies_after("merge-all-twins") == ["a2", "b1", "c1"]
    pies_after("path", 8, 9, 10)
    assert named(workspace.selection) == NAMES[:11]
    pies_after("root", 5, 6, 7)
    assert workspace.root == Root("node", (5,))


def test_the_steps_show_every_object_and_every_edge(show, loop):
    workspace = show(small_outbreak())
    pane, stepper = workspace.panes[0], Stepper(workspace)
    workspace.param.update(stepped_pane=0, step=99, tab="Steps")
    loop.until(lambda: pane.step_view)
    scene = shown_scene(replace(workspace.on_screen(), steps=(pane.step_view, None)), 0)
    assert stepper.position == pane.step_view.last and pane.picture.drawing.twins
    assert named(scene.visible_objects) == NAMES and not scene.pies
    assert len(scene.drawing.segments) == len(pane.picture.result.tree.edges)
    assert np.linalg.norm(np.diff(scene.drawing.segments, axis=1), axis=2).min() > 0
