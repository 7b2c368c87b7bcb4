"""Writes a container's content as a tab-separated table, which every table reader can read."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import orjson

from engine.errors import InputError
from engine.importing import lazy_pattern
from engine.limits import current_limits
from engine.reading.source import Source, store

#: A table of metadata may have far more rows than there are objects.
MAX_ROWS = 1_000_000
#: With the other delimiters in quotes too, none of them is mistaken for the tab.
_NEEDS_QUOTES = lazy_pattern(r'["\t\r\n,;|]|^[#>(\[{]')
_PIECE = 2**20


def check_size(rows: int, cells: int = 0) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"The table is past the limit of {MAX_ROWS:,} rows.")
    if cells > (most := current_limits().table_cells):
        raise InputError(f"The table is past the limit of {most:,} values.")


def written(source: Source, rows: Iterable[Sequence[Any]]) -> Source:
    return written_lines(source, ("\t".join(map(quoted_cell, row)) + "\n" for row in rows))


def written_lines(source: Source, lines: Iterable[str]) -> Source:
    def pieces() -> Iterator[bytes]:
        held: list[str] = []
        length = 0
        for line in lines:
            held.append(line)
            if (length := length + len(line)) > _PIECE:
                yield "".join(held).encode(errors="replace")
                held, length = [], 0
        yield "".join(held).encode(errors="replace")

    table = source.derived()
    store(table.path, pieces())
    return table


def quoted_cell(value: Any) -> str:
    if type(value) is int:
        return str(value)
    if type(value) is float:
        return str(value).removesuffix(".0") if value == value else ""
    text = cell_text(value).replace("\0", " ")
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def cell_text(value: Any) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return str(value.replace(tzinfo=None)).removesuffix(" 00:00:00")
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, list | dict):
        return _several(value)
    return str(value)


def _several(values: list[Any] | dict[str, Any]) -> str:
    if not values or (isinstance(values, list) and set(map(type, values)) == {str}):
        return "; ".join(values)
    try:
        text = orjson.dumps(values, default=str).decode()
    except orjson.JSONEncodeError:  # a whole number past 64 bits
        return str(values)
    return text if '"' in text else text.replace(",", ", ")
