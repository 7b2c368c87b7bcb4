from dataclasses import replace

import pytest

from engine.reading.source import Source
from engine.rooting import Root
from engine.simulating.live_tree import Simulation
from explorer.saving import SUFFIX, read_project
from explorer.scene.sheet import sheet_of
from explorer.state.choices import Choices, PaneChoices
from explorer.state.colours import TAGS
from tests.support.projects import EXAMPLES, IMAGES, MATRIX, of_files, plain, shown


def test_version_1_with_images_opens_whole(show):
    workspace = show(read_project(Source(IMAGES)))
    project = workspace.snapshot()
    dataset, images = project.loaded.dataset, project.loaded.dataset.collection
    assert (dataset.name, dataset.metric) == ("photos", "pixels")
    assert dataset.matrix.labels == tuple(f"{'ab'[index // 4]}/{index}.png" for index in range(8))
    assert dataset.metadata == {"folder": tuple("aaaabbbb")}
    assert list(dataset.trees) == ["other.nwk"]
    assert images.items[:, 0, 0].tolist() == [[index**2 * 5, 90, 200] for index in range(8)]
    assert shown(images.thumbnails[7]).size == (96, 48)
    assert shown(images.originals[7]()).size == (640, 320)
    assert dataset.matrix.values[0, 7] == pytest.approx(49 * dataset.matrix.values[0, 1])
    assert project.choices == Choices(
        panes=(
            PaneChoices("File: other.nwk", fit="refit"),
            PaneChoices("lnj", {"alpha": 0.9}, camera=(-20.0, 20.0, -10.0, 10.0)),
        ),
        layout="unrooted",
        colour_by="folder",
        tab="Clades",
        selection=(2, 3),
        folds=((0, 1),),
        root=Root("outgroup", (6,)),
        subsets=((0, 1, 2, 3, 4, 5, 7),),
        merges_twins=False,
    )
    assert project.dataset.matrix.labels[-1] == "b/7.png"
    left, right = project.pictures
    assert (left.result.tree.method, left.result.fit, left.refitted) == ("imported", "refit", None)
    assert left.drawing.folded_into[0] == left.drawing.folded_into[1] >= 0
    assert left.drawing.is_rooted and len(left.drawing.positions) == left.result.scores.nodes + 1
    assert right.result.settings == {"alpha": 0.9}
    assert right.drawing.positions[4].tolist() == [12.5, -3.25]
    assert len(sheet_of(project, (0, 1)).scenes[0].folds) == 1


def test_version_1_with_a_bare_matrix_opens_whole(show):
    project = read_project(Source(MATRIX))
    assert plain(project.dataset.matrix) == plain(
        of_files(EXAMPLES / "saitou_nei8.csv").cache.matrix
    )
    assert project.dataset.collection is None
    assert project.choices == Choices(layout="rectangular", merges_twins=False)
    left, right = project.pictures
    assert (left.result.scores.nodes, left.result.scores.total_length) == (14, 32)
    assert (left.drawing.shape, right) == ("elbow", None)
    assert show(project).panes[1].picture.result.tree.method == "lnj"


def test_a_simulation_saved_with_version_1_opens_whole():
    project = read_project(Source(EXAMPLES / f"version1_simulation{SUFFIX}"))
    assert project.loaded.made == Simulation(objects=8, ancestors=0.25, noise=0.0, seed=3)
    assert [pane.method for pane in project.choices.panes] == ["The true tree", "mst"]
    assert project.pictures[0].result.scores.stress == pytest.approx(0)
    assert project.pictures[1].result.facts == {"compact_additive": False}
    assert (project.dataset.upper.values == 2 * project.dataset.matrix.values).all()


@pytest.mark.parametrize(
    ("kind", "counts", "metric", "shares", "facts"),
    [
        ("alleles", [0, 0, 1, 5], "allele-share", [0, 0, 0.2, 1], "ST"),
        ("variants", [0, 2, 3, 5], "snp-share", [0, 0.4, 0.6, 1], "ward"),
    ],
)
def test_version_1_with_calls_opens_whole(kind, counts, metric, shares, facts):
    loaded = read_project(Source(EXAMPLES / f"version1_{kind}{SUFFIX}")).loaded
    assert (loaded.dataset.collection.kind, facts in loaded.dataset.metadata) == (kind, True)
    assert loaded.dataset.matrix.values[0].tolist() == counts
    again = loaded.reread(replace(loaded.options, metric=metric)).dataset
    assert again.matrix.values[0] == pytest.approx(shares)


def test_an_outbreak_saved_with_version_1_opens_whole():
    project = read_project(Source(EXAMPLES / f"version1_outbreak{SUFFIX}"))
    choices, picture = project.choices, project.pictures[1]
    assert (project.loaded.made.cases, project.dataset.date_column) == (12, "date")
    assert (choices.layout, choices.root.kind, choices.opening.method) == (
        "timeline",
        "dates",
        "dated",
    )
    assert (choices.threshold, choices.long_branches, choices.open_twins) == (1, "dashed", (3,))
    assert choices.date_range == (2024.1, 2024.2)
    assert picture.result.clades[:12].tolist() == [3, 2, 4, 0, 0, 0, 1, 2, 1, 1, 0, 5]
    assert picture.result.facts["rate"] == pytest.approx(35.807, abs=1e-3)
    scene = sheet_of(project, [1]).scenes[0]
    assert scene.axis and scene.is_dashed.any() and scene.is_faded.any()


def test_tagged_texts_saved_with_version_1_open_whole():
    project = read_project(Source(EXAMPLES / f"version1_tags{SUFFIX}"))
    choices, dataset = project.choices, project.dataset
    assert choices.tags.shown(["sea01", "sea02", "sea03", "oven00"]) == (
        "At sea",
        "At sea (suggested)",
        "",
        "=food",
    )
    assert (choices.colour_by, choices.query, choices.searches_meaning) == (TAGS, "vessel", True)
    assert [pane.method for pane in choices.panes] == ["nj-neighbourhoods", "lnj-neighbourhoods"]
    assert (choices.finder, dataset.metric) == ("communities", "meaning")
    assert len(dataset.collection.learned) == 32
    assert project.pictures[1].result.clades[16:32].tolist() == [0] * 16
    assert sheet_of(project, [1]).scenes[0].tilt == pytest.approx(-1.309, abs=1e-3)
