"""The distance between copies of a text, and when it is chosen."""

import numpy as np
import pytest

from engine import progress
from engine.collection import Collection
from engine.copying import alignment
from engine.copying.collation import collation_of
from engine.copying.likeness import are_near_copies
from engine.copying.words import LOST, Splitter
from engine.errors import InputError
from engine.loading.measuring import measured
from engine.metrics import COPIES
from engine.metrics.choosing import best_metric, reason_for
from engine.metrics.copies import counts
from engine.reading.options import Options
from engine.simulating.prose import chronicle
from engine.simulating.tradition import Tradition, surviving_copies
from tests.support.collections import prose
from tests.support.copying import plain_tradition
from tests.support.data import SHARED, load_paths, needs_shared

WORDS = chronicle(400, np.random.default_rng(1))[:400]


def documents(*texts):
    texts = [text if isinstance(text, str) else " ".join(text) for text in texts]
    return Collection("documents", tuple(f"t{at}" for at in range(len(texts))), texts)


def tally(*texts):
    """The places that differ and the words compared, between the first two texts."""
    states = collation_of(documents(*texts)).states
    return tuple(counts(states, states)[:, 0, 1].tolist())


def measure(collection, **options):
    notices = []
    dataset = measured("texts", collection, Options(**options), notices.append)
    return dataset, " ".join(notices)


def changed(*places):
    return [f"zz{at}" if at in places else word for at, word in enumerate(WORDS)]


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("The Miller's  wife,\nshe—alone--slept.", "the millers wife she alone slept"),
        ("inheri-\n  tance of woman-hood -\nand wo[r]ds", "inheritance of womanhood and words"),
        ("ſo ﬁne & cafe\u0301 CAFÉ", "so fine & café café"),
        ("a [...] b [lacuna of 2 lines] c wo[…] *** d...", f"a {LOST} b {LOST} c {LOST} {LOST} d"),
        ("天地玄黄。abc 宇", "天 地 玄 黄 abc 宇"),
        ("בְּרֵאשִׁית בָּרָא, हिन्दी", "בְּרֵאשִׁית בָּרָא हिन्दी"),
    ],
)
def test_words_are_read_without_case_punctuation_or_layout(text, readings):
    assert [word.reading for word in Splitter()(text)] == readings.split()


@pytest.mark.parametrize(
    ("copy", "expected"),
    [
        (" ".join(WORDS).upper().replace(",", ";"), (0, 400)),
        (changed(0, 7, 8, 399), (4, 400)),
        (WORDS[:50] + WORDS[51:], (1, 400)),
        (WORDS[:50] + WORDS[62:], (1, 389)),
        ([*WORDS[:50], "lo", "behold", *WORDS[50:]], (1, 401)),
        (WORDS[:50] + WORDS[150:], (0, 300)),
        (changed(220)[200:260], (1, 60)),
        ([*WORDS[:50], "[...]", *WORDS[53:]], (0, 397)),
        (WORDS[:50] + WORDS[60:70] + WORDS[50:60] + WORDS[70:], (2, 392)),
        ([*WORDS[:2], WORDS[2][:2], WORDS[2][2:], *WORDS[3:]], (0, 400)),
    ],
)
def test_each_event_counts_once_and_lost_leaves_not_at_all(copy, expected):
    assert tally(WORDS, copy) == expected


def test_a_script_without_spaces_is_compared_sign_by_sign():
    text = "".join(map(chr, np.random.default_rng(0).integers(0x4E00, 0x4F00, 300)))
    assert tally(text, f"{text[:99]}あ{text[100:200]}。\n{text[205:]}") == (2, 296)


def edit_distance(one, other):
    row = list(range(len(other) + 1))
    for at, word in enumerate(one, 1):
        above, row = row, [at]
        for place, theirs in enumerate(other):
            row.append(min(above[place] + (word != theirs), above[place + 1] + 1, row[-1] + 1))
    return row[-1]


def test_scattered_errors_add_up_to_the_edit_distance():
    texts = list(plain_tradition(3, copies=6, words=250, errors=0.02, damaged=0)[0].values())
    states = collation_of(documents(*texts)).states
    expected = [[edit_distance(one.split(), other.split()) for other in texts] for one in texts]
    assert np.max(expected) > 15
    assert np.abs(counts(states, states)[0] - expected).max() <= 2


def test_the_order_of_the_files_does_not_matter():
    copies = surviving_copies(Tradition(copies=10, words=400, errors=0.06, lost_leaves=0.5))[0]
    order = np.random.default_rng(0).permutation(10)
    whole, shuffled = (measure(one, metric=COPIES)[0] for one in (copies, copies.subset(order)))
    assert np.array_equal(whole.matrix.values[np.ix_(order, order)], shuffled.matrix.values)


