"""Reads Clustal and Stockholm, where every line is a name and a stretch of its sequence."""

import re
from collections import Counter
from dataclasses import replace

from engine.collection import Collection
from engine.errors import InputError, counted, quoted
from engine.importing import lazy_pattern
from engine.reading.counting import LINE_BYTES, MemoryTally, check_objects_so_far
from engine.reading.sequences.letters import BLANKS, fact_columns, sequence_collection
from engine.reading.source import Line, Source

#: Other aligners put their own name in Clustal's header.
_ALIGNER = lazy_pattern(r"(?i)(clustal|muscle|probcons|msaprobs|kalign|t-coffee)\b|.*\balignment\b")
#: Clustal can end a line with the number of residues so far.
_ROW = lazy_pattern(r"\s*(\S+)\s+([A-Za-z?*.~_-][A-Za-z?*.~_ \t-]*+)[0-9]*\s*")
_CONSERVATION = lazy_pattern(r"[\s*:.]*")
#: In these formats a dot is a gap, and never "as in the first sequence".
_GAPS = str.maketrans("._~", "---") | BLANKS
_STOCKHOLM_FACTS = {"AC": "accession", "DE": "description", "OS": "organism"}


def is_clustal(source: Source) -> bool:
    if re.match(r"CLUSTAL( [WXO]\b| [0-9]| FORMAT| format| multiple|$)", source.opening):
        return True
    if len(source.head) < 3 or source.opening[:1] in ">#" or not _ALIGNER.match(source.opening):
        return False
    rows = [line.text[:2000].split() for line in source.head[1:3]]
    return all(
        len(row) in (2, 3) and _ROW.fullmatch(" ".join(row)) and "".join(row[2:] or "0").isdigit()
        for row in rows
    ) and len(rows[0][1]) == len(rows[1][1]) >= (4 if "multiple" in source.opening else 20)


def read_clustal(source: Source) -> Collection:
    rows = _Rows()
    for at, line in enumerate(source.lines()):
        if at and line.text.strip() == source.opening:
            source.notice("The file holds several alignments; the first was read.")
            break
        is_header = not at and _ALIGNER.match(line.text.strip())
        if not is_header and not _CONSERVATION.fullmatch(line.text):
            rows.add(line)
    return rows.collection(source)


def is_stockholm(source: Source) -> bool:
    return re.match(r"#\s*STOCKHOLM\s+[0-9]", source.opening) is not None


def read_stockholm(source: Source) -> Collection:
    rows, lines, number = _Rows(), source.lines(), 1
    facts: dict[str, dict[str, list[str]]] = {}
    for number, text in lines:
        if text.strip() == "//":
            break
        if not text.lstrip().startswith("#"):
            rows.add(Line(number, text))
        elif text.startswith("#=GS") and len(words := text.split(None, 3)) == 4:
            _, name, code, value = words
            if column := _STOCKHOLM_FACTS.get(code):
                facts.setdefault(name, {}).setdefault(column, []).append(value.strip())
                rows.memory.add(len(value) + 50, number)
    else:
        source.notice(f"The closing '//' is missing after line {number}: is the file cut short?")
    if next(lines, None) is not None:
        source.notice("The file holds several alignments; the first was read.")
    found = rows.collection(source)
    joined = [
        {column: " ".join(parts) for column, parts in facts.get(name, {}).items()}
        for name in found.labels
    ]
    return replace(found, metadata=fact_columns(joined))


class _Rows:
    def __init__(self) -> None:
        self._stretches: dict[str, list[Line]] = {}
        self.memory = MemoryTally()

    def add(self, line: Line) -> None:
        if not (row := _ROW.fullmatch(line.text)):
            raise InputError(
                f"Line {line.number}: {quoted(line.text.strip())} is not a name and a sequence."
            )
        name, text = row[1], row[2].translate(_GAPS)
        if name not in self._stretches:
            self._stretches[name] = []
            check_objects_so_far(len(self._stretches), line.number)
        self._stretches[name].append(Line(line.number, text))
        # The letters are held in their lines, joined, and as bytes.
        self.memory.add(LINE_BYTES + 3 * len(text), line.number)

    def collection(self, source: Source) -> Collection:
        if not self._stretches:
            raise InputError("The file has no sequences.")
        widths = [tuple(len(text) for _, text in lines) for lines in self._stretches.values()]
        usual = Counter(widths).most_common(1)[0][0]
        for (name, lines), width in zip(self._stretches.items(), widths, strict=True):
            if width == usual:
                continue
            if len(lines) == 2 * len(usual):
                fault = "is used more than once"
            else:
                fault = f"has {counted(sum(width), 'site')}, not {sum(usual):,}"
            pairs = zip(lines, usual, strict=False)
            place = next((line for line, wanted in pairs if len(line.text) != wanted), lines[-1])
            if sum(width) != sum(usual):
                raise InputError(f"Line {place.number}: {quoted(name)} {fault}.")
        texts = ["".join(text for _, text in lines) for lines in self._stretches.values()]
        return sequence_collection(list(self._stretches), texts, source)
