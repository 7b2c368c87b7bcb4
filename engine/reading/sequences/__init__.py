"""Sequences of DNA or protein."""

from engine.collection import Collection
from engine.reading.reader import CERTAIN, Reader, if_so
from engine.reading.sequences import letters

READERS = {
    "fasta": Reader(
        letters.read_fasta,
        "FASTA file",
        "DNA or protein, aligned or not.",
        weigh=if_so(letters.is_fasta, CERTAIN),
        gives=Collection,
    ),
    "phylip-alignment": Reader(
        letters.read_phylip_alignment,
        "PHYLIP alignment",
        "Interleaved or sequential.",
        weigh=if_so(letters.is_phylip_alignment, CERTAIN),
        gives=Collection,
    ),
}
