"""Work that a fresh page offers to go on with."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

from explorer.state.project import Project


@dataclass(eq=False)
class OfferedWork(ABC):
    name: str
    title: str
    objects: int
    #: When it was left, in seconds since 1970.
    left_at: float
    #: Whether a page has gone on with it.
    is_taken: bool = field(default=False, init=False)

    @abstractmethod
    def open(self, scheduler: str | None = None) -> Project:
        """Return the work, with this Dask scheduler if it has to be read."""

    @abstractmethod
    def discard(self) -> None:
        """Delete the work for good."""
