"""Reads MEGA's alignments."""

import re
from dataclasses import replace

from engine.collection import Collection, Kind
from engine.errors import InputError, counted
from engine.importing import lazy_pattern
from engine.reading.counting import MemoryTally, check_objects_so_far
from engine.reading.sequences.letters import BLANKS, fact_columns, sequence_collection
from engine.reading.sequences.mega_text import bare_lines, format_statements
from engine.reading.source import Source

_NAME = lazy_pattern(r"\s*+#\s*+([^\s{]+?)(?:_?\{([^}]*+)\})?(?=\s|$)")
_KINDS: dict[str, Kind] = {"dna": "dna", "rna": "dna", "nucleotide": "dna", "protein": "protein"}


def _settings(text: str) -> dict[str, str]:
    return dict(re.findall(r"\b(\w++)\s*+=\s*+(\S+)", format_statements(text)))


def is_mega_alignment(source: Source) -> bool:
    if not source.opening.lower().startswith("#mega"):
        return False
    top = "\n".join(line.text[:2000] for line in source.head)
    if datatype := _settings(top).get("datatype"):
        return not datatype.startswith("dist")
    # In a file of distances, nothing but numbers follows the names.
    body = "\n".join(line.text for line in bare_lines(top, of_sequences=True))
    has_letters = re.search(r"(?m)^[ \t]*#\S+\s+[A-Za-z?-]{3}", body) is not None
    return has_letters and not re.search(r"(?m)^\s*[0-9]*[.,]?[0-9]", body)


def read_mega_alignment(source: Source) -> Collection:
    text = source.text()
    settings = _settings(text)
    signs = {
        ord(sign): meaning
        for key, meaning in (
            ("identical", "."),
            ("matchchar", "."),
            ("indel", "-"),
            ("missing", "?"),
        )
        if len(settings.get(key, "")) == 1
        for sign in (settings[key], settings[key].upper()[0])
    }
    rows: dict[str, list[str]] = {}
    groups: dict[str, str] = {}
    # An old title has no semicolon, and may run on for several lines.
    current, has_free_title = None, re.search(r"(?im)^\s*title\b", text[:2000])
    memory = MemoryTally()
    for number, line in bare_lines(text, of_sequences=True):
        if named := _NAME.match(line):
            current, line = rows.setdefault(named[1], []), line[named.end() :]
            groups.setdefault(named[1], named[2] or "")
            check_objects_so_far(len(rows), number)
        if current is not None:
            current.append(line.translate(BLANKS).translate(signs))
            memory.add(4 * len(current[-1]), number)  # in the text, a line, a row, and as bytes
        elif not has_free_title:
            raise InputError(f"Line {number}: A sequence starts with '#' and its name.")
    if not rows:
        raise InputError("The file has no sequences.")
    count = settings.get("nseqs") or settings.get("ntaxa", "")
    if count.isdecimal() and count.lstrip("0") != str(len(rows)):
        raise InputError(f"The file has {counted(len(rows), 'sequence')}, not {count[:12]}.")
    texts = ["".join(row) for row in rows.values()]
    promised = settings.get("nsites", "")
    sites = int(promised) if re.fullmatch("[0-9]{1,12}", promised) else len(texts[0])
    kind = _KINDS.get(settings.get("datatype", ""))
    found = sequence_collection(list(rows), texts, source, sites, kind)
    return replace(found, metadata=fact_columns([{"group": group} for group in groups.values()]))