def test_a_text_that_only_repeats_itself_is_aligned_in_bounded_room(monkeypatch):
    monkeypatch.setattr(alignment, "_MOST_CELLS", 20_000)
    refrain = ["row", "the", "boat", "ashore", "again"] * 100
    assert tally(refrain, [*refrain[:251], "a", *refrain[252:]]) == (1, 500)


def test_fragments_that_never_meet_are_linked_through_other_copies():
    pieces = changed(10)[:120], changed(390)[280:], WORDS[60:240], WORDS[170:340]
    dataset, said = measure(documents(*pieces), metric=COPIES)
    assert dataset.matrix.values.max() < 0.05
    assert "'t0' and 't1' have too little text in common" in said


def test_a_stray_document_is_named_and_can_be_left_out():
    stray = "Scanned by the library in March, with the permission of the owner. " * 5
    texts = documents(WORDS, changed(5), changed(5, 90), stray, "...")
    dataset, said = measure(texts, metric=COPIES)
    assert dataset.matrix.values[0].tolist() == [0, 1 / 400, 2 / 400, 1, 1]
    assert "a passage in common with 't3', 't4'" in said
    assert measure(texts, metric=COPIES, drop_incomplete=True)[0].matrix.labels == (
        "t0",
        "t1",
        "t2",
    )
    with pytest.raises(InputError, match="not copies of one work"):
        measure(documents(WORDS, stray), metric=COPIES)


def test_lining_up_reports_its_progress():
    reports = []
    with progress.watching(lambda *report: reports.append(report)):
        collation_of(documents(WORDS, changed(5), changed(6)))
    assert ("Lining up the copies", 2 / 3) in reports


def test_only_auto_takes_the_new_metric_and_scripts_are_told_of_it():
    copies = surviving_copies(Tradition(copies=6, words=300))[0]
    dataset, said = measure(copies, auto=True)
    assert (dataset.metric, said) == (COPIES, "")
    assert "near-copies" in reason_for(dataset)
    dataset, said = measure(copies)
    assert (dataset.metric, reason_for(dataset)) == ("tfidf", "")
    assert f"--metric {COPIES}" in said


@pytest.mark.parametrize(
    "asked",
    [
        Tradition(copies=3, words=300, seed=2),
        Tradition(copies=20, words=60, errors=0.04),
        Tradition(copies=30, words=400, errors=0.08, agreements=0.4, lost_leaves=0.6),
    ],
)
def test_copies_are_known_for_what_they_are(asked):
    assert are_near_copies([*surviving_copies(asked)[0].items, "A note about these files."])


def test_two_distant_families_are_still_copies():
    other = range(3, 400, 12)
    assert are_near_copies(documents(WORDS, changed(5), changed(*other), changed(9, *other)).items)


def test_forms_and_texts_that_share_a_passage_are_no_copies():
    random = np.random.default_rng(0)
    own = [chronicle(150, random) for _ in range(12)]
    forms = [
        [f"n{random.integers(99)}" if at % 40 == 7 else word for at, word in enumerate(WORDS)]
        for _ in range(12)
    ]
    essays = [prose(seed, 2000) for seed in range(20)]
    for texts in (
        essays,
        own,
        forms,
        [WORDS + one for one in own],
        [WORDS[:8], changed(2)[:8], WORDS[:7]],
    ):
        assert not are_near_copies(documents(*texts).items)


@needs_shared
@pytest.mark.parametrize(
    ("path", "metric"),
    [
        ("federalist", "tfidf"),
        ("tb/sites.fasta", "differences"),
        ("zika34", "p"),
        ("primates", "p"),
    ],
)
def test_real_data_gets_its_metric(path, metric):
    assert load_paths(SHARED / path, auto=True).metric == metric


@pytest.mark.parametrize(("rate", "metric"), [(0.0002, "differences"), (0.003, "p"), (0.4, "p")])
def test_only_an_outbreaks_alignment_is_measured_in_differences(rate, metric):
    random = np.random.default_rng(0)
    bases = np.frombuffer(b"ACGT", np.uint8)
    rows = np.tile(random.choice(bases, 20_000), (20, 1))
    rows = np.where(random.random(rows.shape) < rate, random.choice(bases, rows.shape), rows)
    aligned = Collection(
        "dna", tuple("abcdefghijklmnopqrst"), list(map(bytes, rows)), is_aligned=True
    )
    assert best_metric(aligned) == metric
    assert bool(reason_for(measure(aligned, auto=True)[0])) == (metric != "p")
    assert measure(aligned)[0].metric == "p"
