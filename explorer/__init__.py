"""The page and the command line. The `livetree` command and the names in `__all__` are public."""

from explorer.notebook import explore

__all__ = ["explore"]
