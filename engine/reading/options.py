"""Holds the user's choices about how to read their data."""

from dataclasses import dataclass
from typing import Literal

#: What a column of a table is: the objects' names, a fact about them, a value to measure them by,
#: their text, or nothing.
Role = Literal["name", "fact", "value", "text", "ignored"]
#: As the column of names, this asks for the rows to be numbered.
NO_COLUMN = "none"


@dataclass(frozen=True)
class Options:
    #: A key of READERS, or None to go by the content.
    read_as: str | None = None
    #: A key of METRICS, or None for the best guess.
    metric: str | None = None
    #: None standardises a feature table if its columns are on very different scales.
    standardise: bool | None = None
    #: Whether a matrix holds similarities; None goes by its diagonal and its header.
    similarities: bool | None = None
    average: bool = False
    drop_incomplete: bool = False
    #: Columns, by name or by number from 1, with the role of each. A column's last entry counts.
    roles: tuple[tuple[str, Role], ...] = ()
    #: Whether a table's objects are its columns; None goes by the evidence.
    transpose: bool | None = None
    #: Whether to align sequences that are not aligned; None leaves that to `auto`.
    align: bool | None = None
    #: Whether the labels on a tree's inner nodes are objects; None goes by the evidence.
    inner_labels: bool | None = None
    #: The metadata column that dates the objects, or NO_COLUMN; None takes the first that can.
    dates: str | None = None
    #: Whether to build trees in parts; None does so only if the exact tree does not fit.
    divide: bool | None = None
    #: Choose as the page does, which may change between releases.
    auto: bool = False
    #: The address of a Dask scheduler.
    scheduler: str | None = None
