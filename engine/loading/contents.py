"""Reads the user's files together, up to the point where distances are computed."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from engine import progress
from engine.aligning import ready_to_measure
from engine.collection import Collection
from engine.errors import Doubt, InputError, Offer, about_file, counted, listed, quoted
from engine.loading.addition import with_rows
from engine.loading.facts import in_row_order, names_in
from engine.loading.imported import tip_names
from engine.loading.inputs import Inputs, read_tree
from engine.reading import READERS, Content
from engine.reading.dates import with_clean_dates
from engine.reading.decision import decide, format_of
from engine.reading.options import NO_COLUMN, Options
from engine.reading.source import Source, naming_the_file
from engine.reading.tables.kinds import Preview, TableReader
from engine.reading.tables.table import Table
from engine.reading.trees.newick import RawTree
from engine.reading.trees.size import as_the_data

_MOST_NOTICES = 20


@dataclass(frozen=True, eq=False)
class Contents:
    #: Checking a raw matrix modifies it, so it serves once. A collection can be measured many
    #: times.
    content: Content
    #: The key in READERS of the main file, and its first rows if it is a table of objects.
    format: str | None = None
    preview: Preview | None = None
    notices: tuple[str, ...] = ()
    #: The tables that are still to be joined by name.
    tables: tuple[Source, ...] = ()


def read(inputs: Inputs, options: Options) -> Contents:
    if inputs.by_record is not None and options.read_as is not None:
        rest = (*inputs.by_record.more, *inputs.more)
        inputs = replace(inputs.by_record, more=rest, tables=inputs.tables, trees=inputs.trees)
    contents = _read_first(inputs, options)
    _check_columns(inputs, options, contents)
    notices, tables = list(contents.notices), list(inputs.tables)
    content = contents.content
    if inputs.more:
        content = _with_all_rows(inputs, contents, options, notices)
    if not isinstance(content, RawTree) and content.is_numbered:
        content = _named_by_order(content, tables, notices)
    if isinstance(content, Collection) and content.kind in ("dna", "protein"):
        with naming_the_file(inputs.name):
            content = ready_to_measure(content, options, notices.append)
    return replace(contents, content=content, notices=tuple(notices), tables=tuple(tables))


def _read_first(inputs: Inputs, options: Options) -> Contents:
    if inputs.main is None:
        if options.read_as is not None:
            raise InputError(
                f"{inputs.name}: Only a single file of data can be read as {options.read_as}."
            )
        assert inputs.collection is not None
        doubts = _doubt_contigs(inputs.collection, inputs.each) if inputs.by_record else ()
        return Contents(inputs.collection, notices=(*doubts, *inputs.notices))
    source = _main_source(inputs, options)
    with naming_the_file(source.name), as_the_data():
        format, content, file_notices = decide(source)
        notices, reader = [*inputs.notices, *file_notices], READERS[format]
        preview = None
        if isinstance(reader, TableReader):
            doubts = tuple(notice for notice in file_notices if isinstance(notice, Doubt))
            preview = replace(reader.preview(source, format), doubts=doubts)
    facts = {name: tuple(column) for name, column in content.metadata.items()}
    content = replace(content, metadata=with_clean_dates(facts, notices.append))
    if options.transpose and preview is None:
        notices.append(f"Nothing was turned: this is {reader.title_with_article}.")
    return Contents(content, format, preview, tuple(notices))


def _doubt_contigs(genomes: Collection, format: str | None) -> tuple[Doubt, ...]:
    """Doubt that records are contigs if their lengths are alike, which suggests one gene."""
    lengths = np.array(
        [len(record) for item in genomes.items for record in item.split(b"?") if record]
    )
    is_usual = np.abs(lengths / np.median(lengths) - 1) < 0.2
    if len(lengths) < 1.5 * len(genomes.items) or is_usual.mean() < 0.8:
        return ()
    message = "Each file is one object, with its records as contigs. Each record could be one."
    return (Doubt(message, Offer("read_as", "Take each record as an object", format)),)


def _main_source(inputs: Inputs, options: Options) -> Source:
    """Return the main file with its options and, for a table, the names in the other files."""
    assert inputs.main is not None
    reader = READERS.get(options.read_as or inputs.format or "")
    known = []
    if reader is not None and reader.family == "table":
        known = [names for table in inputs.tables for names in names_in(table)]
        for tree in inputs.trees:
            with suppress(InputError):
                known.append(tip_names(read_tree(tree)))
    return inputs.main.copy(options, known)


def preview_despite_faults(inputs: Inputs, options: Options) -> Preview | None:
    """Preview a table that was refused, since giving a column another role may fix it."""
    with suppress(InputError):
        if inputs.main is not None:
            source = _main_source(inputs, options)
            format = options.read_as or format_of(source)
            if isinstance(reader := READERS[format], TableReader):
                preview = reader.preview(source, format)
                return preview if len(preview.titles) > 1 else None
    return None


def _with_all_rows(
    inputs: Inputs, first: Contents, options: Options, notices: list[str]
) -> Content:
    collection = first.content
    if not isinstance(collection, Collection):
        notices.append(f"Not used: {listed([more.name for more in inputs.more])}.")
        return collection
    count, added = len(collection.labels), []
    # Each notice is given once, under the name of the first file that caused it.
    first_file: dict[str, str] = dict.fromkeys(notices, "")
    for done, more in enumerate(inputs.more):
        file_notices: list[str] = []
        try:
            with progress.within("Adding rows", done, len(inputs.more)):
                collection = with_more(
                    collection, inputs.name, more, first.preview, options, file_notices
                )
        except InputError as error:
            notices.append(f"Not used: {error}")
            continue
        added.append(more.name)
        for notice in file_notices:
            first_file.setdefault(notice, more.name)
    if added:
        new = counted(len(collection.labels) - count, "object")
        notices.append(f"Added {new} from {listed(added, 3)}.")
    notices += [about_file(name, notice) for notice, name in first_file.items() if name][
        :_MOST_NOTICES
    ]
    return collection


def with_more(
    collection: Collection,
    name: str,
    more: Inputs,
    first: Preview | None,
    options: Options,
    notices: list[str],
) -> Collection:
    """Add the rows of `more`. A table is read as `first` was, as a few rows are poor evidence."""
    like_first = Options(auto=options.auto)
    if more.main is not None and isinstance(READERS.get(more.format or ""), TableReader):
        # Any table could be read as texts, so that reading is never forced.
        kinds = {reader.kind: key for key, reader in READERS.items() if reader.kind != "documents"}
        like_first = replace(like_first, read_as=kinds.get(collection.kind))
        if first is not None:
            roles = tuple(zip(first.titles, first.roles, strict=True))
            like_first = replace(like_first, roles=roles, transpose=first.is_turned)
    new = _read_first(more, like_first)
    notices += new.notices
    with naming_the_file(more.name):
        if not isinstance(new.content, Collection):
            raise InputError("Distances cannot be added to other data.")
        return with_rows(collection, new.content, (name, more.name), notices.append)


def _named_by_order(content: Content, tables: list[Source], notices: list[str]) -> Content:
    """Name numbered objects from tables with a row for each, and remove those from `tables`."""
    assert not isinstance(content, RawTree)
    for table in list(tables):
        source = table.copy()
        if content.is_numbered and (found := in_row_order(source, content.labels)):
            names, facts = found
            content = replace(
                content,
                labels=names or tuple(content.labels),
                metadata={**facts, **content.metadata},
                is_numbered=names is None,
            )
            tables.remove(table)
            notices += [about_file(table.name, notice) for notice in source.notices]
    return content


def _check_columns(inputs: Inputs, options: Options, contents: Contents) -> None:
    """Refuse a column named in the options that neither the data nor the metadata has."""
    preview = contents.preview
    known = {NO_COLUMN, *(preview.titles if preview else ())}
    unknown = [column for column, _ in options.roles if column not in known]
    if not unknown:
        return
    titles = list(preview.titles) if preview else []
    is_table = contents.format is not None and READERS[contents.format].family == "table"
    for source in [inputs.main] * is_table + list(inputs.tables):
        with suppress(InputError):
            assert source is not None
            table = Table.of(source.copy())
            unknown = [column for column in unknown if table.find(column) is None]
            titles += table.titles
    if unknown:
        there = f"There are {listed(list(dict.fromkeys(titles)))}." if titles else "It is no table."
        raise InputError(f"{inputs.name}: There is no column {quoted(unknown[0])}. {there}")
