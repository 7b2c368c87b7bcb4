"""What a teacher shows: the star of the joining methods, heights, sizes, sliders, lessons."""

import re
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform
from sklearn.metrics import adjusted_rand_score

import engine
from engine.cache import StageCache
from engine.comparing.sizes import root_only_nodes
from engine.methods import METHODS
from engine.methods.stops import ANCESTOR_ENDS
from engine.rooting import Root
from explorer.scene.sheet import sheet_of
from explorer.scene.steps import shown_scene
from explorer.state.actions import ON_SELECTION, act
from explorer.state.choices import PaneChoices
from explorer.state.counts import unseen_branches
from explorer.state.lessons import LESSONS, open_lesson
from explorer.state.loaded import Loaded
from explorer.state.making import remake, typed_data
from explorer.state.project import Project
from explorer.state.stepper import Stepper
from explorer.state.tagging import suggest_tags, tag_selection
from explorer.views.parameter_control import ParameterControl
from explorer.views.tabs.compare_tab import CompareTab
from explorer.views.tree_pane import TreePane
from layouts.table import LAYOUTS
from tests.support.data import generated
from tests.support.figures import parsed, sample, small_outbreak, within, words

CLOCK_LIKE = [name for name, entry in METHODS.items() if entry.is_clock_like]


def of_points(count, kind="points"):
    return Project.of(typed_data(generated(kind, count)))


def with_panes(project, left, right, **choices):
    panes = tuple(PaneChoices(one) if isinstance(one, str) else one for one in (left, right))
    return replace(project, choices=replace(project.choices, panes=panes, **choices))


def stepping(workspace, loop):
    """Yields each step of the right pane, with the project that shows it."""
    stepper, pane = Stepper(workspace), workspace.panes[1]
    workspace.tab = "Steps"
    loop.until(lambda: pane.step_view)
    for number, step in enumerate(stepper.steps):
        stepper.go_to(number)
        loop.until(lambda number=number: pane.step_view.number == number)
        yield step, replace(workspace.on_screen(), steps=(None, pane.step_view))


def text_of(markup):
    return " ".join(re.sub("<[^>]*>", " ", markup.html).split())


@pytest.fixture
def lesson(show, loop):
    def opened(name):
        workspace = show(sample("live8"))
        open_lesson(workspace, name)
        loop.settle(workspace)
        return workspace

    return opened


def test_the_first_lesson_shows_each_branch_of_length_zero_with_its_number(lesson):
    project = lesson("ancestors").on_screen()
    for pane, zeros in enumerate((4, 0)):
        scene = shown_scene(project, pane)
        points = scene.drawing.positions
        drawn = np.linalg.norm(points - points[scene.drawing.parents], axis=1)
        is_zero = np.array(scene.edge_labels) == "0"
        assert is_zero.sum() == zeros and (drawn[is_zero] > drawn.max() / 3).all()
        assert not scene.drawing.to_scale


@pytest.mark.parametrize(("layout", "unseen"), [("unrooted", [4, 0]), ("force", [0, 0])])
def test_branches_that_a_layout_hides_are_counted(layout, unseen):
    project = with_panes(sample("live8"), "nj", "lnj", layout=layout).drawn([0, 1])
    assert list(map(unseen_branches, project.pictures)) == unseen


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("method", ["nj", "lnj"])
def test_the_spokes_lead_to_the_rows_of_the_next_matrix(method, layout, show, loop):
    workspace = show(
        with_panes(small_outbreak(), "nj", method, layout=layout, root=Root("midpoint"))
    )
    steps = list(stepping(workspace, loop))
    for (step, project), (following, _) in pairwise(steps):
        scene = shown_scene(project, 1)
        graph = nx.Graph(list(enumerate(scene.drawing.parents.tolist())))
        centre = len(graph) - 1
        assert set(graph[centre]) - {centre} == set(following.working.nodes.tolist())
        assert scene.is_spoke.sum() == len(following.working.nodes)
        assert (~scene.is_unbuilt & ~scene.is_spoke).sum() == step.edge_count
        assert (scene.is_dashed == scene.is_spoke).all() and not scene.rooted
    assert shown_scene(steps[-1][1], 1).is_spoke is None


@pytest.mark.parametrize("layout", ["force", "unrooted", "radial"])
def test_the_first_step_is_a_regular_star_in_a_figure_too(layout, show, loop):
    workspace = show(with_panes(sample("live8"), "nj", "lnj", layout=layout))
    _, project = next(stepping(workspace, loop))
    points = shown_scene(project, 1).drawing.positions @ [1, 1j]
    spokes = points[:8] - points[8]
    assert np.abs(spokes) == pytest.approx(abs(spokes[0]))
    assert np.diff(np.sort(np.angle(spokes))) == pytest.approx(np.pi / 4)
    (dashed,) = within(parsed(sheet_of(project, [1])), "tree-1-edges", "path")
    assert dashed.get("stroke-dasharray") and dashed.get("d").count("L") == 8


@pytest.mark.parametrize("kind", ["points", "zeros"])
@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize("method", ["lnj", "upgma"])
def test_the_fewest_objects_can_be_stepped_through(method, count, kind, show, loop):
    workspace = show(with_panes(of_points(count, kind), "nj", method))
    for _, project in stepping(workspace, loop):
        assert sorted(words(parsed(sheet_of(project, [1])), "tree-1-labels")) == sorted(
            workspace.dataset.matrix.labels
        )


