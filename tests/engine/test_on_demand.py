"""Distances on demand must be those of the whole matrix, without its memory."""

import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import engine
from engine import (
    DistanceMatrix,
    InputError,
    gaps,
    matrix_checks,
    measured_matrix,
    memory,
    progress,
)
from engine.cache import StageCache
from engine.collection import NO_ALLELE, Collection
from engine.dataset import matrix_for
from engine.limits import Limits, limited_to
from engine.loading import matrices
from engine.loading.changes import subset
from engine.loading.measuring import measured
from engine.loading.tree_distances import tree_matrix
from engine.measured_matrix import MeasuredMatrix
from engine.memory import Memory
from engine.metrics import METRICS, prepared
from engine.parallel import blocks
from engine.parallel.blocks import all_pairs
from engine.reading.options import Options
from engine.row_reader import row_reader
from engine.simulating.prose import chronicle
from engine.twins import twin_types
from engine.writing.matrix_csv import matrix_csv

COUNT = 14
#: Makes every matrix of more objects large.
FEW = Limits(exact_objects=5, has_disk_cache=False)


def names(count):
    return tuple(f"s{at:03}" for at in range(count))


def varied(random, count, width, states, missing, lacking=0.05, changed=0.2):
    rows = np.tile(random.integers(states, size=width), (count, 1))
    rows = np.where(
        random.random(rows.shape) < changed, random.integers(states, size=rows.shape), rows
    )
    return np.where(random.random(rows.shape) < lacking, missing, rows)


def sequences(codes, kind="dna"):
    letters = np.frombuffer(b"ACGT-" if kind == "dna" else b"ACDE-", np.uint8)
    items = [letters[row].tobytes() for row in codes]
    return Collection(kind, names(len(codes)), items, is_aligned=True)


def profiles(rows):
    return Collection("alleles", names(len(rows)), rows.astype(np.uint16))


def features(rows):
    return Collection("features", names(len(rows)), np.asarray(rows, float))


def example(kind):
    """The last object is a copy of the second."""
    random, order = np.random.default_rng(0), [*range(COUNT - 1), 1]
    if kind in ("dna", "protein"):
        return sequences(varied(random, COUNT, 200, 4, 4)[order], kind)
    if kind == "alleles":
        return profiles(varied(random, COUNT, 70, 300, NO_ALLELE)[order])
    if kind == "features":
        return features(varied(random, COUNT, 30, 5, 0)[order] / 7)
    if kind == "variants":
        rows = varied(random, COUNT, 90, 3, 255)[order].astype(np.uint8)
        return Collection(kind, names(COUNT), rows, state_names=(("A", "G", "A/G"),) * 90)
    if kind == "documents":
        text = np.array(chronicle(80, random))
        texts = [np.where(random.random(len(text)) < 0.1, np.roll(text, 1), text) for _ in order]
        return Collection(kind, names(COUNT), [" ".join(texts[at]) for at in order])
    pictures = random.integers(256, size=(COUNT, 64, 64, 3), dtype=np.uint8)[order]
    keys = [names(COUNT)[at] for at in order]
    learned = {key: random.random(20) for key in keys}
    return Collection(
        kind, names(COUNT), pictures, thumbnails=keys, closeups=[b""] * COUNT, learned=learned
    )


def loaded(collection, metric=None, notices=None, **options):
    notices = [] if notices is None else notices
    return measured("data", collection, Options(metric=metric, **options), notices.append)


