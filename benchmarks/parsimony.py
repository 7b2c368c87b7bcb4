"""Parsimony against PHYLIP's dnapars, in the time that dnapars takes."""

import shutil
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measuring import Figure
from engine import progress
from engine.cache import StageCache
from engine.dataset import Dataset
from engine.loading.changes import subset
from engine.loading.imported import as_tree, named_objects
from engine.loading.inputs import read_tree
from engine.methods.characters.notes import step_facts
from engine.methods.characters.parsimony import RESTARTS, parsimony_stage
from engine.reading.source import Source
from engine.tree import Tree
from tests.support.data import SHARED, load_paths

COUNT = 50


def dnapars(dataset: Dataset) -> tuple[Tree, float]:
    """Its first tree at its usual settings, and its seconds."""
    assert dataset.collection is not None
    # To dnapars a gap is a fifth state, and "?" may be one. N is any base, as all three are here.
    rows = [item.translate(bytes.maketrans(b"-?", b"NN")) for item in dataset.collection.items]
    names = [f"s{row}" for row in range(len(rows))]
    lines = [f"{name:<10}{row.decode()}\n" for name, row in zip(names, rows, strict=True)]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "infile").write_text(f"{len(rows)} {len(rows[0])}\n{''.join(lines)}")
        start = time.perf_counter()
        subprocess.run(
            ["phylip", "dnapars"], input=b"y\n", cwd=folder, capture_output=True, check=True
        )
        seconds = time.perf_counter() - start
        raw = read_tree(Source(Path(folder, "outtree")))
    return as_tree(raw, named_objects(raw, tuple(names), print), names), seconds


def searched(dataset: Dataset, seconds: float) -> Tree:
    stop = threading.Event()
    threading.Timer(seconds, stop.set).start()
    with progress.stoppable(stop):
        return parsimony_stage(StageCache(dataset.matrix, dataset), int(RESTARTS.highest), 0)


def beside_dnapars(name: str, dataset: Dataset) -> Iterator[Figure]:
    cache = StageCache(dataset.matrix, dataset)
    theirs, seconds = dnapars(dataset)
    target = step_facts(cache, theirs)["steps"]
    steps = step_facts(cache, searched(dataset, seconds))["steps"]
    yield Figure(f"steps in dnapars's time, {name}", steps, target, detail=f"{seconds:.1f} s")
    start = time.perf_counter()
    usual = parsimony_stage(cache, None, 0)
    detail = f"{time.perf_counter() - start:.1f} s"
    yield Figure(
        f"steps by default, {name}", step_facts(cache, usual)["steps"], target, detail=detail
    )


def measure() -> Iterator[Figure]:
    if not (SHARED.is_dir() and shutil.which("phylip")):
        print("  Skipped: this needs the public data and PHYLIP.")
        return
    whole = load_paths(SHARED / "rbcl500")
    drawn = np.random.default_rng(0).choice(len(whole.matrix), COUNT, replace=False)
    yield from beside_dnapars(f"first {COUNT} of rbcl500", subset(whole, np.arange(COUNT)))
    yield from beside_dnapars(f"random {COUNT} of rbcl500", subset(whole, np.sort(drawn)))
