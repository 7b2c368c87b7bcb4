"""Tables that are not text: NumPy arrays and spreadsheets."""

import csv
import io
import tempfile
import zipfile
from pathlib import Path

import numpy as np

from engine.arrays import Floats
from engine.collection import Collection
from engine.errors import InputError
from engine.matrix import check_object_count, check_room_for
from engine.reading.documents import check_office_size
from engine.reading.repair import RawMatrix
from engine.reading.rows import fill_triangle
from engine.reading.source import MAX_WHOLE_TEXT, Source

MAX_ARRAY_CELLS = 2**30


def is_npy(source: Source) -> bool:
    return source.start.startswith(b"\x93NUMPY")


def _npy_shape(source: Source) -> tuple[int, ...]:
    """From the header alone, so that an oversized array is refused before it is allocated."""
    start, formats = io.BytesIO(source.start), np.lib.format
    try:
        is_first = formats.read_magic(start) == (1, 0)
        shape, _, kind = (
            formats.read_array_header_1_0 if is_first else formats.read_array_header_2_0
        )(start)
    except Exception:  # the header is parsed as Python, which raises many kinds
        raise InputError("This is not a NumPy file, or its header is damaged.") from None
    if kind.kind not in "biuf" or not shape or min(shape) < 1:
        raise InputError(f"The array must hold numbers, and has {kind} in the shape {shape}.")
    if np.prod(shape, dtype=np.float64) > MAX_ARRAY_CELLS:
        raise InputError(
            f"An array of shape {shape} is past the limit of {MAX_ARRAY_CELLS:,} cells."
        )
    return tuple(shape)


def _npy_values(source: Source) -> Floats:
    with source.open() as (content, _):
        try:
            return np.ascontiguousarray(np.lib.format.read_array(content), np.float64)
        except ValueError:
            raise InputError("The NumPy file is cut short.") from None


def _numbered(count: int) -> tuple[str, ...]:
    return tuple(str(row + 1) for row in range(count))


def is_npy_matrix(source: Source) -> bool:
    if not is_npy(source):
        return False
    shape = _npy_shape(source)
    if len(shape) != 2 or shape[0] != shape[1]:
        return len(shape) == 1
    check_room_for(shape[0])
    try:
        diagonal = np.load(source.path, mmap_mode="r").diagonal()
    except ValueError:  # gzipped
        diagonal = _npy_values(source).diagonal()
    usual = np.isnan(diagonal) | np.isclose(diagonal, np.array([[0], [1], [100]]), atol=1e-3)
    return bool(usual.mean(axis=1).max() > 0.5)


def read_npy_matrix(source: Source) -> RawMatrix:
    shape = _npy_shape(source)
    # A flat array is the upper triangle, as SciPy's pdist gives it.
    count = round((1 + (1 + 8 * shape[0]) ** 0.5) / 2) if len(shape) == 1 else shape[0]
    if shape not in ((count, count), (count * (count - 1) // 2,)):
        raise InputError(f"An array of shape {shape} is neither a square nor a triangle.")
    check_room_for(count)
    values = _npy_values(source)
    if values.ndim == 1:
        from scipy.spatial.distance import squareform

        values = squareform(values, checks=False)
    fill_triangle(values)
    return RawMatrix(values, _numbered(count), describe_gap=lambda *_: "NaN (not a number)")


def read_npy_features(source: Source) -> Collection:
    count = _npy_shape(source)[0]
    check_object_count(count)
    return Collection("features", _numbered(count), _npy_values(source).reshape(count, -1))


def is_spreadsheet(source: Source) -> bool:
    return source.suffix in (".xls", ".ods") or "xl/workbook.xml" in zip_names(source)


def zip_names(source: Source) -> list[str]:
    try:
        if source.start.startswith(b"PK"):
            with zipfile.ZipFile(source.path) as archive:
                return archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        pass
    return []


def as_text_table(source: Source) -> Source:
    """The fullest sheet as a text table, line for row, so that every table reader can read it."""
    from python_calamine import CalamineWorkbook

    content = io.BytesIO(source.content())
    try:
        if source.start.startswith(b"PK"):
            check_office_size(content, MAX_WHOLE_TEXT)
        book = CalamineWorkbook.from_filelike(content)
        sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
        sheet = max(sheets, key=lambda one: one.height * one.width)
        rows = sheet.to_python()
    except InputError:
        raise
    except Exception:  # calamine and zipfile raise many kinds on a damaged file
        raise InputError("The spreadsheet is damaged or locked.") from None
    folder = tempfile.TemporaryDirectory(prefix="livetree-")
    table = Source(Path(folder.name, "sheet"), source.name, folder)
    with table.path.open("w", encoding="utf-8", newline="") as file:
        file.write("\n" * (sheet.start[0] if sheet.start else 0))
        csv.writer(file, "excel-tab").writerows(map(_cell_text, row) for row in rows)
    if sum(one.height > 0 for one in sheets) > 1:
        table.notice(f"The sheet {sheet.name!r} was read, as it is the fullest.")
    return table


def _cell_text(value: object) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
