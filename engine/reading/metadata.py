"""Decides what kind of values a column of metadata holds."""

import math
from collections.abc import Sequence

from engine.collection import Metadata
from engine.reading.dates import as_year, date_columns
from engine.reading.numbers import NumberStyle, is_missing
from engine.reading.tables.header_words import names_labels


def is_unknown(value: str) -> bool:
    return is_missing(value) and value.strip().lower() != "none"


def measured(values: Sequence[str]) -> dict[str, float] | None:
    """Map each distinct value to a number or decimal year. Return None for categories."""
    names = sorted({value for value in values if not is_unknown(value)})
    # A few small whole numbers are more likely classes than measurements.
    if len(names) < 3 or (
        len(names) <= 12 and all(name.isdigit() and len(name) < 3 for name in names)
    ):
        return None
    for read in (NumberStyle().one, NumberStyle(decimal_comma=True).one, as_year):
        numbers = {}
        for done, name in enumerate(names, 1):
            if math.isfinite(number := read(name)):
                numbers[name] = number
            elif len(names) - done + len(numbers) < 0.9 * len(names):
                break
        else:
            return numbers
    return None


def default_group_column(metadata: Metadata) -> str | None:
    """Return the first column that groups the objects, or else the first of measurements."""
    sizes = {name: len(set(values)) for name, values in metadata.items()}
    groups = (name for name, size in sizes.items() if 1 < size <= min(40, len(metadata[name]) / 2))
    return next(groups, None) or next(
        (name for name in sizes if not names_labels(name) and measured(metadata[name])), None
    )


def undated_group_column(metadata: Metadata) -> str | None:
    """Return the same, but a column of dates only if there is no other. They have the timeline."""
    dated = date_columns(list(metadata), list(metadata.values()))
    others = {name: metadata[name] for at, name in enumerate(metadata) if at not in dated}
    return default_group_column(others) or default_group_column(metadata)
