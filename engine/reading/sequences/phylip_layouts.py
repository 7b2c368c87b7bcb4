"""Lists the ways to read a PHYLIP alignment's lines, since the file does not say which is meant."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from engine.importing import lazy_pattern
from engine.reading.counting import reported
from engine.reading.sequences.letters import without_blanks, without_spacing
from engine.reading.source import Line

_Naming = Callable[[str], tuple[str, str]]
_Cleaning = Callable[[str], str]
_TRYING = "Finding the sequences"
_WIDE_SPACE = lazy_pattern(r"\t|  ")


class Row(NamedTuple):
    line: int
    name: str
    text: str


class Attempt(NamedTuple):
    #: "interleaved" or "sequential".
    layout: str
    rows: list[Row]


def _first_word(text: str) -> tuple[str, str]:
    name, *rest = text.split(None, 1)
    return name, "".join(rest)


def _ten_characters(text: str) -> tuple[str, str]:
    return text[:10].strip(), text[10:]


def _before_wide_space(text: str) -> tuple[str, str]:
    """Split off a name at a tab or two spaces, as in PAML, whose names may hold single spaces."""
    name, *rest = _WIDE_SPACE.split(text.strip(), maxsplit=1)
    return name.strip(), "".join(rest)


def attempts(lines: Sequence[Line], count: int, sites: int, numbered: bool) -> Iterator[Attempt]:
    """Yield each reading of the lines. With `numbered`, digits number the sites and are dropped."""
    clean = without_spacing if numbered else without_blanks
    if numbered:
        lines = [*lines[:count], *(line for line in lines[count:] if clean(line.text))]
    bare = [clean(text) for _, text in reported(lines, _TRYING)] if len(lines) != count else []
    for naming in (_first_word, _ten_characters, _before_wide_space):
        first = [_row(line, naming, clean) for line in reported(lines[:count], _TRYING)]
        if not bare:
            yield Attempt("interleaved", first)
            continue
        names = (naming(text)[0] for _, text in lines[count:])
        if len(lines) > count and all(
            name == first[at % count].name for at, name in enumerate(names)
        ):
            # A line that starts with its row's name is no stretch of sequence, whatever its length.
            stretches = [_row(line, naming, clean).text for line in lines]
            yield Attempt("interleaved", _interleaved(first, stretches, count))
            continue
        yield Attempt("interleaved", _interleaved(first, bare, count))
        yield Attempt("sequential", _sequential(lines, bare, sites, naming, clean))


def _row(line: Line, naming: _Naming, clean: _Cleaning) -> Row:
    name, rest = naming(line.text)
    return Row(line.number, name, clean(rest))


def _interleaved(first: list[Row], stretches: list[str], count: int) -> list[Row]:
    return [
        row._replace(text="".join([row.text, *stretches[count + at :: count]]))
        for at, row in enumerate(first)
    ]


def _sequential(
    lines: Sequence[Line], bare: list[str], sites: int, naming: _Naming, clean: _Cleaning
) -> list[Row]:
    rows, at = [], 0
    while at < len(lines):
        row = _row(lines[at], naming, clean)
        end, length = at + 1, len(row.text)
        # A line that overshoots by more than is lacking is likelier the next row's.
        while end < len(lines) and length + len(bare[end]) - sites < sites - length:
            end, length = end + 1, length + len(bare[end])
        rows.append(row._replace(text="".join([row.text, *bare[at + 1 : end]])))
        at = end
    return rows
