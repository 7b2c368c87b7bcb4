"""Tags in the workspace: giving, suggesting, undoing and saving them."""

import io
from dataclasses import replace

import numpy as np
import pytest
from sklearn.datasets import make_blobs

from engine.errors import InputError
from engine.reading.options import Options
from engine.reading.source import Source
from explorer.exports import EXPORTS
from explorer.opener import Opener
from explorer.saving.tags import read_tags
from explorer.saving.values import Value
from explorer.scene.colouring import tag_colours
from explorer.scene.compose import scene_of
from explorer.scene.legend import legend_of
from explorer.state.colours import CLADE, TAGS
from explorer.state.history import History
from explorer.state.loaded import Loaded
from explorer.state.project import Project
from explorer.state.subsets import go_back, narrow
from explorer.state.tagging import change_tags, suggest_tags, tag_selection
from explorer.state.tags import NO_TAGS

CENTRES = [[0, 0], [30, 0], [0, 90]]


def table(seed=0, rows=range(30)):
    """Three far groups of ten rows, in order."""
    points = make_blobs(30, centers=CENTRES, shuffle=False, random_state=seed)[0]
    return "name,x,y\n" + "".join(f"p{at},{points[at, 0]},{points[at, 1]}\n" for at in rows)


@pytest.fixture
def blobs(show, saved):
    return show(Project.of(Loaded.of([Source(saved(table(), "blobs.csv"))], Options())))


def give(workspace, objects, name):
    workspace.select(objects)
    tag_selection(workspace, name)


def shown(workspace):
    return list(workspace.tags.shown(workspace.dataset.matrix.labels))


def test_an_object_has_one_tag_and_names_differ_in_more_than_case():
    tags = NO_TAGS.tagging("ab", " Red\n cars\0").tagging("bc", "blue").tagging("d", "RED CARS")
    assert tags.given("abcde") == ("Red cars", "blue", "blue", "Red cars", "")
    assert tags.renaming("blue", "Blue").names == ["Red cars", "Blue"]
    assert tags.renaming("blue", "red cars").given("abcd") == ("Red cars",) * 4
    assert tags.tagging("bc", "green").names == ["Red cars", "green"]
    assert not tags.untagging("abcd")
    assert NO_TAGS.taking("abc", ["y", " ", "x"]).given("abc") == ("y", "", "x")


def test_a_tag_keeps_its_colour_when_another_goes():
    tags = NO_TAGS.tagging("a", "one").tagging("b", "two")
    before, after = tag_colours(tags), tag_colours(tags.untagging("a").tagging("c", "three"))
    assert after == {"two": before["two"], "three": before["one"]}


@pytest.mark.parametrize(("name", "cause"), [(" \t", "needs a name"), ("x" * 81, "80 characters")])
def test_a_bad_name_is_refused_and_the_selection_stays(blobs, name, cause):
    give(blobs, [1, 2], name)
    assert cause in str(blobs.refusal) and blobs.selection == (1, 2) and not blobs.tags


def test_tags_colour_and_are_found_and_undone(loop, blobs):
    history = History(blobs)
    for objects, name in (range(10), "west"), (range(8, 20), "east"):
        blobs.select(objects)
        loop.settle(blobs)
        tag_selection(blobs, name)
        loop.settle(blobs)
    assert "2 objects left" in blobs.notice and blobs.colour_by == TAGS
    legend = {one.name: one.members.tolist() for one in legend_of(blobs.on_screen()).categories}
    assert legend == {"west": [*range(8)], "east": [*range(8, 20)], "No tag": [*range(20, 30)]}
    colours = scene_of(blobs.on_screen(), 1).colour
    assert len(set(colours[[0, 8, 20]])) == 3 == len(set(colours))
    history.undo()
    assert shown(blobs) == ["west"] * 10 + [""] * 20 and blobs.selection == (*range(8, 20),)
    history.redo()
    blobs.search("east")
    loop.settle(blobs)
    assert sorted(blobs.selection) == [*range(8, 20)]
    change_tags(blobs, lambda tags: tags.without("east").without("west"))
    assert blobs.colour_by == CLADE


def test_suggestions_are_marked_until_accepted_and_far_objects_must_be_asked_for(loop, blobs):
    give(blobs, [0], "west")
    give(blobs, [10], "east")
    suggest_tags(blobs)
    loop.settle(blobs)
    west, east = ([name, *[f"{name} (suggested)"] * 9] for name in ("west", "east"))
    assert shown(blobs) == west + east + [""] * 10 and "(10) got none" in blobs.notice
    assert len(set(scene_of(blobs.on_screen(), 0).colour)) == 5
    change_tags(blobs, lambda tags: tags.accepting(blobs.dataset.matrix.labels[:10]))
    suggest_tags(blobs, is_for_all=True)
    loop.settle(blobs)
    assert shown(blobs)[:20] == ["west"] * 10 + east
    assert all(name.endswith("(suggested)") for name in shown(blobs)[20:])


def test_tags_outlast_a_subset_and_are_saved_whole(loop, blobs, read):
    give(blobs, [0], "west")
    narrow(blobs, range(10, 30))
    loop.settle(blobs)
    give(blobs, [0], "east")
    suggest_tags(blobs)
    loop.settle(blobs)
    EXPORTS["project"].function(blobs.snapshot(), [0, 1], file := io.BytesIO())
    reopened = read(file.getvalue()).choices
    assert (reopened.tags, reopened.colour_by) == (blobs.tags, TAGS)
    go_back(blobs)
    assert shown(blobs)[:12] == ["west", *[""] * 9, "east", "east (suggested)"]


def test_tags_stay_with_their_data_and_do_not_pass_to_namesakes(loop, show, saved):
    blobs = show(Project.of(Loaded.of([Source(saved(table(0, range(25)), "a.csv"))], Options())))
    opener, expected = Opener(blobs), ["", "west", ""]
    give(blobs, [1], "west")
    opener.reread(metric="manhattan")
    loop.settle(blobs)
    assert shown(blobs)[:3] == expected and blobs.colour_by == TAGS
    opener.open_files([Source(saved(table(0, range(25, 30)), "more.csv"))])
    loop.settle(blobs)
    opener.add_dropped_data()
    loop.settle(blobs)
    assert shown(blobs) == expected + [""] * 27
    opener.open_files([Source(saved(table(seed=1), "b.csv"))])
    loop.settle(blobs)
    assert blobs.dataset.name == "b.csv" and not blobs.tags and blobs.colour_by != TAGS
    assert "Undo brings" in blobs.notice


def test_a_pie_of_twins_lists_its_tags(workspace):
    project = workspace.on_screen()
    pie = scene_of(project, 1).pies[0]
    tags = NO_TAGS.tagging(np.array(project.dataset.matrix.labels)[pie.members[:1]], "first")
    choices = replace(project.choices, tags=tags, colour_by=TAGS)
    assert "first (1)" in str(scene_of(replace(project, choices=choices), 1).pies[0])


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"name": "one"}, "a name twice"),
        ({"name": " "}, "empty or too long"),
        ({"objects": []}, "no object"),
        ({"suggested": ["a"]}, "two tags"),
        ({"objects": ["z"]}, "the data lacks"),
        ({"objects": [1]}, "other than text"),
    ],
)
def test_damaged_tags_are_refused(change, fault):
    one, two = (
        {"name": n, "colour": 0, "objects": [o], "suggested": []}
        for n, o in (("one", "a"), ("two", "b"))
    )
    with pytest.raises(InputError, match=fault):
        read_tags(Value([one, two | change], "tags"), ("a", "b"))
