"""What the user loaded."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from engine.matrix import DistanceMatrix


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
    metadata: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
