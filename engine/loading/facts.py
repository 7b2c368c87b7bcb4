"""Joins a table of metadata to the objects."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from engine.collection import Metadata
from engine.dataset import Dataset
from engine.errors import Doubt, InputError, about_file, counted, listed, quoted
from engine.limits import current_limits
from engine.memory import check_memory
from engine.reading.dates import with_clean_dates
from engine.reading.names import Matching, known_share, match_names
from engine.reading.options import Options
from engine.reading.source import Source, naming_the_file
from engine.reading.tables import header_words
from engine.reading.tables.columns import columns_of
from engine.reading.tables.naming import could_be_names, name_column
from engine.reading.tables.table import Table
from engine.reading.tables.turning import turned

_MOST_ROWS = 1_000_000
#: After so many rows or cells, the rest of a table is counted before it is read.
_MANY_ROWS, _MANY_CELLS = 50_000, 2**21
#: Room for the titles, totals and notes that a count of lines takes for rows.
_MARGIN_ROWS = 200
_MOST_KEY_COLUMNS = 20
_DESCRIBES_COLUMNS = re.compile(r"(?i)(variable|column|field|attribute|feature)s?([ _]?name)?")
_DEFINES = re.compile(r"(?i)units?|definition|meaning|(data[ _]?)?type|description")


class FactTable(NamedTuple):
    table: Table
    columns: list[tuple[str, ...]]
    #: The columns that could name the objects, the likeliest first.
    keys: list[int]
    ignored: set[int | None]
    #: The columns that only number the rows.
    counters: set[int]

    @classmethod
    def of(cls, source: Source, table: Table) -> "FactTable":
        rows: list[list[str]] = []
        many = max(1, min(_MANY_ROWS, _MANY_CELLS // len(table.header)))
        for _, cells in table.rows(source, _MOST_ROWS):
            rows.append(cells)
            if len(rows) % many == 0:
                _check_size(_plain_rows(table) if len(rows) == many else len(rows), len(cells))
        if not rows:
            raise InputError("The table has a header but no rows.")
        judged, roles = columns_of(table), source.options.roles
        ignored = {table.find(column) for column, role in roles if role == "ignored"}
        free = [at for at in range(len(judged)) if at not in ignored]
        asked = [table.find(column) for column, role in roles if role == "name"]
        named = [at for at in free if not judged[at].is_row_number]
        keys = [
            *asked[::-1],
            name_column(judged, named, (), prefers_words=False),
            *named[:1],
            *(at for at in free if header_words.names_objects(table.header[at])),
            *(at for at in free if judged[at].content == "words"),
            *(at for at in free if could_be_names(judged[at])),
            *free[:1],
        ]
        counters = {at for at in free if judged[at].is_row_number and at not in asked}
        distinct = [at for at in dict.fromkeys(keys) if at is not None]
        if not distinct:
            raise InputError("The table has no column left.")
        distinct.sort(key=counters.__contains__)
        return cls(table, list(zip(*rows, strict=True)), distinct, ignored, counters)

    def facts(self, source: Source, key: int | None) -> Metadata:
        """Return the metadata of all rows, since unmatched ones also show the date format."""
        found = {
            title: column
            for at, (title, column) in enumerate(zip(self.table.titles, self.columns, strict=True))
            if at not in {key, *self.ignored, *self.counters} and any(column)
        }
        return with_clean_dates(found, source.notice)


def _plain_rows(table: Table) -> int:
    """Count quickly how many rows a table has at least, stopping once they are too many."""
    count, most = -_MARGIN_ROWS, min(_MOST_ROWS, current_limits().table_cells // len(table.header))
    for _, text in table.text.source.lines():
        if count > most or text.count('"') % 2:  # a cell may go on over many lines
            break
        count += text.lstrip('"')[:1].isalnum()
    return count


def _check_size(rows: int, columns: int) -> None:
    if rows > _MOST_ROWS:
        raise InputError(f"The table is past the limit of {_MOST_ROWS:,} rows.")
    if rows * columns > (most := current_limits().table_cells):
        raise InputError(f"The table is past the limit of {most:,} values.")
    # Each cell is held in a row and in a column.
    check_memory(16 * rows * columns, f"{rows:,} rows of {columns:,} cells need")


def names_in(source: Source) -> list[Sequence[str]]:
    """Return a table's columns that could name the objects, as evidence for reading the data."""
    with suppress(InputError):
        fresh = source.copy()
        found = FactTable.of(fresh, Table.of(fresh))
        header = found.table.header
        # A data dictionary describes the data's columns, which does not make them its objects.
        if _DESCRIBES_COLUMNS.fullmatch(header[0]) or (
            not header_words.names_subjects(header[0])
            and all(map(_DEFINES.fullmatch, header[1:] or [""]))
        ):
            return []
        keys = (at for at in found.keys[:_MOST_KEY_COLUMNS] if at not in found.counters)
        columns = (found.columns[at] for at in keys)
        return [column for column in columns if 2 * len(set(column)) > len(column)]
    return []