@pytest.mark.parametrize(("method", "scipys"), [("upgma", "average"), ("wpgma", "weighted")])
def test_the_steps_of_a_clock_show_scipys_heights_in_any_layout(method, scipys, show, loop):
    refitted = with_panes(of_points(7), "nj", PaneChoices(method, fit="refit"), layout="force")
    heights = linkage(squareform(refitted.dataset.matrix.values), scipys)[:, 2] / 2
    for made, (_, project) in enumerate(stepping(show(refitted), loop)):
        scene = shown_scene(project, 1)
        written = [float(scene.node_names[7 + at].split()[-1]) for at in range(made)]
        assert len(scene.node_names) == made and written == pytest.approx(heights[:made], rel=5e-3)
        ticks = scene.axis.levels[-1]
        on_axis = np.interp(scene.drawing.positions[:, 0], ticks.x, list(map(float, ticks.labels)))
        assert on_axis == pytest.approx([0] * 7 + list(heights), abs=heights[-1] / 200)
        assert scene.rooted == (made == 6) and scene.is_spoke is None
    figure = parsed(sheet_of(project, [0, 1]))
    assert "0" in [one.rstrip("0").rstrip(".") or "0" for one in words(figure, "tree-2-dates")]
    assert len(words(figure, "tree-2-node-names")) == 6 and not words(figure, "tree-1-dates")


@pytest.mark.parametrize("method", CLOCK_LIKE)
def test_heights_are_shown_only_while_they_are_true(method):
    def has_axis(fit="built", **choices):
        project = with_panes(of_points(9), "nj", PaneChoices(method, fit=fit))
        project = replace(
            project, choices=replace(project.choices, layout="rectangular", **choices)
        )
        return shown_scene(project.drawn([1]), 1).axis is not None

    assert has_axis() and has_axis(root=Root("midpoint"))
    assert not has_axis("refit") and not has_axis(root=Root("outgroup", (0,)))


def test_the_upgma_lesson_shows_heights_and_no_saving_of_nodes(lesson, loop):
    workspace = lesson("rates")
    counts, compare = TreePane(workspace, workspace.panes[1])._counts, CompareTab(workspace)._markup
    scene = shown_scene(workspace.on_screen(), 0)
    assert list(scene.node_names.values()) == ["height 2", "height 4", "height 5"]
    assert "as many nodes, root aside" in text_of(counts)
    assert "Right minus left, root aside 0 0 0 0 " in text_of(compare)

    equal_rates = [[0, 2, 4, 4], [2, 0, 4, 4], [4, 4, 0, 2], [4, 4, 2, 0]]
    remake(workspace, typed_data(engine.DistanceMatrix(equal_rates, "ABCD")))
    loop.settle(workspace)
    left, right = (pane.picture.drawing.positions for pane in workspace.panes)
    assert left[:4] == pytest.approx(right[:4])


@pytest.mark.parametrize(
    ("newick", "expected"),
    [
        ("[&R]((a:1,b:1):1,(c:1,d:1):1);", 1),
        ("[&R](a:1,b:1,(c:1,d:1):1);", 0),
        ("[&R](b:1,(c:1,d:1):1)a;", 0),
        ("[&U]((a:1,b:1):1,(c:1,d:1):1);", 0),
    ],
)
def test_only_a_root_that_parts_nothing_is_left_out(newick, expected, saved):
    tree = engine.read_tree(saved(newick), inner_labels=True)
    cache = StageCache(engine.DistanceMatrix(1 - np.eye(4), tree.labels))
    assert root_only_nodes(cache, tree, True) == expected


def test_a_root_on_a_stalk_or_between_twins_is_counted_as_drawn():
    cache = StageCache(engine.DistanceMatrix(np.zeros((2, 2)), "ab"))
    tree = engine.Tree([[2, 0], [2, 1], [3, 2]], [0, 0, 1], "ab", root=3)
    assert [root_only_nodes(cache, tree, merges) for merges in (False, True)] == [2, 1]


def test_each_slider_that_trades_nodes_has_the_most_ancestors_on_the_left(show, loop):
    project = Project.of(Loaded.of_sample("copies"))
    traded = [
        name
        for name, entry in METHODS.items()
        if any(one.ends == ANCESTOR_ENDS for one in entry.parameters)
    ]
    assert {"lnj", "promote", "contract", "stemma"} <= set(traded)
    for method in traded:
        workspace = show(with_panes(project, "nj", method))
        pane, live = workspace.panes[1], []
        slider = ParameterControl(workspace, pane)._slider
        for place in (0, slider.end):
            slider.value = place
            loop.settle(workspace)
            assert slider.value == place
            live.append(pane.picture.result.scores.live)
        assert live[0] > live[1], method


def test_the_mining_lesson_goes_as_it_says_after_another_lesson(lesson, loop):
    workspace, tasks = lesson("copying"), " ".join(LESSONS["mining"].tasks)
    open_lesson(workspace, "mining")
    loop.settle(workspace)
    labels, kinds = workspace.dataset.matrix.labels, np.array(workspace.dataset.metadata["kind"])
    pane, opening = workspace.panes[1], workspace.opening
    assert (pane.method, workspace.finder) == (opening.method, opening.finder)
    assert adjusted_rand_score(kinds, pane.picture.result.clades[: len(kinds)]) > 0.6

    workspace.search(re.search("“(.*)”", tasks)[1])
    loop.settle(workspace)
    (kind,) = set(kinds[list(workspace.selection)])
    for action in "like", "why":
        assert ON_SELECTION[action].title in tasks
        act(workspace, action)
        loop.settle(workspace)
    assert len(workspace.selection) > 5 and set(kinds[list(workspace.selection)]) == {kind}
    tag_selection(workspace, kind)
    suggest_tags(workspace)
    loop.settle(workspace)
    suggested = kinds[np.array(workspace.tags.suggested(labels)) == kind]
    assert len(suggested) >= 5 and (suggested == kind).mean() > 0.6
