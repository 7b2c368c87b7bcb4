"""Finds which way a table lies and what each column is for, as the first step in reading it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.errors import Doubt, InputError, Offer, quoted
from engine.reading.margins import is_total
from engine.reading.options import NO_COLUMN, Role
from engine.reading.source import Source
from engine.reading.tables import header_words
from engine.reading.tables.columns import Column, columns_of
from engine.reading.tables.naming import could_be_names, is_guessed, name_column
from engine.reading.tables.table import Table
from engine.reading.tables.turning import has_objects_in_columns, turned


@dataclass(frozen=True, eq=False)
class Layout:
    table: Table
    columns: list[Column]
    is_turned: bool
    #: The roles that the user gave, by column; and the column of names, whoever chose it.
    given: dict[int, Role]
    name: int | None
    #: The columns that are left for the kind of data to claim. The rest are facts.
    free: list[int]
    #: A column of years that is part of no date. Scripts count it as a feature; the page does not.
    years: list[int]

    def with_role(self, role: Role) -> list[int]:
        return sorted(at for at in self.given if self.given[at] == role)

    def claimed(self, suits: Callable[[Column], bool]) -> list[int]:
        """Return the free columns that suit a kind of data, and those that the user made values."""
        return sorted(
            [*(at for at in self.free if suits(self.columns[at])), *self.with_role("value")]
        )

    def roles(self, content: Sequence[int], role: Role) -> list[Role]:
        roles: list[Role] = ["fact"] * len(self.columns)
        for at in self.with_role("ignored"):
            roles[at] = "ignored"
        if self.name is not None:
            roles[self.name] = "name"
        for at in content:
            roles[at] = role
        return roles

    @property
    def mark(self) -> str:
        """Return what parts the cells in the texts that a parser is given."""
        return self.table.text.delimiter.replace(" ", "\t")

    def place(self, line: int) -> str:
        """Return "Line N: " for a message, or "" if the table was turned and its lines changed."""
        return "" if self.is_turned else f"Line {line}: "


def naming_offer(source: Source, column: str, title: str) -> Offer:
    roles = (*source.options.roles, (column, "name"))
    return Offer("roles", title, roles, flag=("--label-column", column))


def layout_of(source: Source) -> Layout:
    return source.cached(_layout)


def _unturned(source: Source) -> tuple[Table, list[Column]] | InputError:
    """Return a fault too, so that it is kept and each kind of table need not find it again."""
    try:
        table = Table.of(source)
    except InputError as fault:
        return InputError(str(fault), fault.offer)
    return table, columns_of(table)


def _layout(source: Source) -> Layout:
    options = source.options
    unturned = source.cached(_unturned, lasts=not source.known_names)
    if isinstance(unturned, InputError):
        raise InputError(str(unturned), unturned.offer)
    table, columns = unturned
    is_turned = options.transpose
    if is_turned is None:
        is_turned = has_objects_in_columns(source, table, columns)
    if is_turned:
        table = turned(source, table, columns)
        columns = columns_of(table)

    given: dict[int, Role] = {}
    name, is_named = None, False
    for title, role in options.roles:
        if (at := table.find(title)) is not None:
            given[at] = role
        if role == "name" and (at is not None or title == NO_COLUMN):
            name, is_named = at, True
    if name is not None and given[name] != "name":
        name, is_named = None, False
    unassigned = [at for at in range(len(columns)) if at not in given]
    if not is_named:
        name = name_column(columns, unassigned, source.known_names, prefers_words=options.auto)
    free = [at for at in unassigned if at != name and not _is_fact(columns[at])]
    if free[:1] == [0] and table.has_header and not table.header[0] and columns[0].is_whole:
        free.pop(0)  # the index that pandas and R write
    if options.auto and len(free) > 2:
        free = [at for at in free if not _is_class(columns[at], is_last=at == free[-1])]
    free = _without_total(source, columns, free)
    if not is_named:
        _doubt_numbers(source, table, columns, name, free)
    dates = [at for at in unassigned if at != name and columns[at].is_date and columns[at].is_whole]
    are_years = all(1000 <= number < 2100 for at in dates for number in columns[at].numbers)
    years = [at for at in dates if are_years and "date" not in table.header[at].lower()]
    return Layout(table, columns, is_turned, given, name, free, [] if options.auto else years)


def _is_fact(column: Column) -> bool:
    header, is_label = column.header, column.is_whole or column.content == "words"
    return (
        column.is_date
        or header_words.names_classes(header)
        or (header_words.is_identifier(header) and is_label)
        or (column.is_whole and header_words.names_subjects(header))
        or (header not in ("", "x") and column.is_row_number)
        or (header_words.names_objects(header) and could_be_names(column))
        or not (header or any(column.cells))
    )


def _is_class(column: Column, is_last: bool) -> bool:
    """Guess whether a column holds class labels. The evidence is weak, so only `auto` uses it."""
    is_few = column.is_whole and len(set(column.cells)) <= min(10, len(column.cells) / 4)
    return is_few and (
        column.header == "ST" or (is_last and header_words.names_outcome(column.header))
    )


def _without_total(source: Source, columns: list[Column], free: list[int]) -> list[int]:
    """Leave out a last column that is called a total and is one, as it would count values twice."""
    numeric = [at for at in free if columns[at].content == "numbers"]
    if len(numeric) < 3 or not is_total(columns[numeric[-1]].header):
        return free
    *parts, last = numeric
    numbers = [columns[at].numbers for at in numeric]
    if len(set(map(len, numbers))) > 1:
        return free
    sums = np.sum(np.nan_to_num(numbers[:-1], posinf=0, neginf=0), axis=0)
    if not any(np.allclose(sums / count, numbers[-1], rtol=0.01) for count in (1, len(parts))):
        return free
    source.notice(f"The column {quoted(columns[last].header)} sums up the others, so it is a fact.")
    return [at for at in free if at != last]


def _doubt_numbers(
    source: Source, table: Table, columns: list[Column], name: int | None, free: list[int]
) -> None:
    """Warn if a first column of distinct whole numbers could be either names or a measurement."""
    first, title = columns[0], table.titles[0]
    if not (first.is_whole and could_be_names(first)) or header_words.names_measure(first.header):
        return
    if name == 0 and is_guessed(columns, source.known_names):
        message = f"The numbers in {quoted(title)} were taken for names. They could be values."
        source.notice(Doubt(message, naming_offer(source, NO_COLUMN, "Measure by them too")))
    elif name is None and free[:1] == [0] and len(free) > 1:
        message = (
            f"The rows were numbered, and {quoted(title)} is a value. It could be their names."
        )
        source.notice(Doubt(message, naming_offer(source, title, f"Name them by {quoted(title)}")))