@pytest.mark.parametrize("metric", METRICS)
def test_every_metric_gives_the_distances_of_the_whole_matrix(metric):
    collection = example(METRICS[metric].kinds[0])
    if metric == "meaning":
        random = np.random.default_rng(0)
        collection.learned.update({text: random.random(20) for text in collection.items})
    work = replace(prepared(metric, collection, False), quick_size=5)
    with limited_to(FEW):
        whole = all_pairs(work, COUNT)
    large = pickle.loads(pickle.dumps(MeasuredMatrix(work, collection.labels, is_large=True)))
    rows, columns = np.array([13, 1, 4, 4, 0, 9, 7]), np.array([1, 13, 4, 2, 3, 8, 12])
    expected = pytest.approx(whole[np.ix_(rows, columns)], rel=1e-9, abs=0)
    assert large.block(rows, columns) == expected
    assert pickle.loads(pickle.dumps(large._block_task(rows, columns)))() == expected
    assert large._pairs(rows, columns) == pytest.approx(whole[rows, columns], rel=1e-9, abs=0)
    square = large.block(rows, rows)
    assert np.array_equal(square, square.T)
    assert square == pytest.approx(whole[np.ix_(rows, rows)], rel=1e-9, abs=0)
    exact = StageCache(DistanceMatrix(whole, collection.labels))
    assert twin_types(StageCache(large)).tolist() == twin_types(exact).tolist()
    assert large._held is None


@pytest.mark.parametrize("offset", [0, 1e9])
@pytest.mark.parametrize("clusters", [1, 2, 60])
def test_a_matrix_product_stays_accurate_for_near_and_offset_rows(offset, clusters):
    random = np.random.default_rng(1)
    centres = random.normal(offset, 100, (clusters, 40))
    rows = centres[random.integers(clusters, size=300)] + random.normal(0, 1e-4, (300, 40))
    rows[200:220] = rows[:20]
    matrix = loaded(features(rows), "euclidean", divide=True).matrix
    found = matrix.block(slice(150), slice(150, None))
    np.testing.assert_allclose(found, cdist(rows[:150], rows[150:]), rtol=1e-11, atol=0)


def test_whole_numbers_keep_their_ties():
    rows = np.random.default_rng(2).integers(1000, 1003, (300, 40))
    matrix = loaded(features(rows), "euclidean", divide=True).matrix
    assert np.array_equal(matrix.block(slice(None)), cdist(rows, rows))


def test_objects_are_given_as_for_an_array():
    rows = np.random.default_rng(0).random((9, 3))
    whole, large = (loaded(features(rows), "manhattan", divide=one).matrix for one in (False, True))
    stored = DistanceMatrix._stored(whole.values, whole.labels, True)
    for matrix in large, stored:
        for some in [-1, 0], slice(7, 2, -2), [], range(3), np.arange(9) > 6:
            assert np.array_equal(matrix.block(some, [8, 2]), whole.values[some][:, [8, 2]])
        with pytest.raises(IndexError):
            matrix.block([9])
        assert matrix._repr_html_() == whole._repr_html_()


@pytest.fixture
def unheld(monkeypatch):
    for module in matrices, measured_matrix:
        monkeypatch.setattr(module, "ALWAYS_HELD", 10)


@pytest.mark.parametrize("metric", ["cosine", "euclidean"])
def test_a_matrix_that_is_not_held_has_the_same_last_digits(metric, unheld):
    collection = features(np.random.default_rng(0).random((600, 9)))
    whole = all_pairs(prepared(metric, collection, False), 600)
    matrix = loaded(collection, metric).matrix
    assert np.array_equal(np.concatenate(list(matrix._strips())), whole)
    assert np.array_equal(matrix.block(slice(9, 300), slice(256)), whole[9:300, :256])
    with row_reader(matrix) as reader:
        assert reader.scale == whole.max()
        assert all(np.array_equal(reader.row(one), whole[one]) for one in (599, 0, 300))
    assert matrix._held is None
    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(lambda _: matrix.values, range(4))
    assert np.array_equal(first, whole) and all(other is first for other in others)
    assert np.shares_memory(matrix.block(slice(3)), first)


def test_distances_are_written_without_being_held(unheld):
    collection = example("alleles")
    expected = list(matrix_csv(loaded(collection, auto=True).matrix))
    for divide in None, True:
        matrix = loaded(collection, divide=divide).matrix
        assert list(matrix_csv(matrix)) == expected and matrix._held is None


def test_many_objects_take_little_memory_and_a_selection_is_exact():
    rows = np.random.default_rng(0).random((31_000, 2))
    tracemalloc.start()
    data = engine.load(rows, "euclidean")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert data.matrix.is_large and peak < 2**26
    part = subset(data, keep := np.arange(5, 31_000, 100)).matrix
    assert len(pickle.dumps(part)) < 50 * len(keep)
    assert not part.is_large and np.array_equal(part.values, cdist(rows[keep], rows[keep]))


