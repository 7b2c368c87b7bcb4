"""Reads a PHYLIP alignment, in the layout that agrees with the counts in its header."""

import re
from itertools import islice, pairwise

from engine.collection import Collection
from engine.errors import Doubt, InputError, Offer, counted, quoted
from engine.importing import lazy_pattern
from engine.limits import current_limits
from engine.matrix import check_object_count
from engine.reading.counting import LINE_BYTES, MemoryTally
from engine.reading.numbers import looks_numeric
from engine.reading.sequences.letters import BLANKS, has_only_letters, sequence_collection
from engine.reading.sequences.phylip_layouts import Attempt, Row, attempts
from engine.reading.source import Line, Source
from engine.reading.states import are_digit_strings, string_collection

#: Letters after the counts are options, such as I for interleaved.
_HEADER = lazy_pattern(r"\s*([1-9][0-9]{0,8})\s+([1-9][0-9]{0,10})((?:\s+[A-Za-z]{1,2})*)\s*")
_ENDS_IN_LETTERS = lazy_pattern(r"([A-Za-z?.*~-]|[A-Za-z?-]{10}[A-Za-z? -]* [0-9]+)\s*$")
_LETTERS = lazy_pattern(r"[A-Za-z?.*~ \t-]+")
_NOT_BASES = str.maketrans("", "", "ACGTUNacgtun?.-")
#: With more lines, a file that is cut short is not searched for the row at fault.
_MANY_LINES = 500_000


def is_phylip_alignment(source: Source) -> bool:
    header = _HEADER.fullmatch(source.opening)
    if header is None or len(source.head) < 2:
        return False
    count, sites = int(header[1]), int(header[2])
    first, *others = (line.text for line in source.head[1:])
    numbered = sum(looks_numeric(text[-50:].split()[-1]) for text in others if text[-50:].strip())
    if _ENDS_IN_LETTERS.search(first.rstrip()[-100:]):
        # The first row of a lower triangle is a name alone, and all the others end in a number.
        is_matrix = count == sites and 2 * numbered > len(others)
        if not is_matrix or len(first.split(None, 1)[-1]) >= sites > 20:
            return True
    if len(first.split(None, 1)) == 1 and any(_LETTERS.fullmatch(text[:200]) for text in others):
        return True
    return _has_digit_rows(source, count, sites)


def _has_digit_rows(source: Source, count: int, sites: int) -> bool:
    """Return whether the rows are strings of digits, which only their length tells from a table."""
    first = source.head[1].text
    words = first.split()
    if len(words) == 1 and len(first) <= 10 and len(source.head) > 2:
        states = source.head[2].text
    else:
        is_strict = len(words) == 1 or re.search("[A-Za-z]", "".join(words[1:]))
        states = first[10:] if is_strict else words[-1]
    if sites < 2 or "." in states or not are_digit_strings([states, "0"]):
        return False
    lines, has_ended = source.head[1:], False
    if count <= current_limits().objects:
        lines, has_ended = _first_alignment(source.copy(), count, sites)
    if not has_ended:  # it is too large for an alignment, so its top need only show what it is
        lines = lines[: len(source.head)]
    if sum(len(line.text) for line in lines) < sites:
        return False
    rows = max(attempts(lines, count, sites, False), key=lambda one: _fit(one, sites)).rows
    texts = [row.text for row in rows]
    is_whole = 2 * sum(len(text) == sites for text in texts) >= len(rows)
    is_named = len(rows) == count or not all(row.name.isdigit() for row in rows)
    if not (is_whole and is_named and are_digit_strings(texts)):
        return False
    is_spaced = all(len(line.text.split()) > 2 for line in lines[:1]) and len(words[-1]) < sites
    return not (count == sites and is_spaced and _is_like_distances(texts))


def _is_like_distances(texts: list[str]) -> bool:
    if any(len(text) != len(texts) for text in texts):
        return all(text[at : at + 1] == "0" for at, text in enumerate(texts))
    is_hollow = all(text[at] == "0" for at, text in enumerate(texts))
    is_symmetric = texts == ["".join(column) for column in zip(*texts, strict=True)]
    return is_hollow and (is_symmetric or bool("".join(texts).strip("01?-")))


