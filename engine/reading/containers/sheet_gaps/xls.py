"""Closes the gaps in Excel's old format: a stream of records inside a compound file."""

import struct
from collections.abc import Iterator, Sequence
from itertools import pairwise

from engine.reading.containers.sheet_gaps.used_range import (
    Closed,
    TrueRows,
    UsedRange,
    is_plainly_full,
)

SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
#: Sector numbers from this one up are marks, such as that for the end of a chain.
_MARKS = 0xFFFFFFFA
#: A stream shorter than this lies in small sectors, inside the root's stream.
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64
_END, _PASSWORD, _SHEET, _SEVERAL_NUMBERS, _DIMENSION = 0x0A, 0x2F, 0x85, 0xBD, 0x200
#: The records of cells with a value. Each starts with its row and its column.
_CELLS = frozenset({0x06, _SEVERAL_NUMBERS, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E})


def without_gaps(content: bytes) -> Closed:
    places, size = _book_sectors(content)
    book = bytearray().join(content[at : at + size] for at in places)
    top = list(_records(book, 0))
    if any(kind == _PASSWORD for kind, _, _ in top):
        return Closed(content, {})
    starts = [struct.unpack_from("<I", book, at)[0] for kind, at, _ in top if kind == _SHEET]
    sizes = {start: end - start for start, end in pairwise(sorted({*starts, len(book)}))}
    before = bytes(book)
    kept = {start: _close(book, start, size) for start, size in sizes.items()}
    rows: TrueRows = {at: kept[start] for at, start in enumerate(starts) if kept.get(start)}
    if book == before:
        return Closed(content, {})
    closed = bytearray(content)
    for index, at in enumerate(places):
        piece = book[index * size : (index + 1) * size]
        closed[at : at + len(piece)] = piece
    return Closed(bytes(closed), rows)


def _close(book: bytearray, start: int, size: int) -> list[int]:
    """Close a sheet's gaps in place if that is worth it, and return its rows' true numbers."""
    used, cells = UsedRange(), []
    for kind, at, length in _records(book, start):
        if kind == _DIMENSION and length in (10, 14):
            first, end, left, right = struct.unpack_from(
                "<IIHH" if length > 10 else "<4H", book, at
            )
            if end > first and is_plainly_full((end - first) * (right - left), size):
                return []
            if not 0 <= (end - first) * (right - left) <= size:
                book[at : at + length] = bytes(length)  # calamine would set memory aside by it
        elif kind in _CELLS:
            row, column = struct.unpack_from("<HH", book, at)
            used.add(row, column, column + (length // 6 - 2 if kind == _SEVERAL_NUMBERS else 0))
            cells.append((at, row))
    rows = used.rows_to_keep()
    place = {row: at for at, row in enumerate(rows)}
    for at, row in cells if rows else ():
        struct.pack_into("<H", book, at, place[row])
    return rows


def _records(book: bytearray, at: int) -> Iterator[tuple[int, int, int]]:
    """Yield each record's type, and the start and length of its data, up to the end of a part."""
    while at + 4 <= len(book):
        kind, length = struct.unpack_from("<HH", book, at)
        if kind == _END:
            return
        yield kind, at + 4, length
        at += 4 + length


def _book_sectors(content: bytes) -> tuple[list[int], int]:
    """Return where each sector of the book's stream lies in the file, and the size of a sector."""
    size = 4096 if content[30] == 12 else 512
    directory, _, _, small_table, _, more = struct.unpack_from("<6I", content, 48)

    def numbers(place: int) -> tuple[int, ...]:
        sector = content[place : place + size].ljust(size, b"\xff")
        return struct.unpack(f"<{size // 4}I", sector)

    def places(start: int) -> list[int]:
        return [(sector + 1) * size for sector in _chain(start, table)]

    listed = list(struct.unpack_from("<109I", content, 76))
    while more < _MARKS:
        *sectors, more = numbers((more + 1) * size)
        listed += sectors
        if len(listed) > len(content):
            raise ValueError("The list of sectors runs in a circle.")
    listed = [sector for sector in listed if sector < _MARKS][: len(content) // size]
    table = [number for sector in listed for number in numbers((sector + 1) * size)]
    entries = [at + offset for at in places(directory) for offset in range(0, size, 128)]
    streams = {
        content[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0].lower(): at
        for at in reversed(entries)
    }
    start, length = struct.unpack_from(
        "<II", content, (streams.get("workbook") or streams["book"]) + 116
    )
    root = places(struct.unpack_from("<I", content, entries[0] + 116)[0])
    small = [number for at in places(small_table) for number in numbers(at)]
    if length >= _SMALL_STREAM:
        return places(start), size
    offsets = (sector * _SMALL_SECTOR for sector in _chain(start, small))
    return [root[at // size] + at % size for at in offsets], _SMALL_SECTOR


def _chain(sector: int, table: Sequence[int]) -> list[int]:
    chain: list[int] = []
    while sector < min(_MARKS, len(table)):
        chain.append(sector)
        sector = table[sector]
        if len(chain) > len(table):
            raise ValueError("A chain of sectors runs in a circle.")
    return chain
