"""Distance matrices in text."""

from engine.reading.matrices import program_matrices
from engine.reading.matrices.pair_list import is_pair_list, read_pair_list
from engine.reading.matrices.phylip import count_line, read_phylip
from engine.reading.matrices.square_table import is_square_table, read_square_table
from engine.reading.reader import CERTAIN, STRONG, Reader, if_so

READERS = {
    "mega": Reader(
        program_matrices.read_mega,
        "MEGA matrix",
        "A MEGA distance file.",
        weigh=if_so(program_matrices.is_mega, CERTAIN),
    ),
    "pex": Reader(
        program_matrices.read_pex,
        "PEx matrix",
        "A .dmat file, with classes.",
        weigh=if_so(program_matrices.is_pex, CERTAIN),
    ),
    "phylip": Reader(
        read_phylip,
        "PHYLIP matrix",
        "The number of objects, then a name and its distances in each row.",
        weigh=if_so(lambda source: count_line(source) is not None, CERTAIN),
    ),
    "pairs": Reader(
        read_pair_list,
        "list of pairs",
        "Two names and their distance on each line.",
        weigh=if_so(is_pair_list, STRONG + 20),
        family="table",
    ),
    "distances": Reader(
        read_square_table,
        "table of distances",
        "A square table, or one triangle of it.",
        weigh=if_so(is_square_table, STRONG),
        family="table",
    ),
}
