"""Reads a file as lines of text, whatever its encoding, line ending or compression."""

import codecs
import copy
import errno
import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain, compress, islice, starmap
from pathlib import Path, PurePosixPath
from typing import IO, Any, AnyStr, NamedTuple, TypeVar, cast

from engine import progress
from engine.errors import InputError
from engine.importing import lazy_pattern
from engine.memory import check_memory, usable_memory
from engine.reading.options import Options
from engine.temporary import storing, temporary_folder

_Finding = TypeVar("_Finding")

#: A whole genome may be on one line.
MAX_LINE_LENGTH = 250_000_000
#: For formats that are held in memory as one text.
MAX_WHOLE_TEXT = 2**31
MAX_UNPACKED_BYTES = 32 * 2**30
#: The blank lines that a file may have, beyond one for each other line.
MAX_BLANK_LINES = 100_000_000
#: The head has this many lines, or only a few if they pass this length together.
_HEAD_LINES, _FEWEST_HEAD_LINES, _HEAD_LENGTH = 40, 3, 2**26
#: Lines are read in blocks of so many characters. The first block is small, for the head's sake.
_FIRST_BLOCK, _BLOCK = 2**12, 2**16
_LONG_LINE = 256
PIECE, _PIECES_BETWEEN_CHECKS, _FIRST_TOP = 2**20, 64, 2**21
#: This matches the fence around a table that was copied from Markdown.
_FENCE = lazy_pattern(r"(?m)^```\w*+[^\S\n]*+$")
#: Old programs end a file with this character.
_END_MARKS = lazy_pattern(r"(?m)(?<!\x1a)\x1a++$")
_CONTROL = lazy_pattern(rb"[\x01-\x08\x0e-\x19]")
_UNDECODED = lazy_pattern("[\udc80-\udcff]+")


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

    @property
    def is_gzip(self) -> bool:
        with self.open() as (content, stored):
            return content is not stored

    @property
    def most_bytes(self) -> int:
        """Return the most that the file can unpack to. Deflate shrinks at most 1,032 times."""
        return (1032 if self.is_gzip else 1) * self.path.stat().st_size

    def content(self, limit: int = MAX_WHOLE_TEXT) -> bytes:
        return b"".join(_held(self.byte_pieces(limit)))

    def text(self, limit: int = MAX_WHOLE_TEXT) -> str:
        return "".join(_held(self.pieces(limit)))

    def growing_text(self, limit: int = MAX_WHOLE_TEXT) -> Iterator[tuple[str, bool]]:
        """Yield ever longer tops of the text and at last all of it, and whether it is whole."""
        held: list[str] = []
        length, next_top = 0, _FIRST_TOP
        for piece in self.pieces(limit):
            held.append(piece)
            length += len(piece)
            if len(held) % _PIECES_BETWEEN_CHECKS == 0:
                check_memory(2 * length, "The file needs over")
            if length > next_top:
                held, next_top = ["".join(held)], 4 * length
                yield held[0], False
        held = ["".join(held)]
        yield held[0], True

    def pieces(self, limit: int = MAX_WHOLE_TEXT) -> Iterator[str]:
        """Yield the text in pieces, which may end anywhere, so that a reader can stop early."""
        encoding, errors = self._decoding()
        letters = codecs.getincrementaldecoder(encoding)(errors)
        decoder, is_first = io.IncrementalNewlineDecoder(letters, translate=True), True
        for content in chain(self.byte_pieces(limit), [b""]):
            if text := decoder.decode(content, final=not content):
                text = self._mended(text)
                yield text.lstrip("\ufeff") if is_first else text
                is_first = False

    def byte_pieces(self, limit: int) -> Iterator[bytes]:
        with self.open() as (content, stored):
            size, unpacked = self.path.stat().st_size or 1, 0
            while piece := content.read(PIECE):
                if unpacked:
                    progress.report("Reading the file", stored.tell() / size)
                unpacked += len(piece)
                if max(unpacked, size * (content is stored)) > limit:
                    raise InputError(f"The file is past the limit of {limit >> 20:,} MB.")
                yield piece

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
            if error.errno == errno.ENOMEM:
                raise MemoryError from None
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
        return self.head[0].text.lstrip()[:200].strip() if self.head else ""

    def lines(self) -> Iterator[Line]:
        """Yield the lines that are not blank, without their endings."""
        head = self.head if _head in self._lasting_findings else []
        if sum(len(line.text) for line in head) < _HEAD_LENGTH:
            return self._lines()
        # Every reader looks at the top of a file, and lines this long take seconds to read again.
        if len(head) < _FEWEST_HEAD_LINES:
            return iter(head)
        return chain(head, islice(self._lines(), len(head), None))

    def _lines(self) -> Iterator[Line]:
        return chain.from_iterable(starmap(self.filled, self.batches()))

    def batches(self) -> Iterator[tuple[int, list[str]]]:
        """Yield many lines at a time, with the first one's number. `filled` finishes them."""
        filled = 0
        for first, block, lines in self._blocks():
            if first - filled > MAX_BLANK_LINES + filled:
                raise InputError(f"The file has over {MAX_BLANK_LINES:,} blank lines.")
            if "\0" in block or "\x1a" in block or "`" in block:
                lines = _FENCE.sub("", _END_MARKS.sub("", block).replace("\0", "")).split("\n")
            yield first, lines
            filled += len(lines) - lines.count("") - sum(map(str.isspace, lines))

    def filled(self, first: int, lines: list[str]) -> Iterator[Line]:
        """Yield those lines of a batch that are not blank, with their numbers."""
        for number, line in compress(enumerate(lines, first), map(str.strip, lines)):
            text = line if line.isascii() else self._mended(line).lstrip("\ufeff")
            yield tuple.__new__(Line, (number, text))  # twice as quick as Line(number, text)

    def _blocks(self) -> Iterator[tuple[int, str, list[str]]]:
        """Yield the text in blocks: the first line's number, the block, and its lines, if any."""
        encoding, errors = self._decoding()
        with self.open() as (content, stored), io.TextIOWrapper(content, encoding, errors) as text:
            size, number, unpacked = self.path.stat().st_size or 1, 1, 0
            while block := text.read(_BLOCK if unpacked else _FIRST_BLOCK):
                if unpacked:
                    progress.report("Reading the file", stored.tell() / size)
                room = MAX_LINE_LENGTH - (len(block) - block.rfind("\n") - 1)
                if len(rest := text.readline(room)) == room:
                    last = number + block.count("\n")
                    raise InputError(f"Line {last} has over {MAX_LINE_LENGTH:,} characters.")
                # The limit is for what a small file unpacks to. A plain one may be of any size.
                if (unpacked := unpacked + len(block) + len(rest)) > max(MAX_UNPACKED_BYTES, size):
                    raise InputError(f"The text is over {MAX_UNPACKED_BYTES >> 30} GB.")
                block, rest = block + rest, ""
                lines = [] if block.isspace() else _split_lines(block)
                yield number, block, lines
                number += len(lines) - 1 if lines else block.count("\n")

    def _mended(self, text: str) -> str:
        """Decode the bytes of a text that were not UTF-8 as Windows-1252, with a notice."""
        if text.isascii():
            return text
        text, mended = _UNDECODED.subn(_as_windows_1252, text)
        if mended:
            self.notice("The file is not UTF-8 and was read as Windows-1252: check the accents.")
        return text


