"""Saves a matrix as its upper triangle, which is half the size and always reads as symmetric."""

import tempfile
from collections.abc import Iterator
from typing import IO

import numpy as np

from engine import progress
from engine.arrays import Floats
from engine.errors import InputError
from engine.matrix import DistanceMatrix, check_object_count, check_room_for, lower_tiles
from engine.memory import in_units
from engine.temporary import storing
from explorer.saving.archive import ArchiveReader, ArchiveWriter

_DTYPE = "<f8"
#: Of a large matrix. Opening it again takes twice this room on the disk.
MOST_BYTES = 8 * 2**30


def saved_bytes(matrix: DistanceMatrix) -> int:
    return 8 * _shape(len(matrix))[0]


def check_size(matrix: DistanceMatrix) -> None:
    if matrix.is_large and saved_bytes(matrix) > MOST_BYTES:
        raise InputError(
            f"The distances of {len(matrix):,} objects would take {in_units(saved_bytes(matrix))}, "
            f"and a project holds up to {in_units(MOST_BYTES)}. Keep the matrix's file and export "
            "the trees and tags; or open the data that it was measured from, which can be saved."
        )


def write_distances(matrix: DistanceMatrix, archive: ArchiveWriter, entry: str) -> None:
    rows = (values for strip in _strips(matrix) for values in strip)
    upper = (values[row + 1 :] for row, values in enumerate(rows))
    archive.add_array(entry, _DTYPE, _shape(len(matrix)), upper)


def _strips(matrix: DistanceMatrix) -> Iterator[Floats]:
    # The trees of any other matrix need it whole, so that it is measured only once.
    return matrix._strips() if matrix.is_large else iter([matrix.values])


def read_distances(
    archive: ArchiveReader, labels: tuple[str, ...], entry: str, is_large: bool
) -> DistanceMatrix:
    """Read a matrix into memory; or a large one into a temporary file, which is then mapped."""
    count = len(labels)
    (check_object_count if is_large else check_room_for)(count)
    with archive.array_bytes(entry, _DTYPE, _shape(count)) as file:
        values = (_mapped if is_large else _held)(_upper_rows(file, count), count)
    for rows, columns in lower_tiles(count):
        if not columns.start:
            progress.report("Opening the project", rows.start / count)
        below, above = values[rows, columns], values[columns, rows].T
        np.copyto(below, above, where=rows != columns or np.tri(len(below), dtype=np.bool_))
    if is_large:
        return DistanceMatrix._stored(values, labels, divide=True)
    return DistanceMatrix._without_copy(values, labels)


def _upper_rows(file: IO[bytes], count: int) -> Iterator[bytes]:
    for row in range(count):
        progress.report("Opening the project", 1 - (1 - row / count) ** 2)
        yield file.read(8 * (count - row - 1))


def _held(upper_rows: Iterator[bytes], count: int) -> Floats:
    values = np.zeros((count, count))
    for row, content in enumerate(upper_rows):
        values[row, row + 1 :] = np.frombuffer(content, _DTYPE)
    return values


def _mapped(upper_rows: Iterator[bytes], count: int) -> Floats:
    # Every byte is written before the mapping, through which a full disk would crash the process.
    with storing(), tempfile.TemporaryFile() as square:
        for content in upper_rows:
            square.write(content.rjust(8 * count, b"\0"))
        square.flush()
        return np.memmap(square, _DTYPE, "r+", shape=(count, count))


def _shape(count: int) -> tuple[int]:
    return (count * (count - 1) // 2,)
