"""The table of file formats, each recognised by its content."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from engine.dataset import Dataset
from engine.errors import InputError, counted
from engine.matrix import DistanceMatrix
from engine.plugins import Plugin
from engine.reading.phylip import count_line, read_phylip
from engine.reading.source import Source
from engine.reading.square_table import read_square_table


@dataclass(frozen=True)
class Reader(Plugin[Callable[[Source], DistanceMatrix]]):
    recognises: Callable[[Source], bool] = lambda _source: True


#: Asked in this order.
READERS = {
    "phylip": Reader(
        read_phylip,
        "PHYLIP matrix",
        "The number of objects, then a name and its distances in each row.",
        recognises=lambda source: count_line(source) is not None,
    ),
    "table": Reader(
        read_square_table,
        "table of distances",
        "A square CSV or TSV table, with labels in the first row and column.",
    ),
}


def read_matrix(path: str | os.PathLike[str]) -> DistanceMatrix:
    """Read a distance matrix, in any format that livetree knows.

    A fault raises `InputError`, whose message names the line or the cell.
    """
    return read_dataset(Path(path)).matrix


def read_dataset(path: Path, name: str | None = None) -> Dataset:
    """`name` is what to call the file, if not its name on disk."""
    source = Source(path, name)
    try:
        if not source.head:
            raise InputError("The file is empty.")
        reader = next(reader for reader in READERS.values() if reader.recognises(source))
        matrix = reader.function(source)
    except InputError as error:
        raise InputError(f"{' '.join(source.name.splitlines())}: {error}") from None
    description = f"Read as a {reader.title}, with {counted(len(matrix), 'object')}."
    return Dataset(source.name, matrix, description, notices=tuple(source.notices))
