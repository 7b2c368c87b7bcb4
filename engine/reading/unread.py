"""Formats that livetree knows but does not read."""

from engine.reading.source import Source


def why_unread(source: Source) -> str | None:
    """The name of the file's format and how to convert it; None if it is none of these."""
    return None
