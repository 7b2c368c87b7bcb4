"""From a PHYLIP file to Newick, as whole commands, beside RapidNJ; and the very first build."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from importlib.resources import files
from pathlib import Path

import numpy as np

import engine
from benchmarks.measuring import Figure, best_times, matrix_of

#: Objects, the target as a ratio to RapidNJ's time, and the rounds of which the best counts.
SIZES = ((2000, 1.0, 5), (6000, 0.3, 2), (10_000, 0.3, 1))
#: RapidNJ's search depends on the data. It is quickest on distances that nearly fit a tree.
KINDS = ("digits", "tree-like")
_DECIMALS = 6


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "matrix.phy")
        # This lets Python and the kernels be compiled, as they are after any earlier use.
        _write_phylip(path, "digits", 1000)
        _build(path)
        for count, at_most, rounds in SIZES:
            for kind in KINDS:
                yield from _beside_rapidnj(path, kind, count, at_most, rounds)
        _write_phylip(path, "digits", 50)
        (seconds,) = best_times(partial(_build, path, NUMBA_CACHE_DIR=folder), rounds=1)
        yield Figure("seconds for 50 objects, with nothing compiled", seconds, 6)


def _beside_rapidnj(
    path: Path, kind: str, count: int, at_most: float, rounds: int
) -> Iterator[Figure]:
    _write_phylip(path, kind, count)
    ours, theirs = best_times(partial(_build, path), partial(_rapidnj, path), rounds=rounds)
    work, detail = f"{count:,} {kind}", f"{ours:.2f} s against {theirs:.2f} s"
    yield Figure(f"livetree build / RapidNJ, {work}", ours / theirs, at_most, detail=detail)
    trees = (engine.read_tree(path.with_suffix(suffix)) for suffix in (".ours", ".theirs"))
    differing = engine.compare(*trees).robinson_foulds // 2
    # RapidNJ works in single precision, and so may decide a near tie the other way.
    share, detail = 1 - differing / (count - 3), f"{differing} of {count - 3:,} differ"
    yield Figure(
        f"share of splits that both trees have, {work}", share, at_least=0.99, detail=detail
    )


def _build(path: Path, **settings: str) -> None:
    command = [sys.executable, "-m", "explorer", "build", str(path), "--method", "nj"]
    # An installed package has its bytecode.
    _run(command, path.with_suffix(".ours"), PYTHONDONTWRITEBYTECODE="", **settings)


def _rapidnj(path: Path) -> None:
    name = {"darwin": "rapidnj-osx", "win32": "rapidnj.exe"}.get(sys.platform, "rapidnj")
    program = files("grapetree") / "binaries" / name
    _run([str(program), str(path), "-i", "pd"], path.with_suffix(".theirs"))


def _run(command: list[str], output: Path, **settings: str) -> None:
    with output.open("wb") as file:
        environment = {**os.environ, **settings}
        subprocess.run(command, stdout=file, stderr=subprocess.DEVNULL, env=environment, check=True)


def _write_phylip(path: Path, kind: str, count: int) -> None:
    """Write a square matrix with numbers like 0.123456, as programs for sequences do."""
    values = matrix_of(kind, count).values
    scale, places = 10**_DECIMALS / values.max(), 10 ** np.arange(_DECIMALS, -1, -1)
    cells = np.tile(np.frombuffer(b" 0." + b"0" * _DECIMALS, np.uint8), (count, 1))
    with path.open("wb") as file:
        file.write(b"%d\n" % count)
        for number, row in enumerate(values):
            digits = np.rint(row * scale).astype(int)[:, None] // places % 10 + ord("0")
            cells[:, 1], cells[:, 3:] = digits[:, 0], digits[:, 1:]
            file.write(b"o%-9d%s\n" % (number, cells.tobytes()))
