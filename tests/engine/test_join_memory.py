import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import engine
from engine import progress
from engine.methods.joining import loop
from engine.methods.joining.memory import room_for
from tests.support.data import example, generated

HUGE = 2**40


def give_up_waiting(activity, _share):
    if activity.startswith("Waiting"):
        raise progress.Cancelled


def test_small_copies_share_the_room():
    with progress.watching(give_up_waiting), room_for(1000):
        engine.nj(example("live8"))


def test_a_waiting_run_can_be_cancelled_and_leaves_no_claim():
    with progress.watching(give_up_waiting):
        with room_for(HUGE), pytest.raises(progress.Cancelled):
            engine.nj(example("live8"))
        with room_for(HUGE):
            pass


def test_turns_go_in_the_order_of_asking():
    served, is_waiting = [], threading.Event()

    def wait_for_a_turn():
        with progress.watching(lambda *_: is_waiting.set()), room_for(HUGE):
            served.append("other")

    with ThreadPoolExecutor(1) as thread:
        with room_for(HUGE):
            thread.submit(wait_for_a_turn)
            assert is_waiting.wait(60)
            assert not served
        with room_for(HUGE):
            served.append("again")
    assert served == ["other", "again"]


def test_a_working_copy_that_threads_share_out_gives_the_same_tree(monkeypatch):
    matrix = generated("uniform", 70)
    expected = engine.nj(matrix).to_newick()
    monkeypatch.setattr(loop, "_MOST_COPIED_AT_ONCE", 20)
    assert engine.nj(matrix).to_newick() == expected
