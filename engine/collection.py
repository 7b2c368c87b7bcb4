"""Things that have no distances yet."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from engine.arrays import Ints

Kind = Literal[
    "documents", "images", "dna", "protein", "features", "characters", "alleles", "variants"
]
Metadata = Mapping[str, tuple[str, ...]]
#: Of one character; and the code that stands for none of them.
MOST_STATES, UNKNOWN = 32, 255
#: The same code for allele profiles, whose loci may have as many states as there are objects.
NO_ALLELE = 2**16 - 1


@dataclass(frozen=True, eq=False)
class Collection:
    kind: Kind
    labels: tuple[str, ...]
    #: By kind: texts; small RGB pictures; upper-case letters as bytes; rows of numbers; for the
    #: last three kinds, rows of places in each column's `state_names`, or UNKNOWN or NO_ALLELE.
    items: Any
    metadata: Metadata = field(default_factory=dict)
    is_aligned: bool = False
    feature_names: tuple[str, ...] = ()
    #: For images: each one's thumbnail, and a way to get it at full size, as data URLs.
    thumbnails: Sequence[str] = ()
    originals: Sequence[Callable[[], str]] = ()
    state_names: tuple[tuple[str, ...], ...] = ()
    #: Whether the file has no names, so that the labels only count its rows.
    is_numbered: bool = False

    def subset(self, keep: Ints) -> "Collection":
        return replace(
            self,
            labels=picked(self.labels, keep),
            items=self.items[keep]
            if isinstance(self.items, np.ndarray)
            else picked(self.items, keep),
            metadata=picked_columns(self.metadata, keep),
            thumbnails=picked(self.thumbnails, keep),
            originals=picked(self.originals, keep),
        )


def picked(values: Sequence[Any], keep: Ints) -> tuple[Any, ...]:
    return tuple(values[index] for index in keep) if values else ()


def picked_columns(metadata: Metadata, keep: Ints) -> Metadata:
    return {name: picked(values, keep) for name, values in metadata.items()}
