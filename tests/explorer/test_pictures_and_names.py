"""Which objects get thumbnails, where the clades' names stand, and how a scene is turned."""

import base64
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from engine.collection import Collection
from engine.grouping import OPENING_FINDER
from explorer.figures.planning import plots_of
from explorer.scene.compose import scene_of
from explorer.scene.legend import legend_of
from explorer.scene.schema import ALONE, NO_COLOUR
from explorer.scene.sheet import sheet_of
from explorer.scene.themes import LIGHT
from explorer.scene.thumbnails import aspect_of
from explorer.state.colours import CLADE, TAGS
from explorer.state.project import Project
from explorer.state.tags import NO_TAGS
from tests.support.collections import encoded, picture
from tests.support.figures import drawn, own_data, sample, sheet, small_outbreak


def thumbnail(size, **options):
    jpeg = encoded(picture(0, size), "JPEG", **options)
    return "data:image/jpeg;base64," + base64.b64encode(jpeg).decode()


def clouds(seed, sizes, **metadata):
    """Images that lie in well-parted clouds, one after the other as folders are read."""
    random, folders = np.random.default_rng(seed), np.repeat(range(len(sizes)), sizes)
    points = random.normal(size=(len(folders), 8)) + 12 * np.eye(8)[folders]
    labels = tuple(f"{index:03}.jpg" for index in range(len(folders)))
    loaded = own_data(squareform(pdist(points)), labels, **metadata).loaded
    images = Collection("images", labels, points, thumbnails=[thumbnail((96, 64))] * len(labels))
    return Project.of(replace(loaded, dataset=replace(loaded.dataset, collection=images))), folders


def with_clades(project, *by_pane):
    """Give each pane's objects these clades. The other nodes join the first."""
    pictures = []
    for one, clades in zip(project.pictures, by_pane, strict=True):
        by_node = np.pad(clades, (0, one.result.tree.node_count - len(clades)))
        pictures.append(replace(one, result=replace(one.result, clades=by_node)))
    return replace(project, pictures=tuple(pictures))


@pytest.mark.parametrize(
    ("size", "aspect"), [((96, 64), 1.5), ((48, 96), 0.5), ((7, 7), 1), ((96, 4), 2)]
)
def test_a_frame_has_its_pictures_shape(size, aspect):
    assert aspect_of(thumbnail(size)) == aspect_of(thumbnail(size, progressive=True)) == aspect


@pytest.mark.parametrize("seed", range(3))
def test_equal_folders_get_about_equal_numbers_of_thumbnails(seed):
    project, folders = clouds(seed, [120, 120])
    (plot,) = plots_of(sheet(project, "force", panes=[0]))
    shown = np.bincount(folders[list(plot.pictured)])
    assert 30 < shown.sum() < 200 and shown.min() > 0.7 * shown.max()


def test_the_central_object_of_every_clade_comes_first():
    project, folders = clouds(0, [150, 40, 6])
    project = with_clades(drawn(project, "force"), folders, folders)
    distances, order = project.dataset.matrix.values, scene_of(project, 0).picture_order
    centrals = [
        min(members, key=lambda one: distances[one, members].sum())
        for members in (np.flatnonzero(folders == folder) for folder in range(3))
    ]
    assert order[:3].tolist() == centrals and sorted(order) == list(range(196))
    assert np.bincount(folders[order[:98]]).tolist() == [75, 20, 3]
    assert set(centrals) <= plots_of(sheet_of(project, [0]))[0].pictured


@pytest.mark.parametrize("layout", ["force", "unrooted"])
@pytest.mark.parametrize("name", ["ebola49", "federalist"])
def test_a_figures_names_cover_no_branch_or_label_and_lead_to_their_clades(name, layout):
    (plot,) = plots_of(sheet(sample(name), layout, panes=[0], colour_by=CLADE))
    scene, pieces = plot.scene, plot.scene.drawing.segments * plot.scale
    assert [one.words for one in plot.clade_names] == [one.label for one in scene.names] != []
    shares = np.linspace(0, 1, 100)[:, None, None]
    points = (pieces[:, 0] + shares * (pieces[:, 1] - pieces[:, 0])).reshape(-1, 2)
    for group, (_, (low, high), leader) in zip(scene.names, plot.name_boxes, strict=True):
        assert not ((points > low) & (points < high)).all(axis=1).any()
        for corners in (line.corners for line in plot.labels):
            assert ((corners.min(axis=0) > high) | (corners.max(axis=0) < low)).any()
        members = plot.points[np.flatnonzero(scene.clade == scene.clade[group.node])]
        assert np.abs(members - leader[0]).max(axis=1).min() < 15


def test_outliers_are_grey_unnamed_and_one_entry_though_the_trees_differ():
    kinds = tuple("ccccddddeeee")
    project, _ = clouds(0, [4, 4, 4], kind=kinds)
    project = drawn(project, "force", finder=OPENING_FINDER, colour_by=CLADE)
    left, right = [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 3], [0, 0, 0, 4, 5, 5, 5, 1, 1, 1, 1, 1]
    project = with_clades(project, left, right)
    scene = scene_of(project, 0)
    assert scene.clade[11] == ALONE and scene.palette[scene.colour[11]] == LIGHT.unknown
    assert scene.halo[11] == NO_COLOUR
    assert [one.label for one in scene.names] == ["No. 1: c", "No. 2: d", "No. 3: e"]
    assert [(one.name, one.aside, one.counts) for one in legend_of(project).categories] == [
        ("In no clade", "", [1, 1]),
        ("No. 1: c", "", [4, 3]),
        ("No. 2: d", "right: mostly e", [4, 5]),
        ("No. 3: e", "", [3, 0]),
        ("No. 6: d", "", [0, 3]),
    ]


def test_tags_colour_pies_and_are_told_on_hovering():
    tags = NO_TAGS.tagging(["a1", "a2", "d"], "checked")
    project = drawn(small_outbreak(), "force", tags=tags, colour_by=TAGS)
    scene, (section,) = scene_of(project, 0), legend_of(project).sections
    assert Counter(scene.tags) == {"checked": 3, "": 9} and "checked" in scene.pies[0].details
    assert (section.title, [one.counts for one in section.categories]) == ("Tags", [[3], [9]])


def test_only_a_layout_without_lengths_is_stretched_even_after_a_drag():
    project = sample("ebola49")
    assert scene_of(drawn(project, "force"), 1).most_stretch > 2
    for layout in "force-lengths", "unrooted", "radial", "rectangular":
        shown = drawn(project, layout)
        left = shown.pictures[0]
        moved = replace(left, drawing=left.drawing.with_node_at(0, 0.0, 0.0))
        assert scene_of(replace(shown, pictures=(moved, None)), 0).most_stretch == 1


def test_a_new_tree_beside_one_saved_without_a_tilt_is_not_turned():
    project = drawn(sample("ebola49"), "force")
    left, right = project.pictures
    assert scene_of(project, 1).tilt == left.drawing.tilt != 0
    old = replace(left, drawing=replace(left.drawing, tilt=0.0))
    assert scene_of(replace(project, pictures=(old, right)), 1).tilt == 0
