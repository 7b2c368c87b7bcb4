"""How often an object's nearest neighbour has its class, by the page's metric and the default."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image
from sklearn.datasets import load_digits

from benchmarks.measuring import Figure
from engine import Dataset
from tests.support.data import ROOT, load_paths

SHARED = ROOT.parent / "shared" / "data"
#: For each folder: the column of its classes, and the target. None means no worse than the default.
SETS = {
    "photos": ("folder", 0.94),
    "twemoji": ("category", 0.90),
    "titles": ("topic", 0.72),
    "federalist": ("label", None),
}


def neighbours_in_class(dataset: Dataset, column: str) -> float:
    classes, distances = np.array(dataset.metadata[column]), dataset.matrix.values.copy()
    np.fill_diagonal(distances, np.inf)
    return round(float(np.mean(classes[distances.argmin(axis=1)] == classes)), 3)


def compared(name: str, path: Path, column: str, target: float | None = None) -> Figure:
    default, chosen = load_paths(path), load_paths(path, auto=True)
    before, after = (neighbours_in_class(one, column) for one in (default, chosen))
    return Figure(
        f"nearest neighbour in its class, {name}",
        after,
        at_least=before if target is None else target,
        detail=f"{chosen.metric}; {default.metric} has {before:.2f}",
    )


def write_digits(folder: Path) -> None:
    digits = load_digits()
    for at, (pixels, digit) in enumerate(zip(digits.images[::5], digits.target[::5], strict=True)):
        (folder / str(digit)).mkdir(exist_ok=True)
        Image.fromarray((15 * pixels).astype(np.uint8)).save(folder / str(digit) / f"{at}.png")


def measure() -> Iterator[Figure]:
    for name, (column, target) in SETS.items():
        if (SHARED / name).exists():
            yield compared(name, SHARED / name, column, target)
        else:
            print(f"  {name} is skipped: there is no {SHARED / name}.")
    yield compared("Clothes", ROOT / "sample_data" / "files" / "fashion.zip", "folder")
    with tempfile.TemporaryDirectory() as folder:
        write_digits(Path(folder))
        yield compared("digits of 8 × 8 pixels", Path(folder), "folder")
