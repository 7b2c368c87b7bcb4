"""Reads and writes a project's zip. Entries are looked up by name, and never unpacked to disk."""

import io
import json
import math
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy

from engine import progress
from engine.errors import InputError
from engine.memory import check_memory, in_units
from engine.reading.source import MAX_UNPACKED_BYTES, MAX_WHOLE_TEXT
from explorer.saving.values import Value, damaged

#: Larger arrays are stored as they are: deflate would take minutes to save a few percent.
_MOST_ARRAY_BYTES_DEFLATED = 16 * 2**20
#: Deflate cannot shrink anything further than this.
_HIGHEST_RATIO = 1032
_CHUNK_BYTES = 2**22
#: These may stay on disk, so their reader checks the memory for them.
MATRIX_ENTRIES = "distances.npy", "upper.npy"


class ArchiveWriter:
    def __init__(self, archive: zipfile.ZipFile, packs_arrays: bool = True) -> None:
        self._zip, self._packs_arrays = archive, packs_arrays

    def add(self, name: str, content: bytes, deflate: bool = True) -> None:
        self._zip.writestr(_new_entry(name, deflate), content)

    def add_json(self, name: str, content: object) -> None:
        self.add(name, json.dumps(content, allow_nan=False, separators=(",", ":")).encode())

    def add_rows(self, name: str, dtype: str, rows: np.ndarray) -> None:
        height = max(1, _CHUNK_BYTES // max(1, rows[:1].nbytes))
        pieces = (rows[top : top + height] for top in range(0, len(rows), height))
        self.add_array(name, dtype, rows.shape, pieces)

    def add_array(
        self, name: str, dtype: str, shape: tuple[int, ...], pieces: Iterable[np.ndarray]
    ) -> None:
        """Write an array from pieces, so that it need never be in memory as a whole."""
        size = math.prod(shape) * np.dtype(dtype).itemsize
        entry = _new_entry(name, self._packs_arrays and size <= _MOST_ARRAY_BYTES_DEFLATED)
        entry.file_size = size  # zipfile decides on ZIP64 by this
        with self._zip.open(entry, "w") as file:
            header = {"descr": dtype, "fortran_order": False, "shape": shape}
            npy.write_array_header_1_0(file, header)
            done = 0
            for piece in pieces:
                progress.report("Saving the project", done / max(size, 1))
                done += file.write(np.asarray(piece, dtype).tobytes())


def _new_entry(name: str, deflate: bool) -> zipfile.ZipInfo:
    entry = zipfile.ZipInfo(name)
    entry.compress_type = zipfile.ZIP_DEFLATED if deflate else zipfile.ZIP_STORED
    entry.external_attr = 0o644 << 16
    return entry


class ArchiveReader:
    def __init__(self, archive: zipfile.ZipFile, file_size: int) -> None:
        self._zip = archive
        _check_sizes(archive.infolist(), file_size)

    def has(self, name: str) -> bool:
        return name in self._zip.NameToInfo

    def content(self, name: str) -> bytes:
        with self._open(name) as file:
            size = self._zip.getinfo(name).file_size
            if size > MAX_WHOLE_TEXT:
                raise InputError(f"Its {name} is past the limit of {MAX_WHOLE_TEXT >> 30} GB.")
            # One byte more, so that the end is reached and the checksum compared.
            return file.read(size + 1)

    def json(self, name: str) -> Value:
        content = self.content(name)
        with _faults_as(f"{name} is not JSON"):
            return Value(json.loads(content))

    def array(self, name: str, dtype: str, shape: tuple[int, ...]) -> np.ndarray:
        with self.array_bytes(name, dtype, shape) as file:
            values = np.empty(shape, dtype)
            flat = values.reshape(-1).view(np.uint8)
            for start in range(0, len(flat), _CHUNK_BYTES):
                progress.report("Opening the project", start / len(flat))
                flat[start : start + _CHUNK_BYTES] = np.frombuffer(file.read(_CHUNK_BYTES), "u1")
        return values

    @contextmanager
    def array_bytes(self, name: str, dtype: str, shape: tuple[int, ...]) -> Iterator[IO[bytes]]:
        """Check an array's header and size, and yield its entry positioned after the header."""
        with self._open(name) as file:
            is_as_expected = (
                npy.read_magic(file) == (1, 0)
                and npy.read_array_header_1_0(file) == (shape, False, np.dtype(dtype))
                and self._zip.getinfo(name).file_size - file.tell()
                == math.prod(shape) * np.dtype(dtype).itemsize
            )
            if not is_as_expected:
                raise damaged(f"{name} is not an array of {np.dtype(dtype)} of shape {shape}")
            yield file

    @contextmanager
    def _open(self, name: str) -> Iterator[IO[bytes]]:
        if not self.has(name):
            raise damaged(f"{name} is missing")
        with _faults_as(f"{name} cannot be unpacked"), self._zip.open(name) as file:
            yield file


@contextmanager
def opened(path: Path) -> Iterator[ArchiveReader]:
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror}.") from None
    with file:
        try:
            size, archive = file.seek(0, io.SEEK_END), zipfile.ZipFile(file)
        except Exception:  # zipfile raises many kinds on a damaged file
            raise InputError("It is cut short, damaged, or not a livetree project.") from None
        with archive:
            yield ArchiveReader(archive, size)


def _check_sizes(entries: list[zipfile.ZipInfo], file_size: int) -> None:
    """Refuse unreasonable declared sizes. zipfile never yields more, so they bound the memory."""
    unpacked = sum(entry.file_size for entry in entries)
    if unpacked > MAX_UNPACKED_BYTES:
        raise InputError(
            f"It unpacks to {in_units(unpacked)}; the limit is {in_units(MAX_UNPACKED_BYTES)}."
        )
    if unpacked > _HIGHEST_RATIO * file_size:
        raise damaged("it declares more content than it can hold")
    if any(one.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for one in entries):
        raise damaged("an entry is neither stored nor deflated")
    held = sum(entry.file_size for entry in entries if entry.filename not in MATRIX_ENTRIES)
    check_memory(held, "It unpacks to")


@contextmanager
def _faults_as(cause: str) -> Iterator[None]:
    try:
        yield
    except (InputError, progress.Cancelled, MemoryError):
        raise
    except Exception:  # zipfile, zlib, json and NumPy raise many kinds on damaged bytes
        raise damaged(cause) from None
