from collections import Counter

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform
from scipy.stats import mannwhitneyu

from engine import DistanceMatrix
from engine.cache import StageCache
from engine.collection import NO_ALLELE, Collection
from engine.explaining import columns, texts
from engine.explaining.closeness import closeness, most_like, rank
from engine.explaining.sites import Site, shared_sites
from engine.grouping.key_columns import ranked
from engine.grouping.keywords import word_table
from tests.support.data import load_paths


def test_closeness_is_the_mann_whitney_statistic_of_each_members_distances():
    points = np.random.default_rng(0).integers(4, size=(30, 2))
    distances, members = squareform(pdist(points)), np.array([1, 5, 9, 20])
    rest = np.setdiff1d(np.arange(30), members)
    statistics = [
        mannwhitneyu(distances[one, rest], distances[one, members[members != one]]).statistic
        for one in members
    ]
    assert closeness(DistanceMatrix(distances), members).share == pytest.approx(
        np.mean(statistics) / (26 * 3)
    )


def test_ranks_ties_and_the_nearest_on_a_line():
    distances = DistanceMatrix(squareform(pdist(np.arange(24.0)[:, None])))
    assert rank(distances, 0, 3) == (3, 0) and rank(distances, 3, 0) == (5, 1)
    assert most_like(distances, np.array([0, 1])).tolist() == [2, 3, 4]
    assert closeness(distances, np.array([0, 1])).is_close
    for far in distances, DistanceMatrix(distances.values > 0):
        assert not closeness(far, np.array([0, 23])).is_close


def test_columns_come_in_the_order_of_the_mann_whitney_statistic():
    rows = np.random.default_rng(1).normal(size=(80, 6)).round(1)
    rows[:20] += [0, 3, -1.2, 0, 2, 0]
    found = columns.telling_columns(columns.Table(rows, "abcdef", ranked(rows)), np.arange(20), 6)
    chances = mannwhitneyu(rows[:20], rows[20:]).statistic / (20 * 60)
    best = [at for at in np.argsort(-abs(chances - 0.5)) if abs(chances[at] - 0.5) >= 0.2]
    assert len(best) == 3
    assert [one[:2] for one in found] == [("abcdef"[at], chances[at] > 0.5) for at in best]
    assert found[0].inside[2] == pytest.approx(np.median(rows[:20, best[0]]))


def test_sites_of_an_alignment_leave_gaps_out():
    sequences = b"AC-TG", b"AC-TG", b"ACGAG", b"GCATG", b"GCATN", b"G-ATN"
    alignment = Collection("dna", tuple("abcdef"), sequences, is_aligned=True)
    found = shared_sites(alignment, np.array([0, 1, 2]), 9)
    assert found == ([Site("1", "A", 3, 3, 0, 3, "G")], 1, 1, ("site", "sites"))


def test_stray_heterozygous_calls_set_no_haploid_isolates_apart():
    calls = np.array([[1, 2] + [1] * 10] * 2 + [[0, 0] + [1] * 10] * 2, np.uint8)
    states = (("A", "C", "A/C"),) * 12
    variants = Collection("variants", tuple("abcd"), calls, state_names=states)
    assert [site.name for site in shared_sites(variants, np.array([0, 1]), 9).best] == ["1"]


@pytest.mark.parametrize("seed", range(3))
def test_shared_loci_are_those_that_counting_finds(seed):
    random = np.random.default_rng(seed)
    calls = random.choice([0, 1, 255, 300, NO_ALLELE], (20, 400)).astype(np.uint16)
    calls[:4] = np.where(random.random((4, 400)) < 0.8, calls[0], calls[:4])
    states = (tuple(map(str, range(301))),) * 400
    names = tuple(f"locus{at}" for at in range(400))
    profiles = Collection("alleles", ("",) * 20, calls, feature_names=names, state_names=states)
    expected = set()
    for name, column in zip(names, calls.T.tolist(), strict=True):
        own, rest = ([one for one in part if one != NO_ALLELE] for part in (column[:4], column[4:]))
        for state, count in Counter(own).items():
            if count == len(own) >= 2 and rest.count(state) <= len(rest) / 4:
                expected.add((name, str(state), count, rest.count(state)))
    found = shared_sites(profiles, np.arange(4), 400).best
    assert (
        expected and {(one.name, one.state, one.inside, one.outside) for one in found} == expected
    )


def test_shared_passages_are_the_longest_runs_as_each_text_writes_them():
    one = "So: call me Ishmael, some years ago. Then we hold these truths to be self-evident here."
    other = "We hold these\ntruths to be SELF EVIDENT, and call me Ishmael some years ago!"
    quoted = [
        [line[slice(*spans[0])] for line, spans in pair]
        for pair in texts.shared_passages(one, other, 3)
    ]
    assert quoted == [
        ["we hold these truths to be self-evident", "We hold these truths to be SELF EVIDENT"],
        ["call me Ishmael, some years ago", "call me Ishmael some years ago"],
    ]
    assert texts.shared_passages(one, "call me Ishmael", 3) == []


def test_a_pairs_words_are_in_both_with_the_rarer_first_and_related_ones_in_neither(saved):
    lines = "the red ship and its harpoon", "a harpoon for the red boat", "the red hat", "a cat"
    dataset = load_paths(*(saved(line, f"{at}.txt") for at, line in enumerate(lines)))
    table, pair = word_table(StageCache(dataset.matrix, dataset)), np.array([0, 1])
    assert texts.shared_words(table, pair, 9) == [("harpoon", 2, 0), ("red", 2, 1)]
    assert texts.related_words(table, pair, 9) == [("ship", "boat")]