def read_phylip_alignment(source: Source, layout: str | None = None) -> Collection:
    """Read an alignment. `layout` is "interleaved" or "sequential", if the user has chosen one."""
    header = _HEADER.fullmatch(source.opening)
    if header is None or len(source.head) < 2:
        raise InputError("A PHYLIP alignment starts with its numbers of sequences and sites.")
    count, sites = int(header[1]), int(header[2])
    check_object_count(count)
    if "P" in header[3].upper():
        raise InputError("Line 1: PAML's option P, for counted site patterns, is not read.")
    lines, is_whole = _first_alignment(source, count, sites)
    promised = f"The file promises {counted(count, 'sequence')} of {counted(sites, 'site')}"
    if not is_whole:
        raise InputError(f"Line {lines[-1].number}: {promised}, but goes on far past that.")
    if len(lines) > _MANY_LINES and sum(len(line.text) for line in lines) < count * sites:
        raise InputError(f"Line {lines[-1].number}: {promised}, but ends too soon.")
    tried: list[Attempt] = []
    for numbered in (False, True):
        readings = attempts(lines, count, sites, numbered)
        allowed = [one for one in readings if layout in (None, one.layout) or len(lines) == count]
        if holding := [one for one in allowed if _holds(one.rows, count, sites)]:
            return _collection(_likeliest(holding, lines, header[3], source), sites, source)
        tried += allowed
    if not tried:
        raise InputError(f"The alignment is not {layout}.")
    rows = max(tried, key=lambda one: _fit(one, sites)).rows
    unit = "character" if are_digit_strings([row.text for row in rows]) else "site"
    for line, name, text in rows[:count]:
        if len(text) != sites:
            found = counted(len(text), unit)
            raise InputError(f"Line {line}: {quoted(name)} has {found}, not {sites:,}.")
    if len(rows) != count:
        raise InputError(
            f"Line {rows[min(count, len(rows) - 1)].line}: "
            f"The file promises {counted(count, 'sequence')} but has {len(rows):,}."
        )
    return _collection(rows, sites, source)


def _first_alignment(source: Source, count: int, sites: int) -> tuple[list[Line], bool]:
    """Return the first alignment's lines, and False if it was left as it is far too long.

    Replicates and further genes repeat the header.
    """
    lines, memory, is_digits = list[Line](), MemoryTally(), False
    # This leaves ample room for names in every block, and for numbers beside the sites.
    most_letters, most_lines = count * (4 * sites + 200) + 2**16, (count + 1) * (sites + 2) + 2**12
    length, next_check = 0, most_letters
    for line in islice(source.lines(), 1, None):
        header = _HEADER.fullmatch(line.text) if len(line.text) < 80 else None
        if not lines:  # a row of digits under a numeric name has the shape of a header
            is_digits = are_digit_strings([line.text])
        elif header and int(header[1]) == count and not is_digits:
            source.notice("The file holds several alignments; the first was read.")
            break
        lines.append(line)
        if len(lines) > most_lines:
            return lines, False
        memory.add(LINE_BYTES + 2 * len(line.text), line.number)
        if (length := length + len(line.text)) > next_check:
            unnamed = (one.text.split(None, 1)[-1] for one in lines)
            if sum(len(text.translate(BLANKS)) for text in unnamed) > most_letters:
                return lines, False
            next_check = 2 * length
    return lines or [Line(2, "?")], True


def _fit(attempt: Attempt, sites: int) -> int:
    return sum(len(row.text) == sites for row in attempt.rows)


def _holds(rows: list[Row], count: int, sites: int) -> bool:
    if len(rows) != count or any(len(row.text) != sites or not row.name for row in rows):
        return False
    texts = [row.text for row in rows]
    return len({row.name for row in rows}) == count and (
        are_digit_strings(texts) or all(map(has_only_letters, texts))
    )


def _likeliest(holding: list[Attempt], lines: list[Line], flags: str, source: Source) -> list[Row]:
    if all(one.rows == holding[0].rows for one in holding):
        return holding[0].rows
    count = len(holding[0].rows)
    blocks = [
        at + 1 for at, (one, two) in enumerate(pairwise(lines)) if two.number > one.number + 1
    ]
    is_marked = "I" in flags.upper() or blocks[:1] == [count]
    marked = "sequential" if "S" in flags.upper() else "interleaved" if is_marked else None

    def oddness(attempt: Attempt) -> tuple[bool, int]:
        """Score how wrong a layout looks: a wrong one takes bases for names, and vice versa."""
        strays = sum(len(row.text.translate(_NOT_BASES)) for row in attempt.rows)
        return attempt.layout != marked, strays

    best = min(holding, key=oddness)
    rival = next(
        (one for one in holding if one.layout != best.layout and one.rows != best.rows), None
    )
    texts = [row.text for row in best.rows]
    if rival:
        message = f"Taken as {best.layout}. The counts would also fit a {rival.layout} file."
        offer = Offer("read_as", f"Read it as {rival.layout}", f"phylip-{rival.layout}")
        source.notice(Doubt(message.replace(" a i", " an i"), offer))
    elif any([row.text for row in one.rows] != texts for one in holding):
        name = quoted(best.rows[0].name)
        source.notice(Doubt(f"It is unclear where the names end. The first was taken as {name}."))
    return best.rows


def _collection(rows: list[Row], sites: int, source: Source) -> Collection:
    labels, texts = [row.name for row in rows], [row.text for row in rows]
    if are_digit_strings(texts):
        return string_collection(labels, texts, sites)
    return sequence_collection(labels, texts, source, sites)
