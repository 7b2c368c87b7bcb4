"""Two copies side by side, and a collation in a saved project."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from lxml import html

from engine.collection import Collection
from engine.loading.measuring import measured
from engine.metrics import COPIES
from engine.reading.options import Options
from engine.reading.source import Source
from engine.simulating.prose import chronicle
from explorer.cli import main
from explorer.saving import read_project
from explorer.views.tabs.differences import differences
from tests.support.data import load_paths

WORDS = chronicle(300, np.random.default_rng(1))[:300]
TABLE = Path(__file__).parents[1] / "cases" / "collation.csv"


def pair(*texts, labels=("one", "other")):
    copies = Collection("documents", labels, [" ".join(text) for text in texts])
    return measured("texts", copies, Options(metric=COPIES), print)


def shown(dataset, most=100, objects=(0, 1)):
    return html.fromstring(differences(dataset, *objects, most))


def marks(page):
    return [[one.text for one in page.xpath(f"//td[{side}]/mark")] for side in (1, 2)]


def test_differing_words_are_marked_and_the_rest_is_summed_up():
    copy = [*WORDS[:20], "zebra", *WORDS[21:60], *WORDS[63:200]]
    page = shown(pair(WORDS, copy))
    assert marks(page) == [[WORDS[20], " ".join(WORDS[60:63])], ["zebra", "‸"]]
    assert page.xpath("//td[@dir]")[1].text_content().split() == copy[16:25]
    text = page.text_content()
    assert "They differ in 2 places, in 198 words compared." in text
    assert "16 words the same" in text and "100 words only in one" in text


def test_no_more_places_are_shown_than_asked_for():
    page = shown(pair(WORDS, [word + "z" * (at % 20 == 0) for at, word in enumerate(WORDS)]), 4)
    assert len(marks(page)[0]) == 4
    assert "The first 4 of 15 places" in page.text_content()


def test_users_text_stays_text():
    page = shown(pair(WORDS, ["<script>x</script>", *WORDS[:200]], labels=("<img src=x>", "b")))
    assert not page.xpath("//script | //img")
    assert "<img src=x>" in page.text_content()


def test_hebrew_runs_from_right_to_left():
    words = ["".join(chr(0x5D0 + ord(sign) % 22) for sign in word) for word in WORDS]
    assert set(shown(pair(words, ["abc", *words[1:]])).xpath("//td/@dir")) == {"rtl"}


def test_other_data_has_no_such_view():
    assert differences(replace(pair(WORDS, WORDS), metric="tfidf"), 0, 1, 10) is None


def test_a_collation_is_shown_as_it_was_aligned():
    page = shown(load_paths(TABLE), objects=(0, 3))
    assert marks(page) == [["miller", "the old", "gate,"], ["myller", "‸", "grate"]]
    assert "2 words only in Ash" in page.text_content()


def test_a_saved_collation_keeps_its_places(tmp_path, capsys):
    saved = tmp_path / "collation.livetree"
    assert main(["build", str(TABLE), "-o", str(saved)]) == 0
    opened = read_project(Source(saved)).dataset
    assert opened.collection.is_aligned
    assert differences(opened, 0, 3, 9) == differences(load_paths(TABLE), 0, 3, 9)
