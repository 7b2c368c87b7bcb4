"""Reads NumPy arrays, as distances or as features."""

import io
import math
from itertools import islice

import numpy as np

from engine.arrays import Floats
from engine.collection import Collection
from engine.errors import InputError
from engine.limits import current_limits
from engine.matrix import check_object_count, fits_exactly, is_divided
from engine.memory import check_memory
from engine.reading.mapping import check_space, empty_square, mirror_lower, rows_of, writable_copy
from engine.reading.matrices.rows import fill_triangle, numbered
from engine.reading.matrices.symmetry import Symmetry
from engine.reading.reader import CERTAIN, CLOSE, NO_EVIDENCE, Evidence, Reader, if_so
from engine.reading.repair import RawMatrix
from engine.reading.source import PIECE, Source, store

#: This many rows and columns are sampled to see whether a square is symmetric.
_SAMPLE_SIZE = 40


def is_npy(source: Source) -> bool:
    return source.start.startswith(b"\x93NUMPY")


def _npy_header(source: Source) -> tuple[tuple[int, ...], np.dtype]:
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
    return tuple(shape), kind


def _npy_shape(source: Source) -> tuple[int, ...]:
    """Read the shape from the header, so that an oversized array is refused before it is loaded."""
    shape, kind = _npy_header(source)
    count = _objects_in_matrix(shape)
    # The room for a large matrix is checked as such, since it need not be held in memory.
    is_large = (
        count is not None
        and count <= current_limits().objects
        and (source.options.divide or not fits_exactly(count))
    )
    if not is_large:
        _check_cells(shape)
    if len(shape) == 2 and count is not None:
        is_divided(count, source.options.divide)
    if math.prod(shape) * kind.itemsize > source.most_bytes:
        raise InputError("The NumPy file is cut short.")
    if not is_large:
        _check_memory(shape)
    return shape


def _objects_in_matrix(shape: tuple[int, ...]) -> int | None:
    """Count the objects of a square, or of an upper triangle as SciPy's pdist gives it."""
    count = (1 + math.isqrt(1 + 8 * shape[0])) // 2 if len(shape) == 1 else shape[0]
    return count if shape in ((count, count), (count * (count - 1) // 2,)) else None


def _check_cells(shape: tuple[int, ...]) -> None:
    if math.prod(shape) > (most := current_limits().array_cells):
        raise InputError(f"An array of shape {shape} is past the limit of {most:,} cells.")


def _check_memory(shape: tuple[int, ...]) -> None:
    check_memory(8 * math.prod(shape), f"An array of shape {shape} needs")


def _npy_values(source: Source) -> Floats:
    with source.open() as (content, _):
        try:
            return np.ascontiguousarray(np.lib.format.read_array(content), np.float64)
        except ValueError:
            raise InputError("The NumPy file is cut short.") from None


def _mapped(source: Source) -> np.ndarray:
    """Map the array for reading only. A gzip file is first unpacked into a temporary one."""
    file = source.cached(_unpacked, lasts=True) if source.is_gzip else source
    try:
        with file.open():  # which words the faults of the system
            return np.asarray(np.load(file.path, mmap_mode="r"))
    except ValueError:
        raise InputError("The NumPy file is cut short.") from None


def _unpacked(source: Source) -> Source:
    shape, kind = _npy_header(source)
    size, copy = len(source.start) + math.prod(shape) * kind.itemsize, source.derived()
    check_space(size, f"An array of shape {shape} needs")
    pieces = source.byte_pieces(source.most_bytes)
    store(copy.path, islice(pieces, size // PIECE + 1))  # more arrays may follow the first
    return copy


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
    values = _mapped(source)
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
    if (count := _objects_in_matrix(shape)) is None:
        raise InputError(f"An array of shape {shape} is neither a square nor a triangle.")
    values = _mapped(source) if is_divided(count, source.options.divide) else _npy_values(source)
    if values.ndim == 1:
        values = _expanded(values, empty_square(count, source.options))
    # A blank triangle or diagonal shows at the edges. Other arrays stay in the user's file.
    elif not values.flags.writeable and np.isnan([values[0], values[-1]]).any():
        values = writable_copy(values, source.options)
    if values.flags.writeable:
        fill_triangle(values)
    return RawMatrix(
        values, numbered(count), describe_gap=lambda *_: "NaN (not a number)", is_numbered=True
    )


def _expanded(triangle: np.ndarray, square: Floats) -> Floats:
    start = 0
    for row in rows_of(len(square), "Filling the matrix"):
        end = start + len(square) - row - 1
        square[row, row], square[row, row + 1 :], start = 0, triangle[start:end], end
    mirror_lower(square.T)
    return square


def read_npy_features(source: Source) -> Collection:
    count = (shape := _npy_shape(source))[0]
    _check_cells(shape)
    _check_memory(shape)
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