def in_row_order(
    source: Source, numbers: Sequence[str]
) -> tuple[tuple[str, ...] | None, Metadata] | None:
    """Return names and metadata for numbered objects, if the table has one row for each."""
    count = len(numbers)
    is_plink = source.suffix == ".id"
    for has_header in True, False:
        attempt = source.copy()
        try:
            found = FactTable.of(attempt, Table.of(attempt, has_header))
        except InputError:
            continue
        if len(found.columns[0]) != count:
            continue
        if not (has_header or is_plink or len(found.columns) == 1) and Table.of(attempt).has_header:
            return None
        # PLINK lists each family, and then the individual.
        keys = [min(1, len(found.columns) - 1)] if is_plink else found.keys[:1]
        bare_numbers = {number.partition(".")[0] for number in numbers}
        if keys[0] not in found.counters and set(found.columns[keys[0]]) == bare_numbers:
            return None  # it has the objects' numbers, perhaps in another order
        named = (at for at in keys if at not in found.counters)
        key = next((at for at in named if len(set(found.columns[at]) - {""}) == count), None)
        facts = {} if is_plink else found.facts(attempt, key)
        names = None if key is None else found.columns[key]
        if is_plink and names is None and len(found.columns) > 1:
            names = tuple(map("_".join, zip(*found.columns[:2], strict=True)))
        source.notices[:] = attempt.notices
        message = (
            "The data has no names, so its objects were matched with these rows by their order."
        )
        source.notice(message if is_plink else Doubt(message))
        return names, facts
    return None


def with_table(
    dataset: Dataset, file: Source, options: Options, least_share: float = 0.0
) -> Dataset:
    """Join a table of metadata.

    The names that match must be `least_share` of its rows or of the objects.
    """
    labels = dataset.matrix.labels
    # Roles that name a column by number refer to the data's table, not to this one.
    roles = tuple((column, role) for column, role in options.roles if not column.isdecimal())
    with naming_the_file(file.name):
        source, found, key, matching = _best_join(file, Options(roles=roles), labels)
        matched, rows = len(matching.partners), len(matching.theirs)
        if matched < least_share * min(len(labels), rows):
            raise InputError(f"It has rows for only {counted(matched, 'object')}.")
        columns = found.facts(source, key)
        if not columns:
            raise InputError("The table names the objects, but says nothing about them.")
    metadata = {**columns, **dataset.metadata}
    changed = []
    for name, column in columns.items():
        before = dataset.metadata.get(name, ("",) * len(labels))
        partner = matching.partners.get
        metadata[name] = tuple(
            old if (row := partner(at)) is None else column[row] for at, old in enumerate(before)
        )
        if any(old and old != new for old, new in zip(before, metadata[name], strict=True)):
            changed.append(name)
    if changed:
        source.notice(f"It changes earlier values of {listed(changed, 3)}.")
    title = quoted(found.table.titles[key])
    if dataset.is_numbered:
        message = f"The data has no names, so its rows' numbers were matched with {title}."
        source.notice(Doubt(f"{message} Check that this column counts the same rows."))
    elif key in found.counters:
        source.notice(Doubt(f"It was joined by {title}, which may only count its rows."))
    # An earlier table with the same columns may have covered the other objects.
    lacking = [
        label
        for at, label in enumerate(labels)
        if at not in matching.partners and not metadata[next(iter(columns))][at]
    ]
    _report(source, matching, found, lacking)
    notices = [about_file(file.name, notice) for notice in source.notices]
    return replace(dataset, metadata=metadata, notices=(*dataset.notices, *notices))


