"""What scripts really pass: metadata in another order, odd column types, pickles and marks."""

import copy
import pickle
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import engine
import layouts
from tests.support.data import ROOT, example

POINTS = np.random.default_rng(0).random((6, 3))
NAMED = pd.DataFrame(POINTS, index=list("abcdef"), columns=list("xyz"))
BACKWARDS = pd.DataFrame({"g": list("FEDCBA")}, index=list("fedcba"))


def loaded(*arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return engine.load(*arguments, **options)


@pytest.mark.parametrize(
    ("metadata", "expected", "notice"),
    [
        (BACKWARDS, "ABCDEF", ""),
        (BACKWARDS.reset_index(), "ABCDEF", ""),
        (BACKWARDS.rename(index=str.upper), "ABCDEF", ""),
        (BACKWARDS.to_dict(), "ABCDEF", ""),
        (BACKWARDS.rename(index={"f": "zz"}), [*"ABCDE", ""], "no row for 'f'"),
        ({"g": BACKWARDS.g.drop("a")}, ["", *"BCDEF"], "no row for 'a'"),
        (BACKWARDS.set_axis(list("uvwxyz")), "FEDCBA", "taken in order"),
        (BACKWARDS.reset_index(drop=True), "FEDCBA", ""),
        ({"g": [1, 2, None, np.nan, pd.NA, 6]}, ["1", "2", "", "", "", "6"], ""),
    ],
)
def test_metadata_finds_its_objects_by_name(metadata, expected, notice):
    data = loaded(NAMED, metadata=metadata)
    assert data.metadata["g"] == tuple(expected)
    assert len(data.notices) == bool(notice) and notice in "".join(data.notices)


def test_numbers_match_rows_only_where_both_are_a_pandas_index():
    facts, frame = pd.DataFrame({"id": range(6)}), pd.DataFrame(POINTS).sort_values(0)
    data = loaded(frame, metadata=facts)
    assert data.metadata["id"] == data.matrix.labels != tuple("012345")
    assert "matched by its index" in data.notices[0]
    # An array has lost its index, so the rows that were shuffled with it are in its order.
    shuffled = facts.loc[frame.index]
    assert loaded(frame.to_numpy(), metadata=shuffled).metadata["id"] == data.matrix.labels


@pytest.mark.parametrize(
    ("frame", "notice"),
    [
        (NAMED.assign(x=["1", "2", "n/a", "4", "5", "6"]), "Taken as metadata.*'x'"),
        (NAMED.astype({"x": object}), "Taken as metadata.*'x'"),
        (NAMED * [1, 1000, 1], "standardised.*standardise=False"),
        (
            pd.DataFrame(cdist(POINTS, POINTS), NAMED.index, NAMED.index)[:5],
            "looks like a matrix.*'f'",
        ),
    ],
)
def test_a_doubtful_reading_of_a_dataframe_is_told(frame, notice):
    with pytest.warns(UserWarning, match=notice):
        engine.load(frame)


def test_numbers_that_pandas_holds_as_objects_are_read():
    assert np.array_equal(loaded(NAMED.astype(object)).matrix.values, loaded(NAMED).matrix.values)


def test_lengths_under_another_name_are_not_dropped_in_silence():
    graph = nx.Graph([("a", "b", {"distance": 2}), ("b", "c", {"distance": 5})])
    with pytest.warns(UserWarning, match="'distance' is the length"):
        engine.Tree.from_networkx(graph)
    for name in layouts.__all__:
        with pytest.raises(engine.InputError, match="must be a tree, not a Graph"):
            getattr(layouts, name)(graph, *[[[0]]] * (name == "timeline"))


@pytest.mark.parametrize("form", ["{}", "#NEXUS\nbegin trees;\ntree one = {}\nend;\n"])
@pytest.mark.parametrize(
    ("newick", "is_rooted"),
    [
        ("[&R] (a:1,b:1,(c:1,d:1):1);", True),
        ("[&U] ((a:1,b:1):1,(c:1,d:1):1);", False),
        ("(a:1,b:1,(c:1,d[&R]:1):1);", False),
    ],
)
def test_a_files_mark_says_whether_its_tree_is_rooted(form, newick, is_rooted, saved):
    tree = engine.read_tree(saved(form.format(newick).encode()))
    assert (tree.root is not None) == is_rooted


def test_copies_and_pickles_stay_read_only():
    matrix = example("live8")
    for tree, same in (
        copy.deepcopy((engine.lnj(matrix), matrix)),
        pickle.loads(pickle.dumps((engine.lnj(matrix), matrix))),
    ):
        arrays = tree.edges, tree.lengths, tree.live_ancestors, same.values
        assert not any(array.flags.writeable for array in arrays)


def test_a_tree_that_an_earlier_release_pickled_works():
    tree, matrix = pickle.loads((ROOT / "tests/examples/version1_tree.pickle").read_bytes())
    assert (tree.to_newick(), engine.scores(tree, matrix).stress) == ("(a:1,c:2)b;\n", 0)
