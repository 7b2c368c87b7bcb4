"""Converts a Parquet table to text."""

from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

import numpy as np
import orjson

from engine import progress
from engine.arrays import Floats
from engine.errors import InputError, listed
from engine.limits import current_limits
from engine.reading.containers.text_table import check_size, quoted_cell, written_lines
from engine.reading.source import Source

_VALUES_AT_ONCE, _LONG_COLUMN = 1_000_000, 200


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
            chunks = _checked_chunks(file)
            _check_repeated_texts(content, chunks)
            values_in_a_row = max(
                1, sum(one.num_values for one in chunks) // file.metadata.num_rows
            )
            batch_size = max(1, _VALUES_AT_ONCE // values_in_a_row)
            left_out: list[str] = []
            rows = _rows(file, batch_size, left_out)
            table = written_lines(source, ("\t".join(row) + "\n" for row in rows))
        except (InputError, MemoryError):  # Arrow's lack of memory is also an ArrowException
            raise
        except (pyarrow.ArrowException, OSError, ValueError, OverflowError, KeyError, TypeError):
            raise InputError("The Parquet file is damaged, cut short or locked.") from None
    if left_out:
        table.notice(f"Left out for holding neither text nor numbers: {listed(left_out)}.")
    return table


def _checked_chunks(file: Any) -> list[Any]:
    """Return what the footer says of each piece of each column, checking the limits by it."""
    footer, chunks, values = file.metadata, [], 0
    if footer.num_rows < 1 or not footer.num_columns:
        raise InputError("The Parquet file has no rows.")
    check_size(footer.num_rows, footer.num_rows * footer.num_columns)
    groups = [footer.row_group(at) for at in range(footer.num_row_groups)]
    _check_bytes(sum(group.total_byte_size for group in groups))
    for at, group in enumerate(groups):
        # Asked about a damaged piece, Arrow ends the process. Asked for its first row, it raises.
        if next(file.iter_batches(1, [at], use_threads=False), None) is not None:
            new = [group.column(column) for column in range(footer.num_columns)]
            check_size(footer.num_rows, values := values + sum(one.num_values for one in new))
            chunks += new
    return chunks


def _check_bytes(size: int) -> None:
    if size > (most := current_limits().packed_bytes):
        raise InputError(f"It unpacks to more than the limit of {most >> 20:,} MB.")


def _check_repeated_texts(content: IO[bytes], chunks: list[Any]) -> None:
    """Count a text each time that it occurs. The footer counts it once, as it is stored."""
    import pyarrow.parquet

    texts = [one for one in chunks if one.physical_type == "BYTE_ARRAY" and one.has_dictionary_page]
    most = sum(one.num_values * one.total_uncompressed_size for one in texts)
    if most <= current_limits().packed_bytes:
        return
    names = list({one.path_in_schema for one in texts})
    file, size = pyarrow.parquet.ParquetFile(content, read_dictionary=names), 0
    for batch in file.iter_batches(columns=names):
        waiting = batch.columns
        while waiting:
            kind = (column := waiting.pop()).type
            if pyarrow.types.is_dictionary(kind):
                size += _unpacked_size(column)
            elif pyarrow.types.is_struct(kind):
                waiting += column.flatten()
            elif pyarrow.types.is_nested(kind):
                waiting.append(column.values)
        _check_bytes(size)


def _unpacked_size(column: Any) -> int:
    from pyarrow import compute

    return int(compute.binary_length(column.dictionary).take(column.indices).sum().as_py() or 0)


def _rows(file: Any, batch_size: int, left_out: list[str]) -> Iterator[Sequence[str]]:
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
        names, columns = table.column_names, table.columns
        if not done:
            left_out += [name for at, name in enumerate(names) if _is_binary(columns[at])]
            order = [at for at, name in enumerate(names) if name not in left_out]
            order.sort(key=lambda at: names[at] not in index)
            titles = ("" if names[at].startswith("__index_level_") else names[at] for at in order)
            yield list(map(quoted_cell, titles))
        yield from zip(*(_texts(columns[at]) for at in order), strict=True)
        done += len(table)


def _texts(column: Any) -> Iterable[str]:
    from pyarrow import types

    is_number = types.is_integer(column.type) or column.type in ("float32", "float64")
    if not is_number or len(column) < _LONG_COLUMN:
        return map(quoted_cell, _values(column))
    # Millions of numbers fit in a small file only if few differ, so each is spelt just once.
    coded = column.combine_chunks().dictionary_encode(null_encoding="encode")
    if types.is_integer(column.type):
        texts = list(map(quoted_cell, coded.dictionary.to_pylist()))
    else:
        texts = _float_texts(coded.dictionary.to_numpy(zero_copy_only=False).astype(np.float64))
    return list(np.array(texts, object)[coded.indices.to_numpy()].tolist())


def _float_texts(numbers: Floats) -> list[str]:
    """Spell numbers as `quoted_cell` does. JSON does so too, but for those with an exponent."""
    texts = orjson.dumps(numbers, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1].decode().split(",")
    sizes = np.abs(numbers)
    for at in np.flatnonzero(~((sizes >= 1e-4) & (sizes < 1e15) & (np.floor(sizes) < sizes))):
        texts[at] = quoted_cell(float(numbers[at]))
    return texts


def _values(column: Any) -> list[Any]:
    import pyarrow

    if pyarrow.types.is_timestamp(column.type):  # Python's times have no nanoseconds
        column = column.cast(pyarrow.timestamp("us", column.type.tz), safe=False)
    return list(column.to_pylist())


def _is_binary(column: Any) -> bool:
    """Return whether a column holds bytes that are not text. Some programs store text as bytes."""
    from pyarrow import types

    values = (
        [] if types.is_primitive(column.type) or types.is_nested(column.type) else _values(column)
    )
    texts = (value.decode(errors="replace") for value in values if isinstance(value, bytes))
    return any("\ufffd" in text or "\0" in text for text in texts)
