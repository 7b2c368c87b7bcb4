"""What the benchmarks share."""

import math
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil
from scipy.spatial.distance import pdist, squareform
from sklearn.datasets import load_digits

from engine import DistanceMatrix
from tests.support.data import generated

KINDS = ("digits", "tree-like", "uniform")


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    at_most: float = math.inf
    at_least: float = -math.inf
    detail: str = ""

    @property
    def is_met(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    def __str__(self) -> str:
        target = f"<= {self.at_most:g}" if self.at_most < math.inf else f">= {self.at_least:g}"
        verdict = "ok" if self.is_met else "MISSED"
        return f"  {self.name:<58}{self.value:8.2f}  {target:<8}{verdict:<7}{self.detail}"


def best_times(*contenders: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each one's fastest run. They take turns, so that a busy spell hits them alike."""
    times = np.empty((rounds, len(contenders)))
    for turn in np.ndindex(times.shape):
        start = time.perf_counter()
        contenders[turn[1]]()
        times[turn] = time.perf_counter() - start
    return list(times.min(axis=0))


def run_command(command: list[str | Path]) -> tuple[float, float]:
    """The seconds that a command takes, and its peak GB as Linux counts it."""
    # A child's peak starts at its parent's size, so a small process stands between.
    report = (
        "import resource, subprocess, sys, time; start = time.perf_counter(); "
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    done = subprocess.run([sys.executable, "-c", report, *command], capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    seconds, kilobytes = map(float, done.stdout.split())
    return seconds, kilobytes / 2**20


def matrix_of(kind: str, count: int) -> DistanceMatrix:
    """A generated kind, or "digits": real images, with noise added so that there can be more."""
    if kind != "digits":
        return generated(kind, count)
    pixels = np.resize(load_digits().data, (count, 64))
    pixels += np.random.default_rng(0).normal(size=pixels.shape)
    return DistanceMatrix(squareform(pdist(pixels)))


def peak_of_server() -> float:
    """In GB; from Linux's own record, which misses no moment."""
    server = next(one for one in psutil.Process().children() if "explorer" in one.cmdline())
    status = Path(f"/proc/{server.pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 2**20
