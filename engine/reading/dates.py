"""Dates as people write them."""

from collections.abc import Callable, Sequence

from engine.collection import Metadata


def date_columns(header: Sequence[str], columns: Sequence[Sequence[str]]) -> set[int]:
    """The columns that hold dates, or parts of them."""
    return set()


def with_clean_dates(metadata: Metadata, notice: Callable[[str], None]) -> Metadata:
    """Every column of dates spelled year first."""
    return metadata
