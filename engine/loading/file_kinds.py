"""Decides what kind of input a file is, given the files that came with it."""

from typing import NamedTuple

from engine.errors import InputError
from engine.importing import lazy_pattern
from engine.reading import READERS, documents, images
from engine.reading.containers import unwrapped
from engine.reading.decision import claims, has_signature
from engine.reading.reader import FAIR
from engine.reading.source import Source, naming_the_file
from engine.reading.tables.kinds import TableReader
from engine.reading.tables.layout import layout_of

IMAGE, DOCUMENT, UNREAD = "image", "document", "unread"

_TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xls", ".ods", ".id")
_LISTS_NAMES = lazy_pattern(r"(?i)(^|[/_.-])(labels|names|ids|samples)(\.txt)?$")
_HOLDS_METADATA = lazy_pattern(
    r"(?i)meta[ _-]?data|(?<![a-z])(meta|mapping|annotations?|(sample)?info|labels)(?![a-z])|\.id$"
)
_WORD = lazy_pattern(r"\W*[^\W\d]{1,20}\W*")
#: Among more files than this, a text file is a document. Among fewer, it may be a matrix or a tree.
_FEW_FILES = 5


class FileKind(NamedTuple):
    #: A key of READERS, IMAGE, DOCUMENT or UNREAD.
    kind: str
    #: The file, converted to a form that its reader takes.
    file: Source
    #: The reason why the file is not read. The message names the file.
    fault: InputError | None = None


def kind_of(file: Source, file_count: int) -> FileKind:
    try:
        with naming_the_file(file.name):
            if images.is_image(file) or file.suffix in images.SUFFIXES:
                return FileKind(IMAGE, file)
            is_prose = file.suffix in documents.SUFFIXES or file.start.startswith(b"%PDF")
            if is_prose and (file_count > _FEW_FILES or file.suffix not in (".txt", ".text")):
                return FileKind(DOCUMENT, file)
            given, file = file, unwrapped(file)
            is_one_of_many = file_count > _FEW_FILES and file.suffix not in _TABLE_SUFFIXES
            if is_one_of_many and file is given and _is_prose(file) and not has_signature(file):
                return FileKind(DOCUMENT, file)
            format = claims(file)[0].format
            is_table = (
                not isinstance(READERS[format], TableReader)
                or file_count == 1
                or file is not given
                or file.suffix in _TABLE_SUFFIXES
                or (file_count <= _FEW_FILES and _LISTS_NAMES.search(file.name))
                or _has_columns(file)
            )
            return FileKind(format if is_table else DOCUMENT, file)
    except InputError as fault:
        is_document = file.suffix in documents.SUFFIXES and file_count > 1
        return FileKind(DOCUMENT if is_document else UNREAD, file, fault)


def _is_prose(file: Source) -> bool:
    lines = [line.text[:500].strip() for line in file.head]
    spaces, tabs = (sum(line.count(mark) for line in lines) for mark in " \t")
    return spaces > max(4 * len(lines), 10 * tabs) and _is_mostly_words(file)


def _is_mostly_words(file: Source) -> bool:
    words = [word for line in file.head for word in line.text[:500].split()]
    return 10 * sum(bool(_WORD.fullmatch(word)) for word in words) >= 7 * len(words)


def _has_columns(file: Source) -> bool:
    """Return whether a text file is a table, for when its name does not tell."""
    try:
        layout = layout_of(file.copy())
    except InputError:
        return False
    table, contents = layout.table, [column.content for column in layout.columns]
    if table.text.delimiter == "\t":
        tabbed = sum("\t" in line.text.strip() for line in file.head)
        return tabbed > max(1, 0.7 * len(file.head))
    full = sum(bool(row[-1]) for row in table.sample)
    if len(contents) < 2 or full < max(2 - (len(contents) > 2), 0.8 * len(table.sample)):
        return False
    if 2 * contents.count("numbers") >= len(contents):
        return True
    header = [line for line in file.head if line.number < table.first_line][-1:] or file.head[:1]
    # People put a space after a comma, and programs do not.
    is_typed = any(f"{table.text.delimiter} " in line.text for line in header)
    is_terse = all(column.mean_words < 2.5 for column in layout.columns)
    return table.text.delimiter != " " and is_terse and not is_typed


def may_be_data(found: FileKind) -> bool:
    """Return whether an unread file could be the data, rather than a note or a picture."""
    if found.kind == IMAGE:
        return False
    if found.kind != DOCUMENT or found.fault is not None:
        return True
    if found.file.suffix in set(documents.SUFFIXES) - {".txt", ".text"} or not found.file.is_text:
        return False
    return not _is_mostly_words(found.file)


def measured_columns(table: FileKind) -> list[str]:
    """Return the titles of the columns by which a table's objects would be measured."""
    reader = READERS[table.kind]
    assert isinstance(reader, TableReader)
    try:
        return reader.preview(table.file.copy(), table.kind).with_role("value", "text")
    except InputError:
        return []


def looks_like_metadata(table: FileKind) -> bool:
    """Return whether a table describes the objects, rather than holding data to measure them by."""
    measured = measured_columns(table)
    if not measured or _HOLDS_METADATA.search(table.file.name.rpartition("/")[2]):
        return True
    layout, weight = layout_of(table.file.copy()), claims(table.file)[0].evidence.weight
    columns = [layout.columns[at] for at in map(layout.table.find, measured) if at is not None]
    if weight < FAIR:
        return True
    if all(column.content == "words" and not column.is_prose for column in columns):
        return len(columns) < 10 and any(column.mean_bytes > 2 for column in columns)
    if any(column.content != "numbers" for column in columns):  # texts, lists or alleles' codes
        return False
    return len(columns) < 10 and len(layout.columns) > 2 * len(columns)
