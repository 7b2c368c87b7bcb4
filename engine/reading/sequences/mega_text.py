"""Takes the remarks and statements out of a MEGA file, be it of sequences or of distances."""

import re
from collections.abc import Iterator

from engine import progress
from engine.importing import lazy_pattern
from engine.reading.source import Line

_AMONG_DISTANCES = lazy_pattern(r"(?im)^[ \t]*+(?:title\b.*|(?P<statement>!))|(?P<comment>\[)")
_AMONG_SEQUENCES = lazy_pattern(
    r'(?im)^[ \t]*+(?:#mega\b|title\b.*|(?P<statement>!))|(?P<comment>[\["])'
)
_CLOSERS = {"!": ";", "[": "]", '"': '"'}
_STRIDE = 2**18


def format_statements(text: str) -> str:
    """Return what the file's FORMAT statements say, in lower case."""
    return " ".join(re.findall(r"(?i)!\s*+format([^;]*+)", text)).lower()


def bare_lines(text: str, of_sequences: bool) -> Iterator[Line]:
    """Yield the lines that are left. Among sequences, text in double quotes is a remark too.

    The text is taken a stretch at a time, so that a reader can stop early.
    """
    remarks, gap = (_AMONG_SEQUENCES, "") if of_sequences else (_AMONG_DISTANCES, " ")
    last_closer = {opener: text.rfind(closer) for opener, closer in _CLOSERS.items()}
    start, number = 0, 1
    while start < len(text):
        progress.report("Reading the file", start / len(text))
        kept, end = [], _line_end(text, start + _STRIDE)
        while found := remarks.search(text, start, end):
            opener, after = found["statement"] or found["comment"], found.end()
            if opener and last_closer[opener] < after:  # it is never closed, so it opens nothing
                kept.append(text[start:after])
            else:
                after = text.index(_CLOSERS[opener], after) + 1 if opener else after
                breaks = "\n" * text.count("\n", found.start(), after)
                kept += text[start : found.start()], breaks or gap
            start, end = after, end if after <= end else _line_end(text, after)
        lines = "".join([*kept, text[start:end]]).split("\n")
        yield from (Line(at, line) for at, line in enumerate(lines, number) if line.strip())
        start, number = end + 1, number + len(lines)


def _line_end(text: str, start: int) -> int:
    return end if (end := text.find("\n", start)) >= 0 else len(text)
