"""Excel and OpenDocument spreadsheets."""

import csv
import io
import tempfile
import zipfile
from pathlib import Path

from engine.errors import InputError
from engine.reading.documents import check_office_size
from engine.reading.source import MAX_WHOLE_TEXT, Source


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