def _best_join(
    file: Source, options: Options, labels: Sequence[str]
) -> tuple[Source, FactTable, int, Matching]:
    source = file.copy(options)
    table = Table.of(source, has_header=True)
    found = FactTable.of(source, table)
    key, matching = _best_key(found, labels)
    header = table.header[key]
    if header and not header_words.names_objects(header) and header in matching.only_ours:
        source = file.copy(options)  # what passed for a header is the first object's row
        found = FactTable.of(source, Table.of(source, has_header=False))
        key, matching = _best_key(found, labels)
    elif not matching.partners and known_share(table.header, [labels]) >= 0.5:
        source = file.copy(options)
        found = FactTable.of(source, turned(source, table, columns_of(table)))
        key, matching = _best_key(found, labels)
    if not matching.partners:
        example = next(filter(None, matching.theirs), "")
        raise InputError(
            f"No column of this table names the objects: it has {quoted(example)} and the like, "
            f"and the data has {quoted(labels[0])}."
        )
    return source, found, key, matching


def _best_key(found: FactTable, labels: Sequence[str]) -> tuple[int, Matching]:
    """Choose the column to join by: the likeliest, unless another matches far more objects.

    Row numbers are tried last.
    """
    wanted, enough = set(labels), min(len(labels), len(found.columns[0]))
    exact = {at: len(wanted.intersection(found.columns[at])) for at in found.keys}
    most = max((exact[at] for at in found.keys if at not in found.counters), default=0)
    keys = sorted(found.keys, key=lambda at: (at in found.counters, exact[at] < 0.7 * most))
    best = keys[0], Matching(labels, found.columns[keys[0]], {})
    for at in keys[:_MOST_KEY_COLUMNS]:
        matched = len(best[1].partners)
        if 2 * matched > enough or (matched and at in found.counters):
            break
        matching = match_names(labels, found.columns[at])
        # A column of other numbers, such as ages, matches a few numbered objects by chance.
        is_headed = at == found.keys[0] or header_words.names_objects(found.table.header[at])
        is_chance = not is_headed and len(matching.partners) < 0.8 * enough
        is_chance &= all(labels[index].isdecimal() for index in matching.partners)
        if len(matching.partners) > matched and not is_chance:
            best = at, matching
    return best


def _report(source: Source, matching: Matching, found: FactTable, lacking: list[str]) -> None:
    if matching.caution:
        source.notice(matching.caution)
    if lacking:
        source.notice(f"No row for {counted(len(lacking), 'object')}: {listed(lacking, 3)}.")
    if spare := matching.only_theirs:
        source.notice(f"{counted(len(spare), 'row')} matched no object: {listed(spare, 3)}.")
    times = Counter(matching.theirs)
    repeated = {
        name for row in matching.partners.values() if times[name := matching.theirs[row]] > 1
    }
    rows = zip(matching.theirs, zip(*found.columns, strict=True), strict=True) if repeated else ()
    versions = Counter(name for name, _ in {row for row in rows if row[0] in repeated})
    if differing := sorted(name for name in versions if versions[name] > 1):
        source.notice(f"Of several different rows for {listed(differing, 3)}, the first was used.")
