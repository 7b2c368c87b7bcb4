"""The method `dated`."""

import json
from dataclasses import replace

import numpy as np
import pytest

import engine
from engine import DistanceMatrix, InputError, Tree
from engine.assessing.support import support
from engine.cache import StageCache
from engine.comparing.resampling import replicates
from engine.dataset import Dataset
from engine.methods import METHODS
from engine.methods.dated.counts import one_change
from engine.methods.dated.root import rooted_by_dates
from engine.reading.date_column import dates_of
from engine.result import build
from engine.simulating.live_tree import TRUTH
from engine.simulating.outbreak import Outbreak, simulated_outbreak
from engine.tree import distances_from
from engine.tree.roots import rooted_on_edge
from engine.twins import merged_nodes, twin_types
from engine.writing.node_link import node_link
from tests.support.data import (
    SHARED,
    TIED,
    UNTIED,
    generated,
    load_paths,
    needs_shared,
    random_tree,
    shuffled,
)
from tests.support.outbreaks import (
    closest_earlier,
    late_ancestors,
    objects_above,
    share_right,
    sources_in,
)
from tests.support.trees import path_lengths


def with_dates(matrix, dates):
    return Dataset("Cases", matrix, metadata={"date": tuple(map(str, dates))}, date_column="date")


def family(**cases):
    """Each case is its source, its distance from that source, and its date."""
    names = list(cases)
    edges = [(names.index(cases[name][0]), at) for at, name in enumerate(names) if at]
    truth = Tree(edges, [cases[name][1] for name in names[1:]], names)
    return with_dates(DistanceMatrix(path_lengths(truth), names), [cases[one][2] for one in names])


def checked(data):
    """Build the tree, and check what must hold for any data."""
    cache = StageCache(data.matrix, data)
    result = build(cache, "dated", {})
    tree, types = result.tree, cache.get(twin_types)
    assert (tree.method, tree.labels) == ("dated", data.matrix.labels)
    assert tree.root == METHODS["dated"].function(cache).root is not None
    assert not late_ancestors(tree, dates_of(data)) and (tree.lengths >= 0).all()
    merged = merged_nodes(tree, types)
    assert np.array_equal(merged[: len(types)], merged[types])
    assert {name: type(fact) for name, fact in result.facts.items()} == METHODS["dated"].fact_types
    assert np.isfinite(list(result.facts.values())).all()
    return result


def sources(data):
    return dict(zip(data.matrix.labels, sources_in(checked(data).tree), strict=True))


def test_the_first_case_is_the_root_of_a_chain():
    data = family(a=("", 0, 2000), b=("a", 5, 2001), c=("b", 1, 2002), d=("c", 2, 2003))
    assert sources(data) == {"a": "", "b": "a", "c": "b", "d": "c"}
    assert json.loads(node_link(checked(data)))["graph"]["root"] == 0


def test_the_oldest_object_is_no_root_at_the_end_of_a_long_branch():
    tree = random_tree(20, np.random.default_rng(0))
    rooted = tree.rooted_at_midpoint()
    depths = distances_from(rooted, rooted.lengths, rooted.root)[:20]
    result = checked(with_dates(DistanceMatrix(path_lengths(tree)), 2000.0001 + depths))
    assert set(sources_in(result.tree)) == {""}
    assert result.facts == pytest.approx(
        {"rate": 1, "r_squared": 1, "has_signal": True, "too_late": 0}
    )


def test_an_object_that_is_too_late_is_a_tip_at_length_zero():
    data = family(a=("", 0, 2000), b=("a", 2, 2009), c=("b", 2, 2002), d=("b", 3, 2003))
    result = checked(data)
    assert sources(data) == {"a": "", "b": "a", "c": "a", "d": "a"}
    assert result.tree.lengths[(result.tree.edges == 1).any(axis=1)].tolist() == [0]
    assert path_lengths(result.tree) == pytest.approx(data.matrix.values)
    assert "1 type would fit above older" in METHODS["dated"].remark(result.facts)


