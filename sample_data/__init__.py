"""Small data sets that install with livetree. Nothing here is public."""

from dataclasses import dataclass
from pathlib import Path

from engine.metrics import CONTENT_SHAPE, COPIES
from engine.reading.source import Source

__all__: list[str] = []

FILES = Path(__file__).parent / "files"


@dataclass(frozen=True)
class Sample:
    title: str
    look_for: str
    credit: str
    #: The metric that it opens with; None for the default of its kind.
    metric: str | None = None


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
        "Like digits share a branch. Lower α, and see which images represent the others.",
        "Alpaydin and Kaynak 1998 (CC BY 4.0), through scikit-learn.",
    ),
    "fashion": Sample(
        "Clothes, as images (300)",
        "Zoom in for more pictures. Shoes keep to themselves, but shirts, coats and pullovers mix.",
        "Fashion-MNIST, by Xiao, Rasul and Vollgraf 2017; © Zalando SE (MIT licence).",
    ),
    "clipart": Sample(
        "Clip art, unsorted (120)",
        "Drawings of six kinds, compared by what they show. Change the distance to pixels, and "
        "see the kinds mix.",
        "Open Clip Art Library; public domain.",
        CONTENT_SHAPE,
    ),
    "federalist": Sample(
        "Federalist papers (85)",
        "Distances by writing style. Whose branch do the disputed essays join?",
        "Hamilton, Madison and Jay; Project Gutenberg. 'Disputed' and 'joint' are model-labelled.",
    ),
    "flies13": Sample(
        "Fly DNA, aligned (13)",
        "Change the distance, and see how little the tree moves between close relatives.",
        "Wells and others 2001.",
    ),
    "copies": Sample(
        "Copied texts, simulated (24)",
        "Each text copies another, with errors. Colour shows which were truly copied: does the "
        "stemma find them? Select two texts to see where they differ.",
        "Simulated by this project.",
        COPIES,
    ),
}


def sample_files(name: str) -> list[Source]:
    """Return a sample's files: its data, and perhaps a table of metadata."""
    return [Source(path) for path in sorted(FILES.glob(f"{name}*"))]
