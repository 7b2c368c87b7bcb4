"""From a file of allele profiles to a tree, as whole commands, beside GrapeTree."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import orjson

from benchmarks.measuring import Figure, run_command
from tests.support.tables import clonal_profiles

COUNT, MANY, LOCI = 5000, 100_000, 3000
#: GrapeTree takes many minutes. Stopped after so many seconds, it still bounds the ratio.
PATIENCE = 40
_BUILD = [sys.executable, "-m", "explorer", "build"]


def measure() -> Iterator[Figure]:
    yield from _beside_grapetree()
    yield from _many_profiles()


def _many_profiles() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.tsv"), Path(folder, "profiles.tsv")
        _write_profiles(small, COUNT)
        _run([*_BUILD, str(small), "--method", "nj", "--divide"], folder, COUNT)  # which compiles
        _write_profiles(large, MANY)
        seconds, peak = _run([*_BUILD, str(large), "--method", "nj"], folder, MANY)
    work = f"nj, {MANY:,} profiles of {LOCI:,} loci"
    yield Figure(f"seconds, {work}", seconds, 120)
    yield Figure(f"peak GB, {work}", peak, 4)


def _beside_grapetree() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "profiles.tsv")
        _write_profiles(path, COUNT)
        ours = [*_BUILD, str(path)]
        # The first run may compile.
        runs = {
            method: min(_run([*ours, "--method", method], folder, COUNT) for _ in range(3))
            for method in ("nj", "lnj")
        }
        peer = [sys.executable, "-m", "grapetree.module.MSTrees", "-p", str(path), "-n", "2"]
        theirs = min(_peer_seconds([*peer, "-m", one], folder) for one in ("RapidNJ", "MSTreeV2"))
    detail = f"GrapeTree: {'stopped unfinished after ' * (theirs == PATIENCE)}{theirs:.0f} s"
    for method, (seconds, peak) in runs.items():
        work = f"{method}, {COUNT:,} profiles of {LOCI:,} loci"
        yield Figure(f"seconds, {work}", seconds, 10)
        yield Figure(f"peak GB, {work}", peak, 1)
        yield Figure(
            f"time of {method}, as a share of GrapeTree's", seconds / theirs, 1, detail=detail
        )


def _write_profiles(path: Path, count: int) -> None:
    """Clonal, with one call in a hundred missing."""
    random = np.random.default_rng(0)
    rows = clonal_profiles(random, count, LOCI, changes=20)
    with path.open("wb") as file:
        file.write("\t".join(["#Name", *(f"lmo{at:04}" for at in range(LOCI))]).encode() + b"\n")
        for at, row in enumerate(rows):
            row[random.random(LOCI) < 0.01] = 0
            calls = orjson.dumps(row, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]
            file.write(b"isolate%d\t%b\n" % (at, calls.replace(b",", b"\t")))


def _run(command: list[str], folder: str, count: int) -> tuple[float, float]:
    """Seconds, and peak GB as Linux counts it. The command must write a tree of every isolate."""
    tree = Path(folder, "tree.nwk")
    tree.unlink(missing_ok=True)
    cost = run_command([*command, "-o", tree])
    if tree.read_text().count("isolate") != count:
        raise RuntimeError(f"No whole tree came from {command}.")
    return cost


def _peer_seconds(command: list[str], folder: str) -> float:
    start, quiet = time.perf_counter(), subprocess.DEVNULL
    with subprocess.Popen(command, stdout=quiet, cwd=folder, start_new_session=True) as process:
        try:
            if process.wait(PATIENCE):
                raise RuntimeError(f"{command} failed.")
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)  # with its workers
            return PATIENCE
    return time.perf_counter() - start
