"""Files that hold a table, a matrix or a tree in a form that must first be turned into text."""

from collections.abc import Callable
from typing import NamedTuple

from engine.errors import InputError
from engine.reading.containers import archives, json_files, parquet, spreadsheets
from engine.reading.source import Source


class Converter(NamedTuple):
    fits: Callable[[Source], bool]
    convert: Callable[[Source], Source]


CONVERTERS = (
    Converter(spreadsheets.is_spreadsheet, spreadsheets.fullest_sheet),
    Converter(parquet.is_parquet, parquet.parquet_table),
    Converter(archives.is_qiime, archives.qiime_data),
    Converter(archives.is_one_array, archives.the_array),
    Converter(json_files.is_json, json_files.json_table),
)


def is_container(source: Source) -> bool:
    return any(converter.fits(source) for converter in CONVERTERS)


def unwrapped(source: Source) -> Source:
    """Return a container's content as a file of the same name, and any other file unchanged."""
    # A refusal is remembered, as it may have taken long and is asked for more than once.
    faults = source.cached(_faults, lasts=True)
    if faults:
        raise InputError(faults[0])
    try:
        return next((one.convert(source) for one in CONVERTERS if one.fits(source)), source)
    except InputError as fault:
        faults.append(str(fault))
        raise


def _faults(_: Source) -> list[str]:
    return []
