"""The cache of machine code, against plain Python and against Numba's own calls."""

import math
import os
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib import import_module
from typing import NamedTuple

import numpy as np
import pytest

from engine.compiled import (
    ahead,
    compile_ahead,
    compiler,
    fingerprints,
    interpretable,
    interpreting,
    kernel,
    store,
    subkernel,
    without_waiting,
)
from engine.compiled.functions import Kernel
from engine.compiled.signatures import Unsupported
from engine.methods.joining import kernels, loop
from tests.support.data import ROOT, generated

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or os.uname().machine != "x86_64", reason="Numba runs all kernels"
)
SCALE = 2


class Pair(NamedTuple):
    table: np.ndarray
    weight: float


@subkernel
def scaled(value):
    return SCALE * value


def corner(table):
    return scaled(table[1, 0]), table.shape[1]


@kernel
def mixed(pair, nothing, flag, small, out):
    if nothing is None and flag:
        out[0] = np.log(pair.table[0, 1]) * pair.weight
    return not flag, small, np.float32(0.5), np.uint64(2**63), -(2**40)


@kernel
def stepped(step):
    total = 0
    for number in range(0, 10, step):
        total += number
    return total


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty cache."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path / "livetree"


@pytest.fixture
def compilations(monkeypatch):
    made, usual = [], compiler.machine_code
    monkeypatch.setattr(compiler, "machine_code", lambda *both: made.append(1) or usual(*both))
    return made


def test_the_type_and_layout_of_an_array_select_the_code():
    table, compiled = np.arange(12.0).reshape(3, 4) - 5, kernel(corner)
    fixed = table.copy()
    fixed.flags.writeable = False
    for one in table, table.T, table[::-1, ::2], table.astype(np.int8), fixed, table[:2]:
        assert compiled(one) == corner(one)
    assert compiled._outer_dispatcher is None


def test_numbers_and_tuples_go_in_and_come_out():
    out = np.zeros(1)
    results = mixed(Pair(np.full((1, 2), np.e), 3.0), None, True, np.int8(-3), out)
    assert results == (False, -3, 0.5, 2**63, -(2**40)) and out[0] == pytest.approx(3)
    assert list(map(type, results)) == [bool, int, float, int, int]
    assert mixed._outer_dispatcher is None


def test_a_read_only_array_is_never_written():
    @kernel
    def clear(values):
        values[0] = 0

    values = np.ones(2)
    clear(values)
    values.flags.writeable = False
    with pytest.raises(Exception, match="readonly"):
        clear(values[1:])
    assert values.tolist() == [0, 1]


def test_an_exception_comes_through():
    assert stepped(3) == 18
    with pytest.raises(ValueError, match="must not be zero"):
        stepped(0)


def test_what_the_cache_cannot_serve_is_left_to_numba(folder):
    def same(value):
        return value

    compiled = kernel(same)
    assert compiled(2**63) == 2**63 and compiled(value=1) == 1
    assert compiled((1j,)) == (1j,)  # an unusual argument
    assert compiled(((1, 2), 3)) == ((1, 2), 3)  # an unusual result
    with pytest.raises(TypeError):
        compiled(1, 2)


def test_code_that_needs_a_helper_of_numba_is_left_to_numba():
    compiled = kernel(lambda value: math.frexp(value)[1])
    assert compiled(8.0) == 4 and compiled._outer_dispatcher is not None


def test_another_platform_is_left_to_numba(folder, monkeypatch):
    monkeypatch.setattr(store, "environment", fingerprints.environment.__wrapped__)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "darwin")
        with pytest.raises(Unsupported):
            store.key_for("any")
    monkeypatch.setenv("NUMBA_TUNED", "1")
    assert kernel(corner)(np.ones((2, 3))) == (2, 3) and not folder.exists()