def _split_lines(block: str) -> list[str]:
    """Split at line feeds. `split` looks at each character, and `find` at many at a time."""
    lines, start = [], 0
    while (end := block.find("\n", start)) - start >= _LONG_LINE:
        lines.append(block[start:end])
        start = end + 1
    return lines + block[start:].split("\n")


def _held(pieces: Iterable[AnyStr]) -> list[AnyStr]:
    """Collect pieces as long as they, and the whole that they are joined into, fit in memory."""
    held: list[AnyStr] = []
    length = 0
    for piece in pieces:
        held.append(piece)
        length += len(piece)
        if len(held) % _PIECES_BETWEEN_CHECKS == 0:
            check_memory(2 * length, "The file needs over")
    return held


def store(path: Path, pieces: Iterable[bytes]) -> None:
    """Write a temporary file. A fault in making the pieces is not taken for one of the disk."""
    with storing():
        file = path.open("wb")
    try:
        for piece in pieces:
            with storing():
                file.write(piece)
    finally:
        with storing():
            file.close()


def _start(source: Source) -> bytes:
    with source.open() as (content, _):
        return content.read(4096)


def _head(source: Source) -> list[Line]:
    head: list[Line] = []
    length = 0
    for line in source.lines() if source.is_text else ():
        head.append(line)
        length += len(line.text)
        if len(head) >= (_HEAD_LINES if length < _HEAD_LENGTH else _FEWEST_HEAD_LINES):
            break
    return head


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
    name = " ".join(name.splitlines())
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}", error.offer) from None
    except MemoryError:
        raise InputError(f"{name}: There is not enough memory for it: {usable_memory()}.") from None