def test_a_source_that_was_sampled_after_one_of_its_cases_keeps_the_others():
    data = family(a=("", 0, 2000), b=("a", 2, 2003), c=("b", 2, 2002), d=("b", 3, 2004))
    assert sources(data) == {"a": "", "b": "a", "c": "a", "d": "b"}


@pytest.mark.parametrize(
    "date, source", [("2002", "b"), ("2002-03", "b"), ("2002-04", "a"), ("", "b"), ("soon", "b")]
)
def test_a_partial_date_is_a_range_and_a_missing_one_forbids_nothing(date, source):
    data = family(a=("", 0, 2000), b=("a", 2, date), c=("b", 2, "2002-03-02"), d=("b", 3, 2003))
    assert sources(data)["c"] == source


def test_twins_hang_from_their_earliest_and_a_descendant_from_the_likeliest():
    data = family(
        a=("", 0, "2020-01-01"),
        undated=("a", 2, ""),
        late=("undated", 0, "2020-01-25"),
        early=("undated", 0, "2020-01-11"),
        b=("early", 1, "2020-01-21"),
        c=("late", 3, "2020-02-04"),
        d=("b", 2, "2020-01-31"),
    )
    twins = {"early": "a", "late": "early", "undated": "early"}
    assert sources(data) == {"a": "", "b": "early", "c": "late", "d": "b", **twins}


def test_one_wrong_date_does_not_move_the_root():
    data = simulated_outbreak(Outbreak(80, sampled=1, mutations=8, delay=0))
    dates = list(data.metadata["date"])
    dates[dates.index(max(dates))] = "2023-12-01"
    tree = checked(with_dates(data.matrix, dates)).tree
    assert distances_from(tree, tree.lengths, tree.root)[data.trees[TRUTH].root] == 0


@pytest.mark.parametrize("seed", range(10))
def test_no_root_has_fewer_objects_that_are_older_than_their_nearest_dated_ancestor(seed):
    random = np.random.default_rng(seed)
    tree = random_tree(14, random, live_share=0.9)
    cells = random.choice(["", "2000", "2001", "2001-05", "2001-08", "2002", "2003"], 14)
    dates = dates_of(with_dates(DistanceMatrix(path_lengths(tree)), cells))

    def reversals(rooted):
        dated = ([one for one in above if dates.is_known[one]] for above in objects_above(rooted))
        return sum(
            dates.latest[one] < dates.earliest[above[0]] for one, above in enumerate(dated) if above
        )

    halved = (rooted_on_edge(tree, at, 0.5) for at in range(len(tree.edges)))
    assert reversals(rooted_by_dates(tree, dates)) == min(map(reversals, halved))


@pytest.mark.parametrize("kind", UNTIED | TIED)
@pytest.mark.parametrize("count", [2, 3, 7, 25])
def test_any_matrix_gives_a_tree_whatever_its_order_and_unit(kind, count):
    matrix, random = generated(kind, count), np.random.default_rng(count)
    for choices in (["", "", "", "2001"], ["2000", "2001", "2001-06", "2002-02-02", "2004"]):
        cells = ["1999", "2003", *random.choice(choices, count - 2)]
        by_label = dict(zip(matrix.labels, cells, strict=True))
        expected = sources(with_dates(matrix, cells))
        for unit in (1e-7, 3e5):
            other = shuffled(matrix, count, unit)
            assert sources(with_dates(other, map(by_label.get, other.labels))) == expected


def test_an_outbreak_gives_one_tree_whatever_its_order_and_unit():
    data = simulated_outbreak(Outbreak(120, sampled=0.6, mutations=1.5, sites=300))
    by_label = dict(zip(data.matrix.labels, data.metadata["date"], strict=True))
    other = shuffled(data.matrix, unit=1 / 29903)
    assert sources(with_dates(other, map(by_label.get, other.labels))) == sources(data)


@pytest.mark.parametrize("dates", [["2000"], ["", ""], ["2000", "2000-05"], ["then", "now"]])
def test_it_asks_for_dates_that_set_some_order(dates):
    with pytest.raises(InputError, match="no dates by which some objects are older"):
        engine.build(with_dates(generated("line", len(dates)), dates), "dated")


