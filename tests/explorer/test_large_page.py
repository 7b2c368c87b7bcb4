"""The state and the views on data whose trees are built in parts."""

import csv
import io
from dataclasses import replace

import pytest
from scipy.spatial.distance import cdist

from engine import DistanceMatrix
from engine.errors import InputError
from engine.grouping import BY_THRESHOLD
from engine.limits import Limits
from engine.methods import METHODS
from explorer import wording
from explorer.exports import EXPORTS
from explorer.opener import Opener
from explorer.state.actions import ON_SELECTION, ON_TREES, act, offered
from explorer.state.allowance import Allowance
from explorer.state.colours import TAGS
from explorer.state.history import History
from explorer.state.starting import with_tags
from explorer.state.tagging import change_tags, suggest_tags, tag_selection
from explorer.state.tags import NO_TAGS
from explorer.views.tabs.clades_tab import CladesTab
from explorer.views.tabs.matrix_tab import MatrixTab
from explorer.views.tabs.selection_tab import SelectionTab
from explorer.views.tabs.why_tab import WhyTab
from explorer.views.tags.checks import Checks
from tests.support.blobs import blob_points, blob_table
from tests.support.projects import of_files

COUNT = 150


@pytest.fixture
def large(show, saved, monkeypatch):
    """A workspace that fails as soon as anything asks for all its distances."""
    whole = DistanceMatrix._empty_square

    def unless_large(matrix):
        assert not matrix.is_large
        return whole(matrix)

    monkeypatch.setattr(DistanceMatrix, "_empty_square", unless_large)
    return show(of_files(saved(blob_table(COUNT), "blobs.csv"), divide=True, standardise=False))


def at_rest(loop, workspace):
    loop.until(lambda: loop.actions.empty() and not workspace.is_busy)


def exported(name, workspace, panes=(1,)):
    EXPORTS[name].function(workspace.on_screen(), panes, file := io.BytesIO())
    return list(csv.DictReader(io.StringIO(file.getvalue().decode())))


def test_every_action_works_and_can_be_undone(large, loop):
    history, start = History(large), large.snapshot().choices
    for table in ON_SELECTION, ON_TREES:
        for name in table:
            large.select(range(0, 40, 3))
            at_rest(loop, large)
            act(large, name)
            at_rest(loop, large)
            assert [job.error for job in large._jobs if job.error] == [], name
            while history.can_undo:
                history.undo()
                at_rest(loop, large)
            assert replace(large.snapshot().choices, tab=start.tab) == start


def test_a_selection_is_rebuilt_exactly_and_back_is_at_once(large, loop):
    before, chosen = large.on_screen().pictures, list(range(0, COUNT, 5))
    assert wording.tree_title(before[0].result) == "Neighbor-Joining, approximate"
    assert wording.stress(before[0].result.scores).startswith("≈ ")
    large.select(chosen)
    assert next(iter(offered(ON_SELECTION, large).values())).title == "Rebuild exactly"
    act(large, "rebuild")
    loop.settle(large)
    points = blob_points(COUNT)[chosen]
    assert large.dataset.matrix.values == pytest.approx(cdist(points, points))
    for pane in large.panes:
        assert not pane.picture.result.tree.is_approximate
        assert not pane.picture.result.scores.sampled_pairs
    act(large, "back")
    assert large.on_screen().pictures == before


def test_a_selection_that_is_too_large_says_so_beforehand(large):
    large.allowance = Allowance(Limits(exact_objects=20))
    large.select(range(21))
    action = offered(ON_SELECTION, large)["rebuild"]
    assert action.title == "Rebuild in parts" and "up to 20 objects" in action.help


def test_what_cannot_run_is_refused_and_does_not_carry_over(large, loop):
    for name, value in ("finder", BY_THRESHOLD), ("edge_marks", "bootstrap"):
        large.choose(name, value)
        assert "built in parts" in str(large.refusal) and getattr(large, name) != value
    Opener(large).reread(divide=None)
    loop.settle(large)
    assert not large.dataset.matrix.is_large
    large.panes[0].choose_method("sandwich")
    large.param.update(finder="cladenet-union", edge_marks="match")
    large.set_display(branch_numbers="support")
    Opener(large).reread(divide=True)
    loop.settle(large)
    assert not any(METHODS[pane.method].obstacle(large.cache) for pane in large.panes)
    assert (large.edge_marks, large.display.branch_numbers) == ("none", "none")
    assert all(pane.picture.result.tree.is_approximate for pane in large.panes)


def test_a_cancelled_change_keeps_the_trees_on_show(large):
    before = large.snapshot()
    large.layout = "radial" if large.layout != "radial" else "force"
    large.panes[1].set_value(0.9)
    large.keep_shown(large.panes[1])
    assert (large.snapshot().choices, large.snapshot().pictures) == (
        before.choices,
        before.pictures,
    )


def test_the_tabs_give_true_distances_and_say_what_is_estimated(large, loop):
    def shown(tab, view, markup):
        large.tab = tab
        built = view(large)
        at_rest(loop, large)
        return getattr(built, markup).html

    large.select([7])
    points = blob_points(COUNT)
    nearest = cdist(points[[7]], points)[0].argsort()[1]
    in_data = shown("Selection", SelectionTab, "_markup").partition("Nearest in the data")[2]
    assert in_data.partition('data-key="')[2].startswith(f'select {nearest}"')
    large.select(range(0, COUNT, 3))
    assert "judged by a sample" in shown("Why close", WhyTab, "_verdict")
    assert "Approximate" in shown("Clades", CladesTab, "_table")
    assert "from sampled pairs" in shown("Matrix", MatrixTab, "_words")
    assert "approximate neighbours" in shown("Tags", Checks, "_markup")


def test_tags_are_suggested_and_tables_say_that_the_tree_is_approximate(large, loop):
    for kind in "abc":
        large.search(f"kind_{kind}")
        loop.settle(large)
        large.select(large.selection[:20])
        tag_selection(large, kind)
    suggest_tags(large, is_for_all=True)
    loop.settle(large)
    rows = exported("tags", large)
    assert all(f"kind_{row['Tag'] or row['Suggested tag']}" == row["kind"] for row in rows)
    for name in "clades", "ancestors":
        assert {row["Tree"] for row in exported(name, large)} == {"approximate"}
    assert "Clade, right (approximate)" in exported("objects", large)[0]


def test_without_tags_the_colours_are_the_same_however_the_tags_went(large):
    large.select([0])
    tag_selection(large, "one")
    assert large.colour_by == TAGS
    lost = with_tags(large.snapshot().choices, NO_TAGS, large.dataset)
    change_tags(large, lambda _tags: NO_TAGS)
    assert lost.colour_by == large.colour_by == "kind"


def test_too_many_distances_are_not_exported(large, monkeypatch):
    assert len(exported("distances", large)) == COUNT
    monkeypatch.setattr("explorer.exports.USUAL_LIMITS", Limits(exact_objects=100))
    with pytest.raises(InputError, match="Rebuild a selection"):
        exported("distances", large)
