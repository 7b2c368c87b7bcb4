"""Converts Excel and OpenDocument spreadsheets to text."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import Any

from engine import progress
from engine.errors import InputError
from engine.reading.containers.text_table import cell_text, written_lines
from engine.reading.source import MAX_BLANK_LINES, MAX_WHOLE_TEXT, Source
from engine.reading.zips import check_office_size, zip_names

DAMAGED = "The spreadsheet is damaged or locked."
_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_OPEN_DOCUMENT = b"mimetypeapplication/vnd.oasis.opendocument.spreadsheet"


def is_spreadsheet(source: Source) -> bool:
    """Recognise a spreadsheet.

    Many programs write plain text under the ending .xls, which is not one.
    """
    return not source.is_text and (
        source.suffix in _SUFFIXES
        or source.start.startswith(_OPEN_DOCUMENT, 30)
        or not {"xl/workbook.xml", "xl/workbook.bin"}.isdisjoint(zip_names(source))
    )


def fullest_sheet(source: Source) -> Source:
    """Convert the largest sheet to text, a line per row, so that messages name the right row."""
    try:
        name, rows, numbers, has_rivals = _fullest(source)
    except (InputError, MemoryError, progress.Cancelled, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as fault:  # calamine raises many kinds, and a panic is no Exception
        if str(fault).startswith("Cell limit exceeded"):
            from engine.reading.containers.sheet_gaps.used_range import MAX_CELLS

            cause = f"A sheet's cells lie so far apart that they span over {MAX_CELLS:,} cells."
            raise InputError(cause) from None
        raise InputError(DAMAGED) from None
    table = written_lines(source, _lines(rows, numbers))
    if has_rivals:
        table.notice(f"The sheet {name!r} was read, as it is the fullest.")
    return table


def _fullest(source: Source) -> tuple[str, list[list[Any]], Sequence[int], bool]:
    """Return a sheet's name, its rows, their numbers from 0, and whether other sheets have any."""
    from python_calamine import CalamineWorkbook

    from engine.reading.containers.sheet_gaps import without_gaps

    content = source.content()
    if source.start.startswith(b"PK"):
        check_office_size(io.BytesIO(content), MAX_WHOLE_TEXT)
    content, true_rows = without_gaps(content)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sizes: list[int] = []
    for at, name in enumerate(book.sheet_names):
        progress.report("Reading the file", at / len(book.sheet_names))
        sheet = book.get_sheet_by_name(name)
        size = sheet.height * sheet.width
        if at in true_rows and len(book.sheet_names) > 1:  # a stray note makes no sheet full
            size = sum(len(row) - row.count("") for row in sheet.iter_rows())
        if size > max(sizes, default=-1):
            fullest, place = sheet, at
        sizes.append(size)
    if not sizes:
        raise InputError("The spreadsheet has no sheet.")
    first, rows = fullest.start[0] if fullest.start else 0, fullest.to_python()
    numbers = true_rows.get(place, [])[first : first + len(rows)]
    has_rivals = sum(map(bool, sizes)) > 1
    if len(numbers) < len(rows):
        return fullest.name, rows, range(first, first + len(rows)), has_rivals
    return fullest.name, rows, numbers, has_rivals


def _lines(rows: list[list[Any]], numbers: Sequence[int]) -> Iterator[str]:
    line, expected = io.StringIO(), 0
    writer = csv.writer(line, "excel-tab")
    for done, (number, row) in enumerate(zip(numbers, rows, strict=True)):
        if done % 256 == 255:
            progress.report("Reading the file", done / len(rows))
        if number - expected > MAX_BLANK_LINES:
            raise InputError(f"A sheet has a cell in row {number + 1:,}, which no sheet can have.")
        line.write("\n" * (number - expected))
        # The writer itself spells texts and fractions as `cell_text` does, and much sooner.
        writer.writerow(
            [
                cell
                if type(cell) is str or (type(cell) is float and cell % 1 > 0)
                else cell_text(cell)
                for cell in row
            ]
        )
        yield line.getvalue()
        line.seek(0)
        line.truncate()
        expected = number + 1
