from dataclasses import replace

import numpy as np
import pytest

import engine
from engine.cache import StageCache
from engine.collection import Collection
from engine.dataset import Dataset
from engine.grouping import naming
from engine.grouping.naming import OUTSIDE, described, prepare_names
from engine.matrix import DistanceMatrix
from tests.support.collections import prose


def cache_of(kind, items, metadata=None, **fields):
    labels = tuple(f"o{at:03}" for at in range(len(items)))
    places = np.arange(len(items), dtype=float)
    matrix = DistanceMatrix(np.abs(np.subtract.outer(places, places)), labels)
    collection = Collection(kind, labels, items, **fields)
    return StageCache(matrix, Dataset("x", matrix, metadata=metadata or {}, collection=collection))


def names(cache, clades, column=None):
    return [clade.name for clade in described(cache, np.array(clades), column)]


def test_long_texts_are_named_by_frequent_words_and_not_by_rare_or_grammatical_ones():
    sea = "ship " * 30 + "ships " * 25 + "whale " * 20 + "harpoon " * 10 + "abaft aboard adrift "
    ball = "sister " * 30 + "dance " * 20 + "letter " * 10 + "abode accost admire "
    texts = [
        f"{prose(seed, 2000)} {subject} {grammar * 60} 1851 1851"
        for subject, grammar in ((sea, "he upon ye "), (ball, "she her very "))
        for seed in range(5)
    ]
    assert names(cache_of("documents", texts), [0] * 5 + [1] * 5) == [
        "ship, whale, harpoon",
        "sister, dance, letter",
    ]


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ("sie war mit ihrem Schiff", "er ist nicht in seinem Garten", ["schiff", "garten"]),
        ("elle est dans le bateau", "nous avons un jardin", ["bateau", "jardin"]),
        ("она была на корабле", "он уже в саду", ["корабле", "саду"]),
        ("これは野球です", "それが料理だった", ["野球", "料理"]),
        # In English, these are no stop words.
        ("she was in the war", "he will not die", ["war", "die"]),
    ],
)
def test_stop_words_are_those_of_the_texts_own_language(one, other, expected):
    assert names(cache_of("documents", [one] * 3 + [other] * 3), [0] * 3 + [1] * 3) == expected


def test_in_an_unknown_language_a_word_that_is_everywhere_names_nothing():
    texts = ["zog " * 50 + "plim " * 3 + "vash " * 47] * 4 + ["zog " * 12 + "vash " * 88] * 4
    assert names(cache_of("documents", texts), [0] * 4 + [1] * 4)[0] == "plim"


def test_a_subject_names_its_clade_though_every_other_text_mentions_it():
    texts = ["whale " * 50 + "dance"] * 4 + ["dance " * 50 + "whale"] * 4
    assert names(cache_of("documents", texts), [0] * 4 + [1] * 4) == ["whale", "dance"]


def test_clades_of_one_value_get_what_parts_them_from_each_other():
    texts = ["match tennis"] * 3 + ["match rugby"] * 3 + ["shares"] * 3 + ["match chess"]
    column = ["sport"] * 6 + ["money"] * 3 + ["sport"]
    assert names(cache_of("documents", texts), [0, 0, 0, 1, 1, 1, 2, 2, 2, 3], column) == [
        "sport – tennis",
        "sport – rugby",
        "money – shares",
        "sport – around o009",
    ]


def test_other_data_is_parted_by_another_fact_or_else_by_its_centre():
    facts = {"host": ("bat",) * 9, "year": ("1976",) * 3 + ("2014",) * 6}
    assert names(cache_of("dna", [b"A"] * 9, facts), np.arange(9) // 3, facts["host"]) == [
        "bat – year 1976",
        "bat – around o004",
        "bat – around o007",
    ]


def test_objects_outside_every_clade_have_no_name():
    cache = cache_of("documents", ["tennis"] * 3 + ["rugby"] * 2)
    assert names(cache, [0, 0, 0, -1, -1], ["sport"] * 5) == [OUTSIDE, "sport – tennis"]
    assert names(cache, [0, 0, 0, 1, 2], ["sport"] * 5)[0] == "sport – tennis"


def test_tables_are_named_by_columns_whatever_their_outliers():
    rows = np.random.default_rng(0).normal(size=(40, 3))
    rows[:20, 0] += 9
    rows[:, 1] = np.arange(40) >= 20
    rows[0, 2] = 1e9
    clades = [0] * 20 + [1] * 20
    cache = cache_of("features", rows, feature_names=("mass", "wings", "noise"))
    assert names(cache, clades) == ["high mass, without wings", "low mass, with wings"]
    unnamed = cache_of("features", rows, feature_names=("x1", "x2", "x3"))
    assert names(unnamed, clades) == ["around o009", "around o029"]


@pytest.mark.parametrize("seed", range(5))
def test_names_differ_and_do_not_depend_on_the_order_of_the_rows(seed):
    random = np.random.default_rng(seed)
    texts = [" ".join(random.choice(["oak", "elm", "fir", "yew", "!"], 2)) for _ in range(60)]
    clades, column = random.integers(-1, 20, 60), random.choice(["a", "a", "b", ""], 60)
    cache, order = cache_of("documents", texts), random.permutation(60)
    found = names(cache, clades, column.tolist())
    assert len(set(found)) == len(found)
    shuffled = cache.dataset.collection.subset(order)
    matrix = engine.DistanceMatrix(cache.matrix.values[np.ix_(order, order)], shuffled.labels)
    other = StageCache(matrix, replace(cache.dataset, matrix=matrix, collection=shuffled))
    assert names(other, clades[order], column[order].tolist()) == found


def test_prepared_names_need_no_more_pass_over_the_texts_or_the_matrix(monkeypatch):
    cache = cache_of("documents", ["tennis"] * 2 + ["rugby"] * 2 + ["chess"])
    prepare_names(cache, np.array([0, 0, 1, 1, 2]))
    monkeypatch.setattr(naming, "WordTally", None)
    monkeypatch.setattr(naming, "central_first", None)
    assert names(cache, [0, 0, 1, 1, -1], ["a"] * 5) == [OUTSIDE, "a – tennis", "a – rugby"]


def test_texts_without_words_are_named_by_their_centre():
    assert names(cache_of("documents", ["?", "!", "", "."]), [0, 0, 1, 1]) == [
        "around o000",
        "around o002",
    ]
