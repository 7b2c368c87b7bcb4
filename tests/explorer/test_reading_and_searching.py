import re

import pytest

from engine.reading.options import Options
from engine.reading.source import Source
from explorer.state.actions import act
from explorer.state.loaded import Loaded
from explorer.state.project import Project
from explorer.state.tab_names import FIRST_TAB, READER_TAB, WHY_TAB
from explorer.views.why.explanation import explanation
from tests.support.collections import encoded, picture

TITLES = (
    "The ship sailed into the harbour with a <b>cargo of tea",
    "A boat was lost at sea in the storm",
    "The doctor gave her medicine for the fever",
    "A nurse is on duty in the hospital",
    "The party went on until the morning",
    "They sell tea and cakes at the market",
)


def opened(show, path, **options):
    return show(Project.of(Loaded.of([Source(path)], Options(**options))))


@pytest.fixture
def titles(show, saved):
    return opened(show, saved("/".join(["text", *TITLES]), "titles.csv"), metric="meaning")


def said(workspace, *objects):
    parts = explanation(workspace.cache, workspace.dataset, objects)
    return re.sub("<[^>]+>", "", " ".join(parts))


def test_opening_a_hit_keeps_the_list_and_another_selection_ends_it(titles, loop):
    titles.search("tea")
    loop.settle(titles)
    assert (titles.selection, titles.tab) == ((0, 5), READER_TAB)
    titles.select([5])
    assert (titles.query, titles.listing.objects) == ("tea", (0, 5))
    titles.restore(titles.snapshot())
    loop.settle(titles)
    assert (titles.selection, titles.listing.objects) == ((5,), (0, 5))
    titles.select([1, 5])
    assert (titles.query, titles.listing, titles.tab) == ("", None, WHY_TAB)


def test_the_words_in_a_numbered_texts_label_are_no_name_and_tags_are_searched(titles, loop):
    titles.search("art")
    loop.settle(titles)
    assert titles.selection == titles.listing.hits.partly == ()
    titles.tags = titles.tags.tagging([titles.dataset.matrix.labels[2]], "Fine Art")
    titles.search("art fever")
    loop.settle(titles)
    assert titles.selection == (2,)


def test_only_english_texts_are_searched_by_meaning(titles, workspace, loop):
    titles.search("physician", by_meaning=True)
    loop.settle(titles)
    assert titles.listing.by == "meaning" and titles.listing.objects[0] == 2
    assert set(titles.selection) <= {2, 3}
    workspace.search("reston", by_meaning=True)
    loop.settle(workspace)
    assert (workspace.listing.by, workspace.listing.has_meaning) == ("words", False)
    assert (len(workspace.selection), workspace.tab) == (7, FIRST_TAB)


def test_more_like_this_adds_the_nearest_in_order(workspace, loop):
    workspace.select([30])
    act(workspace, "like")
    loop.settle(workspace)
    row = workspace.dataset.matrix.values[30]
    assert row[list(workspace.listing.objects)].tolist() == sorted(row)[:7]
    assert set(workspace.selection) == set(workspace.listing.objects)


def test_explanations_of_texts_are_honest_and_keep_text_as_text(titles):
    assert "are close." in (by_meaning := said(titles, 2, 3)) and "share no word" in by_meaning
    assert "by what their words mean" in by_meaning and "doctor ≈" in by_meaning
    assert "are not close." in (far := said(titles, 0, 2)) and "words mean" not in far
    assert "Words in both" in (shared := said(titles, 0, 5)) and "&lt;b&gt;cargo" in shared


def test_each_kind_of_data_has_its_evidence(show, saved, workspace):
    assert "only distances" in said(workspace, 0, 1, 2)
    table = saved("name,mass,wings/a,9.5,1/b,8.5,1/c,1.5,0/d,2,0/e,1,0", "table.csv")
    assert "masshigh8.5 and 9.51.5" in said(opened(show, table), 0, 1)
    fasta = saved(">a/ACGTAC-T/>b/ACGTACGT/>c/ACGAACGA/>d/ACGAACGC", "four.fasta")
    assert "4T2 of 20 of 2A" in said(opened(show, fasta), 0, 1)
    for seed in range(4):
        saved(f"{'upon ' * 9 * (seed < 2)} the end of {seed}", f"style/{seed}.txt")
        folder = saved(encoded(picture(seed)), f"images/{seed}.png").parent
    images = show(Project.of(Loaded.of([*map(Source, folder.iterdir())], Options(metric="pixels"))))
    assert explanation(images.cache, images.dataset, (0, 1, 2)).evidence.count("<img") == 3
    files = [*map(Source, sorted(folder.with_name("style").iterdir()))]
    assert "uponhigh" in said(
        show(Project.of(Loaded.of(files, Options(metric="frequent-words")))), 0, 1
    )
