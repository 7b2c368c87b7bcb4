"""The table of file formats, each recognised by its content."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from engine.collection import Collection
from engine.errors import InputError
from engine.plugins import Plugin
from engine.reading import binary_tables, newick, nexus, program_matrices, records, sequences
from engine.reading.characters import read_character_table
from engine.reading.pair_list import is_pair_list, read_pair_list
from engine.reading.phylip import count_line, read_phylip
from engine.reading.repair import RawMatrix
from engine.reading.source import Source
from engine.reading.square_table import is_square_table, read_square_table

Content = RawMatrix | Collection | newick.RawTree


@dataclass(frozen=True)
class Reader(Plugin[Callable[[Source], Content]]):
    recognises: Callable[[Source], bool] = lambda _source: True
    gives: type = RawMatrix
    #: Formats of one family look alike, so the user is offered the others.
    family: str = ""


#: Asked in this order.
READERS = {
    "npy-distances": Reader(
        binary_tables.read_npy_matrix,
        "NumPy distance matrix",
        "A square array, or SciPy's condensed one.",
        recognises=binary_tables.is_npy_matrix,
        family="npy",
    ),
    "npy-features": Reader(
        binary_tables.read_npy_features,
        "NumPy array of features",
        "A row of numbers for each object.",
        recognises=binary_tables.is_npy,
        gives=Collection,
        family="npy",
    ),
    "nexus-distances": Reader(
        nexus.read_nexus_distances,
        "NEXUS matrix",
        "The DISTANCES block.",
        recognises=partial(nexus.has_block, "distances"),
        family="nexus",
    ),
    "nexus-alignment": Reader(
        nexus.read_nexus_alignment,
        "NEXUS alignment",
        "The CHARACTERS or DATA block.",
        recognises=partial(nexus.has_block, "characters|data"),
        gives=Collection,
        family="nexus",
    ),
    "nexus-tree": Reader(
        nexus.read_nexus_tree,
        "NEXUS tree",
        "The first tree of the TREES block.",
        recognises=partial(nexus.has_block, r"\w+"),
        gives=newick.RawTree,
        family="nexus",
    ),
    "mega": Reader(
        program_matrices.read_mega,
        "MEGA matrix",
        "A MEGA distance file.",
        recognises=program_matrices.is_mega,
    ),
    "newick": Reader(
        newick.read_newick,
        "Newick tree",
        "A tree in brackets.",
        recognises=newick.is_newick,
        gives=newick.RawTree,
    ),
    "fasta": Reader(
        sequences.read_fasta,
        "FASTA file",
        "DNA or protein, aligned or not.",
        recognises=sequences.is_fasta,
        gives=Collection,
    ),
    "phylip-alignment": Reader(
        sequences.read_phylip_alignment,
        "PHYLIP alignment",
        "Interleaved or sequential.",
        recognises=sequences.is_phylip_alignment,
        gives=Collection,
    ),
    "pex": Reader(
        program_matrices.read_pex,
        "PEx matrix",
        "A .dmat file, with classes.",
        recognises=program_matrices.is_pex,
    ),
    "phylip": Reader(
        read_phylip,
        "PHYLIP matrix",
        "The number of objects, then a name and its distances in each row.",
        recognises=lambda source: count_line(source) is not None,
    ),
    "pairs": Reader(
        read_pair_list,
        "list of pairs",
        "Two names and their distance on each line.",
        recognises=is_pair_list,
        family="table",
    ),
    "distances": Reader(
        read_square_table,
        "table of distances",
        "A square table, or one triangle of it.",
        recognises=is_square_table,
        family="table",
    ),
    "texts": Reader(
        records.read_text_table,
        "table of texts",
        "A row for each document, with its text in one column.",
        recognises=records.is_text_table,
        gives=Collection,
        family="table",
    ),
    "features": Reader(
        records.read_feature_table,
        "table of features",
        "A row of numbers for each object.",
        gives=Collection,
        family="table",
    ),
    # Never reached by asking: `loading` turns to it when a table fails as anything else.
    "characters": Reader(
        read_character_table,
        "table of characters",
        "A row of discrete states for each object: digits, letters or words.",
        gives=Collection,
        family="table",
    ),
}


def format_of(source: Source) -> str:
    if not (source.head or binary_tables.is_npy(source)):
        raise InputError(
            "The file is empty."
            if source.is_text
            else "This is not a text file, nor any other kind that livetree reads."
        )
    return next(name for name, reader in READERS.items() if reader.recognises(source))
