"""Writes small spreadsheets in four formats. A sheet is a dict of values by (row, column)."""

import io
import struct
import zipfile
from itertools import groupby

import openpyxl
import pyarrow
import pyarrow.parquet

#: A small table, as rows and as a sheet.
ROWS = [["name", "x", "y"], ["a", 1, 2], ["b", 3, 5], ["c", 4, 9], ["d", 7, 1]]
TABLE = {(at, column): value for at, row in enumerate(ROWS) for column, value in enumerate(row)}


def zipped(entries):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in entries.items():
            archive.writestr(name, part)
    return content.getvalue()


def parquet(columns, **options):
    pyarrow.parquet.write_table(pyarrow.table(columns), content := io.BytesIO(), **options)
    return content.getvalue()


def _by_row(sheet):
    for row, places in groupby(sorted(sheet), lambda place: place[0]):
        yield row, [(column, sheet[row, column]) for _, column in places]


def xlsx(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for at, sheet in enumerate(sheets):
        page = book.create_sheet(f"S{at}")
        for (row, column), value in sheet.items():
            page.cell(row + 1, column + 1, value)
    book.save(content := io.BytesIO())
    return content.getvalue()


def ods(sheets):
    def gap(kind, what, count):
        return f'<table:table-{kind} table:number-{what}-repeated="{count}"/>' * (count > 0)

    body = ""
    for at, sheet in enumerate(sheets):
        body, next_row = f'{body}<table:table table:name="S{at}">', 0
        for row, cells in _by_row(sheet):
            if row > next_row:
                body += f'<table:table-row table:number-rows-repeated="{row - next_row}">'
                body += gap("cell", "columns", 1024) + "</table:table-row>"
            body, next_row, next_column = body + "<table:table-row>", row + 1, 0
            for column, value in cells:
                kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
                body += gap("cell", "columns", column - next_column)
                body += f'<table:table-cell office:value-type="{kind}"><text:p>{value}</text:p>'
                body, next_column = body + "</table:table-cell>", column + 1
            body += gap("cell", "columns", 16384 - next_column) + "</table:table-row>"
        body += "</table:table>"
    return ods_of(body)


def ods_of(tables):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f"{tables}</office:spreadsheet></office:body></office:document-content>",
        }
    )


def xlsb(sheets):
    def record(kind, data=b""):
        numbers = (
            [one] if one < 128 else [one % 128 + 128, one // 128] for one in (kind, len(data))
        )
        return b"".join(map(bytes, numbers)) + data

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    entries, book, links = {}, b"", ""
    for at, sheet in enumerate(sheets):
        book += record(156, struct.pack("<II", 0, at + 1) + text(f"rId{at}") + text(f"S{at}"))
        links += f'<Relationship Id="rId{at}" Target="worksheets/sheet{9 - at}.bin"/>'
        part = record(129) + record(148, bytes(16)) + record(145)
        for row, cells in _by_row(sheet):
            part += record(0, struct.pack("<I13x", row))
            for column, value in cells:
                start = struct.pack("<II", column, 0)
                is_text = isinstance(value, str)
                data = text(value) if is_text else struct.pack("<d", value)
                part += record(6 if is_text else 5, start + data)
        entries[f"xl/worksheets/sheet{9 - at}.bin"] = part + record(146) + record(130)
    entries["xl/workbook.bin"] = record(143) + book + record(144) + record(157) + record(132)
    entries["xl/_rels/workbook.bin.rels"] = f"<Relationships>{links}</Relationships>"
    entries["_rels/.rels"] = (
        '<Relationships><Relationship Id="rId1" Target="xl/workbook.bin" Type="http://schemas.'
        'openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>'
    )
    return zipped(entries)


def xls(sheets):
    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def opening(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    parts = []
    for sheet in sheets:
        rows, columns = (max(places) + 1 for places in zip(*sheet, strict=True))
        part = opening(0x10) + record(0x200, struct.pack("<IIHH2x", 0, rows, 0, columns))
        for (row, column), value in sorted(sheet.items()):
            start = struct.pack("<HHH", row, column, 0)
            if isinstance(value, str):
                letters = struct.pack("<HB", len(value), 1) + value.encode("utf-16-le")
                part += record(0x204, start + letters)
            else:
                part += record(0x203, start + struct.pack("<d", value))
        parts.append(part + record(0x0A))
    book, start = opening(5), 24 + 16 * len(parts)
    for at, part in enumerate(parts):
        book += record(0x85, struct.pack("<IHBB", start, 0, 2, 1) + f"S{at}".encode("utf-16-le"))
        start += len(part)
    return _compound_file(book + record(0x0A) + b"".join(parts))


def _compound_file(book):
    """The table of sectors comes first, then the directory, and then the book's one stream."""
    end, free, count = 0xFFFFFFFE, 0xFFFFFFFF, max(8, -(-len(book) // 512))

    def entry(name, kind, child, start, size):
        head = name.encode("utf-16-le").ljust(64, b"\0")
        links = struct.pack("<HBB3I36x", 2 * len(name) + 2, kind, 1, free, free, child)
        return head + links + struct.pack("<IQ", start, size)

    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack("<16x5H6x", 0x3E, 3, 0xFFFE, 9, 6)
    header += struct.pack("<10I", 0, 1, 1, 0, 4096, end, 0, end, 0, 0)
    table = struct.pack(f"<{count + 2}I", 0xFFFFFFFD, end, *range(3, count + 2), end)
    entries = entry("Root Entry", 5, 1, end, 0) + entry("Workbook", 2, free, 2, 512 * count)
    top = header.ljust(512, b"\xff") + table.ljust(512, b"\xff") + entries.ljust(512, b"\0")
    return top + book.ljust(512 * count, b"\0")


WRITERS = {"xlsx": xlsx, "xlsb": xlsb, "xls": xls, "ods": ods}
