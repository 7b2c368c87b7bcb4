import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from engine import DistanceMatrix, InputError, progress
from engine.dataset import Dataset
from engine.methods import METHODS
from engine.reading.options import Options
from engine.reading.source import Source
from engine.result import FITS
from engine.rooting import Root
from explorer.saving import is_project, read_project, write_project
from explorer.saving.jpegs import PREVIEW_SIDE
from explorer.state.dropping import after_dropping
from explorer.state.loaded import Loaded
from explorer.state.picture import Recipe, make_picture
from explorer.state.project import Project
from explorer.state.subsets import narrow
from layouts.table import LAYOUTS
from sample_data import SAMPLES
from tests.support.collections import encoded, picture
from tests.support.projects import (
    EXAMPLES,
    FASTA,
    FEATURES,
    INDEX,
    MATRIX,
    changed,
    entries_of,
    of_files,
    plain,
    shown,
    state,
    written,
    zipped,
)


@pytest.fixture
def round_trip(loop, read):
    def check(workspace):
        loop.settle(workspace)
        before = workspace.snapshot()
        assert all(before.pictures)
        workspace.restore(reopened := read(written(before)))
        loop.settle(workspace)
        assert workspace.snapshot().pictures == reopened.pictures
        assert state(workspace.snapshot()) == state(before)
        assert state(read(written(workspace.snapshot()))) == state(before)

    return check


@pytest.mark.parametrize("name", SAMPLES)
def test_every_sample_reopens_the_same(name, show, round_trip):
    round_trip(show(Project.of(Loaded.of_sample(name))))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("root", [Root("midpoint"), Root("outgroup", (0, 1)), Root("node", (4,))])
def test_all_choices_reopen_the_same(layout, root, workspace, loop, round_trip):
    narrow(workspace, range(40))
    loop.settle(workspace)
    narrow(workspace, range(0, 40, 2))
    loop.settle(workspace)
    clades = workspace.panes[0].picture.result.clades[:20]
    fold = tuple(np.flatnonzero(clades == 0).tolist())
    workspace.param.update(layout=layout, root=root, folds=(fold,), selection=(2, 7), detail=1)
    workspace.param.update(view="tanglegram", tab="Any text", query="é")
    workspace.set_display(show_labels=False)
    workspace.edge_marks = "match"
    workspace.panes[0].param.update(fit="refit", camera=(-1.5, 2.0, 0.1, 1 / 3))
    workspace.panes[1].settings = {"alpha": 0.9, "nodes": None}
    loop.settle(workspace)
    workspace.panes[1].move_node(3, 0.1, 77.7)
    round_trip(workspace)
    assert len(workspace.subsets) == 2 and workspace.outer is None


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_every_method_and_fit_reopens_even_on_very_few_objects(count, saved, read):
    path = saved("/".join(FASTA.split("/")[: 2 * count]), "few.fasta")
    years = saved("name,year/a,2001/b,2002/c,2003/d,2004/e,2005", "years.csv")
    project, checked = of_files(path, years), 0
    for method in METHODS:
        for fit in FITS:
            try:
                drawn = make_picture(
                    project.cache, Recipe(method, {}, fit, "radial", root=Root("midpoint"))
                )
            except InputError:  # the exact method if no tree fits, and the perfect one on DNA
                continue
            before = replace(project, pictures=(drawn, None))
            assert state(read(written(before))) == state(before)
            checked += 1
    assert checked >= (len(METHODS) - 2 - (count == 1)) * len(FITS)  # one date orders nothing


def test_awkward_labels_and_numbers_are_kept_exactly(show, round_trip):
    labels = ["../../x", "a\nb", '<b>"&', " ", "\0", "樹🌳", "\udce9", "NaN", "x" * 5000]
    halves = np.random.default_rng(0).random((9, 9))
    halves[0, 1], halves[1, 0] = 5e-324, 0.0
    values = (halves + halves.T) * (1 - np.eye(9))
    metadata = {"z\n": tuple(labels), "": ("",) * 9, "a": ("1",) * 9}
    dataset = Dataset("</script>", DistanceMatrix(values, labels), metadata=metadata)
    round_trip(show(Project.of(Loaded.of_saved(dataset, Options(), None))))


@pytest.mark.parametrize(
    "content", [">a/MKVLAW/>b/MKVIAWE/>c/MRVLFWEE/>d/MRELFW", FEATURES, "((a:1,b:2):1,c:3,d:-1);"]
)
def test_proteins_features_and_trees_reopen_the_same(content, saved, show, round_trip):
    round_trip(show(of_files(saved(content))))


@pytest.mark.parametrize(
    ("content", "metric"), [(FASTA, "differences"), (FEATURES, "manhattan")], ids=["dna", "rows"]
)
def test_reopened_data_takes_tables_trees_and_other_metrics(content, metric, saved, read):
    files = [
        saved(content, "data.csv" if content == FEATURES else "data.fasta"),
        saved("((a,b),c,(d,e));", "first.nwk"),
        saved("name,home/a,x/b,x/c,y/d,y/e,y", "homes.csv"),
    ]
    original = of_files(*files, read_as="features" if content == FEATURES else None)
    outcomes = []
    for loaded in original.loaded, read(written(original)).loaded:
        for file in (
            saved("name,diet/a,p/b,q/c,p/d,q/e,p", "diets.csv"),
            saved("((a,c),b,d);", "second.nwk"),
        ):
            loaded = after_dropping(loaded, [Source(file)], Options())
        outcomes.append(loaded.reread(replace(loaded.options, metric=metric)))
    from_files, from_project = (loaded.dataset for loaded in outcomes)
    assert from_project.metric == metric
    assert plain(from_project.matrix) == plain(from_files.matrix)
    assert from_project.metadata == {"home": tuple("xxyy"), "diet": tuple("pqpq")}
    assert plain(from_project.trees) == plain(from_files.trees)
    assert list(from_project.trees) == ["first.nwk", "second.nwk"]
    again = Project.of(outcomes[1])
    assert state(read(written(again))) == state(again)


