"""Saving data whose trees are built in parts."""

import io
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from engine import DistanceMatrix
from engine.cache import StageCache
from engine.dataset import Dataset
from engine.errors import InputError
from engine.limits import Limits, limited_to
from engine.loading.inputs import Inputs
from engine.reading import READERS
from engine.reading.options import Options
from engine.reading.source import Source
from explorer.recovery.copies import Copies
from explorer.recovery.earlier_work import earlier_work
from explorer.saving import SUFFIX, read_project, write_project
from explorer.state.display import Display
from explorer.state.loaded import Loaded
from explorer.state.project import Project
from explorer.state.subsets import narrowed
from tests.support.blobs import blob_points, blob_table
from tests.support.projects import EXAMPLES, INDEX, changed, entries_of, of_files, state, written

DIVIDED = EXAMPLES / f"version1_divided{SUFFIX}"


def flags(project):
    results = (picture.result for picture in project.pictures)
    return [(one.tree.is_approximate, one.scores.sampled_pairs) for one in results]


def bare(count):
    points = blob_points(count)
    dataset = Dataset("bare", DistanceMatrix(cdist(points, points))._divided())
    return Project.of(Loaded(Inputs("bare"), Options(divide=True), dataset))


@pytest.fixture
def divided(saved):
    table = saved(blob_table(90), "blobs.csv")
    return of_files(table, divide=True, standardise=True, metric="euclidean").drawn([0, 1])


def test_a_large_project_holds_its_objects_and_opens_as_saved(divided, read):
    content = written(divided)
    assert set(entries_of(content)) == {INDEX, "features.npy"}
    opened = read(content)
    assert opened.dataset.matrix.is_large and opened.loaded.options.divide
    assert flags(opened) == flags(divided) and all(map(all, flags(opened)))
    assert state(opened) == state(divided)
    # By this name, a livetree from before large projects asks for a newer one.
    assert json.loads(entries_of(content)[INDEX])["data"]["options"]["read_as"] not in READERS


def test_an_exact_subset_of_large_data_keeps_what_only_exact_trees_have(divided, read):
    subsets = (tuple(range(20)),)
    part = narrowed(divided.loaded, subsets)
    choices = replace(divided.choices, subsets=subsets, display=Display(branch_numbers="support"))
    project = Project(divided.loaded, part, StageCache(part.matrix, part), choices).drawn([0, 1])
    opened = read(written(project))
    assert opened.loaded.dataset.matrix.is_large and not opened.dataset.matrix.is_large
    assert flags(opened) == [(False, 0)] * 2 and opened.choices == choices


def test_an_exact_project_opens_exact_where_new_data_would_be_divided(saved, read):
    content = written(of_files(saved(blob_table(30), "blobs.csv")))
    with limited_to(Limits(exact_objects=10)):
        assert not read(content).dataset.matrix.is_large


def test_a_large_bare_matrix_is_saved_whole_or_refused_before_any_writing(read, monkeypatch):
    project, points = bare(300), blob_points(300)
    matrix = read(written(project)).dataset.matrix
    assert matrix.is_large and np.array_equal(matrix.block(slice(None)), cdist(points, points))
    monkeypatch.setattr("explorer.saving.distances.MOST_BYTES", 1000)
    with pytest.raises(InputError, match="distances of 300 objects would take"):
        write_project(project, file := io.BytesIO())
    assert not file.getvalue()


@pytest.mark.parametrize(
    "numbers",
    [
        {"packed": "<i4", "base64": "AAAA"},
        {"packed": "<i4", "base64": "AAAAAA=="},
        {"packed": "<i4", "base64": "not base64"},
        {"packed": "O", "base64": ""},
        {"packed": "<f8", "base64": 3},
        {"packed": ["<f8"]},
    ],
)
def test_a_damaged_packed_list_is_named(numbers, read):
    with pytest.raises(InputError, match=r"damaged: pictures\[0\].clades"):
        read(changed(DIVIDED.read_bytes(), ["pictures", 0, "clades"], numbers))


def test_a_recovery_copy_of_large_work_opens_as_it_was(divided, tmp_path):
    copies = Copies(tmp_path / "copies")
    copies.write("tab", divided)
    copies.close()
    (work,) = earlier_work(tmp_path / "copies")
    assert state(work.open()) == state(divided)


def test_divided_trees_saved_with_version_1_open_whole():
    project, points = read_project(Source(DIVIDED)), blob_points(60)
    assert project.dataset.matrix.is_large and project.loaded.options.divide
    assert project.dataset.matrix.block([0]) == pytest.approx(cdist(points[:1], points))
    assert all(map(all, flags(project)))
    assert (project.choices.selection, project.choices.tags.names) == ((1, 4), ["first"])
    clades = project.pictures[0].result.clades[:60]
    assert len(set(zip(clades, np.arange(60) % 3, strict=True))) == len(set(clades)) == 3
