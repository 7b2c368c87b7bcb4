"""Facts about the objects, joined from a table; and what kind of values a column holds."""

import datetime
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import PurePosixPath

import numpy as np

from engine.collection import Metadata
from engine.errors import InputError, counted, listed
from engine.reading.numbers import NumberStyle, is_missing
from engine.reading.records import Records
from engine.reading.source import Source

_MOST_ROWS = 1_000_000
_DATE = re.compile(
    r"(\d{4})(?:[-/](\d\d?|XX)(?:[-/](\d\d?|XX))?)?(?:[T ]\d\d:[\d:.Z+-]*)?", re.I | re.A
)


def _base(name: str) -> str:
    return PurePosixPath(name.replace("\\", "/")).name


#: Ways to match a name, from the strictest. Each is tried on the objects still without a row.
_KEYS: tuple[Callable[[str], str], ...] = (
    lambda name: name,
    _base,
    lambda name: re.sub(r"(\.[A-Za-z]\w{0,4})+$", "", _base(name)),
    lambda name: re.sub(r"[\s_]+", " ", unicodedata.normalize("NFC", name)).casefold(),
    lambda name: name.partition(" ")[0],
)


def _matching_rows(labels: Sequence[str], names: Sequence[str]) -> dict[int, int]:
    """Each object's row. A loose match counts only if it is the only one on both sides."""
    rows: dict[int, int] = {}
    for key in _KEYS:
        own = {index: key(label) for index, label in enumerate(labels) if index not in rows}
        taken = set(rows.values())
        theirs = (
            {row: key(name) for row, name in enumerate(names) if row not in taken} if own else {}
        )
        uses = Counter([*own.values(), *theirs.values()])
        row_of = {name: row for row, name in reversed(theirs.items())}
        for index, name in own.items():
            if name in row_of and (key is _KEYS[0] or uses[name] == 2):
                rows[index] = row_of[name]
    return rows


def joined_metadata(source: Source, labels: Sequence[str]) -> tuple[Metadata, int]:
    """The table's columns in the order of `labels`, and how many of those it has a row for."""
    records = Records.of(source, has_header=True)
    rows = [cells for _, cells in records.rows(_MOST_ROWS)]
    wordy = [at for at in range(len(records.header)) if at == 0 or not records.is_numeric(at)]
    best: dict[int, int] = {}
    key_column = 0
    for column in wordy[:20]:
        if len(best) < min(len(labels), len(rows)):
            found = _matching_rows(labels, [row[column] for row in rows])
            best, key_column = (found, column) if len(found) > len(best) else (best, key_column)
    others = [column for column in range(len(records.header)) if column != key_column]
    if not best or not others:
        raise InputError("No column of this table names the objects and says more about them.")
    facts = [
        [rows[best[index]][column] if index in best else "" for column in others]
        for index in range(len(labels))
    ]
    if unmatched := [label for index, label in enumerate(labels) if index not in best]:
        source.notice(f"No row for {counted(len(unmatched), 'object')}: {listed(unmatched, 3)}.")
    if unused := len(rows) - len(set(best.values())):
        source.notice(f"{counted(unused, 'row')} matched no object.")
    return records.columns(facts, others), len(best)


def is_unknown(value: str) -> bool:
    return is_missing(value) and value.strip().lower() != "none"


def measured(values: Sequence[str]) -> dict[str, float] | None:
    """Each distinct value as a number (a date as a year with a fraction); None for categories."""
    names = sorted({value for value in values if not is_unknown(value)})
    # A few small whole numbers are more likely classes than measurements.
    if len(names) < 3 or (
        len(names) <= 12 and all(name.isdigit() and len(name) < 3 for name in names)
    ):
        return None
    for read in (NumberStyle().one, NumberStyle(decimal_comma=True).one, _year):
        numbers = {name: number for name in names if np.isfinite(number := read(name))}
        if len(numbers) >= 0.9 * len(names):
            return numbers
    return None


def telling_column(metadata: Metadata) -> str | None:
    """The first column that sorts the objects into some groups, or else that measures them."""
    sizes = {name: len(set(values)) for name, values in metadata.items()}
    groups = (name for name, size in sizes.items() if 1 < size <= min(40, len(metadata[name]) / 2))
    return next(groups, None) or next((name for name in sizes if measured(metadata[name])), None)


def _year(text: str) -> float:
    """An unknown month or day counts as the middle one."""
    if not (match := _DATE.fullmatch(text)):
        return np.nan
    year, month, day = (int(part) if part and part.isdigit() else None for part in match.groups())
    try:
        date = datetime.date(year or 0, month or 7, day or (15 if month else 1))
    except ValueError:
        return np.nan
    return date.year + (date.timetuple().tm_yday - 1) / 366
