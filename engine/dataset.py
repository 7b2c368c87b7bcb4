"""What the user loaded."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from engine.collection import Collection, Metadata
from engine.matrix import DistanceMatrix
from engine.tree import Tree


@dataclass(frozen=True, eq=False)
class Dataset:
    name: str
    matrix: DistanceMatrix
    #: What the input was taken for, or what to look for in a sample.
    description: str = ""
    credit: str = ""
    #: Choices that the reader made, and that the user should know of.
    notices: tuple[str, ...] = ()
    #: Columns of text, each with one value for every object; "" where it is unknown.
    metadata: Metadata = field(default_factory=dict)
    #: The things that were measured, in the matrix's order, with the metric that measured them.
    collection: Collection | None = None
    metric: str | None = None
    is_standardised: bool = False
    #: The Dask scheduler on which to do further work on the things.
    scheduler: str | None = None
    #: Upper bounds on the same distances, for the ultrametric sandwich.
    upper: DistanceMatrix | None = None
    #: Other programs' trees on the same objects, by file name.
    trees: Mapping[str, Tree] = field(default_factory=dict)
    #: Whether the data has no names, so that the labels only count its rows.
    is_numbered: bool = False
