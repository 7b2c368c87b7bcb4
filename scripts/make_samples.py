"""Recompute the samples that derive from other people's data; see sample_data/CREDITS.md.

Usage: python scripts/make_samples.py [DATA_FOLDER]

Without the folder, only the pictures of the opening sample are made again.
"""

import csv
import gzip
import io
import sys
import textwrap
import zipfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps
from sklearn.datasets import load_digits

from explorer.server import opening_sample
from tests.support.data import load_paths

FILES = Path(__file__).resolve().parent.parent / "sample_data" / "files"
DIGIT_COUNT = 300
GARMENTS = "T-shirt,Trouser,Pullover,Dress,Coat,Sandal,Shirt,Sneaker,Bag,Ankle boot"
#: Each kind of drawing, and its folder in the Open Clip Art Library.
CLIP_ART = {
    "clock": "signs_and_symbols/clocks",
    "flag": "signs_and_symbols/flags/africa",
    "flower": "plants/flowers",
    "hat": "people/clothing/hats",
    "house": "buildings/homes",
    "smiley": "people/smilies",
}
DRAWINGS_OF_A_KIND, DRAWING_SIDE, LARGEST_DRAWING = 20, 128, 3000
PUBLIC_DOMAIN = b'resource="http://web.resource.org/cc/PublicDomain"'
#: Two portraits that are misfiled, and two drawings that do not suit a classroom.
LEFT_OUT = ("jacob_leisler", "portrait_of_a_woman", "chav_", "pimp_hat")
LETTER = """Whoever keeps this lighthouse after me should climb the stairs before sunset and polish
every prism with dry linen because salt gathers faster than anyone expects. Trim both wicks level
then wind the clockwork until its weight hangs beside the upper window. During autumn storms small
birds strike the glass so carry them gently below where they recover near the stove. Count passing
ships twice writing their colours inside the green ledger which lives under my chair. Fresh water
arrives monthly unless heavy swells prevent landing therefore guard three barrels against waste.
Should thick mist swallow the harbour ring the bronze bell steadily through darkness however weary
your shoulders become. Goats wander across the northern slope eating cabbages whenever somebody
forgets the gate. Repair broken shutters promptly mend torn nets during quiet evenings and never
trust calm weather following purple dawns. Finally copy these instructions for whoever follows
since damp paper crumbles within seven winters."""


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


def fashion() -> None:
    folder = Path("/usr/share/datasets/fashion-mnist")  # Debian's dataset-fashion-mnist
    images, classes = (
        np.frombuffer(gzip.decompress((folder / name).read_bytes()), np.uint8, offset=offset)
        for name, offset in (("t10k-images-idx3-ubyte.gz", 16), ("t10k-labels-idx1-ubyte.gz", 8))
    )
    with zipfile.ZipFile(FILES / "fashion.zip", "w") as archive:
        for number, garment in enumerate(GARMENTS.split(",")):
            for index in np.flatnonzero(classes == number)[:30]:
                encoded = io.BytesIO()
                Image.fromarray(images.reshape(-1, 28, 28)[index]).save(encoded, "PNG")
                archive.writestr(zipfile.ZipInfo(f"{garment}/{index}.png"), encoded.getvalue())


def clip_art(library: Path = Path("/usr/share/openclipart")) -> None:
    """`library` is from Debian's openclipart-png and openclipart-svg, version 0.18."""
    kinds = {}
    for kind, folder in CLIP_ART.items():
        usable = [
            path for path in sorted((library / "png" / folder).glob("*.png")) if _usable(path)
        ]
        for index in np.linspace(0, len(usable) - 1, DRAWINGS_OF_A_KIND).round().astype(int):
            kinds[usable[index]] = kind
    rows = [["file", "kind"]]
    # The files lie in one heap, as a collection that is still to be sorted does.
    with zipfile.ZipFile(FILES / "clipart.zip", "w") as archive:
        for path in sorted(kinds, key=lambda path: path.name):
            rows.append([f"{path.stem}.jpg", kinds[path]])
            archive.writestr(zipfile.ZipInfo(rows[-1][0]), _small_jpeg(path), zipfile.ZIP_DEFLATED)
    write("clipart.metadata.csv", rows)


def _usable(png: Path) -> bool:
    """Tell whether a drawing is of a usual size, and its own source file gives it to the public."""
    if png.is_symlink() or png.name.startswith(LEFT_OUT):
        return False
    svg = Path(*("svg" if part == "png" else part for part in png.parts)).with_suffix(".svg")
    with Image.open(png) as image:
        return max(image.size) <= LARGEST_DRAWING and PUBLIC_DOMAIN in svg.read_bytes()


def _small_jpeg(png: Path) -> bytes:
    """Crop a drawing's empty margins, and fit it on a white square."""
    drawing = Image.open(png).convert("RGBA")
    drawing = drawing.crop(drawing.getchannel("A").getbbox())
    on_white = Image.alpha_composite(Image.new("RGBA", drawing.size, "white"), drawing)
    size, encoded = (DRAWING_SIDE, DRAWING_SIDE), io.BytesIO()
    square = ImageOps.pad(on_white.convert("RGB"), size, Image.Resampling.LANCZOS, "white")
    square.save(encoded, "JPEG", quality=80, optimize=True)
    return encoded.getvalue()


def federalist(folder: Path) -> None:
    dataset = load_paths(folder, metric="frequent-words")
    labels = [f"No. {int(name[:2])}" for name in dataset.matrix.labels]
    rows = zip(labels, dataset.matrix.values, strict=True)
    write("federalist.csv", [["", *labels], *([name, *row.round(6)] for name, row in rows)])
    authors = zip(labels, dataset.metadata["label"], strict=True)
    write("federalist.metadata.csv", [["essay", "author"], *authors])


def copies() -> None:
    """Every copied text is copied twice, and each scribe misspells a few words."""
    random = np.random.default_rng(0)
    texts, parents = [LETTER.split()], [-1]
    while len(texts) < 24:
        uncopied = [index for index in range(len(texts)) if index not in parents]
        parent = uncopied[random.integers(min(4, len(uncopied)))]
        for _ in range(2 if parent else 3):
            words = list(texts[parent])
            sound = [at for at, word in enumerate(words) if len(word) > 3 and word.isalpha()]
            for at in random.choice(sound, random.integers(5, 9), replace=False):
                cut = random.integers(1, len(words[at]) - 1)
                slip = random.choice(list("aeiouyhw"))
                words[at] = words[at][:cut] + slip + words[at][cut + random.integers(2) :]
            texts.append(words)
            parents.append(parent)
    (FILES / "copies").mkdir(exist_ok=True)
    names = [f"{chr(ord('A') + index)}.txt" for index in range(len(texts))]
    rows = [["file", "truth", "copied from"]]
    for index, (name, words, parent) in enumerate(zip(names, texts, parents, strict=True)):
        (FILES / "copies" / name).write_text(textwrap.fill(" ".join(words), 60) + "\n")
        truth = "was copied" if index in parents else "never copied"
        rows.append([name, truth, names[parent] if parent >= 0 else ""])
    write("copies.metadata.csv", rows)


if __name__ == "__main__":
    if sys.argv[1:]:
        ebola(Path(sys.argv[1]) / "ebola49")
        federalist(Path(sys.argv[1]) / "federalist")
        digits()
        fashion()
        clip_art()
        copies()
    opening_sample.PICTURES_FILE.write_text(opening_sample.pictures_text(), encoding="utf-8")
