import numpy as np
import pytest

from engine.cache import StageCache
from engine.methods import METHODS
from tests.support.data import TIED, generated


def live_counts(matrix, method):
    cache, entry = StageCache(matrix), METHODS[method]
    stops = entry.parameters[0].stops(cache)
    assert list(stops) == sorted(set(stops))
    return np.array([len(entry.function(cache, value).live_ancestors) for value in stops])


@pytest.mark.parametrize("kind", ["points", "tree-like"])
@pytest.mark.parametrize("count", [20, 200, 2000])
@pytest.mark.parametrize(("method", "extremes"), [("lnj", (1e-6, 1e6)), ("promote", (0, 1e30))])
def test_the_whole_travel_does_something(kind, count, method, extremes):
    matrix = generated(kind, count)
    counts = live_counts(matrix, method)
    ends = [METHODS[method].function(StageCache(matrix), value) for value in extremes]
    assert [counts[0], counts[-1]] == [len(tree.live_ancestors) for tree in ends]
    assert np.mean(np.diff(counts) != 0) > 0.8
    middle = counts[len(counts) // 2]
    assert abs(middle - (counts[0] + counts[-1]) / 2) <= 0.25 * np.ptp(counts) + 1


@pytest.mark.parametrize("kind", TIED)
@pytest.mark.parametrize("count", [1, 3, 4, 30])
@pytest.mark.parametrize("method", ["lnj", "promote"])
def test_degenerate_data_has_a_usable_stop(kind, count, method):
    assert len(live_counts(generated(kind, count), method)) >= 1
