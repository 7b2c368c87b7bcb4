"""The simulators on the page: what they open with, what carries over, and their saving."""

from dataclasses import replace

import pytest

from engine import InputError
from engine.assessing.trial import closest_earlier, right_sources, trial
from engine.result import build
from engine.simulating.live_tree import TRUTH
from engine.simulating.table import SIMULATORS
from engine.twins import has_twins, twin_types
from explorer.opener import Opener
from explorer.state.choices import TRUE_TREE
from explorer.state.lessons import LESSONS
from explorer.state.making import simulate_again, simulated_data, start_simulating
from explorer.state.project import Project
from explorer.state.simulators import PAGE_SIMULATORS
from sample_data import SAMPLES
from tests.support.projects import changed, state, written


@pytest.fixture
def simulating(show, loop):
    def opened(kind):
        workspace = show(Project.of(LESSONS["rates"].data()))
        start_simulating(workspace, PAGE_SIMULATORS[kind].first)
        loop.settle(workspace)
        return workspace

    return opened


@pytest.mark.parametrize("kind", SIMULATORS)
def test_sliders_start_on_a_stop_and_stay_in_range(kind):
    entry = PAGE_SIMULATORS[kind]
    for name, slider in entry.sliders.items():
        assert getattr(entry.first, name) in slider.values
        for value in slider.values:
            assert getattr(SIMULATORS[kind].asked({name: value}), name) == value


@pytest.mark.parametrize(
    ("kind", "method"), [("tree", "lnj"), ("outbreak", "dated"), ("tradition", "stemma")]
)
def test_a_simulation_opens_beside_its_truth_and_is_saved_whole(
    simulating, loop, read, kind, method
):
    workspace, entry = simulating(kind), PAGE_SIMULATORS[kind]
    assert [pane.method for pane in workspace.panes] == [TRUE_TREE, method]
    assert (workspace.tab, workspace.colour_by) == ("Simulation", "in truth")

    moved = {name: slider.values[2] for name, slider in entry.sliders.items()}
    simulate_again(workspace, asked := replace(entry.first, seed=5, **moved))
    loop.settle(workspace)
    assert [pane.method for pane in workspace.panes] == [TRUE_TREE, method]
    content = written(project := workspace.snapshot())
    reopened = read(content)
    assert (len(reopened.dataset.matrix), reopened.loaded.made) == (8, asked)
    assert state(reopened) == state(project)
    for name in moved:
        with pytest.raises(InputError, match=f"made.*{name} is out of range"):
            read(changed(content, ["data", "made", name], 10**6))


def test_another_distance_keeps_the_truth_and_outlasts_a_slider(simulating, loop):
    workspace = simulating("outbreak")
    truth, about = workspace.dataset.trees[TRUTH], workspace.dataset.description
    Opener(workspace).reread(metric="p")
    loop.settle(workspace)
    assert (workspace.dataset.trees[TRUTH], workspace.dataset.description) == (truth, about)
    simulate_again(workspace, replace(workspace.loaded.made, cases=10))
    loop.settle(workspace)
    assert (len(workspace.dataset.matrix), workspace.dataset.metric) == (10, "p")


def test_no_lesson_has_the_name_of_a_sample_in_the_menu_that_they_share():
    assert not LESSONS.keys() & SAMPLES.keys()


def tried(lesson, **changes):
    """The cache, the truth and the right pane's scores, once a class has moved these sliders."""
    project = Project.of(simulated_data(replace(LESSONS[lesson].data().made, **changes)))
    cache, truth = project.cache, project.dataset.trees[TRUTH]
    return cache, truth, trial(cache, truth, build(cache, LESSONS[lesson].methods[1], {}))


def test_the_outbreak_lessons_tasks_show_what_they_hint_at():
    cache, truth, first = tried("outbreak")
    assert first.sources > right_sources(cache, truth, closest_earlier(cache)) + 0.1
    cache, _, slow = tried("outbreak", mutations=0.5)
    assert has_twins(cache.get(twin_types)) and slow.sources < first.sources - 0.1
    assert tried("outbreak", delay=28.0)[2].ancestors.found < first.ancestors.found


def test_the_copying_lessons_tasks_show_what_they_hint_at():
    _, truth, first = tried("copying")
    assert first.ancestors.found >= 0.75 * first.ancestors.true
    assert tried("copying", survival=0.25)[1].node_count > truth.node_count
    assert tried("copying", contamination=1.0)[2].splits.found < 0.75 * first.splits.found
