"""The simulator of outbreaks."""

import numpy as np
import pytest
from scipy.stats import spearmanr

from engine import InputError
from engine.reading.date_column import dates_of
from engine.simulating.live_tree import TRUTH
from engine.simulating.outbreak import Outbreak, outbreak_history, simulated_outbreak
from tests.support.outbreaks import late_ancestors, sources_in
from tests.support.trees import path_lengths


@pytest.mark.parametrize("cases, sampled", [(1, 0.5), (2, 0.1), (60, 1), (60, 0.4)])
def test_the_genomes_and_the_metadata_agree_with_the_true_tree(cases, sampled):
    data = simulated_outbreak(Outbreak(cases, sampled, seed=1))
    truth, sources = data.trees[TRUTH], data.metadata["true source"]
    assert (len(data.matrix), data.metric) == (cases, "differences")
    assert np.array_equal(data.matrix.values, path_lengths(truth))
    assert sources == sources_in(truth)
    roles = tuple("ancestor" if label in sources else "leaf" for label in truth.labels)
    assert data.metadata["in truth"] == roles


def test_the_history_has_the_asked_means_and_labels_hide_its_order():
    history = outbreak_history(Outbreak(3000, sampled=0.6, mutations=2))
    assert 3000 / len(history.sources) == pytest.approx(0.6, abs=0.03)
    assert (history.mutations.mean(), history.mutations.var()) == pytest.approx((2, 2), abs=0.15)
    assert abs(spearmanr(np.arange(3000), history.days).statistic) < 0.06


def test_only_a_delay_lets_a_source_be_sampled_after_its_case():
    def late(delay):
        data = simulated_outbreak(Outbreak(100, delay=delay))
        return late_ancestors(data.trees[TRUTH], dates_of(data))

    assert late(14) and not late(0)


def test_a_short_genome_hides_changes():
    data = simulated_outbreak(Outbreak(60, sites=100))
    hidden = path_lengths(data.trees[TRUTH]) - data.matrix.values
    assert len(data.collection.items[0]) == 100 and hidden.min() == 0 < hidden.max()


def test_a_seed_gives_one_outbreak_whatever_the_mutations():
    one, again, still, other = (
        simulated_outbreak(Outbreak(30, **how)) for how in ({}, {}, {"mutations": 0}, {"seed": 1})
    )
    assert one.collection.items == again.collection.items and not still.matrix.values.any()
    assert one.metadata == still.metadata != other.metadata


@pytest.mark.parametrize(
    "how", [{"cases": 0}, {"sampled": 0}, {"mutations": -1}, {"generation": 0}, {"sites": 0}]
)
def test_an_impossible_outbreak_is_refused(how):
    with pytest.raises(InputError, match="An outbreak"):
        Outbreak(**how)
