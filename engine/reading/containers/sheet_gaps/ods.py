"""Closes the gaps in an OpenDocument spreadsheet, which tells how often a row or cell repeats."""

import zipfile
from itertools import chain, pairwise

from engine.importing import lazy_pattern
from engine.memory import check_memory
from engine.reading.containers.sheet_gaps.used_range import TrueRows, UsedRange, check_text_size

PART = "content.xml"
_SHEET = lazy_pattern(rb"<table:table[\s>]")
_ROW = lazy_pattern(rb"<table:table-row(?=[\s>/])(?:[^<>]*?rows-repeated=[\"'](\d{1,18}))?[^<>]*>")
_ROW_END = b"</table:table-row>"
_REPEATS = lazy_pattern(rb"number-columns-repeated=[\"'](\d{1,18})")
#: A hundred or more of a row, or of a cell that is not the last of its row.
_MANY_REPEATS = lazy_pattern(rb"s-repeated=.\d{3}[^<>]*+(?!(?<=/)></table:table-row>)")
_SMALL_SHEET = 2**18
_SPACES = lazy_pattern(rb"text:c=[\"'](\d{1,18})")
_LONG_TEXT = lazy_pattern(rb">[^<]{200,}")
#: A cell that is filled has one of these attributes.
_FILLED = (b" office:value", b"-value=", b" table:formula")
#: About what a filled cell takes when it is written out.
_CELL_BYTES = 100


def parts_without_gaps(archive: zipfile.ZipFile) -> tuple[dict[str, bytes], TrueRows]:
    check_memory(2 * archive.getinfo(PART).file_size, "Its sheets need")
    content = archive.read(PART)
    check_text_size(sum(map(int, _SPACES.findall(content))))
    starts = [sheet.start() for sheet in _SHEET.finditer(content)]
    rows: TrueRows = {}
    cuts: list[int] = []
    repeated = 0
    for at, (start, end) in enumerate(pairwise([*starts, len(content)])):
        if _is_written_out(content, start, end):
            continue
        used, empty, repeated = _measured(content, start, end, repeated)
        if kept := used.rows_to_keep():
            rows[at] = kept
            cuts += empty
    if not rows:
        return {}, {}
    edges = [0, *cuts, len(content)]
    pieces = (content[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True))
    return {PART: b"".join(pieces)}, rows


def _is_written_out(content: bytes, start: int, end: int) -> bool:
    """Return whether a large sheet repeats little, except in the empty cells at its edges."""
    end = content.rfind(b" office:value", start, end)
    first = _ROW.search(content, start, max(start, end))
    if first is None or _MANY_REPEATS.search(content, first.start(), end):
        return False
    return end - start > _SMALL_SHEET


def _measured(
    content: bytes, start: int, end: int, repeated: int
) -> tuple[UsedRange, list[int], int]:
    """Return a sheet's range, the edges of its empty rows, and the bytes repeated so far."""
    used, empty, number = UsedRange(), [], 0
    for row, following in pairwise(chain(_ROW.finditer(content, start, end), [None])):
        assert row is not None
        closing = content.rfind(_ROW_END, row.end(), following.start() if following else end)
        cells, times = content[row.end() : max(0, closing)], int(row[1] or 1)
        if (last := max(map(cells.rfind, _FILLED))) < 0:
            empty += [row.start(), row.end() if closing < 0 else closing + len(_ROW_END)]
        else:
            first = min(at for at in map(cells.find, _FILLED) if at >= 0)
            left = _width(cells[: max(0, cells.rfind(b"<", 0, first))])[0]
            width, most_repeats = _width(cells[: cells.find(b">", last)])
            used.add(number, left, width - 1)
            if times * most_repeats > 1:
                texts = sum(map(len, _LONG_TEXT.findall(cells)))
                repeated += texts * (times * most_repeats - 1)
                check_text_size(repeated := repeated + (times - 1) * (width - left) * _CELL_BYTES)
                for more in range(1, times):
                    used.add(number + more, left, width - 1)
        number += times
    return used, empty, repeated


def _width(cells: bytes) -> tuple[int, int]:
    """Return how many columns some cells cover, and the most that one of them does."""
    repeats = list(map(int, _REPEATS.findall(cells)))
    count = cells.count(b"<table:table-cell") + cells.count(b"<table:covered-table-cell")
    return count + sum(repeats) - len(repeats), max(repeats, default=1)
