"""Closes the gaps in Excel's two zipped formats: xlsx, which is XML, and xlsb, which is binary."""

import re
import struct
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, pairwise
from xml.etree import ElementTree

from engine.importing import lazy_pattern
from engine.limits import current_limits
from engine.memory import check_memory
from engine.reading.containers.sheet_gaps.used_range import (
    TrueRows,
    UsedRange,
    check_text_size,
    is_plainly_full,
)

_DIMENSION = lazy_pattern(rb'dimension ref="([A-Z]{1,3})(\d{1,9}):([A-Z]{1,3})(\d{1,9})"')
_ROW = lazy_pattern(rb"<((?:\w+:)?row)(?=[\s>/])(?:[^<>]*?\sr=[\"'](\d{1,10}))?[^<>]*?(/?)>")
_FILLED_CELL = lazy_pattern(
    rb"<(?:\w+:)?c(?=[\s>])(?:[^<>]*?\sr=[\"']([A-Za-z]{1,7})(\d{1,10}))?+[^<>]*+(?<!/)>"
)
_CELL_ROW = lazy_pattern(rb"(<(?:\w+:)?c(?=\s)[^<>]*?\sr=[\"'][A-Za-z]+)(\d{1,10})")
_SHARED_TEXT = lazy_pattern(rb"t=[\"']s[\"'][^<>]*+>\s*+<(?:\w+:)?v>(\d{1,10})")
#: The least that a cell with a shared text takes in a sheet.
_CELL_BYTES = 20
#: The types of xlsb's records. Each cell with a value starts with its column.
_ROW_RECORD, _DIMENSION_RECORD, _SHEET_RECORD = 0, 148, 156
_CELL_RECORDS = frozenset({*range(2, 12), 62})


def parts_without_gaps(archive: zipfile.ZipFile) -> tuple[dict[str, bytes], TrueRows]:
    names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    is_binary = "xl/workbook.bin" in names
    sheets = [names.get(part.lower()) for part in _sheet_parts(archive, names, is_binary)]
    if texts := names.get("xl/sharedstrings.xml"):
        _check_shared_texts(archive, texts, list(filter(None, sheets)))
    declared, closed = (_xlsb_cells, _closed_xlsb) if is_binary else (_xlsx_cells, _closed_xlsx)
    parts, rows = {}, {}
    for at, name in enumerate(sheets):
        if name is not None:
            size = archive.getinfo(name).file_size
            with archive.open(name) as file:
                if is_plainly_full(declared(file.read(2**12)), size):
                    continue
            check_memory(size, "A sheet unpacks to")
            sheet = archive.read(name)
            if not is_binary and is_plainly_full(_undeclared_cells(sheet), size):
                continue
            if found := closed(sheet):
                parts[name], rows[at] = found
    return parts, rows


def _sheet_parts(archive: zipfile.ZipFile, names: dict[str, str], is_binary: bool) -> list[str]:
    """Return the name of each sheet's part, in the book's order."""
    book = "workbook.bin" if is_binary else "workbook.xml"
    links = ElementTree.fromstring(archive.read(names[f"xl/_rels/{book}.rels"]))
    targets = {link.get("Id"): link.get("Target", "").lstrip("/") for link in links}
    content = archive.read(names[f"xl/{book}"])
    if is_binary:
        starts = (start + 12 for kind, start in _records(content) if kind == _SHEET_RECORD)
        ids = [content[at : at + 2 * _number(content, at - 4)].decode("utf-16-le") for at in starts]
    else:
        sheets = ElementTree.fromstring(content).iterfind(".//{*}sheet")
        ids = [one.get(key, "") for one in sheets for key in one.attrib if key.endswith("}id")]
    return ["xl/" + targets.get(one, "").removeprefix("xl/") for one in ids]


def _check_shared_texts(archive: zipfile.ZipFile, part: str, sheets: list[str]) -> None:
    cells = sum(archive.getinfo(name).file_size for name in sheets) // _CELL_BYTES
    most = current_limits().packed_bytes // 4
    if cells * archive.getinfo(part).file_size <= most:
        return
    ends = (end.end() for end in re.finditer(rb"</(?:\w+:)?si>", archive.read(part)))
    lengths = [end - start for start, end in pairwise(chain([0], ends))]
    if cells * max(lengths, default=0) > most:
        for name in sheets:
            used = (int(cell[1]) for cell in _SHARED_TEXT.finditer(archive.read(name)))
            check_text_size(sum(lengths[at] for at in used if at < len(lengths)))


