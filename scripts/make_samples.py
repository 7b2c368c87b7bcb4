"""Recompute the samples that derive from other people's data; see sample_data/CREDITS.md.

Usage: python scripts/make_samples.py DATA_FOLDER
"""

import csv
import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from sklearn.datasets import load_digits

FILES = Path(__file__).resolve().parent.parent / "sample_data" / "files"
DIGIT_COUNT = 300


def write(name: str, rows: Iterable[Iterable[object]]) -> None:
    with (FILES / name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def ebola(folder: Path) -> None:
    records = [text.split() for text in (folder / "aligned.fasta").read_text().split(">")[1:]]
    labels = [record[0] for record in records]
    bases = np.array([list("".join(record[1:]).upper()) for record in records])
    known = np.isin(bases, list("ACGT"))
    rows: list[list[str]] = [["", *labels]]
    for label, own_bases, own_known in zip(labels, bases, known, strict=True):
        shared = known & own_known
        distances = ((bases != own_bases) & shared).sum(axis=1) / shared.sum(axis=1)
        rows.append([label, *(f"{distance:.12g}" for distance in distances)])
    write("ebola49.csv", rows)

    species = {
        "BDBV": "Bundibugyo",
        "EBOV": "Zaire",
        "RESTV": "Reston",
        "SUDV": "Sudan",
        "TAFV": "Taï Forest",
    }
    with (folder / "labels.tsv").open() as file:
        facts = [
            [row["id"], f"{species[row['species']]} ({row['species']})", row["date"][:4]]
            for row in csv.DictReader(file, delimiter="\t")
        ]
    write("ebola49.metadata.csv", [["label", "species", "year"], *facts])


def digits() -> None:
    pixels, classes = (part[:DIGIT_COUNT] for part in load_digits(return_X_y=True))
    labels = [f"{digit} #{index + 1}" for index, digit in enumerate(classes)]
    header = ["label", *(f"pixel{index}" for index in range(64))]
    rows = ([label, *map(int, row)] for label, row in zip(labels, pixels, strict=True))
    write("digits.csv", [header, *rows])
    write("digits.metadata.csv", [["label", "digit"], *zip(labels, classes, strict=True)])


if __name__ == "__main__":
    ebola(Path(sys.argv[1]) / "ebola49")
    digits()
