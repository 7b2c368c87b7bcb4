"""`explorer.explore`, without a browser."""

import gc
import re
import socket
import weakref
from contextlib import closing
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import urlopen

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import engine
from explorer import explore
from explorer.notebook.data import loaded_from
from sample_data import FILES
from tests.support.trees import assert_same_tree
from tests.support.waiting import wait_until

POINTS = np.random.default_rng(0).normal(size=(5, 3))
DISTANCES = squareform(pdist(POINTS))
NAMES = list("abcde")


def dataset(data, labels=None, metadata=None, metric=None):
    return loaded_from(data, labels, metadata, metric).dataset


@pytest.mark.parametrize(
    ("data", "labels"),
    [
        (DISTANCES, NAMES),
        (DISTANCES.tolist(), NAMES),
        (POINTS, NAMES),
        (engine.DistanceMatrix(DISTANCES, NAMES), None),
        (pd.DataFrame(DISTANCES, NAMES, NAMES), None),
        (pd.DataFrame(DISTANCES, NAMES, NAMES)[NAMES[::-1]], None),
        (pd.DataFrame(DISTANCES, columns=NAMES), None),
        (pd.DataFrame(POINTS, NAMES).assign(kind="x", target=[0, 0, 1, 1, 2]), None),
    ],
)
def test_every_kind_of_data_gives_the_same_matrix(data, labels):
    matrix = dataset(data, labels).matrix
    assert matrix.labels == tuple(NAMES)
    np.testing.assert_allclose(matrix.values, DISTANCES)


def test_paths_and_the_sample():
    both = dataset([FILES / "ebola49.csv", str(FILES / "ebola49.metadata.csv")])
    assert both.metadata == dataset(None).metadata != {}
    assert dataset(str(FILES / "flies13.fasta"), metric="f84").metric == "f84"


def test_a_metric_makes_features_of_a_square_and_the_array_stays_the_users():
    given = DISTANCES.copy()
    found = dataset(given, metric="manhattan").matrix.values
    np.testing.assert_allclose(found, squareform(pdist(DISTANCES, "cityblock")))
    assert not np.shares_memory(dataset(given).matrix.values, given)
    assert given.flags.writeable


def test_metadata_comes_from_text_columns_and_is_matched_by_name():
    frame = pd.DataFrame(POINTS, NAMES).assign(kind=pd.Categorical(["x", None, "y", "y", "x"]))
    extra = pd.DataFrame({"age": [5, 4, 3, 2, 1]}, NAMES[::-1])
    assert dataset(frame, metadata=extra).metadata == {
        "kind": ("x", "", "y", "y", "x"),
        "age": ("1", "2", "3", "4", "5"),
    }
    assert dataset(DISTANCES, metadata={"n": [1, np.nan, 3, None, 5]}).metadata == {
        "n": ("1", "", "3", "", "5")
    }


@pytest.mark.parametrize(
    ("data", "keywords", "cause"),
    [
        (POINTS, {"labels": ["a"]}, "5 rows but 1 label"),
        (POINTS, {"metadata": {"kind": [1]}}, "1 value, for 5 objects"),
        (POINTS, {"metadata": NAMES}, "dict of columns"),
        (POINTS, {"metric": "kimura"}, "does not apply"),
        (POINTS, {"height": "tall"}, "number of pixels"),
        (DISTANCES + np.triu(DISTANCES), {}, "name a metric"),
        (np.zeros((2, 2, 2)), {}, "rows and columns"),
        ([], {}, "rows and columns"),
        ({"a": 1}, {}, "This dict is none"),
        (pd.DataFrame({"name": NAMES}), {}, "no numbers"),
        (pd.DataFrame(POINTS, list("aabcd")), {}, "more than once"),
        (FILES / "live8.csv", {"labels": NAMES}, "go with an array"),
        (FILES / "absent.csv", {}, "cannot be read"),
    ],
)
def test_bad_data_is_named(data, keywords, cause):
    with pytest.raises(engine.InputError, match=cause):
        explore(data, **keywords)


def test_trees_are_there_before_any_browser_and_after_closing():
    with closing(explore(DISTANCES, labels=NAMES)) as view:
        assert_same_tree(view.trees[0], engine.nj(view.matrix))
        assert view.selection == []
    view.close()
    assert_same_tree(view.trees[1], engine.lnj(view.matrix))
    assert view._repr_html_() is None


def test_only_the_secret_address_answers_and_closing_frees_everything():
    with closing(explore(DISTANCES)) as view:
        address = re.search(r"http://[^>]+", repr(view))[0]
        with urlopen(address) as page:
            assert b"<title>livetree</title>" in page.read()
        port = urlsplit(address).port
        with pytest.raises(HTTPError, match="403") as refusal:
            urlopen(f"http://127.0.0.1:{port}/")
        refusal.value.close()
    socket.create_server(("127.0.0.1", port)).close()
    matrix = weakref.ref(view.matrix)
    del view
    # The page's jobs hold the data until they notice that they are cancelled.
    wait_until(lambda: gc.collect() >= 0 and matrix() is None, pause=1)