def test_an_entry_is_used_only_if_it_is_current_whole_and_private(
    folder, compilations, monkeypatch
):
    table = np.ones((2, 3))
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(kernel(corner), [table] * 8)) == {(2, 3)}
    assert kernel(corner)(table) == (2, 3) and len(compilations) == 1

    (entry,) = folder.iterdir()
    entry.write_bytes(entry.read_bytes()[:-1] + b"?")
    assert kernel(corner)(table) == (2, 3) and len(compilations) == 2
    assert store.read(entry.name)
    entry.chmod(0o666)
    assert store.read(entry.name) is None

    monkeypatch.setitem(globals(), "SCALE", 5)
    monkeypatch.setitem(globals(), "scaled", subkernel(scaled.py_func))
    assert kernel(corner)(table) == (5, 3)


def test_the_order_of_a_tuples_fields_is_part_of_the_key():
    turned = NamedTuple("Pair", [("weight", float), ("table", np.ndarray)])  # noqa: UP014
    assert store.key_for("pair", Pair) != store.key_for("pair", turned)


def test_the_oldest_entries_go(folder, monkeypatch):
    monkeypatch.setattr(store, "_MOST_FILES", 4)
    for age in range(5):
        store.write(str(age), b"code")
        os.utime(folder / str(age), (age, age))
    assert sorted(one.name for one in folder.iterdir()) == ["3", "4"]


def test_every_kernel_of_ours_can_be_cached():
    files = [file for package in ("engine", "layouts") for file in (ROOT / package).rglob("*.py")]
    homes = [file.relative_to(ROOT) for file in files if b"\n@kernel" in file.read_bytes()]
    modules = [import_module(".".join(home.with_suffix("").parts)) for home in homes]
    found = {one for module in modules for one in vars(module).values() if isinstance(one, Kernel)}
    assert len({store.key_for("any", one) for one in found}) == len(found) > 30


def test_a_kernel_is_pickled_by_its_name():
    assert pickle.loads(pickle.dumps(kernels.join)) is kernels.join


def test_plain_python_is_used_for_small_arrays_until_it_has_cost_too_much(
    folder, compilations, monkeypatch
):
    small = np.ones((2, 3))
    with without_waiting():
        assert interpretable(kernel(corner))(small) == (2, 3) and not compilations
        assert interpretable(kernel(corner))(np.ones((300, 300), int)) == (2, 300)
    assert len(compilations) == 1
    monkeypatch.setattr(interpreting, "_MOST_SECONDS", 1e-9)
    with without_waiting():
        assert interpretable(kernel(corner))(small) == (2, 3) and len(compilations) == 2


@pytest.mark.parametrize("kind", ["uniform", "tree-like", "equal"])
@pytest.mark.parametrize("alpha", [np.inf, 0.9])
def test_joining_in_plain_python_gives_the_same_bits(kind, alpha, monkeypatch):
    def trees():
        built = (loop.join_all(generated(kind, count), alpha)[0] for count in (4, 5, 6, 7, 35))
        return [(tree.edges.tolist(), tree.lengths.tolist()) for tree in built]

    expected = trees()
    for name, one in vars(loop).items():
        if isinstance(one, Kernel):
            assert one.is_interpretable
            monkeypatch.setattr(loop, name, partial(interpreting.as_plain_python, one.py_func))
    assert trees() == expected


def test_compiling_ahead_runs_to_its_end_once(folder, tmp_path, monkeypatch):
    (tmp_path / "rehearsed.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(ahead, "has_missed", type(ahead.has_missed)())
    # At the lowest priority, a busy machine might never get round to it.
    monkeypatch.setattr(ahead, "_NICENESS", 0)
    with compile_ahead("rehearsed") as process:
        assert process.wait(120) == 0
    assert (tmp_path / "ran").exists() and compile_ahead("rehearsed") is None

    (tmp_path / "endless.py").write_text("import time; time.sleep(600)")
    with compile_ahead("endless") as process:
        process.stdin.close()
        assert process.wait(120) == 0
    assert store.read(ahead._mark("endless")) != ahead._FINISHED
