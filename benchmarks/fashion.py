"""Fashion-MNIST (Xiao, Rasul and Vollgraf 2017), from Debian's package `dataset-fashion-mnist`."""

import gzip
from functools import cache
from pathlib import Path

import numpy as np

from engine.arrays import Floats, Ints

FOLDER = Path("/usr/share/datasets/fashion-mnist")
CLASSES = "T-shirt Trouser Pullover Dress Coat Sandal Shirt Sneaker Bag Boot".split()  # noqa: SIM905
COMPONENTS = 50


@cache
def fashion() -> tuple[Floats, Ints]:
    """All 70,000 images as their first principal components, and the class of each."""
    if not FOLDER.is_dir():
        raise SystemExit("This benchmark needs Debian's package dataset-fashion-mnist.")
    pixels = _read("images-idx3", header=16).reshape(-1, 28 * 28).astype(np.float32)
    pixels -= pixels.mean(axis=0)
    axes = np.linalg.eigh((pixels.T @ pixels).astype(np.float64))[1][:, ::-1]
    return pixels @ axes[:, :COMPONENTS], _read("labels-idx1", header=8).astype(np.int64)


def fashion_file(folder: str | Path) -> Path:
    """Write them as a table, with a name and a class for each."""
    path = Path(folder, "fashion.csv")
    with path.open("w") as file:
        print("name", "class", *(f"pc{at + 1}" for at in range(COMPONENTS)), sep=",", file=file)
        for at, (row, kind) in enumerate(zip(*fashion(), strict=True)):
            numbers = ",".join(f"{value:.6g}" for value in row.tolist())
            print(f"img{at}", CLASSES[kind], numbers, sep=",", file=file)
    return path


def _read(kind: str, header: int) -> np.ndarray:
    files = (FOLDER / f"{part}-{kind}-ubyte.gz" for part in ("train", "t10k"))
    return np.concatenate(
        [np.frombuffer(gzip.decompress(one.read_bytes()), np.uint8, offset=header) for one in files]
    )
