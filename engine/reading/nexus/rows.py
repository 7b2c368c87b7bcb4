"""Cuts the MATRIX of a CHARACTERS block into rows of cells."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from math import inf

from engine import progress
from engine.errors import InputError, counted, quoted
from engine.importing import lazy_pattern
from engine.reading.counting import check_objects_so_far
from engine.reading.tokens import Token

#: {AG} and (A,G) are one cell, of uncertain state.
_SEVERAL = lazy_pattern(r"[{(][^})]*[})]")
#: Rows or cells beyond those declared are counted up to this many, for the message.
_SPARE = 1000


@dataclass
class Row:
    line: int
    label: str
    #: A text with a sign for each cell; or, where states are words, a list of them.
    pieces: list[Sequence[str]] = field(default_factory=list)
    length: int = 0

    def add(self, cells: Sequence[str]) -> None:
        self.pieces.append(cells)
        self.length += len(cells)

    @property
    def cells(self) -> Sequence[str]:
        texts = [piece for piece in self.pieces if isinstance(piece, str)]
        return "".join(texts) if texts else list(chain.from_iterable(self.pieces))


@dataclass(frozen=True)
class Shape:
    """Holds what the block declares about its matrix. A count of 0 means that none is declared."""

    height: int
    width: int
    has_labels: bool
    is_interleaved: bool
    has_tokens: bool
    #: Whether the rows are characters, and so no objects.
    is_turned: bool

    def rows(self, words: Iterable[Token]) -> list[Row]:
        """Cut the words into rows. They may be gone through twice, and are left at a fault."""
        if self.is_interleaved or not self.width:
            return self._checked(self._interleaved(words))
        try:
            return self._checked(self._sequential(words))
        except InputError:
            # Blocks that repeat the names are unmistakable, even where they are not declared.
            with suppress(InputError):
                if self.has_labels:
                    return self._checked(self._interleaved(words))
            raise

    def _check_count(self, count: int, line: int) -> None:
        if self.height and count > self.height + _SPARE:
            promised = counted(self.height, "row")
            raise InputError(f"Line {line}: The matrix goes on far past its {promised}.")
        if not self.is_turned:
            check_objects_so_far(count, line)

    def _checked(self, rows: list[Row]) -> list[Row]:
        width = self.width or rows[0].length
        for row in rows:
            if row.length != width or not width:
                raise self._miscount(row, counted(row.length, "character"), width or 1)
        return rows

    def _miscount(self, row: Row, found: str, width: int) -> InputError:
        whose = quoted(row.label) if self.has_labels else "This row"
        return InputError(f"Line {row.line}: {whose} has {found}, not {width:,}.")

    def _cells(self, first: Token, rest: Iterator[Token]) -> Sequence[str]:
        """Return the cells of one word, or of several if a bracket holds them together."""
        text = first.text
        if _ends_open(text):
            parts = [text]
            while len(parts) == 1 or _ends_open("(" + parts[-1]):
                more = next(rest, None)
                if more is None or more.line > first.line + 1 or len(parts) > _SPARE:
                    raise InputError(f"Line {first.line}: A bracket in the matrix is never closed.")
                parts.append(more.text)
            text = " ".join(parts)
        if not self.has_tokens:
            return _SEVERAL.sub("?", text)
        # Mesquite puts a lone value in brackets too.
        lone = re.fullmatch(r"\(\s*([^\s,)]+)\s*\)", text)
        return [lone[1] if lone else "?" if _SEVERAL.fullmatch(text) else text]

    def _sequential(self, words: Iterable[Token]) -> list[Row]:
        rows: list[Row] = []
        rest, line, before_line = iter(words), 0, 0
        for word in rest:
            is_full = not rows or rows[-1].length >= self.width
            if word.line != line:
                before_line = 0 if is_full else rows[-1].length
            elif is_full and before_line:
                # The row took its last cells from the start of the next one.
                rows[-1].length = before_line
                break
            line = word.line
            if is_full:
                progress.report("Reading the matrix", min(1, len(rows) / (self.height or inf)))
                self._check_count(len(rows) + 1, line)
                rows.append(Row(line, word.text if self.has_labels else ""))
                if self.has_labels:
                    continue
            rows[-1].add(self._cells(word, rest))
            if rows[-1].length > self.width:
                rows[-1].length = before_line or rows[-1].length
                break
        return rows

    def _interleaved(self, words: Iterable[Token]) -> list[Row]:
        rows: dict[str, Row] = {}
        spellings: dict[str, str] = {}
        rest, line, lines_seen, key = iter(words), 0, 0, ""
        for word in rest:
            if word.line != line:
                if self.has_labels:
                    # NEXUS knows no case in names, and an underscore is a space.
                    plain = word.text.lower().replace("_", " ")
                    is_new = word.text in rows or len(rows) != self.height
                    key = word.text if is_new else spellings.get(plain, word.text)
                    spellings.setdefault(plain, key)
                else:
                    key = str(lines_seen % self.height if self.height else lines_seen)
                line, lines_seen = word.line, lines_seen + 1
                if key not in rows:
                    rows[key] = Row(line, key)
                    self._check_count(len(rows), line)
                if self.has_labels:
                    continue
            (row := rows[key]).add(self._cells(word, rest))
            if self.width and row.length > self.width + _SPARE:
                raise self._miscount(row, f"at least {row.length:,} characters", self.width)
        return list(rows.values())


def _ends_open(text: str) -> bool:
    return max(text.rfind("{"), text.rfind("(")) > max(text.rfind("}"), text.rfind(")"))
