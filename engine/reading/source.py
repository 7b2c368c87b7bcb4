"""A file as lines of text, whatever its encoding, line ending or compression."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple, cast

from engine import progress
from engine.errors import InputError

#: A row of the largest matrix, at full precision, is a tenth of this.
MAX_LINE_LENGTH = 8_000_000
MAX_UNPACKED_BYTES = 32 * 2**30
_HEAD_LINES = 40
_UNDECODED = re.compile("[\udc80-\udcff]+")


class Line(NamedTuple):
    number: int
    text: str


class Source:
    """A file that can be read more than once, and what was noticed while reading it."""

    def __init__(self, path: Path, name: str | None = None) -> None:
        self.path = path
        self.name = name or path.name
        self.notices: list[str] = []

    def notice(self, text: str) -> None:
        if text not in self.notices:
            self.notices.append(text)

    @contextmanager
    def open(self) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
        """The content, unzipped if need be, and the file on disk beneath it."""
        try:
            with ExitStack() as stack:
                stored = stack.enter_context(self.path.open("rb"))
                if stored.peek(2)[:2] == b"\x1f\x8b":
                    yield cast(IO[bytes], stack.enter_context(gzip.open(stored))), stored
                else:
                    yield stored, stored
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError("The gzip file is damaged or cut short.") from None
        except OSError as error:
            raise InputError(f"The file cannot be read: {error.strerror}.") from None

    @cached_property
    def start(self) -> bytes:
        with self.open() as (content, _):
            return content.read(4096)

    @cached_property
    def head(self) -> list[Line]:
        """The first lines that are not blank: enough to recognise a format by."""
        return list(islice(self.lines(), _HEAD_LINES))

    def lines(self) -> Iterator[Line]:
        """The lines that are not blank, without their endings."""
        encoding = _encoding(self.start)
        with self.open() as (content, stored):
            size = self.path.stat().st_size or 1
            errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
            with io.TextIOWrapper(content, encoding, errors) as text:
                number = unpacked = 0
                while line := text.readline(MAX_LINE_LENGTH):
                    number, unpacked = number + 1, unpacked + len(line)
                    if len(line) == MAX_LINE_LENGTH:
                        raise InputError(f"Line {number} has over {MAX_LINE_LENGTH:,} characters.")
                    if unpacked > MAX_UNPACKED_BYTES:
                        raise InputError(f"The text is over {MAX_UNPACKED_BYTES >> 30} GB.")
                    if number % 32 == 0:
                        progress.report("Reading the file", stored.tell() / size)
                    line = line.rstrip("\n\x1a")
                    if line and not line.isspace():
                        yield Line(number, line if line.isascii() else self._mended(line))

    def _mended(self, line: str) -> str:
        """Bytes that are not UTF-8 are taken as Windows-1252."""
        line, mended = _UNDECODED.subn(_as_windows_1252, line)
        if mended:
            self.notice("The file is not UTF-8 and was read as Windows-1252: check the accents.")
        return line.lstrip("\ufeff")


def _as_windows_1252(undecoded: re.Match[str]) -> str:
    return undecoded[0].encode(errors="surrogateescape").decode("cp1252", "replace")


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" not in start:
        return "utf-8-sig"
    # Without a mark, UTF-16 shows by a zero in every other byte of its digits.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    raise InputError("This is not a text file. Save the matrix as CSV, TSV or PHYLIP.")
