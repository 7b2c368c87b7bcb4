"""Tables with a row for each object: features, texts or metadata."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.collection import Collection, Metadata
from engine.errors import InputError, counted, listed, quoted
from engine.matrix import MAX_OBJECTS, CellError, check_object_count, checked_labels
from engine.reading.delimited import Delimited
from engine.reading.numbers import describe_non_number, is_missing, looks_numeric
from engine.reading.source import Source

_NAMES_OBJECTS = re.compile(
    r"(?i)#?(|id|index|name|file|filename|(sample|object|row)[ _]?(id|name)?)"
)
_NAMES_CLASSES = re.compile(r"(?i)class|label|target|category|group|cluster|species")
_SAMPLE_ROWS = 200


@dataclass(frozen=True, eq=False)
class Records:
    """A table's top, from which the kinds of its columns are judged."""

    table: Delimited
    header: list[str]
    first_line: int
    sample: list[list[str]]

    @classmethod
    def of(
        cls, source: Source, has_header: bool | None = None, table: Delimited | None = None
    ) -> "Records":
        table = table or Delimited.sniff(source)
        top = [
            (line.number, table.cells(line.text)) for line in islice(table.records(), _SAMPLE_ROWS)
        ]
        if not top:
            raise InputError("The table is empty.")
        usual = Counter(len(cells) for _, cells in top).most_common(1)[0][0]
        while len(top) > 1 and len(top[0][1]) < min(2, usual):  # titles
            top.pop(0)
        first, rest = top[0][1], [cells for _, cells in top[1:]]
        if has_header is None:
            numbers = [cell for cell in first[1:] or first if looks_numeric(cell)]
            counts_up = numbers in (_counting(0, len(numbers)), _counting(1, len(numbers)))
            has_header = (
                2 * len(numbers) < len(first[1:] or first)
                or not first[0]
                or (counts_up and len(numbers) > 2)
            )
        if has_header and not rest:
            raise InputError("The table has a header but no rows.")
        sample = rest if has_header else [first, *rest]
        width = max(len(first), Counter(map(len, sample)).most_common(1)[0][0])
        # R leaves out the name of the column of labels.
        header = (
            [""] * (width - len(first)) + first
            if has_header
            else [f"column {at + 1}" for at in range(width)]
        )
        return cls(
            table, header, top[has_header][0], [row + [""] * (width - len(row)) for row in sample]
        )

    def rows(self, limit: int = MAX_OBJECTS) -> Iterator[tuple[int, list[str]]]:
        records = (record for record in self.table.records() if record.number >= self.first_line)
        for index, (line, text) in enumerate(records):
            cells = self.table.cells(text)
            if index == limit:
                raise InputError(f"Line {line}: The table is past the limit of {limit:,} rows.")
            if len(cells) > len(self.header):
                found, columns = counted(len(cells), "cell"), counted(len(self.header), "column")
                raise InputError(f"Line {line}: This row has {found}, but the table has {columns}.")
            yield line, cells + [""] * (len(self.header) - len(cells))

    def is_numeric(self, column: int) -> bool:
        filled = [row[column] for row in self.sample if not is_missing(row[column])]
        return bool(2 * (~np.isnan(self.table.style.each(filled))).sum() > len(filled))

    def text_column(self) -> tuple[int, float]:
        """The column with the longest cells, and their mean length in bytes."""
        sizes = [
            np.mean([len(row[at].encode()) for row in self.sample])
            for at in range(len(self.header))
        ]
        return int(np.argmax(sizes)), float(max(sizes))

    def label_column(self, barred: int | None = None) -> int | None:
        columns = [
            column
            for column in range(len(self.header))
            if column != barred and any(row[column] for row in self.sample)
        ]
        for column in columns:
            if _NAMES_OBJECTS.fullmatch(self.header[column]):
                return column
        for column in columns[:1]:
            names = {row[column] for row in self.sample}
            if not self.is_numeric(column) and 2 * len(names) > len(self.sample):
                return column
        return None

    def columns(self, rows: Sequence[Sequence[str]], wanted: Sequence[int]) -> Metadata:
        """`rows` hold just the `wanted` columns. Empty columns are dropped."""
        found: dict[str, tuple[str, ...]] = {}
        for column, values in zip(wanted, zip(*rows, strict=True), strict=True):
            name = self.header[column] or f"column {column + 1}"
            if any(values):
                found[f"{name} ({column + 1})" if name in found else name] = values
        return found


