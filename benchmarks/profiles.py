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

from benchmarks.measuring import Figure
from tests.support.tables import clonal_profiles

COUNT, LOCI = 5000, 3000
#: GrapeTree takes many minutes. Stopped after so many seconds, it still bounds the ratio.
PATIENCE = 40


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "profiles.tsv")
        _write_profiles(path)
        ours = [sys.executable, "-m", "explorer", "build", str(path)]
        # The first run may compile.
        runs = {
            method: min(_run([*ours, "--method", method], folder) for _ in range(3))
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


def _write_profiles(path: Path) -> None:
    """Clonal, with one call in a hundred missing."""
    random = np.random.default_rng(0)
    rows = clonal_profiles(random, COUNT, LOCI, changes=20)
    with path.open("w") as file:
        print("#Name", *(f"lmo{at:04}" for at in range(LOCI)), sep="\t", file=file)
        for at, row in enumerate(rows):
            calls = np.where(random.random(LOCI) < 0.01, 0, row).tolist()
            print(f"isolate{at}", *calls, sep="\t", file=file)


def _run(command: list[str], folder: str) -> tuple[float, float]:
    """Seconds, and peak GB as Linux counts it. The command must write a tree of every isolate."""
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL, cwd=folder)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        output.seek(0)
        if process.returncode or output.read().count(b"isolate") != COUNT:
            raise RuntimeError(f"No whole tree came from {command}.")
    return seconds, usage.ru_maxrss / 2**20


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
