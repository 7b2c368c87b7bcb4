"""The room for uploads on a shared server."""

from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from engine.errors import InputError


@dataclass(eq=False)
class Quota:
    """Its sizes are in bytes."""

    per_upload: int
    per_visitor: int
    in_all: int
    #: Who has taken how much, for as long as each upload's folder lasts.
    _taken: WeakKeyDictionary[object, tuple[str, int]] = field(default_factory=WeakKeyDictionary)

    def take(self, visitor: str, folder: object, size: int) -> None:
        """Set the size of an upload, or refuse it."""
        if size > self.per_upload:
            raise InputError(
                f"This shared livetree takes up to {self.per_upload >> 20} MB at a time, once "
                "unpacked. For more, run livetree on your own computer."
            )
        others = [taken for other, taken in self._taken.items() if other is not folder]
        if size + sum(taken for owner, taken in others if owner == visitor) > self.per_visitor:
            raise InputError(
                f"Your uploads would pass the {self.per_visitor >> 20} MB that a visitor may keep. "
                "Reload your tabs to let go of earlier ones."
            )
        if size + sum(taken for _, taken in others) > self.in_all:
            raise InputError("This shared livetree has no room for more uploads. Try again later.")
        self._taken[folder] = visitor, size
