"""Converts a Parquet table to text."""

from collections.abc import Iterator, Sequence
from typing import Any

from engine import progress
from engine.errors import InputError, listed
from engine.limits import current_limits
from engine.reading.containers.text_table import check_size, written
from engine.reading.source import Source

_VALUES_AT_ONCE = 500_000


def is_parquet(source: Source) -> bool:
    """Recognise Parquet.

    Its mark is not enough, since a text table may start with the gene PAR1.
    """
    has_mark = source.start.startswith((b"PAR1", b"PARE"))
    return source.start.startswith(b"PAR1\x15") or (
        (has_mark or source.suffix == ".parquet") and not source.is_text
    )


def parquet_table(source: Source) -> Source:
    import pyarrow
    import pyarrow.parquet

    with source.open() as (content, _):
        try:
            file = pyarrow.parquet.ParquetFile(content)
            batch_size = max(1, _VALUES_AT_ONCE // _values_in_a_row(file.metadata))
            left_out: list[str] = []
            table = written(source, _rows(file, batch_size, left_out))
        except InputError:
            raise
        except (pyarrow.ArrowException, OSError, ValueError, OverflowError, KeyError, TypeError):
            raise InputError("The Parquet file is damaged, cut short or locked.") from None
    if left_out:
        table.notice(f"Left out for holding neither text nor numbers: {listed(left_out)}.")
    return table


def _values_in_a_row(footer: Any) -> int:
    """Return the mean number of values in a row, checking the limits before any unpacking."""
    if not footer.num_rows or not footer.num_columns:
        raise InputError("The Parquet file has no rows.")
    groups = [footer.row_group(at) for at in range(footer.num_row_groups)]
    values = sum(group.column(at).num_values for group in groups for at in range(group.num_columns))
    check_size(footer.num_rows, values)
    if sum(group.total_byte_size for group in groups) > (most := current_limits().packed_bytes):
        raise InputError(f"It unpacks to more than the limit of {most >> 20:,} MB.")
    return int(max(1, values // footer.num_rows))


def _rows(file: Any, batch_size: int, left_out: list[str]) -> Iterator[Sequence[Any]]:
    import pyarrow

    # pandas stores its index last. An index that only counts the rows is described, not stored.
    described = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
    index = [name for name in described if isinstance(name, str)]
    order: list[int] = []
    done = 0
    for batch in file.iter_batches(batch_size):
        progress.report("Reading the file", done / file.metadata.num_rows)
        table = pyarrow.Table.from_batches([batch])
        while any(map(pyarrow.types.is_struct, table.schema.types)):
            table = table.flatten()
        names, columns = table.column_names, [_values(column) for column in table.columns]
        if not done:
            left_out += [name for at, name in enumerate(names) if _is_binary(columns[at])]
            order = [at for at, name in enumerate(names) if name not in left_out]
            order.sort(key=lambda at: names[at] not in index)
            yield ["" if names[at].startswith("__index_level_") else names[at] for at in order]
        yield from zip(*(columns[at] for at in order), strict=True)
        done += len(table)


def _values(column: Any) -> list[Any]:
    import pyarrow

    if pyarrow.types.is_timestamp(column.type):  # Python's times have no nanoseconds
        column = column.cast(pyarrow.timestamp("us", column.type.tz), safe=False)
    return list(column.to_pylist())


def _is_binary(values: list[Any]) -> bool:
    """Return whether a column holds bytes that are not text. Some programs store text as bytes."""
    texts = (value.decode(errors="replace") for value in values if isinstance(value, bytes))
    return any("\ufffd" in text or "\0" in text for text in texts)