def names_classes(header: str) -> bool:
    return _NAMES_CLASSES.fullmatch(header) is not None


def _counting(start: int, count: int) -> list[str]:
    return [str(number) for number in range(start, start + count)]


def is_text_table(source: Source) -> bool:
    if not source.head:
        return False
    records = Records.of(source)
    column, size = records.text_column()
    numeric = sum(map(records.is_numeric, range(len(records.header))))
    is_named_so = records.header[column].lower() in (
        "text",
        "content",
        "body",
        "abstract",
        "document",
    )
    return (
        records.table.delimiter != " "
        and len(records.header) > 1
        and (is_named_so or size > 40 * max(1, numeric))
    )


def read_text_table(source: Source) -> Collection:
    records = Records.of(source, has_header=True)
    column = records.text_column()[0]
    labels, metadata, cells = split_rows(records, records.label_column(column), [column])
    source.notice(f"The texts are those of the column {quoted(records.header[column])}.")
    texts = [row[0] for _, row in cells]
    collection = Collection("documents", labels, texts, metadata)
    if empty := [label for label, text in zip(labels, texts, strict=True) if not text]:
        source.notice(f"Left out, as they have no text: {listed(empty)}.")
    return collection.subset(np.flatnonzero([bool(text) for text in texts]))


def read_feature_table(source: Source) -> Collection:
    records = Records.of(source)
    label_column = records.label_column()
    features = [
        column
        for column, name in enumerate(records.header)
        if column != label_column and records.is_numeric(column) and not names_classes(name)
    ]
    if not features or len(records.header) < 2:
        raise InputError(
            "No table of numbers was found, nor anything else to build a tree from. "
            "For documents or images, give a folder of them."
        )
    style = records.table.style

    def numbers(line: int, cells: list[str]) -> Floats:
        values = style.plain_row("\t".join(cells), "\t")
        if values is None or len(values) != len(cells):
            values = style.each(cells)
            for at in np.flatnonzero(np.isnan(values)):
                if not is_missing(cells[at]):
                    name, fault = (
                        quoted(records.header[features[at]]),
                        describe_non_number(cells[at]),
                    )
                    raise InputError(f"Line {line}: The value of {name} is {fault}.")
        return values

    labels, metadata, rows = split_rows(records, label_column, features, numbers)
    names = tuple(records.header[column] for column in features)
    return Collection(
        "features", labels, np.array([row for _, row in rows]), metadata, feature_names=names
    )


def split_rows(
    records: Records,
    label_column: int | None,
    content: list[int],
    convert: Callable[[int, list[str]], Any] = lambda _line, cells: cells,
) -> tuple[tuple[str, ...], Metadata, list[tuple[int, Any]]]:
    """The labels, the metadata, and each line's number and converted `content` columns."""
    others = sorted(set(range(len(records.header))) - {label_column, *content})
    labels: list[str] = []
    facts, rows = [], []
    for line, cells in records.rows():
        labels.append(str(len(labels) + 1) if label_column is None else cells[label_column])
        facts.append([cells[column] for column in others])
        rows.append((line, convert(line, [cells[column] for column in content])))
    check_object_count(len(labels))
    try:
        return checked_labels(labels), records.columns(facts, others), rows
    except CellError as error:
        raise InputError(f"Line {rows[error.row][0]}: {error}") from None
