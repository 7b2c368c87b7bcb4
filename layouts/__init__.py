"""Trees to node positions. Only the names in `__all__` are public."""

from layouts.force_directed import force

__all__ = ["force"]
