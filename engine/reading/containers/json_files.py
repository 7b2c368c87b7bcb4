"""Converts JSON and JSON Lines to a table."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

from engine import progress
from engine.errors import InputError, quoted
from engine.importing import lazy_pattern
from engine.limits import current_limits
from engine.reading.containers import text_table
from engine.reading.containers.json_shapes import rows_of
from engine.reading.containers.text_table import check_size, written
from engine.reading.json_size import check_json_memory, has_more_rows, has_more_values
from engine.reading.source import Source
from engine.reading.trees.auspice import is_auspice

MAX_JSON_BYTES = 2**30
_SUFFIXES = (".json", ".jsonl", ".ndjson")
#: A Newick file may begin with a comment in brackets, and a text with a quotation.
_OPENING = lazy_pattern(r'(\[\s*)?\{\s*"[^"]*"\s*:|\[\s*\[\s*(-?\d|"|null)|\[\s*"[^"]*"\s*,')
#: Between values: spaces, commas, comments, and the fence around a copy from Markdown.
_GAP = lazy_pattern(r"(?:[\s,\x1a\x1e]++|(?:#|//|```).*)*+")
#: Other formats that could pass for records: their keys, their name, and advice for the user.
_OTHER_FORMATS = (
    ({"nodes", "edges"}, "a graph in node-link JSON", "Give the tree as Newick."),
    ({"nodes", "links"}, "a graph in node-link JSON", "Give the tree as Newick."),
    ({"children"}, "a tree in nested JSON", "Give it as Newick."),
    ({"matrix_type", "rows"}, "a BIOM table", "Convert it with `biom convert --to-tsv`."),
    ({"signatures", "hash_function"}, "a sourmash sketch", "Run `sourmash compare --csv`."),
    ({"sketches", "kmer"}, "a Mash sketch", "Run `mash triangle`."),
    ({"placements", "tree"}, "a jplace file", "Make it Newick with `gappa examine graft`."),
    ({"cells", "nbformat"}, "a Jupyter notebook", "Save its table as CSV."),
)


def is_json(source: Source) -> bool:
    lines = [line.text for line in source.head if not line.text.startswith(("#", "//"))]
    if not lines or not lines[0].lstrip().startswith(("[", "{")):
        return False
    top = " ".join(line[:2000].strip() for line in lines)
    if source.suffix not in _SUFFIXES and not _OPENING.match(top):
        return False
    # Lines of records may have a field named "tree" too.
    has_lines = len(lines) > 1 and lines[1].startswith('{"') and lines[0].rstrip().endswith("}")
    return has_lines or not is_auspice(source)


def json_table(source: Source) -> Source:
    source = source.copy()
    try:
        values = list(_values(source))
        is_lines = len(values) > 1 or (source.suffix != ".json" and source.suffix in _SUFFIXES)
        document = values if is_lines and not _is_wrapped(values) else values[0]
        _refuse_other_formats(document)
        table = written(source, rows_of(document, source.notice))
    except RecursionError:
        raise InputError("The JSON is nested too deeply to be records.") from None
    return table


def _is_wrapped(values: list[Any]) -> bool:
    """Return whether a file named as JSON Lines is really one list."""
    return len(values) == 1 and isinstance(values[0], list)


def _values(source: Source) -> Iterator[Any]:
    """Yield the file's JSON values, of which there may be several, each on one line or many."""

    def checked(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(fields := dict(pairs)) < len(pairs) and not repeated:
            repeated.append(Counter(key for key, _ in pairs).most_common(1)[0][0])
            source.notice(f"The key {quoted(repeated[0])} is repeated; its last value was read.")
        return fields

    repeated: list[str] = []
    for text, _ in source.growing_text(MAX_JSON_BYTES):
        _check_size(text)
    decoder = json.JSONDecoder(object_pairs_hook=checked, strict=False)
    end = count = 0
    while (gap := _GAP.match(text, end)) and gap.end() < len(text):
        check_size(count := count + 1)
        if count % 256 == 1:
            progress.report("Reading the file", end / len(text))
        try:
            value, end = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as fault:
            # A record that is cut short shows only on the next line.
            line = text.count("\n", 0, gap.end()) + 1 if count > 1 else fault.lineno
            place = f" at column {fault.colno}" if line == fault.lineno else ""
            cause = fault.msg.removesuffix(" at").removesuffix(" starting")
            raise InputError(f"Line {line}: The JSON is damaged{place}: {cause}.") from None
        except ValueError:
            raise InputError("The JSON has a number with thousands of digits.") from None
        yield value


def _check_size(text: str) -> None:
    """Refuse what is plainly too large, before it is parsed."""
    check_size(text.count("}\n{"))  # records of JSON Lines
    if has_more_rows(text, text_table.MAX_ROWS):
        check_size(text_table.MAX_ROWS + 1)
    check_json_memory(text)
    if has_more_values(text, most := current_limits().table_cells):
        check_size(0, most + 1)


def _refuse_other_formats(document: Any) -> None:
    is_list = isinstance(document, list) and bool(document)
    first = document[0] if is_list else document
    for keys, name, remedy in _OTHER_FORMATS:
        # Records may count their nodes and edges, or list their children.
        if (
            isinstance(first, dict)
            and keys <= first.keys()
            and any(isinstance(first[key], list) for key in keys)
            and not (is_list and len(document) > 1 and len(keys) == 1)
        ):
            raise InputError(f"This is {name}, which livetree does not read. {remedy}")
