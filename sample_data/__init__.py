"""Small data sets that install with livetree. Nothing here is public."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.dataset import Dataset
from engine.matrix import DistanceMatrix
from engine.reading import read_matrix

__all__: list[str] = []

FILES = Path(__file__).parent / "files"


@dataclass(frozen=True)
class Sample:
    title: str
    look_for: str
    credit: str
    read: Callable[[Path], DistanceMatrix] = read_matrix


def _rows(path: Path) -> list[list[str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def _pixel_distances(path: Path) -> DistanceMatrix:
    rows = _rows(path)[1:]
    pixels = np.array([row[1:] for row in rows], dtype=np.float64)
    distances = [np.linalg.norm(pixels - image, axis=1) for image in pixels]
    return DistanceMatrix(distances, [row[0] for row in rows])


#: The first is the one that the explorer opens on.
SAMPLES = {
    "ebola49": Sample(
        "Ebola viruses (49)",
        "Five species, far apart. Within an outbreak, see which sampled viruses become the "
        "ancestors of others.",
        "Alignment by Dudas and Rambaut 2014, from GenBank records.",
    ),
    "live8": Sample(
        "Textbook example (8)",
        "Objects 7 and 8 really are ancestors: the live tree fits exactly, with four nodes fewer.",
        "Araújo 2019, figure 2.14.",
    ),
    "rodents22": Sample(
        "Rodent skulls (22)",
        "Skull shapes of 22 Thrichomys populations. Lower α to 0.95: the tree loses nodes, and "
        "its stress shows the price.",
        "Bonato 2004.",
    ),
    "digits": Sample(
        "Handwritten digits (300)",
        "Like digits share a branch. Lower α, and see which images become ancestors.",
        "Alpaydin and Kaynak 1998 (CC BY 4.0), through scikit-learn.",
        _pixel_distances,
    ),
}


def load_sample(name: str) -> Dataset:
    sample = SAMPLES[name]
    matrix = sample.read(FILES / f"{name}.csv")
    metadata = {}
    if (path := FILES / f"{name}.metadata.csv").exists():
        header, *rows = _rows(path)
        by_label = {row[0]: row for row in rows}
        for index, column in enumerate(header[1:], start=1):
            metadata[column] = tuple(by_label[label][index] for label in matrix.labels)
    return Dataset(sample.title, matrix, sample.look_for, sample.credit, metadata=metadata)
