"""Reads a file as lines of text, whatever its encoding, line ending or compression."""

import codecs
import copy
import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple, TypeVar, cast

from engine import progress
from engine.errors import InputError
from engine.reading.options import Options
from engine.temporary import temporary_folder

_Finding = TypeVar("_Finding")

#: A whole genome may be on one line.
MAX_LINE_LENGTH = 250_000_000
#: For formats that are held in memory as one text.
MAX_WHOLE_TEXT = 2**31
MAX_UNPACKED_BYTES = 32 * 2**30
_HEAD_LINES = 40
#: This matches the fence around a table that was copied from Markdown.
_FENCE = re.compile(r"```\w*\s*")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_UNDECODED = re.compile("[\udc80-\udcff]+")


class Line(NamedTuple):
    number: int
    text: str


class Source:
    """A file that can be read more than once, and what was noticed while reading it."""

    def __init__(self, path: Path, name: str | None = None, owner: object = None) -> None:
        """`owner` is a temporary folder, which lasts as long as a source refers to it."""
        self.path, self._owner = path, owner
        self.name = name or path.absolute().name or str(path)
        self.notices: list[str] = []
        #: The user's options for this file, and lists of names from the files that came with it.
        self.options = Options()
        self.known_names: Sequence[Sequence[str]] = ()
        self._findings: dict[Callable[[Source], Any], Any] = {}
        self._lasting_findings: dict[Callable[[Source], Any], Any] = {}

    def copy(
        self, options: Options | None = None, known_names: Sequence[Sequence[str]] | None = None
    ) -> "Source":
        """Return a copy with its own list of notices, and with any new options or known names."""
        other = copy.copy(self)
        other.notices = list(self.notices)
        if options is not None or known_names is not None:
            other.options, other._findings = options or self.options, {}
            other.known_names = self.known_names if known_names is None else known_names
        return other

    def derived(self) -> "Source":
        """Return a temporary file of the same name, to be filled with a converted form."""
        folder = temporary_folder()
        other = Source(Path(folder.name, "content"), self.name, folder)
        other.notices = list(self.notices)
        return other

    def cached(self, look: Callable[["Source"], _Finding], lasts: bool = False) -> _Finding:
        """Return `look(self)` and repeat its notices, computing it once for all the readers.

        With `lasts`, the result does not depend on the options or known names, and is kept when
        they change.
        """
        findings = self._lasting_findings if lasts else self._findings
        if look not in findings:
            fresh = self.copy()
            fresh.notices = []
            findings[look] = look(fresh), fresh.notices
        found, notices = findings[look]
        for text in notices:
            self.notice(text)
        return cast(_Finding, found)

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name.lower().removesuffix(".gz")).suffix

    @property
    def is_text(self) -> bool:
        return _encoding(self.start) is not None

    def content(self, limit: int = MAX_WHOLE_TEXT) -> bytes:
        with self.open() as (content, _):
            pieces: list[bytes] = []
            while piece := content.read(2**20):
                pieces.append(piece)
                if len(pieces) > limit >> 20:
                    raise InputError(f"The file is past the limit of {limit >> 20:,} MB.")
        return b"".join(pieces)

    def text(self, limit: int = MAX_WHOLE_TEXT) -> str:
        text = self.content(limit).decode(*self._decoding())
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        return text if text.isascii() else self._mended(text)

    def _decoding(self) -> tuple[str, str]:
        encoding = _encoding(self.start)
        if encoding is None:
            raise InputError("This is not a text file, nor any other kind that livetree reads.")
        return encoding, "surrogateescape" if encoding == "utf-8-sig" else "replace"

    def notice(self, text: str) -> None:
        if text not in self.notices:
            self.notices.append(text)

    @contextmanager
    def open(self) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
        """Open the file, and yield its content (unzipped if need be) and the file on disk."""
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

    @property
    def start(self) -> bytes:
        return self.cached(_start, lasts=True)

    @property
    def head(self) -> list[Line]:
        """Return the first lines that are not blank: enough to recognise a format by."""
        return self.cached(_head, lasts=True)

    @property
    def opening(self) -> str:
        """Return the start of the first line that is not blank."""
        return self.head[0].text[:200].strip() if self.head else ""

    def lines(self) -> Iterator[Line]:
        """Yield the lines that are not blank, without their endings."""
        encoding, errors = self._decoding()
        with self.open() as (content, stored):
            size = self.path.stat().st_size or 1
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
                    line = line.rstrip("\n\x1a").replace("\0", "")
                    if line and not line.isspace() and not _FENCE.fullmatch(line):
                        yield Line(number, line if line.isascii() else self._mended(line))

    def _mended(self, line: str) -> str:
        """Decode the bytes of a line that were not UTF-8 as Windows-1252, with a notice."""
        line, mended = _UNDECODED.subn(_as_windows_1252, line)
        if mended:
            self.notice("The file is not UTF-8 and was read as Windows-1252: check the accents.")
        return line.lstrip("\ufeff")


def _start(source: Source) -> bytes:
    with source.open() as (content, _):
        return content.read(4096)


def _head(source: Source) -> list[Line]:
    return list(islice(source.lines(), _HEAD_LINES)) if source.is_text else []


def readable_name(name: str) -> str:
    """Decode the bytes of a file's name that are not UTF-8 as Windows-1252, as in a text."""
    return _UNDECODED.sub(_as_windows_1252, name).encode(errors="replace").decode()


def _as_windows_1252(undecoded: re.Match[str]) -> str:
    return undecoded[0].encode(errors="surrogateescape").decode("cp1252", "replace")


def _encoding(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" not in start:
        return "utf-8-sig"
    # Exports from fixed-width fields leave a zero after a text.
    if start.count(0) < len(start) / 20 and not _CONTROL.search(start):
        return "utf-8-sig"
    # Without a mark, UTF-16 shows by a zero in every other byte of its digits.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


@contextmanager
def naming_the_file(name: str) -> Iterator[None]:
    """Put a file's name before any fault found inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{' '.join(name.splitlines())}: {error}", error.offer) from None
