"""What one visitor's work may do to another's."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from engine import DistanceMatrix, load, progress
from engine.cache import StageCache
from engine.limits import Limits
from engine.methods.method import STOPPED
from engine.parallel.executors import as_finished, workers
from engine.result import build
from explorer.server.limits import visitors_limits
from explorer.state.allowance import Allowance
from explorer.state.jobs import Job
from explorer.state.loaded import Loaded
from explorer.state.processor import SharedProcessor
from tests.support.data import generated
from tests.support.site import Client, run
from tests.support.trees import assert_same_tree
from tests.support.waiting import PATIENCE_SECONDS


def test_limits_hold_for_the_job_that_was_given_them_and_for_no_other(loop):
    few, usual = Job(loop.dispatch, Allowance(Limits(objects=2))), Job(loop.dispatch)
    both_at_work, made = threading.Barrier(2, timeout=PATIENCE_SECONDS), []

    def work():
        both_at_work.wait()
        with workers() as pool:
            tasks = [(0, lambda: DistanceMatrix(1 - np.eye(3)))]
            return dict(as_finished(pool, tasks, "Working", 1))

    for job in few, usual:
        job.start(work, made.append)
    loop.until(lambda: not few.busy and not usual.busy)
    assert "the limit is 2" in str(few.error) and usual.error is None and len(made) == 1


def test_a_visitors_work_stays_on_the_thread_that_is_counted(loop):
    allowance = visitors_limits(Loaded.of_sample("live8").dataset).allowance
    job, threads = Job(loop.dispatch, allowance), []

    def work():
        with workers() as pool:
            tasks = [(number, threading.get_ident) for number in range(9)]
            return {threading.get_ident(), *dict(as_finished(pool, tasks, "Working", 9)).values()}

    job.start(work, threads.extend)
    loop.until(lambda: not job.busy)
    assert len(threads) == 1


def processor_used(cores, visitors, seconds=100):
    """Simulate a job for each entry of `visitors`, on a core each. Give each one's cores used."""
    now, turn, used = 0.0, 0, [0.0] * len(visitors)
    processor = SharedProcessor(cores, lambda: now, lambda: used[turn])
    jobs = [processor.job_of(visitor) for visitor in visitors]
    pauses, asks_at = [job.__enter__() for job in jobs], [0.1] * len(jobs)
    while (now := min(asks_at)) < seconds:
        turn = asks_at.index(now)
        used[turn] += 0.1
        asks_at[turn] = now + pauses[turn]() + 0.1
    return [one / seconds for one in used]


@pytest.mark.parametrize(
    ("cores", "visitors", "share"),
    [(1, "a", 0.5), (8, "a", 0.75), (8, "aaaaaab", 0.75), (2, "aab", 0.5), (4, "abcdefgh", 0.25)],
)
def test_a_visitor_gets_a_share_of_the_processor_however_many_jobs_they_have(
    cores, visitors, share
):
    used = processor_used(cores, visitors, 1000)
    for name in set(visitors):
        own = sum(one for one, visitor in zip(used, visitors, strict=True) if visitor == name)
        assert own == pytest.approx(share, abs=0.02)


def test_short_work_never_waits():
    assert processor_used(1, "aab", seconds=0.95) == pytest.approx([0.9 / 0.95] * 3)


def test_a_paused_job_can_be_cancelled(loop):
    used, began, ended = [0.0], threading.Event(), threading.Event()
    processor = SharedProcessor(1, thread_clock=lambda: used[0])
    job = Job(loop.dispatch, Allowance(processor=processor))

    def work():
        used[0] = 1e6
        try:
            with progress.also_watching(lambda *_: began.set()):
                progress.report("Searching", 0.0)
        finally:
            ended.set()

    job.start(work, print)
    assert began.wait(PATIENCE_SECONDS) and not ended.wait(0.2)
    job.cancel()
    assert ended.wait(PATIENCE_SECONDS)


def stopped(function, *arguments):
    (stop := threading.Event()).set()
    with progress.stoppable(stop):
        return function(*arguments)


@pytest.mark.parametrize("method", ["multi-nj", "pareto", "parsimony"])
def test_a_stopped_search_is_its_own_users_alone(method):
    dataset = Loaded.of_sample("flies13").dataset
    ann = StageCache(dataset.matrix, dataset)
    bo, alone = ann.for_another_user(), StageCache(dataset.matrix, dataset)
    settings = {"rounds": 3, "restarts": 3}
    early = stopped(build, ann, method, settings)
    whole = build(bo, method, settings)
    assert STOPPED in early.facts and STOPPED not in whole.facts and whole.tree is not early.tree
    assert_same_tree(whole.tree, build(alone, method, settings).tree)
    again = build(ann, method, settings)
    assert again.tree is early.tree and STOPPED in again.facts
    # A search that had finished is not called stopped because the button came late.
    assert STOPPED not in stopped(build, bo, method, settings).facts
    assert build(ann, "nj", {}).tree is build(bo, "nj", {}).tree


def test_one_who_waits_for_anothers_search_can_stop_without_stopping_it():
    ann = StageCache(generated("points", 4))
    searching, go_on, found = threading.Event(), threading.Event(), []

    def search(_cache):
        with progress.until_stopped():
            progress.report("Searching", 0.0)
            searching.set()
            go_on.wait(PATIENCE_SECONDS)
            return "whole"
        return "best so far"

    (thread := threading.Thread(target=lambda: found.append(ann.get(search)))).start()
    assert searching.wait(PATIENCE_SECONDS)
    assert stopped(ann.for_another_user().get, search) == "best so far"
    go_on.set()
    thread.join()
    assert found == ["whole"] == [ann.for_another_user().get(search)]


def test_pages_share_finished_trees_and_no_stopped_search():
    async def scenario(client):
        ann, bo = [(await Client(client.site, visitor=one).load())[0].workspace for one in "ab"]
        assert ann.allowance == replace(bo.allowance, visitor="a" * 32) != bo.allowance
        assert STOPPED in stopped(build, ann.cache, "multi-nj", {}).facts
        assert STOPPED not in build(bo.cache, "multi-nj", {}).facts
        assert build(ann.cache, "nj", {}).tree is build(bo.cache, "nj", {}).tree

    run(scenario)


def test_large_opening_data_gives_a_visitor_no_matrix_of_its_size():
    dataset = load(np.random.default_rng(0).random((40_000, 2)))
    limits = visitors_limits(dataset).allowance.limits
    assert limits.objects == 40_000
    assert limits.exact_objects <= 4000 and limits.array_cells < 30_000_000