@lru_cache(2**14)
def _column(letters: bytes) -> int:
    return sum((code - 64) * 26**at for at, code in enumerate(reversed(letters.upper()))) - 1


def _xlsx_cells(top: bytes) -> int:
    if not (found := _DIMENSION.search(top)):
        return 0
    return (int(found[4]) - int(found[2]) + 1) * (_column(found[3]) - _column(found[1]) + 1)


def _undeclared_cells(sheet: bytes) -> int:
    """Bound the range quickly, if no row is much wider than the first ones. Else return 0."""
    top = {letters for letters, _ in _FILLED_CELL.findall(sheet, 0, 2**16)}
    last = _ROW.match(sheet, max(0, sheet.rfind(b"<row ")))
    if not (last and last[2] and top and all(top)):
        return 0
    widest = max(top, key=_column)
    start, more = widest[:1], len(widest) - 1
    if re.search(rb' r="(?:[A-Z]{%d}|[^"0-%s][A-Z]{%d})' % (more + 2, start, more), sheet):
        return 0
    return int(last[2]) * (_column(start + b"Z" * more) + 1)


def _closed_xlsx(sheet: bytes) -> tuple[bytes, list[int]] | None:
    used, filled, number = UsedRange(), [], 0
    first = last = None
    for row, following in pairwise(chain(_ROW.finditer(sheet), [None])):
        assert row is not None
        first, last, number = first or row, row, int(row[2] or number + 1)
        end = following.start() if following else _end_of_row(sheet, row)
        if cells := _FILLED_CELL.findall(sheet, row.end(), end):
            letters, numbers = zip(*cells, strict=True)
            columns = list(map(_column, letters))
            # A cell without a place follows the one before it.
            left, right = max(0, min(columns)), max(columns) + columns.count(-1)
            for one in set(numbers):
                used.add(int(one or number) - 1, left, right)
            filled.append((row[1], number, row.end(), end))
    if not (first and last and (rows := used.rows_to_keep())):
        return None
    place = {row + 1: at for at, row in enumerate(rows, 1)}

    def moved(cell: re.Match[bytes]) -> bytes:
        return b"%s%d" % (cell[1], place.get(int(cell[2]), 1))

    kept = (
        b'<%s r="%d">%s' % (tag, place.get(number, 1), _CELL_ROW.sub(moved, sheet[start:end]))
        for tag, number, start, end in filled
    )
    return b"".join([sheet[: first.start()], *kept, sheet[_end_of_row(sheet, last) :]]), rows


def _end_of_row(sheet: bytes, row: re.Match[bytes]) -> int:
    end = None if row[3] else re.compile(rb"</(?:\w+:)?row\s*>").search(sheet, row.end())
    return end.end() if end else row.end()


def _records(content: bytes | bytearray) -> Iterator[tuple[int, int]]:
    """Yield each xlsb record's type and where its data starts. Both numbers have 7 bits a byte."""
    at = 0
    while at < len(content) - 2:
        kind, at = content[at], at + 1
        if kind & 0x80:
            kind, at = kind & 0x7F | (content[at] & 0x7F) << 7, at + 1
        size = 0
        for shift in (0, 7, 14, 21):
            byte, at = content[at] if at < len(content) else 0, at + 1
            size |= (byte & 0x7F) << shift
            if byte < 0x80:
                break
        yield kind, at
        at += size


def _number(content: bytes | bytearray, at: int) -> int:
    return int.from_bytes(content[at : at + 4], "little")


def _xlsb_cells(top: bytes) -> int:
    for kind, start in _records(top):
        if kind == _DIMENSION_RECORD:
            first, last, left, right = (_number(top, start + at) for at in (0, 4, 8, 12))
            return (last - first + 1) * (right - left + 1)
    return 0


def _closed_xlsb(sheet: bytes) -> tuple[bytes, list[int]] | None:
    used, headers, row = UsedRange(), [], 0
    for kind, start in _records(sheet):
        if kind == _ROW_RECORD:
            headers.append((start, row := _number(sheet, start)))
        elif kind in _CELL_RECORDS:
            used.add(row, column := _number(sheet, start), column)
    if not (rows := used.rows_to_keep()):
        return None
    place, closed = {row: at for at, row in enumerate(rows)}, bytearray(sheet)
    for start, row in headers:
        struct.pack_into("<I", closed, start, place.get(row, 0))
    return bytes(closed), rows
