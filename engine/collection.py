"""A collection holds objects whose distances have not been computed yet."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, Protocol

import numpy as np

from engine.arrays import Ints

Kind = Literal[
    "documents", "images", "dna", "protein", "features", "characters", "alleles", "variants"
]
Metadata = Mapping[str, tuple[str, ...]]
#: The most states that one character can have, and the code for an unknown state.
MOST_STATES, UNKNOWN = 32, 255
#: The code for an unknown allele. It is larger, since a locus may have an allele for every object.
NO_ALLELE = 2**16 - 1


class File(Protocol):
    """A user's file. If it is temporary, it lasts as long as this value does."""

    #: Where its untouched bytes are. The user may since have moved or deleted them.
    path: Path
    #: Its name as the user knows it, with "/" after each folder.
    name: str


@dataclass(frozen=True, eq=False)
class Collection:
    kind: Kind
    labels: tuple[str, ...]
    #: Depending on the kind: texts, small RGB pictures, upper-case letters as bytes, or rows of
    #: numbers. Characters, alleles and variants are rows of indices into each column's
    #: `state_names`, with UNKNOWN or NO_ALLELE for a missing value.
    items: Any
    metadata: Metadata = field(default_factory=dict)
    #: Whether sequences are an alignment, or documents the witnesses of a collation table.
    is_aligned: bool = False
    feature_names: tuple[str, ...] = ()
    #: For images: each one's thumbnail, and a way to get it at full size, as data URLs.
    thumbnails: Sequence[str] = ()
    originals: Sequence[Callable[[], str]] = ()
    state_names: tuple[tuple[str, ...], ...] = ()
    #: Whether the file has no names, so that the labels only count its rows.
    is_numbered: bool = False
    #: The file that each object was read from, or None; empty if no object had a file of its own.
    files: Sequence[File | None] = ()
    #: For images: the JPEG from which each one's features are learned.
    closeups: Sequence[bytes] = ()
    #: The learned features that are known so far, by `learned_keys`. This fills up as they are
    #: needed, and is shared with every collection that is derived from this one.
    learned: dict[str, np.ndarray] = field(default_factory=dict, repr=False)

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
            files=picked(self.files, keep),
            closeups=picked(self.closeups, keep),
        )


def learned_keys(collection: Collection) -> Sequence[str]:
    """Return what stands for each object's content: its thumbnail, or its text."""
    return collection.thumbnails if collection.kind == "images" else collection.items


def picked(values: Sequence[Any], keep: Ints) -> tuple[Any, ...]:
    return tuple(values[index] for index in keep) if values else ()


def picked_columns(metadata: Metadata, keep: Ints) -> Metadata:
    return {name: picked(values, keep) for name, values in metadata.items()}
