"""A matrix too large for an exact tree is read into a mapped file, and means the same."""

import gzip
import io
import shutil
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from engine.errors import InputError
from engine.limits import Limits, limited_to
from engine.reading import mapping
from engine.reading.decision import decide, format_of
from engine.reading.matrices import storage
from engine.reading.options import Options
from engine.reading.repair import repaired
from engine.reading.source import Source
from tests.support.matrices import decided

COUNT = 12
NAMES = [f"s{at}" for at in range(COUNT)]
TRUE = squareform(pdist(np.random.default_rng(0).random((COUNT, 3)))).round(3) / 4
SMALL = Limits(exact_objects=5)


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(storage, "_ROWS_ON_TRUST", 2)
    monkeypatch.setattr(storage, "_SMALLEST_FILE", 30)
    monkeypatch.setattr(mapping, "_STRIP_CELLS", 5 * COUNT)


def text(rows, mark=" ", names=NAMES, top=None):
    lines = (mark.join([*names[at : at + 1], *map(str, row)]) for at, row in enumerate(rows))
    return "\n".join([*([top] if top else []), *lines]).encode()


def phylip(rows):
    return text(rows, top=str(len(rows)))


def npy(array):
    np.save(content := io.BytesIO(), array)
    return content.getvalue()


def with_cells(cells):
    values = TRUE.copy()
    for cell, value in cells.items():
        values[cell] = value
    return values


FILES = {
    "square.phy": phylip(TRUE),
    "lower.phy": phylip([row[:at] for at, row in enumerate(TRUE)]),
    "upper.phy": phylip([row[at:] for at, row in enumerate(TRUE)]),
    "zeros.phy": phylip(np.triu(TRUE)),
    "square.csv": text(TRUE, ",", top=",".join(["", *NAMES])),
    "reversed.csv": text(TRUE[:, ::-1], ",", top=",".join(["", *NAMES[::-1]])),
    "totals.csv": text(np.c_[TRUE, TRUE.sum(1)], ",", top=",".join(["", *NAMES, "Total"])),
    "bare.csv": text(TRUE, ",", names=[]),
    "identities.csv": text(100 - 100 * TRUE, ",", top=",".join(["", *NAMES])),
    "plink.mdist": text([row[:at] for at, row in enumerate(TRUE)][1:], "\t", names=[]),
    "square.npy": npy(TRUE),
    "single.npy": npy(TRUE.astype(np.float32)),
    "condensed.npy": npy(squareform(TRUE)),
    "zeros.npy": npy(np.asfortranarray(np.tril(TRUE))),
    "blank.npy": npy(np.where(np.tri(COUNT), np.nan, TRUE)),
    "similar.npy": npy(1 - TRUE),
    "square.npy.gz": gzip.compress(npy(TRUE) + npy(np.zeros(999))),
}


@pytest.mark.parametrize("name", FILES)
def test_each_form_is_mapped_and_read_as_it_is_in_memory(name, saved):
    held, notices = decided(path := saved(FILES[name], name))
    with limited_to(SMALL):
        mapped, mapped_notices = decided(path)
    assert mapped.is_large and not held.is_large
    assert (mapped.labels, mapped_notices) == (held.labels, notices)
    assert np.array_equal(mapped.block(slice(None)), held.values)
    assert np.allclose(held.values, TRUE)
    assert path.read_bytes() == FILES[name]


@pytest.mark.parametrize("write", [phylip, npy])
@pytest.mark.parametrize(
    "cells",
    [{(7, 3): np.nan}, {(2, 9): -1, (9, 4): np.inf}, {(8, 2): 0.9}, {(6, 6): np.nan}, {(4, 4): 2}],
    ids=["gap", "two gaps", "uneven", "blank diagonal", "diagonal"],
)
def test_faults_are_told_as_they_are_in_memory(cells, write, saved):
    path = saved(write(with_cells(cells)))
    with pytest.raises(InputError) as held:
        decided(path)
    with limited_to(SMALL), pytest.raises(InputError) as mapped:
        decided(path)
    assert str(mapped.value) == str(held.value)


@pytest.mark.parametrize("write", [phylip, npy])
def test_gaps_can_be_dropped_and_directions_averaged(write, saved):
    values = with_cells({(2, 9): -1, (9, 4): np.inf, (5, 1): TRUE[5, 1] + 0.02})
    with limited_to(SMALL):
        matrix, _ = decided(saved(write(values)), drop_incomplete=True, average=True)
    expected = np.delete(np.delete((values + values.T) / 2, 9, 0), 9, 1)
    assert np.array_equal(matrix.block(slice(None)), expected)


@pytest.mark.parametrize("name", ["lower.phy", "square.csv", "single.npy"])
def test_the_cells_are_not_held_in_memory(name, saved, monkeypatch):
    count = 700
    monkeypatch.setattr(mapping, "_STRIP_CELLS", 5 * count)
    monkeypatch.setattr(storage, "_SMALLEST_FILE", count**2)
    names, values = [f"s{at}" for at in range(count)], 1 - np.eye(count, dtype=int)
    content = {
        "lower.phy": lambda: text([[1] * at for at in range(count)], names=names, top=str(count)),
        "square.csv": lambda: text(values.tolist(), ",", names, ",".join(["", *names])),
        "single.npy": lambda: npy(values.astype(np.float32)),
    }[name]()
    path = saved(content, name)
    decided(saved(FILES[name], f"small {name}"), divide=True)  # which imports what is needed
    options = Options(divide=True, read_as=format_of(Source(path)))
    tracemalloc.start()
    try:
        raw = decide(Source(path).copy(options)).content
        _, peak = tracemalloc.get_traced_memory()
        matrix, _ = repaired(raw, options, print)
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert max(peak, held) < 4 * count**2 and matrix.block([count - 1]).sum() == count - 1


@pytest.mark.parametrize("name", ["square.phy", "square.csv", "condensed.npy", "square.npy.gz"])
def test_a_lack_of_disk_space_is_found_before_the_work(name, saved, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _folder: SimpleNamespace(free=1000))
    path = saved(FILES[name], name)
    with limited_to(SMALL), pytest.raises(InputError, match=r"for temporary files, .* TMPDIR"):
        decided(path)


def test_a_bare_promise_of_many_objects_makes_no_file(saved, monkeypatch):
    monkeypatch.setattr(mapping, "mapped_floats", None)
    with (
        limited_to(SMALL),
        pytest.raises(InputError, match="promises 999 objects but ends after 2"),
    ):
        decided(saved("999/a/b 1"))


def test_a_list_of_pairs_is_refused_at_the_first_name_too_many(saved):
    path = saved("/".join(f"s0,s{at},0.{at}" for at in range(1, 9)) + '/"never closed')
    message = "Line 5: There are at least 6 objects; the limit is 5 in this format. .* PHYLIP"
    with limited_to(SMALL), pytest.raises(InputError, match=message):
        decided(path, read_as="pairs")
