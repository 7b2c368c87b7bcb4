"""Learned features in a saved project."""

import io
from dataclasses import replace

import numpy as np
import pytest

from engine.errors import InputError
from engine.learned import efficientnet
from engine.limits import Limits, limited_to
from engine.loading.inputs import sort_files
from engine.metrics import meaning
from engine.reading.source import Source
from explorer.saving import read_project
from tests.support.collections import encoded, picture
from tests.support.projects import IMAGES, entries_of, npy, of_files, written, zipped

TEXTS = ["the cat and the dog", "the ship and the sea", "the song and the drum", "and that is it"]


@pytest.fixture(autouse=True)
def without_disk_cache():
    with limited_to(Limits(has_disk_cache=False)):
        yield


@pytest.fixture
def photos(saved):
    return [saved(encoded(picture(seed, (200, 150))), f"{seed}.png") for seed in range(4)]


@pytest.fixture
def reopened(saved):
    return lambda content: read_project(Source(saved(content, "work.livetree"))).loaded


def measured(loaded, metric):
    return loaded.reread(replace(loaded.options, metric=metric))


@pytest.mark.parametrize(("metric", "other"), [("content", "pixels"), ("meaning", "tfidf")])
def test_features_outlast_another_metric_and_saving(
    metric, other, photos, saved, reopened, monkeypatch
):
    texts = [saved(text, f"{at}.txt") for at, text in enumerate(TEXTS)]
    project = of_files(*(photos if metric == "content" else texts), auto=True)
    monkeypatch.setattr(efficientnet, "features", None)
    monkeypatch.setattr(meaning, "word_vectors", None)
    changed = type(project).of(measured(project.loaded, other))
    for loaded in (changed.loaded, reopened(written(changed))):
        again = measured(loaded, metric).dataset
        assert np.array_equal(again.matrix.values, project.dataset.matrix.values)


def test_only_added_images_go_through_the_network(photos, reopened, monkeypatch):
    whole = of_files(*photos, auto=True).dataset
    loaded = reopened(written(of_files(*photos[:3], auto=True)))
    sizes, features = [], efficientnet.features
    monkeypatch.setattr(
        efficientnet, "features", lambda batch: sizes.append(len(batch)) or features(batch)
    )
    more = sort_files([Source(photos[3])], loaded.inputs.each)
    grown = loaded.with_rows(more, loaded.options).dataset
    assert sizes == [1]
    assert [file and file.path for file in grown.collection.files] == [None] * 3 + photos[3:]
    np.testing.assert_allclose(grown.matrix.values, whole.matrix.values, atol=1e-3)


def test_a_project_without_features_learns_them_from_its_previews():
    loaded = read_project(Source(IMAGES)).loaded
    assert not loaded.dataset.collection.learned
    dataset = measured(loaded, "content").dataset
    assert dataset.metric == "content" and dataset.matrix.labels == loaded.dataset.matrix.labels
    assert dataset.matrix.values.max() > 0.5


def test_saved_features_are_checked(photos, reopened):
    entries = entries_of(written(of_files(*photos[:3], auto=True)))
    rows = np.load(io.BytesIO(entries["learned.npy"]))

    def with_rows(rows):
        return reopened(zipped({**entries, "learned.npy": npy(rows)}))

    for value in (np.nan, np.inf, -1):
        with pytest.raises(InputError, match="learned.npy has a value that is missing or out of"):
            with_rows(np.where(np.arange(1280) == 7, np.float16(value), rows))
    with pytest.raises(InputError, match="learned.npy is not an array"):
        with_rows(rows[:, :256])
    rows[1] = np.nan
    assert len(with_rows(rows).dataset.collection.learned) == 2
