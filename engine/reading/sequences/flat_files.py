"""Reads GenBank and EMBL flat files: each entry's sequence, and the facts about its source."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from engine.collection import Collection
from engine.errors import InputError, counted, quoted
from engine.importing import lazy_pattern
from engine.reading.counting import LINE_BYTES, MemoryTally, check_objects_so_far
from engine.reading.sequences.letters import SPACING, fact_columns, sequence_collection
from engine.reading.source import Line, Source

_LENGTH = lazy_pattern(r"(?i)\s([0-9]{1,12}) +(bp|aa)\b")
_QUALIFIER = lazy_pattern(r"/(\w+)(?:=(.*))?")
#: EMBL's line codes, as GenBank's keywords.
_KEYWORDS = {"ID": "LOCUS", "AC": "ACCESSION", "DE": "DEFINITION", "OS": "ORGANISM", "SQ": "ORIGIN"}
#: The databases renamed this qualifier, so entries of different years have either.
_RENAMED = {"geo_loc_name": "country"}
_UNTELLING = ("mol_type", "db_xref")


@dataclass
class Entry:
    locus: str
    accession: str = ""
    sequence: str = ""
    is_protein: bool = False
    facts: dict[str, str] = field(default_factory=dict)


def is_genbank(source: Source) -> bool:
    if "Genetic Sequence Data Bank" in source.opening:
        return True
    return re.match(r"LOCUS( {3,}\S| +\S+ +[0-9]+ (bp|aa)\b)", source.opening) is not None and (
        _LENGTH.search(source.opening) is not None or source.suffix.startswith((".gb", ".gp"))
    )


def is_embl(source: Source) -> bool:
    return re.match(r"ID   \S.*;.* [0-9]+ (BP|AA)\.", source.opening) is not None


def read_flat_file(source: Source) -> Collection:
    found = list(entries(source))
    labels = [entry.accession or entry.locus for entry in found]
    if len(set(labels)) < len(labels):
        # Sequence editors write one stand-in, such as "unknown", for every accession.
        loci = [entry.locus for entry in found]
        labels = loci if len(set(loci)) == len(loci) else labels
    if len({entry.is_protein for entry in found}) > 1:
        protein = next(entry.locus for entry in found if entry.is_protein)
        raise InputError(f"{quoted(protein)} is a protein, but other entries are DNA.")
    texts = [entry.sequence for entry in found]
    sequences = sequence_collection(
        labels, texts, source, kind="protein" if found[0].is_protein else None
    )
    return replace(sequences, metadata=fact_columns([entry.facts for entry in found]))


def entries(source: Source) -> Iterator[Entry]:
    lines: list[Line] = []
    count, held, memory = 0, 0, MemoryTally()
    for line in source.lines():
        if line.text.startswith(("LOCUS ", "ID   ")):
            if lines:
                break
            check_objects_so_far(count := count + 1, line.number)
            lines = [line]
        elif lines and line.text.startswith("//"):
            yield (entry := _entry(lines))
            # Only the sequence is kept: as text, and later as bytes.
            memory.add(2 * len(entry.sequence) - held, line.number)
            lines, held = [], 0
        elif lines:
            lines.append(line)
            held += (size := LINE_BYTES + len(line.text))
            memory.add(size, line.number)
        elif count and line.text.startswith(("ORIGIN", "SQ   ")):
            raise InputError(f"Line {line.number}: This sequence has no LOCUS or ID line above it.")
    if lines:
        # If only the closing line is missing, the promised length shows it.
        last = _entry(lines)
        if line is not lines[-1] or not _LENGTH.search(lines[0].text):
            raise InputError(f"Line {lines[-1].number}: {quoted(last.locus)} does not end in '//'.")
        yield last
    if not count:
        raise InputError("No entry starts with a LOCUS line, as in GenBank, or an ID line.")


def _entry(lines: list[Line]) -> Entry:
    start, opening = lines[0]
    sections = _sections(lines)

    def first_word(keyword: str) -> str:
        return "".join(" ".join(sections.get(keyword, [])).split()[:1]).strip(";.")

    entry = Entry(first_word("LOCUS"), first_word("VERSION") or first_word("ACCESSION"))
    if entry.accession.isdigit():
        entry.accession = first_word("ACCESSION")
    if version := re.search(r"; SV ([0-9]+);", opening):
        entry.accession = f"{entry.locus}.{version[1]}"
    entry.sequence = "".join(sections.get("ORIGIN", [])[1:]).translate(SPACING)
    if not entry.sequence:
        raise InputError(
            f"Line {start}: {quoted(entry.locus)} has no sequence. "
            "Download the full entry, or its FASTA."
        )
    if promised := _LENGTH.search(opening):
        entry.is_protein = promised[2].lower() == "aa"
        if int(promised[1]) != len(entry.sequence):
            found = counted(len(entry.sequence), "site")
            raise InputError(
                f"Line {start}: {quoted(entry.locus)} has {found}, not {int(promised[1]):,}."
            )
    entry.facts = {
        "organism": "".join(sections.get("ORGANISM", [])[:1]).strip(),
        **_source_qualifiers(sections.get("FEATURES", [])),
        "definition": " ".join(map(str.strip, sections.get("DEFINITION", []))).removesuffix("."),
    }
    return entry


def _sections(lines: list[Line]) -> dict[str, list[str]]:
    """Return the lines under each keyword. Features keep their indentation."""
    is_embl = lines[0].text.startswith("ID")
    sections: dict[str, list[str]] = {}
    current: list[str] = []
    for _, text in lines:
        if is_embl and text[0] != " ":
            code, text = text[:2], "  " + text[2:]
            current = sections.setdefault(
                "FEATURES" if code == "FT" else _KEYWORDS.get(code, ""), []
            )
        elif "ORIGIN" not in sections and (text[0] != " " or text.startswith("  ORGANISM")):
            keyword, _, text = text.lstrip().partition(" ")
            current = sections.setdefault(keyword, [])
        current.append(text)
    return sections


def _source_qualifiers(features: list[str]) -> dict[str, str]:
    """Return the qualifiers of the first source feature. Any further ones describe inserts."""
    start = next((at for at, text in enumerate(features) if text.startswith("     source ")), None)
    values: list[list[str]] = []
    quotes = 0
    for text in [] if start is None else features[start + 1 :]:
        if text[:6].strip():
            break
        if quotes % 2 == 0 and (qualifier := _QUALIFIER.fullmatch(text.strip())):
            values.append([_RENAMED.get(qualifier[1], qualifier[1]), qualifier[2] or "yes"])
        elif values:
            values[-1].append(text.strip())
        quotes += text.count('"') if values else 0
    facts: dict[str, str] = {}
    for name, *parts in values:
        if name not in _UNTELLING:
            value = " ".join(parts)
            facts.setdefault(name, value.removeprefix('"').removesuffix('"').replace('""', '"'))
    # "Brazil: Bahia" is too fine to colour by.
    if ":" in facts.get("country", ""):
        facts["country"], facts["locality"] = map(str.strip, facts["country"].split(":", 1))
    return facts
