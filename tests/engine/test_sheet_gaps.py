"""Spreadsheets whose cells lie far apart, or whose texts are stored once and used often."""

import io
import random
import re
import zipfile
from types import SimpleNamespace

import pytest
import python_calamine

from engine import InputError
from engine.limits import Limits, limited_to
from engine.reading.containers import unwrapped
from engine.reading.containers.sheet_gaps import without_gaps
from engine.reading.containers.sheet_gaps.used_range import UsedRange
from engine.reading.source import Source
from tests.support import spreadsheets
from tests.support.data import load_paths
from tests.support.spreadsheets import ROWS, TABLE, parquet, zipped


@pytest.fixture
def areas(monkeypatch):
    """The cells for which calamine set memory aside, for each sheet."""
    found, real = [], python_calamine.CalamineWorkbook

    def opened(content):
        book = real.from_filelike(content)
        sheets = map(book.get_sheet_by_name, book.sheet_names)
        found.extend(sheet.height * sheet.width for sheet in sheets)
        return book

    monkeypatch.setattr(python_calamine, "CalamineWorkbook", SimpleNamespace(from_filelike=opened))
    return found


@pytest.mark.parametrize("kind", spreadsheets.WRITERS)
def test_a_note_far_from_the_table(saved, areas, kind):
    row, column = (64_999, 255) if kind == "xls" else (199_999, 701)
    notes = {(1, 1): "Notes", (row - 9, column): "more"}
    sheets = [notes, {(0, 0): 1}, TABLE | {(row, column): "a note"}]
    dataset = load_paths(saved(spreadsheets.WRITERS[kind](sheets), f"a.{kind}"))
    assert dataset.matrix.labels == tuple("abcd")
    assert dataset.collection.items.tolist() == [one[1:] for one in ROWS[1:]]
    assert f"Line {row + 1} was left out" in dataset.notices[-1]
    assert areas == [2 * column, 1, 6 * (column + 1)]


@pytest.mark.parametrize("kind", spreadsheets.WRITERS)
def test_scattered_cells_keep_their_places(saved, kind):
    rng = random.Random(0)
    sheet = {(rng.randrange(3, 5000), rng.randrange(200)): f"v{at}" for at in range(40)}
    table = unwrapped(Source(saved(spreadsheets.WRITERS[kind]([sheet]), f"a.{kind}")))
    left = min(column for _, column in sheet)
    assert sheet == {
        (number - 1, column): cell
        for number, text in table.lines()
        for column, cell in enumerate(text.split("\t"), left)
        if cell
    }


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_a_large_sheet_is_measured_only_if_it_has_a_stray_cell(saved, monkeypatch, kind):
    def book(cells):
        content = spreadsheets.WRITERS[kind]([cells])
        if kind == "ods":
            return content
        part = "xl/worksheets/sheet1.xml"
        sheet = zipfile.ZipFile(io.BytesIO(content)).read(part)
        return with_parts(content, {part: re.sub(rb"<dimension[^>]*>", b"", sheet)})

    measured, full = [], {(row, column): 1 for row in range(120) for column in range(30)}
    monkeypatch.setattr(UsedRange, "check", lambda used: measured.append(used.width))
    for stray in ({}, {(99_999, 0): 1}, {(110, 500): 1}):
        without_gaps(book(full | stray))
    assert measured == [30, 501]


def with_parts(content, parts):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return zipped({name: archive.read(name) for name in archive.namelist()} | parts)


def test_rows_and_cells_that_do_not_say_where_they_are(saved, areas):
    sheet = (
        '<x:worksheet xmlns:x="x"><x:sheetData><x:row r="2"/><x:row><x:c><x:v>1</x:v></x:c>'
        '<x:c s="0"/><x:c><x:v>2</x:v></x:c></x:row><x:row r="9"><x:c r="XFD9" s="0"/></x:row>'
        '<x:row ht="1" r="500000"><x:c s="0" r="D500000"><x:v>3</x:v></x:c></x:row>'
        '<x:row r="600000"/></x:sheetData></x:worksheet>'
    )
    book = with_parts(spreadsheets.xlsx([TABLE]), {"xl/worksheets/sheet1.xml": sheet})
    lines = list(unwrapped(Source(saved(book))).lines())
    assert lines == [(3, "1\t\t2\t"), (500_000, "\t\t\t3")] and areas == [8]


@pytest.mark.parametrize("kind", spreadsheets.WRITERS)
def test_a_sheet_that_is_too_wide(saved, areas, kind):
    path = saved(spreadsheets.WRITERS[kind]([TABLE | {(2, 255): "a note"}]), f"a.{kind}")
    with limited_to(Limits(table_cells=999)), pytest.raises(InputError, match="IV3. That makes"):
        load_paths(path)
    assert not areas


def test_a_circle_of_sectors_in_an_xls_file(saved):
    content = bytearray(spreadsheets.xls([TABLE]))
    content[512 + 4 * 3] = 2
    with pytest.raises(InputError, match="damaged"):
        unwrapped(Source(saved(bytes(content), "a.xls")))


def test_a_text_that_is_stored_once_and_used_often(saved, areas):
    text, cell = "a" * 5000, '<c t="s"><v>0</v></c>'
    parts = {
        "xl/sharedStrings.xml": f"<sst><si><t>{text}</t></si></sst>",
        "xl/worksheets/sheet1.xml": f"<sheetData><row>{cell * 999}</row></sheetData>",
    }
    files = {
        "a.xlsx": with_parts(spreadsheets.xlsx([TABLE]), parts),
        "a.ods": spreadsheets.ods_of(
            '<table:table table:name="a"><table:table-row table:number-rows-repeated="999">'
            f'<table:table-cell office:value-type="string"><text:p>{text}</text:p>'
            "</table:table-cell></table:table-row></table:table>"
        ),
        "a.parquet": parquet({"text": [text] * 999}),
        "b.parquet": parquet({"texts": [[text] * 333] * 3}),
    }
    for name, content in files.items():
        with (
            limited_to(Limits(packed_bytes=2**20)),
            pytest.raises(InputError, match="limit of 1 MB"),
        ):
            load_paths(saved(content, name))
    assert not areas
