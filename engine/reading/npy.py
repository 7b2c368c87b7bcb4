"""Reads NumPy arrays, as distances or as features."""

import io
import math

import numpy as np

from engine.arrays import Floats
from engine.collection import Collection
from engine.errors import InputError
from engine.importing import IMPORT_LOCK
from engine.limits import current_limits
from engine.matrix import check_object_count, check_room_for
from engine.memory import check_memory
from engine.reading.matrices.rows import fill_triangle, numbered
from engine.reading.matrices.symmetry import Symmetry
from engine.reading.reader import CERTAIN, CLOSE, NO_EVIDENCE, Evidence, Reader, if_so
from engine.reading.repair import RawMatrix
from engine.reading.source import Source

#: This many rows and columns are sampled to see whether a square is symmetric.
_SAMPLE_SIZE = 40


def is_npy(source: Source) -> bool:
    return source.start.startswith(b"\x93NUMPY")


def _npy_shape(source: Source) -> tuple[int, ...]:
    """Read the shape from the header, so that an oversized array is refused before it is loaded."""
    start, formats = io.BytesIO(source.start), np.lib.format
    try:
        is_first = formats.read_magic(start) == (1, 0)
        shape, _, kind = (
            formats.read_array_header_1_0 if is_first else formats.read_array_header_2_0
        )(start)
    except Exception:  # the header is parsed as Python, which raises many kinds
        raise InputError("This is not a NumPy file, or its header is damaged.") from None
    if any(type(side) is not int for side in shape):
        raise InputError("The header of the NumPy file is damaged.")
    if kind.kind not in "biuf" or not shape or min(shape) < 1:
        raise InputError(f"The array must hold numbers, and has {kind} in the shape {shape}.")
    if (cells := math.prod(shape)) > (most := current_limits().array_cells):
        raise InputError(f"An array of shape {shape} is past the limit of {most:,} cells.")
    with source.open() as (content, stored):
        # Deflate shrinks nothing to less than a thousandth or so.
        room = source.path.stat().st_size * (1 if content is stored else 1032)
    if len(shape) == 2 and shape[0] == shape[1]:
        check_room_for(shape[0])
    if cells * kind.itemsize > room:
        raise InputError("The NumPy file is cut short.")
    check_memory(8 * cells, f"An array of shape {shape} needs")
    return tuple(shape)


def _npy_values(source: Source) -> Floats:
    with source.open() as (content, _):
        try:
            return np.ascontiguousarray(np.lib.format.read_array(content), np.float64)
        except ValueError:
            raise InputError("The NumPy file is cut short.") from None


def weigh_npy_matrix(source: Source) -> Evidence:
    """Weigh an array as a matrix.

    Any array is CERTAIN as features, so this counts up from there.
    """
    if not is_npy(source):
        return NO_EVIDENCE
    shape = _npy_shape(source)
    if len(shape) == 1:
        return Evidence(CERTAIN + CLOSE, "it is flat, like a condensed matrix")
    if len(shape) != 2 or shape[0] != shape[1]:
        return NO_EVIDENCE
    try:
        values = np.load(source.path, mmap_mode="r")
    except ValueError:  # gzipped
        values = _npy_values(source)
    some = np.unique(np.linspace(0, shape[0] - 1, _SAMPLE_SIZE).astype(int))
    symmetry = Symmetry.of(values[np.ix_(some, some)].astype(np.float64))
    if symmetry.diagonal is None or symmetry.is_above_diagonal:
        return NO_EVIDENCE
    if symmetry.near >= 0.6:
        return Evidence(CERTAIN + CLOSE, symmetry.reason)
    if symmetry.is_binary:
        return NO_EVIDENCE
    return Evidence(CERTAIN + CLOSE / 2, f"its diagonal is {symmetry.diagonal}")


def read_npy_matrix(source: Source) -> RawMatrix:
    shape = _npy_shape(source)
    # A flat array is the upper triangle, as SciPy's pdist gives it.
    count = round((1 + (1 + 8 * shape[0]) ** 0.5) / 2) if len(shape) == 1 else shape[0]
    if shape not in ((count, count), (count * (count - 1) // 2,)):
        raise InputError(f"An array of shape {shape} is neither a square nor a triangle.")
    check_room_for(count)
    values = _npy_values(source)
    if values.ndim == 1:
        with IMPORT_LOCK:
            from scipy.spatial.distance import squareform

        values = squareform(values, checks=False)
    fill_triangle(values)
    return RawMatrix(
        values, numbered(count), describe_gap=lambda *_: "NaN (not a number)", is_numbered=True
    )


def read_npy_features(source: Source) -> Collection:
    count = _npy_shape(source)[0]
    check_object_count(count)
    return Collection(
        "features", tuple(numbered(count)), _npy_values(source).reshape(count, -1), is_numbered=True
    )


READERS = {
    "npy-distances": Reader(
        read_npy_matrix,
        "NumPy distance matrix",
        "A square array, or SciPy's condensed one.",
        weigh=weigh_npy_matrix,
        family="npy",
    ),
    "npy-features": Reader(
        read_npy_features,
        "NumPy array of features",
        "A row of numbers for each object.",
        weigh=if_so(is_npy, CERTAIN),
        gives=Collection,
        family="npy",
    ),
}
