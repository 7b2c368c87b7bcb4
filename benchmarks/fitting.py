"""Refit and contraction against NJ, the ancestors that contraction finds, and CladeNet."""

import io
import json
import sys
import tempfile
import time
import tracemalloc
from collections import Counter
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

import engine
from benchmarks.measuring import Figure, best_times, matrix_of
from engine.cache import StageCache
from engine.methods.contraction import contract_stage
from engine.methods.neighbor_joining import nj_stage
from engine.result import build
from explorer.cli import main
from tests.support.data import SHARED, as_csv, load_paths
from tests.support.simulation import ancestor_f1, f1, noisy_live_tree, planted

#: No constant of the method was chosen on these.
SEEDS = range(1000, 1020)
#: Each differs in one way from 200 objects, 50 live, at 10% noise.
OTHER_TREES: dict[str, tuple[dict[str, Any], float]] = {
    "30 objects": ({"objects": 30, "live": 8}, 0.92),
    "600 objects": ({"objects": 600, "live": 150}, 0.92),
    "10 ancestors": ({"live": 10}, 0.7),
    "90 ancestors": ({"live": 90}, 0.92),
    "exponential lengths": ({"lengths": lambda random, size: random.exponential(0.5, size)}, 0.8),
    "errors of one size": ({"power": 0}, 0.92),
    "20% noise": ({"noise": 0.2}, 0.85),
}


def beside_nj(kind: str) -> Iterator[Figure]:
    matrix = matrix_of(kind, 4000)
    tree, caches = engine.nj(matrix), [StageCache(matrix) for _ in range(4)]
    for cache in caches:
        cache.get(nj_stage)
    works = {
        "refit": lambda: engine.refit(tree, matrix),
        "contraction": lambda: contract_stage(caches.pop(), None),
    }
    joining, *added = best_times(lambda: engine.nj(matrix), *works.values(), rounds=3)
    for (name, work), seconds in zip(works.items(), added, strict=True):
        yield Figure(f"{name} / NJ, 4,000 {kind}", seconds / joining, 1, detail=f"{seconds:.2f} s")
        tracemalloc.start()
        work()
        share = tracemalloc.get_traced_memory()[1] / matrix.values.nbytes
        tracemalloc.stop()
        yield Figure(f"{name}, memory / the matrix's, 4,000 {kind}", share, 0.1)


def f1_by_command(truth: engine.Tree, matrix: engine.DistanceMatrix) -> float:
    """Score the ancestors that `livetree build --auto` finds in a file of the matrix."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "planted.csv")
        file.write_text(as_csv(matrix), encoding="utf-8")
        with (
            redirect_stdout(io.TextIOWrapper(written := io.BytesIO())),
            redirect_stderr(io.StringIO()),
        ):
            main(["build", str(file), "--auto", "--format", "json"])
            sys.stdout.flush()
            tree = json.loads(written.getvalue())
    edges = Counter(edge[end] for edge in tree["edges"] for end in ("source", "target"))
    found = [node["label"] for node in tree["nodes"] if node["label"] and edges[node["id"]] > 1]
    return f1([truth.labels[node] for node in truth.live_ancestors], found)


def planted_ancestors() -> Iterator[Figure]:
    def figure(name: str, found: list[float], target: float) -> Figure:
        detail = f"lowest {min(found):.2f}"
        return Figure(f"F1 of ancestors, {name}", np.mean(found), at_least=target, detail=detail)

    for noise, target in ((0.02, 0.98), (0.1, 0.92)):
        found = [f1_by_command(*noisy_live_tree(noise, seed)) for seed in SEEDS]
        yield figure(f"--auto, {noise:.0%} noise", found, target)
    for name, (settings, target) in OTHER_TREES.items():
        yield figure(name, [ancestor_f1(*planted(seed, **settings)) for seed in SEEDS], target)
    false = [len(engine.contract(planted(seed, live=0)[1]).live_ancestors) for seed in SEEDS]
    yield Figure("Ancestors found among 200 leaves, 10% noise", np.mean(false), 1)


def measure() -> Iterator[Figure]:
    for kind in ("digits", "tree-like"):
        yield from beside_nj(kind)
    yield from planted_ancestors()
    if SHARED.is_dir():
        start = time.perf_counter()
        dataset = load_paths(SHARED / "rbcl500")
        build(StageCache(dataset.matrix, dataset), "nj", {}, finder="cladenet-consensus")
        yield Figure("CladeNet, 96 replicates of rbcl500 (s)", time.perf_counter() - start, 10)
