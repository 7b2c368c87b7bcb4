"""Trees from other programs."""

from engine.reading.reader import CERTAIN, Reader, if_so
from engine.reading.trees import newick

READERS = {
    "newick": Reader(
        newick.read_newick,
        "Newick tree",
        "A tree in brackets.",
        weigh=if_so(newick.is_newick, CERTAIN),
        gives=newick.RawTree,
    ),
}