@pytest.mark.parametrize("sites", [None, 1500])
def test_it_names_more_sources_than_the_closest_earlier_sample(sites):
    data = simulated_outbreak(Outbreak(sampled=0.5, seed=7, sites=sites))
    result = checked(data)
    assert (
        share_right(sources_in(result.tree), data) > 0.9 > share_right(closest_earlier(data), data)
    )
    assert result.facts["has_signal"] and "signal" not in METHODS["dated"].remark(result.facts)
    if sites is None:
        assert path_lengths(result.tree) == pytest.approx(data.matrix.values)


def test_it_says_when_dates_carry_no_signal():
    data = simulated_outbreak(Outbreak(80))
    dates = np.random.default_rng(0).permutation(data.metadata["date"])
    assert "no clear signal" in METHODS["dated"].remark(
        checked(with_dates(data.matrix, dates)).facts
    )


def test_only_counts_and_their_shares_have_a_unit_of_change():
    rows, counts = np.arange(300), simulated_outbreak(Outbreak(300)).matrix
    assert one_change(DistanceMatrix((counts.values / 7).round(3)), rows) == 0.143
    for kind in (*UNTIED, "equal", "zeros"):
        assert one_change(generated(kind, 300), rows) is None


def test_support_is_resampled_with_the_dates_and_counts_types():
    data = simulated_outbreak(Outbreak(40, sampled=1, mutations=1.5, delay=0))
    data = replace(data, metadata={"x": data.metadata["date"]}, date_column="x")
    cache = StageCache(data.matrix, data)
    types, truth = cache.get(twin_types), data.trees[TRUTH]
    ancestral = np.zeros(40, bool)
    for one, above in enumerate(objects_above(truth)):
        ancestral |= np.isin(types, np.setdiff1d(types[above], types[one]))
    found = support(cache, build(cache, "dated", {}), "bootstrap", 10).ancestors
    assert np.array_equal(found, found[types])
    assert found[ancestral].mean() > 0.8 > 0.3 > found[~ancestral].mean()
    seen = replicates(cache, "jackknife", 1, 0, lambda small: small.dataset)[0]
    assert (seen.metric, seen.collection, dates_of(seen).column) == ("differences", None, "x")


def test_a_tie_between_twins_gets_no_support():
    data = simulated_outbreak(Outbreak(5, mutations=0))
    cache = StageCache(data.matrix, data)
    result = build(cache, "dated", {})
    assert len(result.tree.live_ancestors) == 1
    assert not support(cache, result, "bootstrap", 3).ancestors.any()


@needs_shared
@pytest.mark.parametrize("name", ["variants.vcf.gz", "sites.fasta"])
def test_tuberculosis_with_years_and_missing_calls(name):
    result = checked(load_paths(SHARED / "tb" / name, SHARED / "tb" / "metadata.tsv"))
    assert result.facts["has_signal"] and result.scores.stress < 0.05


@needs_shared
def test_the_rate_of_influenza_is_treetimes():
    """TreeTime 0.12.1 gives 0.00325 once it has fitted the NJ tree's lengths to the alignment."""
    facts = checked(engine.load(sorted((SHARED / "h3n2").iterdir()))).facts
    assert facts["rate"] == pytest.approx(0.00325, rel=0.1) and facts["r_squared"] > 0.98


def test_one_mutation_gives_an_ancestor_the_support_of_one_column(saved):
    sites = {"a": "AAAAAAAAA", "b": "CCCCCCCCA", "c": "CCCCCCCCG"}
    fasta = saved("/".join(f">{name}/{row}{'T' * 50}" for name, row in sites.items()), "few.fasta")
    data = engine.load([fasta, saved("name,date/a,2001/b,2002/c,2003", "dates.csv")])
    cache = StageCache(data.matrix, data)
    share = support(cache, build(cache, "dated", {}), "bootstrap").ancestors[1]
    assert share == pytest.approx(1 - np.exp(-1), abs=0.12)
