import re

import numpy as np
import pytest

from engine.explaining.patterns import folded, marked, snippet
from engine.explaining.searching import Searchable, search

OBJECTS = [
    ("EBOV_KC242788", "male", "The party began.\nModern\n  ART, they said."),
    ("ZEBOV_KC242799", "female", "A smart party; nothing modern."),
    ("notes/Café-04.txt", "Makona2014", "Art is art, and art’s not modern. C++ (too)"),
    ("東京.txt", "", "私は東京でPythonを書く。Die Straße, कमला"),
]


def found(query):
    names, facts, texts = ([folded(one) for one in column] for column in zip(*OBJECTS, strict=True))
    return search(Searchable(names, [facts], texts), query)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("art", [2, 0]),
        ("party  modern", [0, 1]),
        ("art party", [0]),
        ('"modern art"', [0]),
        ("“art modern”", []),
        ('"modern ar', [0]),
        ('"modern ar"', []),
        ("par", [0, 1]),
        ("arty", []),
        ("*art", [2, 0, 1]),
        ("male", [0]),
        ("male party", [0]),
        ("ebov", [0]),
        ("bov", [0, 1]),
        ("c2427", [0, 1]),
        ("4.txt", [2]),
        ("2014", [2]),
        ("cafe", [2]),
        ("art's", [2]),
        ("c++", [2]),
        ("modern?", [0, 1, 2]),
        ("STRASSE", [3]),
        ("京で python", [3]),
        ("京て", []),
        ("कमला", [3]),
        ('"कमल"', []),
        *((odd, []) for odd in ("", " ", '"', "*", '""', "[", "\\", ".*x", "\u0301")),
    ],
)
def test_queries(query, expected):
    assert list(found(query).objects) == expected


def test_a_search_says_what_it_took_as_part_of_a_word_and_what_it_left_out():
    assert found("modern par").unfinished == ("par",) and found("art").unfinished == ()
    assert found("ebov").partly == (1,) and found('"ebov"').partly == ()


@pytest.mark.parametrize("seed", range(5))
def test_whole_words_are_those_that_splitting_gives(seed):
    random = np.random.default_rng(seed)
    texts = ["".join(random.choice(list("abAB ,\n_"), 25)).lower() for _ in range(200)]
    objects = Searchable([""] * 200, [], texts)
    split = [re.findall("[ab]+", text) for text in texts]
    both = [at for at, words in enumerate(split) if {"ab", "b"} <= set(words)]
    phrase = [at for at, words in enumerate(split) if " a b " in f" {' '.join(words)} "]
    assert both and sorted(search(objects, "AB b").objects) == both
    assert phrase and sorted(search(objects, '"a b"').objects) == phrase


def test_marks_stand_on_the_words_as_they_are_written():
    text = "… ﬁne Straße, cafe\u0301 İz and CAFÉ; cafeteria"
    excerpt = marked(text, found("cafe strasse").in_texts)
    assert [text[start:end] for start, end in excerpt.spans] == ["Straße", "cafe\u0301", "CAFÉ"]


def test_a_snippet_is_where_most_of_the_words_meet():
    text = "art " + "filler " * 100 + "so modern is the art " + "filler " * 100
    line, spans = snippet(text, found("art modern").in_texts, 60)
    assert [line[start:end] for start, end in spans] == ["modern", "art"]
    assert re.fullmatch("…(filler )+so modern is the art( filler)+…", line) and len(line) <= 62
