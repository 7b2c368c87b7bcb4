"""From the user's files to both trees, and how that grows."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

import engine
from benchmarks.measuring import Figure, best_times, matrix_of, peak_of_server
from engine.cache import StageCache
from explorer.state.picture import Recipe, make_picture
from tests.support.browser import Explorer, chromium, running
from tests.support.collections import picture, prose
from tests.support.data import load_paths


def write_documents(folder: Path, count: int) -> None:
    for seed in range(count):
        (folder / f"{seed}.txt").write_text(prose(seed, 3000)[:10_000])


def write_photos(folder: Path, count: int, size: tuple[int, int] = (1152, 864)) -> None:
    """Grain makes them as large on disk, and as slow to decode, as real photos."""
    grain = np.random.default_rng(0).normal(0, 8, (size[1], size[0], 1)).astype(np.int16)
    for seed in range(count):
        pixels = (np.asarray(picture(seed, size)) + grain).clip(0, 255).astype(np.uint8)
        Image.fromarray(pixels).save(folder / f"{seed}.jpg", quality=85)


def folder_to_page(
    name: str, write: Callable[[Path, int], None], target: float
) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        write(Path(folder), 1000)
        start = time.perf_counter()
        with running(folder) as address:
            Explorer(browser, address).page.close()
            yield Figure(
                f"1,000 {name}, named, to both trees (s)", time.perf_counter() - start, target
            )
        with running() as address:
            explorer = Explorer(browser, address)
            start = time.perf_counter()
            explorer.page.locator("input[webkitdirectory]").set_input_files(folder)
            explorer.wait_for_trees(1000)
            yield Figure(
                f"1,000 {name}, uploaded, to both trees (s)", time.perf_counter() - start, target
            )
            yield Figure(f"1,000 {name}, peak memory of the server (GB)", peak_of_server(), 1)


def text_matrices() -> Iterator[Figure]:
    matrix = matrix_of("points", 5000)
    for name, form in (("6 decimals", "%.6f"), ("17 digits", "%.17g")):
        with tempfile.TemporaryDirectory() as folder:
            path, row_form = Path(folder, "matrix.csv"), ",".join([form] * len(matrix))
            with path.open("w") as file:
                print("", *matrix.labels, sep=",", file=file)
                for label, row in zip(matrix.labels, matrix.values, strict=True):
                    print(label, row_form % tuple(row), sep=",", file=file)
            readers = partial(engine.read_matrix, path), partial(pd.read_csv, path, index_col=0)
            ours, peer = best_times(*readers, rounds=2)
        detail = f"{ours:.1f} s against {peer:.1f} s"
        yield Figure(f"reading 5,000 objects / pandas, {name}", ours / peer, 1.25, detail=detail)


def both_trees(folder: str) -> None:
    cache = StageCache(load_paths(folder).matrix)
    for method in ("nj", "lnj"):
        make_picture(cache, Recipe(method))


def growth(name: str, write: Callable[[Path, int], None]) -> Iterator[Figure]:
    costs = []
    for count in (400, 4000):
        with tempfile.TemporaryDirectory() as folder:
            write(Path(folder), count)
            (seconds,) = best_times(partial(both_trees, folder), rounds=2 if count < 1000 else 1)
            tracemalloc.start()
            both_trees(folder)
            costs.append([seconds, tracemalloc.get_traced_memory()[1]])
            tracemalloc.stop()
    for what, ratio in zip(("time", "memory"), np.divide(costs[1], costs[0]), strict=True):
        yield Figure(f"{what} at 4,000 / at 400 {name}", ratio, 100)


def measure() -> Iterator[Figure]:
    yield from folder_to_page("documents", write_documents, 10)
    yield from text_matrices()
    yield from growth("documents", write_documents)
    yield from growth("small images", partial(write_photos, size=(64, 64)))
