"""Keeps the numbers of a large matrix in temporary files that are mapped into memory."""

import errno
import mmap
import os
import shutil
import tempfile
from collections.abc import Iterator

import numpy as np

from engine import progress
from engine.arrays import Floats
from engine.errors import InputError
from engine.matrix import is_divided, lower_tiles
from engine.memory import in_units
from engine.reading.options import Options
from engine.temporary import storing

#: A strip of so many cells stays in the processor's cache.
_STRIP_CELLS = 2**16
#: Going through fewer cells takes too little time to report.
_LONG_WORK = 2**24


def is_mapped(count: int, options: Options, copies: int = 1) -> bool:
    """Tell whether a matrix goes into a file. Refuse it if neither that nor memory can hold it."""
    if not is_divided(count, options.divide):
        return False
    check_space(8 * copies * count**2, f"{count:,} objects need")
    return True


def check_space(needed: int, subject: str) -> None:
    with storing():
        free = shutil.disk_usage(folder := tempfile.gettempdir()).free
    if needed > free:
        raise InputError(
            f"{subject} {in_units(needed)} for temporary files, and {folder} has {in_units(free)} "
            "free. The environment variable TMPDIR can name another folder."
        )


def mapped_floats(count: int) -> Floats:
    """Return zeros in a private file, which the system deletes once nothing refers to them."""
    check_space(size := 8 * count, "The matrix needs")
    with storing(), tempfile.TemporaryFile() as file:
        file.truncate(size)
        _reserve(file.fileno(), size)
        return np.frombuffer(mmap.mmap(file.fileno(), size), np.float64)


def _reserve(file: int, size: int) -> None:
    """Claim the space where the system can, as writing to a map on a full disk ends the process."""
    try:
        if hasattr(os, "posix_fallocate"):
            os.posix_fallocate(file, 0, size)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.EOPNOTSUPP):
            raise


def empty_square(count: int, options: Options) -> Floats:
    if is_mapped(count, options):
        return mapped_floats(count**2).reshape(count, count)
    return np.empty((count, count))


def writable_copy(values: np.ndarray, options: Options) -> Floats:
    copy = empty_square(len(values), options)
    # An array may be stored by columns, which it is quicker to go through in tiles.
    if abs(values.strides[0]) < abs(values.strides[1]):
        for rows, columns in tiles(len(values), "Reading the file"):
            copy[rows, columns], copy[columns, rows] = values[rows, columns], values[columns, rows]
    else:
        for rows in strips(len(values), "Reading the file"):
            copy[rows] = values[rows]
    return copy


def mirror_lower(values: Floats) -> None:
    """Copy the lower triangle onto the upper one."""
    for rows, columns in tiles(len(values), "Filling the matrix"):
        is_above = ~np.tri(len(values[rows]), dtype=bool) if rows == columns else True
        np.copyto(values[columns, rows], values[rows, columns].T, where=is_above)


def strips(count: int, activity: str = "Checking the distances") -> Iterator[slice]:
    """Cut a square into a few rows at a time, and report the progress through a large one."""
    height = max(1, _STRIP_CELLS // max(1, count))
    for top in range(0, count, height):
        if count**2 > _LONG_WORK:
            progress.report(activity, top / count)
        yield slice(top, top + height)


def rows_of(count: int, activity: str = "Checking the distances") -> Iterator[int]:
    for rows in strips(count, activity):
        yield from range(count)[rows]


def tiles(count: int, activity: str) -> Iterator[tuple[slice, slice]]:
    """Cut the lower triangle into tiles, and report the progress through a large one."""
    for rows, columns in lower_tiles(count):
        if count**2 > _LONG_WORK:
            progress.report(activity, min(1.0, (rows.start / count) ** 2))
        yield rows, columns
