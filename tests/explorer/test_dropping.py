"""Files that are dropped beside the data on show."""

import numpy as np
import pytest

from engine.errors import Doubt
from engine.reading.source import Source
from explorer.exports import EXPORTS
from explorer.opener import Opener
from explorer.state.loaded import TableError
from tests.support.collections import encoded, picture, prose

HEADER = "FILE,locA,locB,locC/"
FIRST = HEADER + "a,1,1,1/b,1,1,2/c,2,5,2/d,2,5,3"


@pytest.fixture
def opener(workspace):
    return Opener(workspace)


@pytest.fixture
def drop(workspace, loop, opener, saved):
    def drop(*files):
        opener.open_files([Source(saved(content, name)) for name, content in files])
        loop.settle(workspace)
        return workspace.dataset

    return drop


def test_adding_keeps_metadata_and_settings_and_marks_the_new(workspace, loop, opener, drop):
    before = drop(("week1.csv", FIRST), ("about.csv", "id,ward/a,n/b,n/c,s/d,s/e,w"))
    workspace.layout = "radial"
    workspace.panes[1].choose_method("lnj")
    workspace.panes[1].set_value(0.5)
    assert drop(("week2.csv", HEADER + "e,2,5,LNF")) is before
    assert workspace.dropped_data.new_objects == 1
    opener.add_dropped_data()
    loop.settle(workspace)
    dataset = workspace.dataset
    assert dataset.matrix.values[4].tolist() == [2, 2, 0, 0, 0]
    assert dataset.metadata["ward"] == tuple("nnssw")
    assert (workspace.colour_by, workspace.layout, workspace.panes[1].value) == (
        "ward",
        "radial",
        0.5,
    )
    assert (workspace.selection, workspace.dropped_data) == ((4,), None)
    assert dataset.metadata["from file"] == ("week1.csv",) * 4 + ("week2.csv",)

    opener.reread(metric="allele-share")
    loop.settle(workspace)
    assert workspace.dataset.matrix.values[4, 0] == 1


def test_replacing_and_a_revised_table(workspace, loop, opener, drop):
    drop(("week1.csv", FIRST))
    drop(("week2.csv", HEADER + "a,1,1,1/e,2,5,9/f,2,6,9"))
    opener.open_dropped_data_instead()
    loop.settle(workspace)
    assert workspace.dataset.matrix.labels == tuple("aef")
    revised = drop(("mended.csv", HEADER + "a,2,5,9/e,2,5,9/f,2,6,9"))
    assert (revised.matrix.values[0, 1], revised.metadata) == (0, {})


@pytest.mark.parametrize(
    ("ending", "make"),
    [
        ("txt", prose),
        ("png", lambda seed: encoded(picture(seed))),
        (
            "fa",
            lambda seed: f">contig/{''.join(np.random.default_rng(seed).choice([*'ACGT'], 90))}",
        ),
    ],
)
def test_one_more_file_can_be_added_to_a_folder(workspace, loop, opener, drop, ending, make):
    drop(*((f"{seed}.{ending}", make(seed)) for seed in range(3)))
    drop((f"new.{ending}", make(1)))
    opener.add_dropped_data()
    loop.settle(workspace)
    matrix = workspace.dataset.matrix
    assert (matrix.labels[3], matrix.values[1, 3]) == (f"new.{ending}", 0)


def test_rows_can_be_added_to_a_reopened_project(workspace, loop, opener, drop, tmp_path):
    drop(("week1.csv", FIRST), ("about.csv", "id,ward/a,n/b,n/c,s/d,s"))
    with (path := tmp_path / "work.livetree").open("wb") as file:
        EXPORTS["project"].function(workspace.snapshot(), [0, 1], file)
    drop(("again.livetree", path.read_bytes()))
    drop(("week2.csv", HEADER + "e,2,5,9"), ("about2.csv", "id,ward/e,w"))
    opener.add_dropped_data()
    loop.settle(workspace)
    assert workspace.dataset.matrix.values[4].tolist() == [3, 3, 1, 1, 0]
    assert workspace.dataset.metadata["ward"] == tuple("nnssw")
    assert not any("No row" in notice for notice in workspace.dataset.notices)


@pytest.mark.parametrize(
    "table", ["lot,x,y/35,0,0/71,3,4/8,6,8", "what,35,71,8/x,0.0,3.0,6.0/y,0.0,4.0,8.0"]
)
def test_later_metadata_shows_the_names_and_which_way_the_table_lies(drop, table):
    assert drop(("sizes.csv", table)).matrix.labels != ("35", "71", "8")
    dataset = drop(("about.csv", "id,ward,host/8,s,cow/35,n,cow/71,n,pig"))
    assert (dataset.matrix.labels, dataset.metadata["ward"]) == (("35", "71", "8"), tuple("nns"))
    assert dataset.matrix.values[0].tolist() == [0, 5, 10]


def test_a_refused_table_is_mended_by_a_role(workspace, loop, opener, drop):
    before = workspace.dataset
    assert drop(("t.csv", "id,x,y,z/a,0,0,1/b,3,4,oops/c,6,8,2/d,1,1,2")) is before
    error = workspace.loading_job.error
    assert isinstance(error, TableError) and error.preview.roles == ["name", *["value"] * 3]
    opener.amend(roles=(("z", "fact"),))
    loop.settle(workspace)
    assert workspace.dataset.matrix.values[0, :3].tolist() == [0, 5, 10]


def test_the_page_aligns_once_and_can_leave_it(workspace, loop, opener, drop):
    gene = "".join(np.random.default_rng(0).choice([*"ACGT"], 300))
    dataset = drop(("genes.fa", f">a/{gene}/>b/{gene[40:]}/>c/{gene[:200]}A{gene[205:]}"))
    assert (dataset.metric, dataset.matrix.values[0, 1]) == ("differences", 0)
    opener.reread(metric="p")
    loop.settle(workspace)
    assert workspace.dataset.collection is dataset.collection
    opener.take(next(one.offer for one in dataset.notices if isinstance(one, Doubt)))
    loop.settle(workspace)
    assert workspace.dataset.metric == "mash"


def test_metadata_that_came_before_its_data_is_joined(drop):
    drop(("about.csv", "id,ward,host,lab,age/a,n,x,p,3/b,n,y,p,40/c,s,x,q,7/d,s,x,q,61"))
    dataset = drop(("week1.csv", FIRST))
    assert (dataset.metric, dataset.metadata["ward"]) == ("alleles", tuple("nnss"))


def test_a_doubt_about_the_metric_goes_once_it_is_answered(workspace, loop, opener, drop):
    header = "##fileformat=VCFv4.2\n#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a b c\n"
    sites = "c 1 . A G . . . GT 0/0 0/1 1/1\nc 2 . A G . . . GT 0/0 1/1 1/1\n"
    dataset = drop(("calls.vcf", (header + sites).encode()))
    assert dataset.matrix.values[0, 1] == 1.5
    opener.take(dataset.notices[0].offer)
    loop.settle(workspace)
    assert (workspace.dataset.matrix.values[0, 1], workspace.dataset.notices) == (1, ())


def test_summaries_of_the_documents_on_show_are_metadata(drop):
    drop(*((f"d{seed}.txt", prose(seed)) for seed in range(3)))
    rows = "/".join(f"d{seed},{prose(seed + 9, 15)}" for seed in range(3))
    assert list(drop(("about.csv", f"file,abstract/{rows}")).metadata) == ["abstract"]
