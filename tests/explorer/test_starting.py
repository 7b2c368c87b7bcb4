"""What the page chooses as data and its dates come and go, and what stays as the user set it."""

from dataclasses import replace

import pytest

from engine.reading.source import Source
from engine.simulating.outbreak import Outbreak, simulated_outbreak
from explorer.opener import Opener
from explorer.state.subsets import narrow
from tests.support.projects import state, written


@pytest.fixture
def drop(workspace, loop, saved):
    data = simulated_outbreak(Outbreak(cases=30, mutations=2.0))
    labels, dates = data.matrix.labels, data.metadata["date"]
    sequences = zip(labels, data.collection.items, strict=True)
    facts = zip(labels, dates, dates[::-1], "ns" * 15, strict=True)
    files = {
        "cases.fasta": "/".join(f">{label}/{letters.decode()}" for label, letters in sequences),
        "dates.csv": "name,onset,other date,ward/" + "/".join(map(",".join, facts)),
        "matrix.csv": ",a,b,c/a,0,1,2/b,1,0,2/c,2,2,0",
    }

    opener = Opener(workspace)

    def drop(*names, waits=True):
        opener.interrupt()
        opener.open_files([Source(saved(files[name], name)) for name in names])
        if not waits:
            return None
        loop.settle(workspace)
        assert workspace.loading_job.error is None
        return [pane.picture.result.tree.method for pane in workspace.panes]

    return drop


def test_dates_that_are_dropped_later_are_used_and_leave_with_their_data(workspace, drop):
    assert workspace.opening is None
    assert drop("cases.fasta") == ["nj", "contract"]
    assert drop("dates.csv") == ["nj", "dated"]
    assert workspace.colour_by == "ward" and "'onset'" in workspace.opening.sentence
    workspace.param.update(layout="timeline", date_range=(2000.0, 2100.0))
    assert drop("matrix.csv") == ["nj", "lnj"]
    assert (workspace.layout, workspace.root, workspace.date_range) == ("force", None, None)


def test_dates_that_come_while_their_data_is_read_are_joined_to_it(workspace, drop):
    drop("cases.fasta", waits=False)
    assert drop("dates.csv") == ["nj", "dated"] and len(workspace.dataset.matrix) == 30
    drop("cases.fasta", waits=False)
    assert drop("matrix.csv") == ["nj", "lnj"] and len(workspace.dataset.matrix) == 3


def test_the_users_own_method_stays_when_dates_come(workspace, drop):
    drop("cases.fasta")
    workspace.panes[1].choose_method("mst")
    assert drop("dates.csv") == ["nj", "mst"] and workspace.opening.method == "dated"


def test_another_column_of_dates_or_none(workspace, loop, drop):
    drop("cases.fasta", "dates.csv")
    workspace.layout, before = "timeline", workspace.panes[1].picture.result.tree
    Opener(workspace).date_by("other date")
    loop.settle(workspace)
    assert workspace.panes[1].picture.result.tree.to_newick() != before.to_newick()
    Opener(workspace).date_by("none")
    loop.settle(workspace)
    assert (workspace.panes[1].method, workspace.layout, workspace.root) == (
        "contract",
        "force",
        None,
    )


def test_a_threshold_outlasts_a_subset_but_not_another_unit(workspace, loop, drop):
    drop("cases.fasta", "dates.csv")
    Opener(workspace).reread(metric="differences")
    loop.settle(workspace)
    workspace.set_threshold(2)
    narrow(workspace, range(20))
    loop.settle(workspace)
    assert (workspace.finder, workspace.threshold, workspace.panes[1].method) == (
        "threshold",
        2,
        "dated",
    )
    Opener(workspace).reread(metric="p")
    loop.settle(workspace)
    assert (workspace.finder, workspace.threshold) == ("communities", None)


def test_all_of_it_is_saved(workspace, loop, drop, read):
    drop("cases.fasta", "dates.csv")
    Opener(workspace).date_by("onset")
    loop.settle(workspace)
    narrow(workspace, range(25))
    loop.settle(workspace)
    workspace.set_threshold(1)
    workspace.param.update(
        layout="timeline", date_range=(2000.0, 2100.0), long_branches="shortened"
    )
    loop.settle(workspace)
    project = workspace.snapshot()
    assert project.choices.root.kind == "dates" and project.choices.opening
    again = read(written(project))
    assert state(again) == state(project) and again.dataset.date_column == "onset"
    rebuilt = replace(again, pictures=(None, None)).drawn([0, 1])
    assert state(rebuilt) == state(project)
