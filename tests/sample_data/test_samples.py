from collections import Counter

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform
from sklearn.datasets import load_digits

from engine import build, lnj, load, read_matrix
from sample_data import FILES, SAMPLES
from tests.support.data import SHARED, load_sample, needs_shared
from tests.support.trees import live_labels


@pytest.mark.parametrize("name", SAMPLES)
def test_each_sample_has_a_hint_a_credit_and_its_size_in_the_title(name):
    dataset = load_sample(name)
    assert dataset.description
    assert dataset.credit
    assert dataset.name.endswith(f"({len(dataset.matrix)})")


def test_digits_are_scikit_learns():
    pixels, classes = load_digits(return_X_y=True)
    dataset = load_sample("digits")
    assert np.allclose(dataset.matrix.values, squareform(pdist(pixels[:300])))
    assert dataset.metadata["digit"] == tuple(map(str, classes[:300]))


@needs_shared
def test_ebola_distances_follow_snp_dists():
    counts = read_matrix(SHARED / "formats/snp-dists/ebola49.snp-dists.csv")
    dataset = load_sample("ebola49")
    assert dataset.matrix.labels == counts.labels
    differs = counts.values > 0
    sites = counts.values[differs] / dataset.matrix.values[differs]
    assert np.allclose(sites, sites.round(), atol=1e-5)
    assert 13_000 < sites.min() <= sites.max() < 15_000
    assert len(set(dataset.metadata["species"])) == 5


def test_the_copied_texts_reveal_their_true_ancestors():
    dataset = load_sample("copies")
    truth = set(dataset.metadata["copied from"]) - {""}
    found = live_labels(lnj(dataset.matrix))
    assert len(found & truth) >= 0.8 * len(found | truth)
    counted = load(FILES / "copies", metric=SAMPLES["copies"].metric)
    assert live_labels(build(counted, "stemma")) == truth


def test_the_clip_art_has_the_metric_that_the_same_files_get_from_a_user():
    dataset = load(FILES / "clipart.zip", auto=True)
    assert dataset.metric == SAMPLES["clipart"].metric
    assert set(Counter(load_sample("clipart").metadata["kind"]).values()) == {20}
