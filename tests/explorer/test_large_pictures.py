"""What is sent and exported of a tree with very many objects."""

import base64
import json
import re
from dataclasses import replace

import numpy as np
import pytest

from explorer.figures import html, thinning
from explorer.figures.page import page_of
from explorer.figures.planning import plots_of
from explorer.scene import pies, sending
from explorer.scene.compose import scene_of
from explorer.scene.groups import fills_of
from explorer.scene.sending import as_json, objects_data, scene_data
from explorer.scene.sheet import sheet_of
from explorer.views import tree_canvas
from tests.support.figures import drawn, large_sheet, small_outbreak


@pytest.fixture
def few_are_many(monkeypatch):
    for module in sending, pies, tree_canvas:
        monkeypatch.setattr(module, "MANY_OBJECTS", 3)


def test_packed_arrays_have_the_same_values(request):
    project = drawn(small_outbreak(), "rectangular")
    scene, names = scene_of(project, 1), project.dataset.matrix.labels
    plain = json.loads(as_json(scene_data(scene, names)))
    request.getfixturevalue("few_are_many")
    packed = json.loads(as_json(scene_data(scene, names)))
    for key in "x", "y", "parent", "foldedInto", "isTie", "colour":
        values = np.frombuffer(base64.b64decode(packed[key]["bytes"]), packed[key]["packed"])
        assert values.tolist() == plain[key]
    assert objects_data(project.dataset)["details"] == []


def test_a_pie_is_described_alike_on_request():
    project = drawn(small_outbreak(), "force")
    picture, listed = project.pictures[1], scene_of(project, 1).pies
    fills = fills_of(project, picture)
    assert listed
    for pie in listed:
        assert pies.pie_details(project, picture, fills, pie.node) == pie.details


def test_a_change_of_display_sends_no_geometry_again(show, few_are_many):
    workspace = show(drawn(small_outbreak(), "force"))
    canvas, changed, answers = tree_canvas.TreeCanvas(workspace, workspace.panes[1]), [], []
    canvas.param.watch(lambda event: changed.append(event.name), ["scene", "geometry", "texts"])
    workspace.display = replace(workspace.display, dark=True)
    assert changed == ["scene"] and canvas.objects == "null"

    canvas._send_msg = answers.append
    canvas._handle_msg({"kind": "facts", "values": [1, [2, -1, 10**6], None]})
    facts = json.loads(answers[0])
    assert facts["objects"] == [2]
    assert facts["details"] == sending.describe_objects(workspace.dataset)[2:3]


@pytest.mark.parametrize("layout", ["unrooted", "rectangular", "radial"])
def test_a_thinned_figure_keeps_the_selection_and_says_what_it_lacks(monkeypatch, layout):
    monkeypatch.setattr(thinning, "MOST_WHOLE", 300)
    monkeypatch.setattr(thinning, "_MOST_KEPT", 100)
    sheet = large_sheet(1500, layout)
    (plot,) = plots_of(sheet)
    nodes, scene = [item.node for item in plot.items], plot.scene
    assert 50 < len(nodes) <= 101 and sheet.selection[0] in nodes
    is_drawn = ~scene.is_left_out
    assert is_drawn[nodes].all() and is_drawn[scene.drawing.parents[is_drawn]].all()
    assert is_drawn.sum() < 500
    assert f"{len(nodes)} of 1,500 symbols" in page_of(sheet).content


def test_a_web_page_says_what_it_lacks(monkeypatch, few_are_many):
    monkeypatch.setattr(html, "MOST_WHOLE", 3)
    project = drawn(small_outbreak(), "force")
    for most, has_details in (10**6, True), (0, False):
        monkeypatch.setattr(html, "_MOST_DETAILS", most)
        page = html.html(sheet_of(project, [0]), project)
        data = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])
        assert bool(data["objects"]["details"]) == has_details == ("no details" not in page)
