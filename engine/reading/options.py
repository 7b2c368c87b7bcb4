"""What the user may say about how to read their data."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Options:
    #: A key of READERS, or None to go by the content.
    read_as: str | None = None
    #: A key of METRICS, or None for the best guess.
    metric: str | None = None
    #: None standardises a feature table if its columns are on very different scales.
    standardise: bool | None = None
    similarities: bool = False
    average: bool = False
    drop_incomplete: bool = False
    #: The address of a Dask scheduler.
    scheduler: str | None = None