@pytest.mark.parametrize(("name", "metric"), [("copies", "compression"), ("flies13", "k80")])
def test_a_reopened_sample_is_measured_as_the_sample_is(name, metric, read):
    sample = Loaded.of_sample(name)
    reopened, options = read(written(Project.of(sample))).loaded, Options(metric=metric)
    assert plain(reopened.reread(options).dataset) == plain(sample.reread(options).dataset)


def test_a_reopened_matrix_takes_a_table_but_no_other_reading(saved):
    loaded = read_project(Source(MATRIX)).loaded
    rows = "/".join(f"{label},x" for label in loaded.dataset.matrix.labels)
    loaded = after_dropping(loaded, [Source(saved(f"name,home/{rows}", "homes.csv"))], Options())
    assert list(loaded.reread(Options(metric="cosine")).dataset.metadata) == ["home"]
    for options in Options(similarities=True), Options(read_as="features"):
        with pytest.raises(InputError, match="does not hold the original file"):
            loaded.reread(options)


def test_previews_are_bounded_and_outlive_their_files(saved, read):
    paths = [saved(encoded(picture(seed, (1200, 900))), f"in/{seed}.png") for seed in range(3)]
    project = of_files(paths[0].parent)
    paths[2].unlink()
    reopened = read(written(project))
    urls = [original() for original in reopened.dataset.collection.originals]
    assert [shown(url).width for url in urls] == [PREVIEW_SIDE, PREVIEW_SIDE, 128]
    assert [one() for one in read(written(reopened)).dataset.collection.originals] == urls


def test_no_path_or_scheduler_is_written_or_honoured(saved, read):
    path = saved(FEATURES, "private/data.csv")
    loaded, address = of_files(path.parent).loaded, "a-scheduler"
    dataset = replace(loaded.dataset, scheduler=address)
    content = written(
        Project.of(replace(loaded, dataset=dataset, options=Options(scheduler=address)))
    )
    index = entries_of(content)[INDEX].decode()
    assert "scheduler" not in index and path.parents[1].name not in index
    for holder in ("data",), ("data", "options"):
        reopened = read(changed(content, (*holder, "scheduler"), address)).loaded
        assert reopened.options.scheduler is reopened.dataset.scheduler is None


def test_a_large_matrix_is_streamed_with_progress(tmp_path):
    points = np.random.default_rng(0).random(2100)
    matrix = DistanceMatrix(np.abs(points - points[:, None]))
    project = Project.of(Loaded.of_saved(Dataset("large", matrix), Options(), None))
    shares = []
    tracemalloc.start()
    try:
        with (tmp_path / "large").open("wb") as file:
            with progress.watching(lambda _stage, share: shares.append(share)):
                write_project(project, file)
            assert tracemalloc.get_traced_memory()[1] < 0.1 * matrix.values.nbytes
        reopened = read_project(Source(tmp_path / "large"))
        assert tracemalloc.get_traced_memory()[1] < 1.2 * matrix.values.nbytes
    finally:
        tracemalloc.stop()
    assert np.array_equal(reopened.dataset.matrix.values, matrix.values)
    assert shares == sorted(shares) and shares[0] == 0 and 0.9 < shares[-1] <= 1


def test_opening_can_be_cancelled():
    def cancel(_stage, _share):
        raise progress.Cancelled

    with progress.watching(cancel), pytest.raises(progress.Cancelled):
        read_project(Source(MATRIX))


def test_a_project_is_known_by_its_content_or_its_name(saved, tmp_path):
    content = MATRIX.read_bytes()
    reordered = zipped(dict(reversed(entries_of(content).items())))
    for own in content, content[:100], reordered:
        assert is_project(Source(saved(own, "renamed.zip")))
    assert is_project(Source(saved(b"", "empty.LIVETREE")))
    for other in zipped({"a.txt": "text"}), b"PK\x03\x04", b"", b"\x1f\x8b", INDEX.encode():
        assert not is_project(Source(saved(other, "other.zip")))
    assert not is_project(Source(saved(content, "folder.livetree/inside").parent))
    assert not is_project(Source(tmp_path / "missing"))


CASES = EXAMPLES.with_name("cases")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("allele_calls.tsv", {"roles": (("locA", "ignored"),), "auto": True}),
        ("four_isolates.vcf", {}),
        ("words_in_rows.txt", {"transpose": True}),
        ("category_text.csv", {}),
        ("similarity_pairs.csv", {"similarities": False}),
        ("low_support.nwk", {"inner_labels": True}),
        ("partial_sequences.fasta", {"align": True}),
    ],
)
def test_each_way_of_reading_reopens_the_same(name, options, read):
    project = of_files(CASES / name, **options).drawn([0, 1])
    assert state(read(written(project))) == state(project)
