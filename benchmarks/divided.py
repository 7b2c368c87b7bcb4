"""Trees that are built in parts: how right they are, and what the whole command takes."""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import engine
from benchmarks.fashion import fashion, fashion_file
from benchmarks.measuring import Figure, run_command
from tests.support.large_trees import class_changes, evolved, split_keys, write_fasta
from tests.support.simulation import f1

COMPARED, SMALL, LARGE = 8000, 25_000, 250_000
#: The method was worked out on seeds below 100.
SEED = 1000
BUILD = [sys.executable, "-m", "explorer", "build"]
NJ = ["--method", "nj", "--metric", "euclidean", "--no-standardise", "--format", "json"]


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        yield from _all_of_fashion(Path(folder))
        yield from _growth(Path(folder))
        yield from _against_exact(Path(folder))


def _all_of_fashion(folder: Path) -> Iterator[Figure]:
    classes, output = fashion()[1], folder / "tree.json"
    command = [*BUILD, fashion_file(folder), *NJ, "-o", output]
    seconds, peak = min(run_command(command) for _ in range(2))  # the first run may compile
    edges = [(one["source"], one["target"]) for one in json.loads(output.read_text())["edges"]]
    yield Figure("seconds, 70,000 Fashion-MNIST images", seconds, 30)
    yield Figure("peak GB", peak, 2)
    changes = 100 * class_changes(edges, classes) / len(classes)
    yield Figure("changes of class along the tree, for 100 objects", changes, 13.5)


def _growth(folder: Path) -> Iterator[Figure]:
    """Both sizes are built in parts. By default the smaller is exact, which would flatter this."""
    random, rows = np.random.default_rng(SEED), fashion()[0]
    runs = []
    for count in SMALL, LARGE:
        some = np.resize(rows, (count, rows.shape[1]))
        np.save(path := folder / "rows.npy", some + random.normal(0, 40, some.shape))
        runs.append(run_command([*BUILD, path, *NJ, "--divide", "-o", folder / "tree.json"]))
    for at, (name, unit, most) in enumerate((("time", "s", 15), ("memory", "GB", 12))):
        detail = f"{runs[0][at]:.2f} and {runs[1][at]:.2f} {unit}"
        growth = runs[1][at] / runs[0][at]
        yield Figure(f"growth of {name}, {SMALL:,} to {LARGE:,}", growth, most, detail=detail)


def _against_exact(folder: Path) -> Iterator[Figure]:
    truth, rows = evolved(COMPARED, COMPARED // 4, SEED)
    path, true_splits = write_fasta(folder / "genes.fasta", truth.labels, rows), split_keys(truth)
    whole, divided = (engine.load(path, "jukes-cantor", divide=one) for one in (False, True))
    for method in "nj", "lnj", "promote", "contract":
        exact, tree = engine.build(whole, method), engine.build(divided, method)
        shares = [len(split_keys(one) & true_splits) / len(true_splits) for one in (tree, exact)]
        yield _ratio(f"sequences, {method}: true splits", *shares, at_least=0.98)
        stresses = [engine.scores(one, whole).stress for one in (tree, exact)]
        yield _ratio(f"sequences, {method}: stress", *stresses, at_most=1.1)
        if len(exact.live_ancestors):
            ours, theirs = (f1(truth.live_ancestors, one.live_ancestors) for one in (tree, exact))
            name, detail = f"sequences, {method}: gap in F1", f"{ours:.3f}; exact {theirs:.3f}"
            yield Figure(name, abs(ours - theirs), 0.05, detail=detail)

    images = fashion()[0][-COMPARED:]
    whole, divided = (engine.load(images, "euclidean", divide=one) for one in (False, True))
    built = [engine.nj(divided), engine.nj(whole)]
    for name, trees in ("built", built), ("refitted", [engine.refit(one, whole) for one in built]):
        stresses = [engine.scores(one, whole).stress for one in trees]
        yield _ratio(f"images, nj: stress as {name}", *stresses, at_most=1.1)


def _ratio(name: str, ours: float, exact: float, **target: float) -> Figure:
    detail = f"{ours:.3f}; exact {exact:.3f}"
    return Figure(f"{name}, over the exact tree's", ours / exact, detail=detail, **target)