def test_what_cannot_fit_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "usable_memory", lambda: Memory(2**27, "this computer has"))
    matrix = engine.load(np.random.default_rng(0).random((5000, 2))).matrix
    with pytest.raises(InputError, match="All the distances of 5,000 objects at once need 381 MB"):
        _ = matrix.values
    with pytest.raises(InputError, match=r"5,000 objects need 381 MB .*divide=True"):
        engine.load(np.zeros((5000, 2)), divide=False)
    with pytest.raises(InputError, match="60,000 objects need 143 MB"):
        engine.load(np.zeros((60_000, 2)))
    with pytest.raises(InputError, match="5,000 profiles with 20,000 loci need"):
        calls = np.broadcast_to(np.uint16(0), (5000, 20_000))
        loaded(Collection("alleles", names(5000), calls))


def test_a_slow_metric_is_refused_or_announced(monkeypatch):
    collection, notices = sequences(varied(np.random.default_rng(0), 32, 20, 4, 4)), []
    monkeypatch.setattr(matrices, "_LONG", 0)
    loaded(collection, "compression", notices, divide=True)
    assert notices[0].startswith("Compression is slow: on this computer, a tree of 32 objects")
    monkeypatch.setattr(matrices, "_TOO_LONG", 0)
    with pytest.raises(InputError, match="Compression is slow") as refusal:
        loaded(collection, "compression", divide=True)
    assert refusal.value.offer.value == "p"


def test_a_long_block_can_be_cancelled(monkeypatch):
    def cancel(*_):
        raise progress.Cancelled

    matrix = loaded(example("features"), divide=True).matrix
    monkeypatch.setattr(blocks, "_QUIET_SECONDS", -1)
    with progress.watching(cancel), pytest.raises(progress.Cancelled):
        matrix.block(slice(None))


@pytest.mark.parametrize("metric", ["p", "jukes-cantor", "k80", "kimura", "f84", "poisson"])
def test_no_gap_is_missed(metric):
    random, found, cleared = np.random.default_rng(0), 0, 0
    for width in 4, 8, 16, 30:
        amounts = random.random((2, 60, 1)) ** 3
        collection = sequences(varied(random, 60, width, 4, 4, *amounts))
        work = prepared(metric, collection, False)
        is_known = np.isfinite(work.between(work.rows, work.rows, **work.settings))
        risks = work.risks(work.rows, **work.settings)
        is_safe = risks[:, None] + risks < 1
        assert is_known[is_safe].all()
        found, cleared = found + (~is_known).sum(), cleared + is_safe.sum()
    assert found and cleared


@pytest.mark.parametrize("seed", range(5))
def test_the_search_for_gaps_agrees_with_a_look_at_all_pairs(seed, monkeypatch):
    monkeypatch.setattr(gaps, "_HEIGHT", 4)
    monkeypatch.setattr(gaps, "_WIDTH", 7)
    random = np.random.default_rng(seed)
    risks = random.integers(8, size=40) / 8
    at_risk = np.triu(risks[:, None] + risks >= 1, 1)
    upper = at_risk & (random.random((40, 40)) < 0.1)
    unknown = upper | upper.T
    found = gaps.find_gaps(lambda rows, columns: unknown[np.ix_(rows, columns)], risks)
    assert gaps.pairs_at_risk(risks) == at_risk.sum()
    assert (found.first, found.pairs) == (tuple(np.argwhere(upper)[0]), upper.sum())
    kept = np.setdiff1d(np.arange(40), found.dropped)
    assert not unknown[np.ix_(kept, kept)].any()
    assert unknown[np.ix_(found.dropped, kept)].any(axis=1).all()


def with_fragments():
    codes = varied(np.random.default_rng(0), 30, 40, 4, 4, lacking=0, changed=0.1)
    codes[[3, 9], 15:], codes[20, :25] = 4, 4
    return sequences(codes)


