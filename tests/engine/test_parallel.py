import threading
from contextlib import ExitStack

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from engine import InputError, progress
from engine.cache import StageCache
from engine.comparing.resampling import replicates
from engine.limits import Limits, limited_to
from engine.methods.neighbor_joining import nj_stage
from engine.metrics import compression
from engine.parallel import block_cache
from engine.parallel.blas import one_blas_thread
from engine.parallel.executors import as_finished, workers
from tests.support.cluster import local_cluster
from tests.support.collections import picture, prose
from tests.support.data import load_paths
from tests.support.waiting import PATIENCE_SECONDS, wait_until


@pytest.fixture
def folder(saved):
    for seed in range(150):
        path = saved(prose(seed, 100), f"texts/{seed}.txt")
    return path.parent


def distances(folder, **options):
    return load_paths(folder, metric="compression", **options).matrix.values


def bootstrapped(folder, scheduler):
    dataset = load_paths(folder, scheduler=scheduler)
    trees = replicates(StageCache(dataset.matrix, dataset), "bootstrap", 3, 0, nj_stage)
    return [tree.edges.tolist() for tree in trees]


def test_an_interrupted_run_does_not_start_over(folder, monkeypatch, own_block_cache):
    calls, real = [], compression.compression_block
    monkeypatch.setattr(
        compression, "compression_block", lambda *a, **k: calls.append(1) or real(*a, **k)
    )

    def stop_halfway(activity, share):
        if activity == "Measuring distances" and share > 0.5:
            raise progress.Cancelled

    with progress.watching(stop_halfway), pytest.raises(progress.Cancelled):
        distances(folder)
    calls.clear()
    resumed = distances(folder)
    assert 0 < len(calls) < 55 / 2

    calls.clear()
    next(own_block_cache.rglob("*.npy")).write_bytes(b"damaged")
    assert np.array_equal(distances(folder), resumed)
    assert len(calls) == 1

    calls.clear()
    (folder / "0.txt").write_text("something else")
    assert not np.array_equal(distances(folder), resumed)
    assert len(calls) == 10


def test_the_cache_keeps_to_its_cap(folder, monkeypatch, own_block_cache):
    monkeypatch.setattr(block_cache, "MAX_BYTES", 20_000)
    distances(folder)
    assert 10_000 < sum(path.stat().st_size for path in own_block_cache.rglob("*.npy")) <= 20_000


def check_learning(texts, images, scheduler, monkeypatch):
    """The workers learn the features, and this process need not be able to."""
    images.mkdir()
    for seed in range(5):
        picture(seed).save(images / f"{seed}.png")
    for folder, metric in ((texts, "meaning"), (images, "content")):
        with limited_to(Limits(has_disk_cache=False)):
            local = load_paths(folder, metric=metric)
            with monkeypatch.context() as patch:
                patch.setattr("engine.learned.efficientnet.features", None)
                patch.setattr("engine.metrics.meaning.word_vectors", None)
                spread = load_paths(folder, metric=metric, scheduler=scheduler)
        np.testing.assert_allclose(spread.matrix.values, local.matrix.values, atol=1e-4)


def test_dask_gives_the_same_matrix_though_a_worker_stops(folder, tmp_path, monkeypatch):
    local = distances(folder)
    monkeypatch.setenv("LIVETREE_CACHE", str(tmp_path / "empty cache"))
    with local_cluster(tmp_path) as (address, _, team):

        def stop_one(activity, share):
            if activity == "Measuring distances" and share > 0.4:
                team[0].kill()

        with progress.watching(stop_one):
            spread = distances(folder, scheduler=address)
        assert team[0].wait(PATIENCE_SECONDS) != 0
        assert bootstrapped(folder, address) == bootstrapped(folder, None)
        check_learning(folder, tmp_path / "images", address, monkeypatch)
    assert np.array_equal(spread, local)


def test_a_scheduler_address_that_is_none(folder):
    with pytest.raises(InputError, match="No Dask scheduler answers"):
        distances(folder, scheduler="nonsense://127.0.0.1:1")


def test_blas_gets_its_threads_back_when_overlapping_work_ends():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        before, first, second = threads(), ExitStack(), ExitStack()
        first.enter_context(one_blas_thread())
        second.enter_context(one_blas_thread())
        first.close()
        assert threads() <= {1}
        second.close()
        assert threads() == before


def test_cancelling_ends_a_long_task_on_a_thread():
    has_begun, ends = threading.Event(), []

    def long_task():
        has_begun.set()
        try:
            wait_until(lambda: progress.report("Working", 0.0))
        except BaseException as end:
            ends.append(type(end))

    def cancel(_activity, _share):
        if has_begun.is_set():
            raise progress.Cancelled

    with pytest.raises(progress.Cancelled), progress.watching(cancel), workers() as pool:
        list(as_finished(pool, [(0, long_task)], "Working", 1))
    assert ends == [progress.Cancelled]
