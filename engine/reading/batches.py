"""Parses the rows of a large file in batches, on other threads, a little ahead of their reader.

This is only a short cut. A row that it does not give is parsed by the reader's own code, which
also finds and words every fault.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, closing
from functools import partial
from itertools import islice
from typing import TypeVar

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.importing import IMPORT_LOCK
from engine.reading.numbers import NumberStyle
from engine.reading.source import Source

_Row = TypeVar("_Row")
#: Gives the numbers in each text, or None for a text that is unusual.
Parser = Callable[[list[str]], Sequence[np.ndarray | None]]

#: A smaller file is read sooner than a kernel is compiled. A gzip file counts three times.
LARGE_FILE = 2**22
#: A wrong guess at a file's layout fails in its first rows, so nothing is read ahead of those.
_FIRST_ROWS = 4
_BATCH_LENGTH, _MOST_BATCHES_AHEAD = 2**20, 12
#: Any other delimiter could be part of a number.
DELIMITERS = "\t;,| "


def parsed_ahead(
    source: Source, rows: Iterable[_Row], text_of: Callable[[_Row], str], parse: Parser | None
) -> AbstractContextManager[Iterator[tuple[_Row, np.ndarray | None]]]:
    """Provide each row with the numbers in its text, or with None if they were not parsed."""
    if parse is None or not _is_large(source):
        return closing((row, None) for row in rows)
    return closing(_parsed(iter(rows), text_of, parse))


def _is_large(source: Source) -> bool:
    return (3 if source.is_gzip else 1) * source.path.stat().st_size >= LARGE_FILE


def _parsed(
    rows: Iterator[_Row], text_of: Callable[[_Row], str], parse: Parser
) -> Generator[tuple[_Row, np.ndarray | None], None, None]:
    for row in islice(rows, _FIRST_ROWS):
        yield row, None
    with IMPORT_LOCK:
        from engine.parallel.executors import workers
    parse([])  # loads the kernel once, on this thread
    waiting: deque[tuple[list[_Row], Callable[[], Sequence[np.ndarray | None]]]] = deque()
    fault = None
    with workers() as (executor, threads):
        try:
            for batch, texts in _batches(rows, text_of):
                task = partial(parse, texts)
                waiting.append((batch, executor.submit(task).result if executor else task))
                if len(waiting) > min(2 * threads, _MOST_BATCHES_AHEAD):
                    batch, result = waiting.popleft()
                    yield from zip(batch, result(), strict=True)
        except InputError as error:  # the reader may yet find an earlier one
            fault = error
        for batch, result in waiting:
            yield from zip(batch, result(), strict=True)
    if fault is not None:
        raise fault


def _batches(
    rows: Iterator[_Row], text_of: Callable[[_Row], str]
) -> Iterator[tuple[list[_Row], list[str]]]:
    """Group rows with their texts. The rows before a fault are given before it is raised."""
    batch: list[_Row] = []
    texts: list[str] = []
    length = 0
    try:
        for row in rows:
            texts.append(text_of(row))
            batch.append(row)
            # Even a row without text takes room.
            if (length := length + len(texts[-1]) + 100) > _BATCH_LENGTH:
                yield batch, texts
                batch, texts, length = [], [], 0
    except InputError:
        yield batch, texts
        raise
    yield batch, texts


def as_letters(texts: list[str]) -> np.ndarray:
    """Give the texts as lines, with a byte for each character: "?" if it is not ASCII."""
    return np.frombuffer("\n".join([*texts, ""]).encode("ascii", "replace"), np.uint8)


def float_parser(style: NumberStyle, delimiter: str, takes_gaps: bool = False) -> Parser | None:
    """Return a parser that agrees with `style.plain_row`, if this style and delimiter have one.

    A space stands for any blanks. With `takes_gaps`, a cell that is empty, NA or NaN gives NaN.
    """
    if delimiter not in DELIMITERS or (style.decimal_comma and delimiter == ","):
        return None
    return partial(_floats, delimiter, "," if style.decimal_comma else ".", takes_gaps)


def _floats(mark: str, point: str, takes_gaps: bool, texts: list[str]) -> list[Floats | None]:
    with IMPORT_LOCK:
        from engine.reading.number_kernels import parse_floats

    letters = as_letters(texts)
    ends = np.cumsum([len(text) + 1 for text in texts], dtype=np.uint64) - np.uint64(1)
    room, counts = np.empty(len(letters) // (2 - takes_gaps) + 1), np.empty(len(texts), np.int64)
    used = parse_floats(letters, ends, ord(mark), ord(point), takes_gaps, room, counts)
    values, stops = room[:used].copy(), np.maximum(counts, 0).cumsum().tolist()
    return [
        None if count < 0 else values[stop - count : stop]
        for count, stop in zip(counts.tolist(), stops, strict=True)
    ]