def with_a_stranger():
    codes = varied(np.random.default_rng(0), 30, 40, 4, 4, lacking=0, changed=0.02)
    codes[17] = (codes[17] + 1) % 4
    return sequences(codes)


@pytest.mark.parametrize("collection", [with_fragments(), with_a_stranger()])
@pytest.mark.parametrize("limits", [FEW, Limits()])
def test_gaps_get_the_message_and_the_repair_of_a_small_matrix(collection, limits, unheld):
    def outcome(**options):
        with pytest.raises(InputError, match="pairs have no distance") as refusal:
            loaded(collection, "jukes-cantor", **options)
        notices = []
        data = loaded(collection, "jukes-cantor", notices, drop_incomplete=True, **options)
        assert data.collection.labels == data.matrix.labels
        found = data.matrix.block(slice(None)).tolist()
        return str(refusal.value), refusal.value.offer, notices, data.matrix.labels, found

    expected = outcome(auto=True)
    with limited_to(limits):
        assert outcome() == expected


def test_a_gap_that_was_not_looked_for_is_refused_when_it_is_met():
    work = prepared("p", with_fragments(), False)
    matrix = MeasuredMatrix(work, names(30), is_large=True)
    ones, others = np.array([0, 20]), np.array([1, 3])
    for ask in (
        lambda: matrix.block(ones, others),
        lambda: matrix._pairs(ones, others),
        matrix._block_task(ones, others),
        lambda: matrix._part(np.array([3, 4, 20])).values,
    ):
        with pytest.raises(InputError, match="from 's003' to 's020' is unknown") as refusal:
            ask()
        assert refusal.value.offer.option == "drop_incomplete"


def square(count=20):
    points = np.random.default_rng(0).random((count, 3))
    points[[7, 12]] = points[15]
    return cdist(points, points)


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_a_mapped_file_is_mended_as_it_is_read(kind, tmp_path, monkeypatch):
    monkeypatch.setattr(matrix_checks, "_PIECE", 6)
    values = square()
    values[3, 3], values[7, 12], values[18, 1] = 1e-9, -1e-9, values[18, 1] * (1 + 1e-6)
    np.save(path := tmp_path / "distances.npy", values.astype(kind))
    mapped = np.load(path, mmap_mode="r")
    exact = DistanceMatrix(mapped, names(20))
    with limited_to(FEW):
        given = DistanceMatrix(mapped, names(20))
        tree = engine.nj(exact._reordered(np.arange(20)[::-1]))
        for matrix in given, DistanceMatrix(given), engine.load(mapped, labels=names(20)).matrix:
            assert matrix.is_large and np.shares_memory(matrix._cells.cells, mapped)
            assert matrix._scale == exact._scale
            assert np.array_equal(twin_types(StageCache(matrix)), twin_types(StageCache(exact)))
            turned = matrix_for(tree, matrix)
            assert turned.is_large and np.array_equal(turned.values, exact.values[::-1, ::-1])
            assert not matrix._part(np.arange(5)).is_large


@pytest.mark.parametrize("value", [np.nan, np.inf, -1.0, 1e101, 9.0])
@pytest.mark.parametrize("cell", [(2, 17), (17, 2), (8, 8)])
def test_a_large_array_gets_the_messages_of_a_small_one(value, cell, monkeypatch):
    monkeypatch.setattr(matrix_checks, "_PIECE", 6)
    values = square()
    values[cell] = value
    with pytest.raises(InputError) as small:
        DistanceMatrix(values)
    with limited_to(FEW), pytest.raises(InputError) as large:
        DistanceMatrix(values)
    assert (str(large.value), large.value.row) == (str(small.value), small.value.row)


def test_a_large_tree_gives_its_distances_on_demand():
    tree = engine.lnj(DistanceMatrix(square(40)))
    whole, large = (tree_matrix(tree, divide) for divide in (False, True))
    assert large.block(slice(None), slice(1, None)) == pytest.approx(whole.values[:, 1:])
    ones = np.arange(40)
    assert large._pairs(ones, ones[::-1]) == pytest.approx(whole.values[ones, ones[::-1]])
