"""A file that is one object, however many contigs it has."""

from engine.reading.sequences import flat_files
from engine.reading.sequences.fasta import fasta_records
from engine.reading.sequences.letters import SPACING
from engine.reading.source import Source


def read_genome(source: Source) -> str:
    """A file's records as one sequence, parted so that no word spans two of them."""
    if flat_files.is_genbank(source) or flat_files.is_embl(source):
        return "?".join(entry.sequence for entry in flat_files.entries(source))
    return "?".join(fasta_records(source)[1]).translate(SPACING)
