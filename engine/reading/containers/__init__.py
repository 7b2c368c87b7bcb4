"""Files that hold a table, a matrix or a tree in a form that must first be turned into text."""

from engine.reading.containers.spreadsheets import as_text_table, is_spreadsheet
from engine.reading.source import Source


def unwrapped(source: Source) -> Source:
    """What a container holds, as a file of the same name; any other file as it is."""
    if is_spreadsheet(source) or (source.suffix == ".xlsx" and not source.is_text):
        return as_text_table(source)
    return source
